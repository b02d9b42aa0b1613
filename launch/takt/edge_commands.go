package main

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
)

type edgeCommands struct {
	Edge        edgeCommand        `cmd:"" help:"Run broker, planner and coordinator in one process, until Ctrl-C."`
	Planner     plannerCommand     `cmd:"" help:"Run the planner alone."`
	Coordinator coordinatorCommand `cmd:"" help:"Run the coordinator alone."`
}

// edgeFlags are what the edge's commands have in common.
type edgeFlags struct {
	Scenario    string      `arg:"" help:"A scenario file, or the name of a built-in one."`
	Data        string      `placeholder:"DIR" help:"Keep state in this folder, where it outlives the process."`
	SiteChanged bool        `help:"Keep the stored state although the site's size, map or obstacles have changed."`
	Node        nodeFlags   `embed:""`
	Client      clientFlags `embed:"" group:"Another broker"`
}

type edgeCommand struct {
	Edge      edgeFlags     `embed:""`
	Page      pageFlags     `embed:""`
	Planning  strategyFlags `embed:""`
	Listening listenFlags   `embed:"" group:"The embedded broker"`
}

func (*edgeCommand) Help() string {
	return `It stays up when the tasks are done, and takes new ones. It listens on ` + defaultBrokerAddress + ` unless --listen or --broker says otherwise. Without --data it keeps its state in a folder of the user's, and says which.

Examples:

	takt edge site.yaml --http :8080
	takt edge site.yaml --listen :1883 --users users.json --data /var/lib/takt`
}

func (cmd *edgeCommand) Run(c *console) error {
	f := cmd.Edge
	config, err := cmd.Planning.load(c, f.Scenario)
	if err != nil {
		return err
	}
	if err := cmd.Listening.checkAgainst(f.Client); err != nil {
		return err
	}
	if f.Data == "" {
		if f.Data, err = config.DefaultFolder(f.Client.Fleet); err != nil {
			return badInput(fmt.Errorf("there is no default folder for the state (%w): give --data DIR", err))
		}
	}
	bus, err := f.Client.nodeBus(c)
	if err != nil {
		return err
	}
	return f.open(c, config, []string{edge.Planner, edge.Coordinator}, func(nodes []runner.Config) error {
		fmt.Fprintln(c.out, "keeping state in", f.Data)
		if !f.Client.brokerGiven() {
			server, err := cmd.Listening.start(c, defaultBrokerAddress, c.out)
			if err != nil {
				return err
			}
			defer server.Close()
			bus = server
		}
		if f.Node.HTTP != "" {
			f.Node.page = cmd.Page.page(f.Client.Fleet, cmd.Listening.Access, dashboard.NewFeed(false))
			nodes = append(nodes, f.Node.page.node())
		}
		return f.Node.serve(c, bus, config.Scenario.Tick, nodes...)
	})
}

type plannerCommand struct {
	Edge     edgeFlags     `embed:""`
	Planning strategyFlags `embed:""`
}

func (*plannerCommand) Help() string {
	return `Nodes may be started in any order. Without --data, tasks that were added are lost with the process.

Examples:

	takt planner site.yaml --data state
	takt planner site.yaml --broker tcp://edge:1883 --strategy robust`
}

func (cmd *plannerCommand) Run(c *console) error {
	config, err := cmd.Planning.load(c, cmd.Edge.Scenario)
	if err != nil {
		return err
	}
	return cmd.Edge.alone(c, config, edge.Planner)
}

type coordinatorCommand struct {
	Edge edgeFlags `embed:""`
}

func (*coordinatorCommand) Help() string {
	return `Nodes may be started in any order. Without --data, nothing moves after a start until every vehicle has reported.

Examples:

	takt coordinator site.yaml --data state
	takt coordinator site.yaml --broker tcp://edge:1883`
}

func (cmd *coordinatorCommand) Run(c *console) error {
	s, err := loadScenario(c, cmd.Edge.Scenario)
	if err != nil {
		return err
	}
	return cmd.Edge.alone(c, edge.Config{Scenario: s, Seed: 1}, edge.Coordinator)
}

// alone runs one node on a broker elsewhere.
func (f edgeFlags) alone(c *console, config edge.Config, name string) error {
	bus, err := f.Client.nodeBus(c)
	if err != nil {
		return err
	}
	return f.open(c, config, []string{name}, func(nodes []runner.Config) error {
		return f.Node.serve(c, bus, config.Scenario.Tick, nodes...)
	})
}

// open makes the named nodes from the stores in --data, which stay open while use runs.
func (f edgeFlags) open(c *console, config edge.Config, names []string, use func([]runner.Config) error) error {
	return config.Open(c.ctx, f.Client.Fleet, edge.Data{Folder: f.Data, SiteChanged: f.SiteChanged}, names, use)
}
