package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/scenarios"
	"github.com/takt-fleet/takt/messages"
)

type runCommand struct {
	Scenario string   `arg:"" optional:"" help:"A scenario file, or the name of a built-in one (default: workshop)."`
	JSON     bool     `help:"Print only the result, as JSON."`
	Trace    string   `placeholder:"FILE" help:"Write each vehicle's true pose at each tick, as CSV."`
	Bus      string   `default:"mqtt" enum:"mqtt,memory" help:"mqtt goes through the embedded broker; memory has the same nodes and bytes, and no broker."`
	Speed    *float64 `placeholder:"X" help:"Pace by the wall clock, X times real time (default: as fast as it can; 1 with --broker or --without)."`
	Without  []string `placeholder:"NODE" help:"Leave nodes to other processes: planner, coordinator, controller:ID, simulator:ID, device:ID."`
	Verbose  bool     `help:"Log what the nodes notice."`

	Watching  audienceFlags `embed:""`
	Planning  strategyFlags `embed:""`
	Listening listenFlags   `embed:"" group:"The embedded broker"`
	Client    clientFlags   `embed:"" group:"Another broker"`
}

func (*runCommand) Help() string {
	return `With neither --broker nor --without it goes in lock-step: one input and seed give one trace. The built-in scenarios are ` +
		strings.Join(scenarios.Names(), ", ") + `.

Examples:

	takt run
	takt run --http :8080 --speed 5
	takt run warehouse --strategy dispatch --report run.html
	takt run site.yaml --json --trace trace.csv
	takt run --listen 127.0.0.1:1883 --without simulator:cart-1`
}

func (cmd *runCommand) Run(c *console) (err error) {
	config, err := cmd.configure(c)
	if err != nil {
		return err
	}
	bus, closeBus, err := cmd.bus(c)
	if err != nil {
		return err
	}
	defer closeBus()
	config.Bus = bus
	if cmd.Trace != "" {
		file, failure := createTrace(cmd.Trace)
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		config.Trace = file
	}
	progress := newProgressLine(c)
	config.OnProgress = progress.show
	audience, err := cmd.Watching.admit(c, &config, cmd.Listening.Access)
	if err != nil {
		return err
	}
	defer audience.close()
	progress.note("planning")
	outcome, err := sim.Run(c.ctx, config)
	progress.clear()
	if outcome == nil {
		return err
	}
	err = errors.Join(cmd.conclude(c, config, outcome, err), audience.end(outcome, err))
	audience.linger(c, err)
	return err
}

// configure reads the scenario and the flags, and opens nothing.
func (cmd *runCommand) configure(c *console) (sim.Config, error) {
	planning, err := cmd.Planning.load(c, cmd.Scenario)
	if err != nil {
		return sim.Config{}, err
	}
	config := sim.Config{Scenario: planning.Scenario.Draw(planning.Seed), Strategy: planning.Strategy, Settings: planning.Settings, Seed: planning.Seed}
	remote, listens := cmd.Client.brokerGiven(), cmd.Listening.Listen != ""
	config.Fleet, config.Without, config.Live = cmd.Client.Fleet, cmd.Without, remote || len(cmd.Without) > 0
	if config.Live {
		config.Speed = 1
	}
	if cmd.Speed != nil {
		if err := checkSpeed(*cmd.Speed); err != nil {
			return config, err
		}
		config.Speed = *cmd.Speed
	}
	if cmd.Verbose {
		config.Log = slog.New(slog.NewTextHandler(c.err, nil))
	}
	switch err = config.CheckWithout(); {
	case err != nil:
		err = fmt.Errorf("--without: %w", err)
	case len(planning.Scenario.Flows) > 0 && slices.Contains(cmd.Without, edge.Planner):
		err = errors.New("a planner in another process draws no orders from flows; give both the scenario that takt check --json --draw SEED prints")
	case config.Fleet == "":
		err = errors.New("--fleet needs a name")
	case cmd.Bus == "memory" && (config.Live || listens):
		err = errors.New("--bus memory has no broker, so it cannot go with --broker, --listen or --without")
	case config.Live && !remote && !listens:
		err = errors.New("--without needs a broker that the other processes can reach: add --listen " + defaultBrokerAddress + ", or --broker URL")
	}
	return config, cmp.Or(cmd.Listening.checkAgainst(cmd.Client), badInput(err))
}

func (cmd *runCommand) bus(c *console) (bus broker.Bus, closeBus func(), err error) {
	switch {
	case cmd.Bus == "memory":
		return broker.NewMemory(), func() {}, nil
	case cmd.Client.brokerGiven():
		bus, err = cmd.Client.nodeBus(c)
		return bus, func() {}, err
	}
	server, err := cmd.Listening.start(c, "", c.err)
	if err != nil {
		return nil, nil, err
	}
	return server, func() { _ = server.Close() }, nil
}

// conclude prints the outcome, and returns why the run has not done all its work.
func (cmd *runCommand) conclude(c *console, config sim.Config, outcome *sim.Outcome, failure error) error {
	if errors.Is(failure, context.Canceled) || failure != nil && c.ctx.Err() != nil {
		failure = fmt.Errorf("interrupted after %.1f simulated seconds", outcome.Time)
	}
	result := operator.ResultOf(outcome.Job)
	if result.Strategy = config.Strategy; outcome.Job.Strategy != "" {
		result.Strategy = outcome.Job.Strategy
	}
	if failure != nil {
		result.Status = messages.JobIncomplete
		for _, v := range outcome.Job.Vehicles {
			for _, planned := range v.Route {
				result.Unfinished = append(result.Unfinished, messages.Unfinished{ID: planned.Task, Reason: "the run ended before " + v.Vehicle + " had done it"})
			}
		}
	} else if result.Status != messages.JobDone {
		failure = fmt.Errorf("tasks left undone: %d", len(result.Unfinished))
	}
	if cmd.JSON {
		return errors.Join(failure, json.NewEncoder(c.out).Encode(result))
	}
	return errors.Join(failure, printSummary(c, config.Scenario, result, outcome))
}
