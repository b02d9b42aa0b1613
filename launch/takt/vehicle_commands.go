package main

import (
	"errors"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

type vehicleCommands struct {
	Controller controllerCommand `cmd:"" help:"Run one vehicle's controller."`
	Simulator  simulatorCommand  `cmd:"" help:"Simulate one vehicle's drive."`
}

// vehicleFlags are what the commands of one vehicle have in common.
type vehicleFlags struct {
	Vehicle string      `required:"" placeholder:"ID" help:"The vehicle's id in the edge's scenario."`
	Node    nodeFlags   `embed:""`
	Client  clientFlags `embed:""`
}

// serve runs a node of the vehicle; its Name is the kind of node.
func (f vehicleFlags) serve(c *console, node runner.Config) error {
	if f.Vehicle == "" {
		return badInput(errors.New("--vehicle needs an id"))
	}
	bus, err := f.Client.nodeBus(c)
	if err != nil {
		return err
	}
	node.Name, node.Fleet = node.Name+f.Vehicle, f.Client.Fleet
	return f.Node.serve(c, bus, usualTick, node)
}

type controllerCommand struct {
	Vehicle vehicleFlags `embed:""`
	Board   boardFlags   `embed:""`
}

func (*controllerCommand) Help() string {
	return `It learns the vehicle's limits from the edge, and needs no file.

Examples:

	takt controller --vehicle cart-1
	takt controller --vehicle cart-1 --broker tcp://edge:1883 --drive-listen 127.0.0.1:1884`
}

func (cmd *controllerCommand) Run(c *console) error {
	node := runner.Config{Name: edge.Controller, Node: controller.New(cmd.Vehicle.Vehicle, runner.NewBoot())}
	if cmd.Board.DriveListen != "" {
		board, err := cmd.Board.start(c, c.out)
		if err != nil {
			return err
		}
		defer board.Close()
		if node.Board, err = board.Connect("controller"); err != nil {
			return err
		}
	}
	return cmd.Vehicle.serve(c, node)
}

type simulatorCommand struct {
	Vehicle vehicleFlags `embed:""`
	Trace   string       `placeholder:"FILE" help:"Write the true pose at each tick, as CSV."`
	Paths   bool         `name:"follow-paths" help:"Be a robot that is given paths and steers by itself, in place of one that takes velocities."`
}

func (*simulatorCommand) Help() string {
	return `It learns the vehicle's limits from the edge, and starts in its bay or at its last reported pose.

Examples:

	takt simulator --vehicle cart-1
	takt simulator --vehicle cart-1 --broker tcp://edge:1883 --trace cart-1.csv`
}

func (cmd *simulatorCommand) Run(c *console) (err error) {
	config := simulator.Config{ID: cmd.Vehicle.Vehicle, Boot: runner.NewBoot(), Seed: 1, FollowsPaths: cmd.Paths}
	if cmd.Trace != "" {
		file, failure := createTrace(cmd.Trace)
		if failure != nil {
			return failure
		}
		trace := sim.NewTrace(file)
		defer func() { err = errors.Join(err, trace.Flush(), file.Close()) }()
		config.Observe = func(s simulator.Sample) {
			trace.Write(config.ID, &s)
			_ = trace.Flush() // so that a kill loses nothing; an error is kept for the end
		}
	}
	return cmd.Vehicle.serve(c, runner.Config{Name: edge.Simulator, Node: simulator.New(config)})
}
