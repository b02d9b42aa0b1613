package sim

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// edgeConfig describes the run's planner and coordinator.
func (c *Config) edgeConfig() edge.Config {
	return edge.Config{
		Scenario: c.Scenario, Strategy: c.Strategy, Settings: c.Settings, Seed: c.Seed,
		Rehearse: Rehearse, Routes: c.routes, Effort: c.Effort, Live: c.Live, SharedClock: c.sharedClock(),
		ConfirmsItself: !c.AsksToConfirm, Speed: c.Speed,
	}
}

// newNode makes the next life of a node.
func (f *Fleet) newNode(n *simNode, boot int64) (messages.Node, error) {
	c := &f.config
	var observe func(simulator.Sample)
	if strings.HasPrefix(n.name, edge.Simulator) {
		observe = func(s simulator.Sample) { f.truth.observe(n.vehicle, s) }
	}
	if replace := c.Replace[n.name]; replace != nil {
		return replace(boot, observe), nil
	}
	switch {
	case strings.HasPrefix(n.name, edge.Device):
		return f.truth.deviceNode(n.name, boot), nil
	case n.name == edge.Planner || n.name == edge.Coordinator:
		return c.edgeConfig().NewNode(f.ctx, n.name, boot, n.store)
	case observe == nil:
		return controller.New(c.Scenario.Vehicles[n.vehicle].ID, boot), nil
	}
	config := c.simulatorConfig(n.vehicle)
	if config.Boot, config.Observe = boot, observe; n.lives > 0 {
		config.Spec = nil // it takes up where the edge last heard of it
	}
	return simulator.New(config), nil
}

// simulatorConfig returns the drive of one vehicle in its bay, with all that is
// to go wrong with it, but without a boot id.
func (c *Config) simulatorConfig(vehicle int) simulator.Config {
	s := c.Scenario
	v, world := &s.Vehicles[vehicle], &s.Simulation
	config := simulator.Config{
		ID: v.ID, Seed: c.Seed, Spec: edge.SpecInBay(s, vehicle),
		Dimensions: s.Site.Dimensions, Noise: world.Noise, Overrun: world.Overrun, Lag: world.Lag,
		FollowsPaths: world.FollowsPaths(v), Consumption: world.Consumption,
	}
	for _, e := range world.Events {
		switch {
		case e.Kind == scenario.Outage:
			config.Outages = append(config.Outages, simulator.Outage{Charger: e.Target, At: e.At, For: cmp.Or(e.For, math.Inf(1))})
		case e.Target != v.ID:
		case e.Kind == scenario.Stall:
			config.Stops = append(config.Stops, simulator.Stop{At: e.At, For: e.For})
		case e.Kind == scenario.Breakdown:
			config.Stops = append(config.Stops, simulator.Stop{At: e.At, For: math.Inf(1)})
		case e.Kind == scenario.Drain:
			config.Drains = append(config.Drains, simulator.Drain{At: e.At, By: e.By})
		case e.Kind == scenario.Forget:
			config.Forgets = append(config.Forgets, e.At)
		case e.Kind == scenario.Fumble:
			config.Fumbles = append(config.Fumbles, e.At)
		}
	}
	return config
}

// Rehearse drives routes with the real nodes, in a world where nothing goes wrong.
func Rehearse(ctx context.Context, s *scenario.Scenario, seed uint64, routes [][]int) (planner.Rehearsal, error) {
	calm := *s
	calm.Simulation = scenario.Simulation{PathFollowers: s.Simulation.PathFollowers}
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
