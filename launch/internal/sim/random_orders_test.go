package sim

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// firstOrdersSeed and the seeds above it give cases with orders.
const firstOrdersSeed = 2_000_000

// ordersCase is a case of the ordinary kind, with all its faults and trouble, whose
// tasks have become orders: rounds, sizes, times, chains, priorities and actions.
func ordersCase(seed uint64) *fleetCase {
	c := randomCase(seed - firstOrdersSeed)
	g, s := newGenerator(seed, 3), c.scenario
	for v := range s.Vehicles {
		s.Vehicles[v].Capacity = pick(g, 1.0, 1, 2, 3.5)
	}
	for i := range s.Tasks {
		g.makeOrder(s, &s.Tasks[i], s.Tasks[:i])
	}
	for _, r := range c.requests {
		for i := range r.Tasks {
			t := r.Tasks[i].Task()
			g.makeOrder(s, &t, s.Tasks)
			r.Tasks[i] = messages.TaskOf(&t)
		}
	}
	for range g.IntN(3) {
		change := messages.Request{Action: messages.ChangeTask, Task: pick(g, s.Tasks...).ID, Priority: new(int64(g.IntN(4))), Due: &messages.Moment{Seconds: g.between(0, 90)}}
		c.requests = append(c.requests, timedRequest{g.between(0, 30), change})
	}
	// With forgetful drives, the operator could not tell a load that was left on board from one in doubt.
	forgets := slices.ContainsFunc(s.Simulation.Events, func(e scenario.Event) bool { return e.Kind == scenario.Forget || e.Kind == scenario.Fumble })
	if !forgets && len(c.acts) == 0 && g.chance(0.3) {
		c.requests = append(c.requests, timedRequest{g.between(5, 40), messages.Request{Action: messages.CancelTask, Task: pick(g, s.Tasks...).ID, WithLoad: true}})
	}
	s.Objective = pick(g, task.Objectives()...)
	c.settings.AsksToConfirm = g.chance(0.7)
	c.scenario = must(reread(s))
	return c
}

// makeOrder adds to a task what orders can have. It may come after some of the earlier ones.
func (g generator) makeOrder(s *scenario.Scenario, t *task.Task, earlier []task.Task) {
	v := -1
	for _, candidate := range g.Perm(len(s.Vehicles)) {
		_, allowed := t.WorkFor(&s.Vehicles[candidate])
		if allowed && s.Atlas.CheckReachable(candidate, t.At) == nil && s.Atlas.CheckReachable(candidate, t.End()) == nil {
			v = candidate
		}
	}
	switch {
	case v < 0:
	case g.chance(0.45):
		*t = task.Task{ID: t.ID, At: t.At, Release: t.Release, Stops: g.round(s, v, t.At)}
		if g.chance(0.3) {
			t.Vehicles = []string{s.Vehicles[v].ID}
		}
	case t.To != nil:
		t.Size = pick(g, 0, 0, 0.5, s.Vehicles[v].Capacity)
	}
	if g.chance(0.2) {
		t.Earliest = g.between(0, 50)
	}
	if g.chance(0.3) {
		t.Due = new(g.between(5, 100))
	}
	if len(earlier) > 0 && g.chance(0.3) {
		t.After = []string{pick(g, earlier...).ID}
	}
	if g.chance(0.15) {
		t.Action, t.Params = "lift", `{"height":0.2}`
	}
	t.Priority = pick(g, 0, 0, 0, 1, -2)
}

// round draws stops that a vehicle can make, whose loads add up.
func (g generator) round(s *scenario.Scenario, v int, first geom.Vec) []task.Stop {
	stops := make([]task.Stop, 1+g.IntN(4))
	room, onBoard := s.Vehicles[v].Capacity, 0.0
	for i := range stops {
		stop := &stops[i]
		stop.At, stop.Work, stop.Confirm = first, pick(g, 0, g.between(0, 3)), g.chance(0.12)
		if other := pick(g, s.Tasks...).At; i > 0 && s.Atlas.CheckReachable(v, other) == nil {
			stop.At = other
		}
		stop.Load = max(-onBoard, min(pick(g, 0, 0.5, 1, 1, 2, -0.5, -1), room-onBoard))
		if i == len(stops)-1 {
			stop.Load = -onBoard
		}
		onBoard += stop.Load
		if g.chance(0.2) {
			stop.Heading = new(g.between(-3, 3))
		}
		if g.chance(0.1) {
			stop.Earliest = g.between(0, 60)
			stop.Latest = new(stop.Earliest + g.between(0, 20))
		}
	}
	return stops
}
