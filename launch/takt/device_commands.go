package main

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/plcfile"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/device"
)

type deviceCommands struct {
	Device struct {
		Modbus   deviceModbusCommand   `cmd:"" help:"Drive a door or a lift on a PLC."`
		Simulate deviceSimulateCommand `cmd:"" help:"Simulate a scenario's doors and lifts."`
		Disable  deviceDisableCommand  `cmd:"" help:"Take a door or a lift out of service."`
		Enable   deviceEnableCommand   `cmd:"" help:"Put a door or a lift back in service."`
	} `cmd:"" help:"Run the nodes of doors and lifts, and take them out of service."`
}

// deviceFlags are what the commands that run devices have in common.
type deviceFlags struct {
	Node   nodeFlags   `embed:""`
	Client clientFlags `embed:""`
}

// node returns the node of a device.
func (f deviceFlags) node(id string, mechanism device.Mechanism) runner.Config {
	return runner.Config{Name: edge.Device + id, Fleet: f.Client.Fleet, Node: device.New(id, runner.NewBoot(), mechanism)}
}

func (f deviceFlags) serve(c *console, nodes ...runner.Config) error {
	bus, err := f.Client.nodeBus(c)
	if err != nil {
		return err
	}
	return f.Node.serve(c, bus, usualTick, nodes...)
}

type deviceModbusCommand struct {
	File  string      `arg:"" help:"The file that names the device, its PLC, and the coils and registers."`
	Check bool        `env:"-" help:"Read the PLC once, say what it shows, and end. Nothing is written."`
	Flags deviceFlags `embed:""`
}

func (*deviceModbusCommand) Help() string {
	return `It writes nothing until the coordinator calls it, and leaves the PLC's outputs as they are when it ends.
The file is described in docs/devices.md.

Examples:

	takt device modbus north-door.yaml --check
	takt device modbus north-door.yaml --broker tcp://edge:1883`
}

func (cmd *deviceModbusCommand) Run(c *console) error {
	file, err := plcfile.Load(cmd.File)
	if err != nil {
		return badInput(err)
	}
	bus, err := runner.NewModbus(file.URL, file.Unit, file.Timeout)
	if err != nil {
		return badInput(err)
	}
	defer bus.Close()
	plc := device.NewPLC(file.Wiring, bus)
	if !cmd.Check {
		return cmd.Flags.serve(c, cmd.Flags.node(file.Device, plc))
	}
	reading := plc.Look()
	if reading.Fault != "" {
		return fmt.Errorf("%s: %s", file.Device, reading.Fault)
	}
	if reading.Level != "" {
		reading.State += " at level " + reading.Level
	} else if file.Wiring.Level != nil {
		reading.State += ", at none of the file's levels"
	}
	_, err = fmt.Fprintf(c.out, "%s is %s.\n", file.Device, reading.State)
	return err
}

type deviceSimulateCommand struct {
	Scenario string      `arg:"" help:"The edge's scenario."`
	Device   []string    `env:"-" sep:"none" placeholder:"ID" help:"Simulate only this door or lift; may be repeated."`
	Flags    deviceFlags `embed:""`
}

func (*deviceSimulateCommand) Help() string {
	return `Each starts shut, and a lift at its first stop. The times of the scenario's jams count from this command's start.

Examples:

	takt device simulate site.yaml
	takt device simulate site.yaml --device lift-a --broker tcp://edge:1883`
}

func (cmd *deviceSimulateCommand) Run(c *console) error {
	s, err := scenario.Load(cmd.Scenario)
	if err != nil {
		return badInput(err)
	}
	devices, err := chosenDevices(s, cmd.Device)
	if err != nil {
		return badInput(err)
	}
	var nodes []runner.Config
	for _, d := range devices {
		nodes = append(nodes, cmd.Flags.node(d.ID, sim.NewTwin(s, d)))
	}
	return cmd.Flags.serve(c, nodes...)
}

// chosenDevices returns the devices with some ids or, with none, all.
func chosenDevices(s *scenario.Scenario, ids []string) ([]site.Device, error) {
	devices := s.Site.Devices()
	if len(devices) == 0 {
		return nil, fmt.Errorf("%s has no door or lift", s.Name)
	}
	var known []string
	for _, d := range devices {
		known = append(known, d.ID)
	}
	for _, id := range ids {
		if !slices.Contains(known, id) {
			return nil, fmt.Errorf("%s has no door or lift %s; %s", s.Name, problem.Quote(id), problem.Suggest(id, known))
		}
	}
	return slices.DeleteFunc(devices, func(d site.Device) bool { return len(ids) > 0 && !slices.Contains(ids, d.ID) }), nil
}

type deviceDisableCommand struct {
	ID      string       `arg:"" help:"The door's or the lift's id."`
	Request requestFlags `embed:""`
}

func (*deviceDisableCommand) Help() string {
	return `Vehicles go another way, or wait. One that is in the doorway or the cabin leaves it first, and then the device is released.
It is no lock-out: see in takt status that no vehicle uses it, before anyone works on it.

Example:

	takt device disable lift-a`
}

func (cmd *deviceDisableCommand) Run(c *console) error {
	return cmd.Request.ask(c, messages.Request{Action: messages.DisableDevice, Device: cmd.ID}, cmd.ID+" is out of service.")
}

type deviceEnableCommand struct {
	ID      string       `arg:"" help:"The door's or the lift's id."`
	Request requestFlags `embed:""`
}

func (*deviceEnableCommand) Help() string { return "Example:\n\n\ttakt device enable lift-a" }

func (cmd *deviceEnableCommand) Run(c *console) error {
	return cmd.Request.ask(c, messages.Request{Action: messages.EnableDevice, Device: cmd.ID}, cmd.ID+" is in service.")
}
