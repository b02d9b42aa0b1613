// Package edge builds the nodes that run at the edge, the planner and the
// coordinator, from a scenario, settings and stores. The commands and the
// simulation both build them here, so what is simulated is what is deployed.
package edge

import (
	"cmp"
	"context"
	"runtime"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/coordinator"
	"github.com/takt-fleet/takt/nodes/planner"
)

// The names of the nodes, in logs, metrics and stores. The name of a vehicle's
// or a device's node is a prefix followed by its id.
const (
	Planner     = "planner"
	Coordinator = "coordinator"
	Controller  = "controller:"
	Simulator   = "simulator:"
	Device      = "device:"
)

// RehearseFunc drives routes in a simulation of the scenario, and reports how long
// they took. It ends early when ctx does.
type RehearseFunc func(ctx context.Context, s *scenario.Scenario, seed uint64, routes [][]int) (planner.Rehearsal, error)

// Config describes an edge. Only Scenario is needed.
type Config struct {
	Scenario *scenario.Scenario
	Strategy string
	Settings planner.Settings
	Seed     uint64

	// Rehearse is what the iterative strategy needs. It is handed in because the
	// simulation is built on this package.
	Rehearse RehearseFunc
	// Routes, if not nil, are followed in place of a plan, as in a rehearsal.
	Routes [][]int
	// Effort scales the coordinator's work on improving paths; 0 means 1.
	Effort float64
	// Live says that the fleet drives on while the planner solves.
	Live bool
	// PauseIfCopied is as in planner.Config.
	PauseIfCopied bool
	// SharedClock is as in planner.Config.
	SharedClock bool
	// ConfirmsItself is too.
	ConfirmsItself bool
	// Speed is how many times faster than the time of day the nodes' clock runs. If it is 0,
	// the two have nothing to do with each other, and requests cannot give a time of day.
	Speed float64
}

// PlannerConfig returns what a planner for the scenario needs, but for its boot
// id and its store. Rehearsals end early when ctx does.
func (c Config) PlannerConfig(ctx context.Context) planner.Config {
	s := c.Scenario
	config := planner.Config{
		Atlas: s.Atlas, Vehicles: s.Vehicles, Tasks: s.Tasks, Objective: s.Objective, Tick: s.Tick,
		Strategy: c.Strategy, Settings: c.Settings, Seed: c.Seed, Routes: c.Routes,
	}
	config.ConfirmsItself = c.ConfirmsItself
	if c.Speed > 0 {
		config.SecondsUntil = func(t time.Time) float64 { return time.Until(t).Seconds() * c.Speed }
	}
	if c.Live { // the coordinator's grants need a core during a solve
		config.Threads = max(1, runtime.GOMAXPROCS(0)-1)
	}
	if c.Rehearse != nil {
		config.Rehearse = func(routes [][]int) (planner.Rehearsal, error) { return c.Rehearse(ctx, s, c.Seed, routes) }
	}
	return config
}

// NewNode makes the Planner or the Coordinator from its store, which may be nil.
func (c Config) NewNode(ctx context.Context, name string, boot int64, from *store.Store) (_ messages.Node, err error) {
	var stored map[string][]byte
	if from != nil {
		if stored, err = from.Load(); err != nil {
			return nil, err
		}
	}
	copied := from != nil && from.Copied()
	watchHeap()
	if name == Planner {
		config := c.PlannerConfig(ctx)
		config.Boot = boot
		config.Stored = stored
		config.Copied = copied
		config.PauseIfCopied = c.PauseIfCopied
		config.SharedClock = c.SharedClock
		return planner.New(config)
	}
	s := c.Scenario
	return coordinator.New(coordinator.Config{
		Name: s.Name, Atlas: s.Atlas, Tick: s.Tick, Seed: c.Seed, Effort: cmp.Or(c.Effort, 1),
		Boot: boot, Stored: stored, Copied: copied,
	})
}

// SpecInBay returns the spec of a vehicle that starts in its bay, for a node that
// cannot wait to hear it from the edge.
func SpecInBay(s *scenario.Scenario, vehicle int) *messages.Spec {
	v := &s.Vehicles[vehicle]
	start := messages.StartOf(v)
	return &messages.Spec{Tick: s.Tick, Vehicle: messages.VehicleOf(v), Levels: s.Site.LevelIDs(), Start: start, Docks: messages.DocksFor(v, s.Site)}
}
