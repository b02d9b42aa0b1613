// Package sim runs a whole simulated fleet: every node on a bus, the faults of
// the scenario's simulation block, and a checker on the vehicles' true poses.
//
// Its invariant: in lock-step, one input and seed give one trace, on any bus
// and any number of cores.
package sim

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// Config describes a run. Only Scenario is needed.
type Config struct {
	Scenario *scenario.Scenario
	Strategy string
	Settings planner.Settings
	Seed     uint64

	Bus   broker.Bus // nil for a memory bus of its own
	Fleet string     // its name in topics; empty for "main"

	// Speed paces Run by the wall clock, so many times real time; 0 is unpaced.
	Speed float64
	// Live gives up lock-step: each node runs by itself, as it does when
	// deployed. A bus in another process needs that, and so does Without.
	Live    bool
	Without []string // the nodes that other processes run

	Trace    io.Writer
	Log      *slog.Logger
	Observer runner.Observer
	// OnTick is told the truth about each tick, with one sample for each vehicle
	// in the scenario's order. One that is not simulated here is Absent.
	OnTick func(time float64, samples []simulator.Sample)
	// OnProgress is called by Run, after each tick.
	OnProgress func(Progress)

	// Replace makes nodes of the given names in place of the usual ones. One that
	// replaces a simulator passes observe each tick's truth, from tick 0 on.
	Replace map[string]func(boot int64, observe func(simulator.Sample)) messages.Node
	// Forgetful takes the stores from the planner and the coordinator.
	Forgetful bool
	// AsksToConfirm has a stop with confirm wait for a request. Otherwise it ends with its work.
	AsksToConfirm bool
	// JobTicks, if not nil, draws how many ticks a background job takes in lock-step.
	JobTicks func() int
	// Effort scales the coordinator's work on improving paths; 0 means 1.
	Effort float64

	routes [][]int // of a rehearsal
}

// names lists the nodes in the order in which a tick steps them.
func (c *Config) names() (names []string) {
	for _, kind := range []string{edge.Simulator, edge.Controller} {
		for i := range c.Scenario.Vehicles {
			names = append(names, kind+c.Scenario.Vehicles[i].ID)
		}
	}
	for _, d := range c.Scenario.Site.Devices() {
		names = append(names, edge.Device+d.ID)
	}
	return append(names, edge.Planner, edge.Coordinator)
}

// CheckWithout reports a name in Without that is no node's.
func (c *Config) CheckWithout() error {
	names := c.names()
	for _, name := range c.Without {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%q is not a node of this fleet: name planner, coordinator, controller:ID, simulator:ID or device:ID, such as %s", name, names[0])
		}
	}
	return nil
}

// sharedClock reports whether every drive is simulated here, on the run's clock.
func (c *Config) sharedClock() bool {
	return !slices.ContainsFunc(c.Without, func(name string) bool { return strings.HasPrefix(name, edge.Simulator) })
}
