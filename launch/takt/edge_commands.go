package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

type edgeCommands struct {
	Edge        edgeCommand        `cmd:"" help:"Run broker, planner and coordinator in one process, until Ctrl-C."`
	Planner     plannerCommand     `cmd:"" help:"Run the planner alone."`
	Coordinator coordinatorCommand `cmd:"" help:"Run the coordinator alone."`

	History historyCommand `cmd:"" help:"List what has happened: tasks, alarms and operators' acts."`
	Backup  backupCommand  `cmd:"" help:"Copy the data of a running edge."`
	Site    struct {
		Apply siteApplyCommand `cmd:"" help:"Change a running site and fleet to a scenario."`
	} `cmd:"" help:"Change the site of a running fleet."`
	Store struct {
		Move storeMoveCommand `cmd:"" help:"Move an edge's embedded store to etcd, or back."`
	} `cmd:"" help:"Move a fleet's store."`
}

// edgeFlags are what the edge's commands have in common.
type edgeFlags struct {
	Scenario    string      `arg:"" help:"A scenario file, or the name of a built-in one."`
	Data        string      `placeholder:"DIR" help:"Keep state in this folder, where it outlives the process."`
	SiteChanged bool        `help:"Keep the stored state although the site's size, map or obstacles have changed."`
	Node        nodeFlags   `embed:""`
	Client      clientFlags `embed:"" group:"Another broker"`
}

// historyFlags are the flags of a command that keeps a history.
type historyFlags struct {
	HistoryDays     uint16 `default:"90" placeholder:"N" help:"Keep events and ended tasks, and recognise orders, for this many days (default: ${default})."`
	PauseIfRestored bool   `help:"Start with the fleet paused if the store is a restored copy, so that you can first cancel the orders that were done after it was made."`
}

func (f historyFlags) config(c *console) (history.Config, error) {
	if f.HistoryDays == 0 {
		return history.Config{}, badInput(errors.New("--history-days must be above 0"))
	}
	return history.Config{Keep: time.Duration(f.HistoryDays) * 24 * time.Hour, Log: connectionLog(c)}, nil
}

type edgeCommand struct {
	Edge      edgeFlags     `embed:""`
	History   historyFlags  `embed:""`
	Page      pageFlags     `embed:""`
	Planning  strategyFlags `embed:""`
	Listening listenFlags   `embed:"" group:"The embedded broker"`
	Standby   standbyFlags  `embed:"" group:"Standby edges"`
}

func (*edgeCommand) Help() string {
	return `It stays up when the tasks are done, and takes new ones. It listens on ` + defaultBrokerAddress + ` unless --listen or --broker says otherwise. Without --data it keeps its state in a folder of the user's, and says which. With --store it is one of several edges, of which one leads and the others stand by.

Examples:

	takt edge site.yaml --http :8080
	takt edge site.yaml --listen :1883 --users users.json --data /var/lib/takt
	takt edge site.yaml --store etcd://a:2379,b:2379,c:2379 --broker tcp://mqtt:1883`
}

func (cmd *edgeCommand) Run(c *console) error {
	f := cmd.Edge
	config, err := cmd.Planning.load(c, f.Scenario)
	if err != nil {
		return err
	}
	config.PauseIfCopied = cmd.History.PauseIfRestored
	if err := cmd.Listening.checkAgainst(f.Client); err != nil {
		return err
	}
	if cmd.Standby.Store != "" {
		return cmd.runElected(c, config)
	}
	if err := cmd.Standby.checkUnused(); err != nil {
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
	past, err := cmd.History.config(c)
	if err != nil {
		return err
	}
	opened, err := f.open(c, config, past, edge.Planner, edge.Coordinator)
	if err != nil {
		return err
	}
	defer opened.Close()
	fmt.Fprintln(c.out, "keeping state in", f.Data)
	service := newService(f.Client.Fleet, opened.Recorder, opened.Backup)
	nodes := append(opened.Nodes, service.node())
	if !f.Client.brokerGiven() {
		server, err := cmd.Listening.start(c, defaultBrokerAddress, c.out)
		if err != nil {
			return err
		}
		defer server.Close()
		server.TellSenders(service.published)
		bus = server
	}
	if f.Node.HTTP != "" {
		f.Node.page = cmd.Page.page(f.Client.Fleet, cmd.Listening.Access, dashboard.NewFeed(false))
		f.Node.page.api = service
		nodes = append(nodes, f.Node.page.node())
	}
	return f.Node.serve(c, bus, opened.Tick, nodes...)
}

type plannerCommand struct {
	Edge     edgeFlags     `embed:""`
	History  historyFlags  `embed:""`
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
	past, err := cmd.History.config(c)
	if err != nil {
		return err
	}
	config.PauseIfCopied = cmd.History.PauseIfRestored
	return cmd.Edge.alone(c, config, past, edge.Planner)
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
	return cmd.Edge.alone(c, edge.Config{Scenario: s, Seed: 1}, history.Config{}, edge.Coordinator)
}

// alone runs one node on a broker elsewhere.
func (f edgeFlags) alone(c *console, config edge.Config, past history.Config, name string) error {
	bus, err := f.Client.nodeBus(c)
	if err != nil {
		return err
	}
	opened, err := f.open(c, config, past, name)
	if err != nil {
		return err
	}
	defer opened.Close()
	nodes := opened.Nodes
	if opened.Recorder != nil {
		nodes = append(nodes, newService(f.Client.Fleet, opened.Recorder, nil).node())
	}
	return f.Node.serve(c, bus, opened.Tick, nodes...)
}

// open makes the named nodes from the stores in --data.
func (f edgeFlags) open(c *console, config edge.Config, past history.Config, names ...string) (*edge.Edge, error) {
	if err := checkSpeed(f.Node.Speed); err != nil {
		return nil, err
	}
	data := edge.Data{Folder: f.Data, SiteChanged: f.SiteChanged, Source: f.Scenario, History: past, Speed: f.Node.Speed}
	opened, err := config.Open(c.ctx, f.Client.Fleet, data, names)
	if err == nil && opened.Notice != "" {
		fmt.Fprintln(c.out, opened.Notice)
	}
	return opened, err
}
