package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// This file draws what an operator does to the edge, and has them answer its alarms.

// addTrouble adds one kind of trouble to the case of every third seed: an old store, a
// second edge, an edit of the scenario, areas over bays, or forgetful drives.
func (c *fleetCase) addTrouble(seed uint64) {
	if seed%3 != 2 {
		return
	}
	g := newGenerator(seed, 2)
	begin := g.between(1, 25)
	end := begin + g.between(2, 25)
	// What a planner passes on to another is retained, and a real broker does not lose that.
	nodes := []string{edge.Coordinator}
	if c.scenario.Simulation.Network.Loss == 0 && g.chance(0.6) {
		nodes = edgeNodes
	}
	switch kind := g.IntN(6); {
	case kind == 5 && !c.settings.Forgetful:
		g.forgetfulDrives(c.scenario)
	case kind == 0 || c.settings.Forgetful:
		c.requests = append(c.requests, g.areasOverBays(c.scenario, begin, end)...)
	case kind == 1:
		c.acts = g.secondEdge(nodes, begin, end)
	case kind == 2:
		c.acts = g.deletion(c.scenario, c.requests, begin, end)
	default:
		if id := pick(g, c.scenario.Vehicles...).ID; g.chance(0.3) { // so that the old store holds a removal
			c.requests = append(c.requests, timedRequest{0, messages.Request{Action: messages.Pause, Vehicle: id}},
				timedRequest{begin / 2, messages.Request{Action: messages.RemoveDead, Vehicle: id}},
				timedRequest{begin + 1, messages.Request{Action: messages.Resume, Vehicle: id}},
				timedRequest{begin + 1, messages.Request{Action: messages.RestoreToUse, Vehicle: id}})
		}
		g.hideWitnesses(c.scenario, end)
		c.acts = g.oldStore(nodes, begin, end)
	}
}

func (g generator) areasOverBays(s *scenario.Scenario, begin, end float64) (requests []timedRequest) {
	for i := range 1 + g.IntN(3) {
		centre := pick(g, s.Vehicles...).Bay.Plus(g.between(0, 1), geom.Facing(g.between(-3, 3)))
		area := &messages.Area{ID: fmt.Sprint("bay", i), Obstacle: messages.Obstacle{Circle: new(messages.Vec(centre)), Radius: g.between(0.3, 2.5)}}
		requests = append(requests, timedRequest{pick(g, 0, begin), messages.Request{Action: messages.CloseArea, Area: area}},
			timedRequest{end + pick(g, 0.0, 0, 70), messages.Request{Action: messages.ReopenArea, Area: area}})
	}
	return requests
}

// forgetfulDrives makes transports of most tasks, and has drives forget them or fail to load.
func (g generator) forgetfulDrives(s *scenario.Scenario) {
	for i := range s.Tasks {
		t := &s.Tasks[i]
		next := s.Tasks[(i+1)%len(s.Tasks)].At
		for v := range s.Vehicles {
			if _, allowed := t.WorkFor(&s.Vehicles[v]); allowed && t.To == nil && s.Atlas.CheckReachable(v, t.At) == nil && s.Atlas.CheckReachable(v, next) == nil {
				t.To, t.Unload = &next, g.between(0, 2)
			}
		}
	}
	for range 1 + g.IntN(4) {
		e := scenario.Event{At: g.between(1, 40), Kind: pick(g, scenario.Forget, scenario.Fumble), Target: pick(g, s.Vehicles...).ID}
		s.Simulation.Events = append(s.Simulation.Events, e)
	}
}

// hideWitnesses silences a vehicle and restarts others' controllers, around a time.
func (g generator) hideWitnesses(s *scenario.Scenario, at float64) {
	world := &s.Simulation
	for i, v := range g.Perm(len(s.Vehicles)) {
		e := scenario.Event{At: max(0, at-g.between(0, 3)), Kind: scenario.Restart, For: g.between(0, 3), Target: s.Vehicles[v].ID}
		if i == 0 {
			e.Kind, e.For = scenario.Silence, pick(g, 10, 30, 75.0)
		}
		if g.chance(0.8) {
			world.Events = append(world.Events, e)
		}
	}
}

func (g generator) oldStore(nodes []string, begin, end float64) []act {
	leave := "copy-stores"
	if g.chance(0.5) {
		leave = "new-stores"
	}
	return []act{{begin, leave, nodes}, {end, "old-stores", nil}}
}

func (g generator) secondEdge(nodes []string, begin, end float64) []act {
	acts := []act{{begin, "start-second", nodes}}
	if cut := pick(g, edge.Coordinator, second(edge.Coordinator)); g.chance(0.6) {
		from := g.between(begin, end)
		acts = append(acts, act{max(from, begin), "cut-off", []string{cut}}, act{from + g.between(2, 25), "reconnect", []string{cut}})
	}
	return append(acts, act{end, "stop-second", nodes})
}

// deletion takes a vehicle out of the scenario for a while.
func (g generator) deletion(s *scenario.Scenario, requests []timedRequest, begin, end float64) []act {
	id := pick(g, s.Vehicles...).ID
	if slices.ContainsFunc(requests, func(o timedRequest) bool { return o.Action == messages.RemoveDead || o.Vehicle == id }) {
		return nil
	}
	return []act{{begin, "delete-vehicle", []string{id}}, {end + pick(g, 0.0, 0, 70), "list-all", nil}}
}

// answerAlarms has the operator do what the alarms ask for and, after another planner's
// word has come in, say again what it has undone.
func (r *rig) answerAlarms() {
	if len(r.requests) > 0 && r.requests[0].at <= r.Now() || r.Now() < r.looked+lookEvery {
		return
	}
	r.looked = r.Now()
	say := func(m messages.Request) { r.requests = slices.Insert(r.requests, 0, timedRequest{r.Now(), m}) }
	for _, a := range r.tracker.traffic.Alarms {
		if r.removed[a.Vehicle] && strings.Contains(a.Text, "remove") {
			say(messages.Request{Action: messages.RemoveDead, Vehicle: a.Vehicle})
		}
	}
	job := r.tracker.job
	for _, a := range job.Vehicles {
		if answer := r.answerAboutStops(a); answer != nil {
			say(*answer)
		} else if a.Load == messages.LoadUncertain && !r.samples[r.tracker.byID[a.Vehicle]].Absent {
			say(messages.Request{Action: messages.DeclareLoad, Vehicle: a.Vehicle, Load: r.trueLoad(a.Vehicle)})
		}
	}
	if !r.planned {
		return
	}
	for _, a := range job.Vehicles {
		if a.Service != messages.InService && !r.removed[a.Vehicle] && !r.due(messages.RestoreToUse) {
			say(messages.Request{Action: messages.RestoreToUse, Vehicle: a.Vehicle})
		}
		if a.Paused && !r.due(messages.Resume) {
			say(messages.Request{Action: messages.Resume, Vehicle: a.Vehicle})
			say(messages.Request{Action: messages.Resume})
		}
	}
	for _, area := range job.Closed {
		if !r.due(messages.ReopenArea) {
			say(messages.Request{Action: messages.ReopenArea, Area: &area})
		}
	}
}

// trueLoad is what an operator sees on a vehicle.
func (r *rig) trueLoad(vehicle string) string {
	if v := r.tracker.byID[vehicle]; v < len(r.samples) && r.samples[v].Task != "" && !r.samples[v].Working {
		return messages.LoadOnBoard
	}
	return messages.LoadEmpty
}

// lookEvery is the seconds between two looks of the operator at the status.
const lookEvery = 10

// due reports whether the operator is still going to ask for something.
func (r *rig) due(action string) bool {
	return slices.ContainsFunc(r.requests, func(o timedRequest) bool { return o.Action == action && o.at > r.Now() })
}
