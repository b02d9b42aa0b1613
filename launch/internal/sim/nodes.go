package sim

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/coordinator"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// PlannerConfig returns what a planner for the scenario needs, but for its boot
// id and its store. Rehearsals end early when ctx does.
func (c *Config) PlannerConfig(ctx context.Context) planner.Config {
	s, threads := c.Scenario, 0
	if c.Live { // the fleet drives on during a solve, and its grants need a core
		threads = max(1, runtime.GOMAXPROCS(0)-1)
	}
	return planner.Config{
		Atlas: s.Atlas, Vehicles: s.Vehicles, Tasks: s.Tasks, Tick: s.Tick,
		Strategy: c.Strategy, Settings: c.Settings, Seed: c.Seed, Routes: c.routes, Threads: threads,
		Rehearse: func(routes [][]int) (planner.Rehearsal, error) { return rehearse(ctx, s, c.Seed, routes) },
	}
}

// EdgeNode makes the planner or the coordinator from its store, which may be nil.
// sharedClock is as in planner.Config.
func (c *Config) EdgeNode(ctx context.Context, name string, boot int64, from *store.Store, sharedClock bool) (_ messages.Node, err error) {
	var stored map[string][]byte
	if from != nil {
		if stored, err = from.Load(); err != nil {
			return nil, err
		}
	}
	copied := from != nil && from.Copied()
	if name == Planner {
		config := c.PlannerConfig(ctx)
		config.Copied = copied
		config.Boot, config.Stored, config.SharedClock = boot, stored, sharedClock
		return planner.New(config)
	}
	s := c.Scenario
	return coordinator.New(coordinator.Config{Name: s.Name, Atlas: s.Atlas, Tick: s.Tick, Seed: c.Seed, Effort: cmp.Or(c.effort, 1), Boot: boot, Stored: stored, Copied: copied})
}

// newNode makes the next life of a node.
func (f *Fleet) newNode(m *member, boot int64) (messages.Node, error) {
	c := &f.config
	var observe func(simulator.Sample)
	if strings.HasPrefix(m.name, Simulator) {
		observe = func(s simulator.Sample) { f.truth.observe(m.vehicle, s) }
	}
	if replace := c.Replace[m.name]; replace != nil {
		return replace(boot, observe), nil
	}
	switch {
	case m.name == Planner || m.name == Coordinator:
		return c.EdgeNode(f.ctx, m.name, boot, m.store, c.sharedClock())
	case observe == nil:
		return controller.New(c.Scenario.Vehicles[m.vehicle].ID, boot), nil
	}
	config := c.simulatorConfig(m.vehicle)
	if config.Boot, config.Observe = boot, observe; m.lives > 0 {
		config.Spec = nil // it takes up where the edge last heard of it
	}
	return simulator.New(config), nil
}

// simulatorConfig returns the drive of one vehicle in its bay, with all that is
// to go wrong with it, but without a boot id.
func (c *Config) simulatorConfig(vehicle int) simulator.Config {
	s := c.Scenario
	v, world := &s.Vehicles[vehicle], &s.Simulation
	start := &messages.Start{Position: messages.Vec(v.Bay), Heading: v.Heading}
	config := simulator.Config{
		ID: v.ID, Seed: c.Seed, Spec: &messages.Spec{Tick: s.Tick, Vehicle: messages.VehicleOf(v), Start: start},
		Dimensions: s.Site.Dimensions, Noise: world.Noise, Overrun: world.Overrun, Lag: world.Lag,
	}
	for _, e := range world.Events {
		switch {
		case e.Target != v.ID:
		case e.Kind == scenario.Stall:
			config.Stops = append(config.Stops, simulator.Stop{At: e.At, For: e.For})
		case e.Kind == scenario.Breakdown:
			config.Stops = append(config.Stops, simulator.Stop{At: e.At, For: math.Inf(1)})
		case e.Kind == scenario.Forget:
			config.Forgets = append(config.Forgets, e.At)
		case e.Kind == scenario.Fumble:
			config.Fumbles = append(config.Fumbles, e.At)
		}
	}
	return config
}

// rehearse drives routes with the real nodes, in a world where nothing goes wrong.
func rehearse(ctx context.Context, s *scenario.Scenario, seed uint64, routes [][]int) (planner.Rehearsal, error) {
	calm := *s
	calm.Simulation = scenario.Simulation{}
	home := make([]float64, len(s.Vehicles))
	outcome, err := Run(ctx, Config{Scenario: &calm, Seed: seed, routes: routes, Forgetful: true,
		OnTick: func(time float64, samples []simulator.Sample) {
			for v := range samples {
				if samples[v].Working || samples[v].Velocity.Len() > 0 {
					home[v] = time + s.Tick
				}
			}
		}})
	if err != nil {
		return planner.Rehearsal{}, err
	}
	return planner.Rehearsal{Makespan: outcome.Job.Makespan, Tasks: outcome.Job.Tasks, Home: home}, nil
}
