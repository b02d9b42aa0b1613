package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// This file draws what an operator does to the edge, and has them answer its alarms.

// act is something that an operator does other than by a request.
type act struct {
	at   float64
	what string
	do   func(r *rig)
}

func (a act) String() string { return fmt.Sprintf("%g s: %s", a.at, a.what) }

// meddle adds one kind of trouble to a case: an old store, a second edge, an edit
// of the scenario, areas over bays, or forgetful drives.
func meddle(seed uint64, c *Config, orders []order) ([]act, []order) {
	d := dice{rand.New(rand.NewPCG(seed, 2))}
	begin := d.between(1, 25)
	end := begin + d.between(2, 25)
	// What a planner passes on to another is retained, and a real broker does not lose that.
	nodes := []string{Coordinator}
	if c.Scenario.Simulation.Network.Loss == 0 && d.chance(0.6) {
		nodes = edgeNodes
	}
	switch kind := d.IntN(6); {
	case kind == 5 && !c.Forgetful:
		d.forgetfulDrives(c.Scenario)
		return nil, orders
	case kind == 0 || c.Forgetful:
		return nil, append(orders, d.areasOverBays(c.Scenario, begin, end)...)
	case kind == 1:
		return d.secondEdge(nodes, begin, end), orders
	case kind == 2:
		return d.deletion(c.Scenario, orders, begin, end), orders
	}
	if id := pick(d, c.Scenario.Vehicles...).ID; d.chance(0.3) { // so that the old store holds a removal
		orders = append(orders, order{0, messages.Request{Action: messages.Pause, Vehicle: id}},
			order{begin / 2, messages.Request{Action: messages.RemoveDead, Vehicle: id}},
			order{begin + 1, messages.Request{Action: messages.Resume, Vehicle: id}},
			order{begin + 1, messages.Request{Action: messages.RestoreToUse, Vehicle: id}})
	}
	d.hideWitnesses(c.Scenario, end)
	return d.oldStore(nodes, begin, end), orders
}

func (d dice) areasOverBays(s *scenario.Scenario, begin, end float64) (orders []order) {
	for i := range 1 + d.IntN(3) {
		centre := pick(d, s.Vehicles...).Bay.Plus(d.between(0, 1), geom.Facing(d.between(-3, 3)))
		area := &messages.Area{ID: fmt.Sprint("bay", i), Obstacle: messages.Obstacle{Circle: new(messages.Vec(centre)), Radius: d.between(0.3, 2.5)}}
		orders = append(orders, order{pick(d, 0, begin), messages.Request{Action: messages.CloseArea, Area: area}},
			order{end + pick(d, 0.0, 0, 70), messages.Request{Action: messages.ReopenArea, Area: area}})
	}
	return orders
}

// forgetfulDrives makes transports of most tasks, and has drives forget them or fail to load.
func (d dice) forgetfulDrives(s *scenario.Scenario) {
	for i := range s.Tasks {
		t := &s.Tasks[i]
		next := s.Tasks[(i+1)%len(s.Tasks)].At
		for v := range s.Vehicles {
			if _, allowed := t.WorkFor(&s.Vehicles[v]); allowed && t.To == nil && s.Atlas.Reach(v, t.At) == nil && s.Atlas.Reach(v, next) == nil {
				t.To, t.Unload = &next, d.between(0, 2)
			}
		}
	}
	for range 1 + d.IntN(4) {
		e := scenario.Event{At: d.between(1, 40), Kind: pick(d, scenario.Forget, scenario.Fumble), Target: pick(d, s.Vehicles...).ID}
		s.Simulation.Events = append(s.Simulation.Events, e)
	}
}

// hideWitnesses silences a vehicle and restarts others' controllers, around a time.
func (d dice) hideWitnesses(s *scenario.Scenario, at float64) {
	world := &s.Simulation
	for i, v := range d.Perm(len(s.Vehicles)) {
		e := scenario.Event{At: max(0, at-d.between(0, 3)), Kind: scenario.Restart, For: d.between(0, 3), Target: s.Vehicles[v].ID}
		if i == 0 {
			e.Kind, e.For = scenario.Silence, pick(d, 10, 30, 75.0)
		}
		if d.chance(0.8) {
			world.Events = append(world.Events, e)
		}
	}
}

func (d dice) oldStore(nodes []string, begin, end float64) []act {
	var old stores
	leave := act{begin, fmt.Sprint("copy the stores of ", nodes), func(r *rig) { old = r.copyStores(nodes...) }}
	if d.chance(0.5) {
		leave = act{begin, fmt.Sprint("give new stores to ", nodes), func(r *rig) { old = r.switchStores(emptyStores(nodes...)) }}
	}
	return []act{leave, {end, "go back to the old stores", func(r *rig) {
		r.switchStores(old)
		r.planned = r.planned || len(nodes) > 1
	}}}
}

func (d dice) secondEdge(nodes []string, begin, end float64) []act {
	acts := []act{{begin, fmt.Sprint("start a second ", nodes), func(r *rig) {
		r.startSecond(nodes...)
		r.planned = r.planned || len(nodes) > 1
	}}}
	if cut := pick(d, Coordinator, second(Coordinator)); d.chance(0.6) {
		from := d.between(begin, end)
		acts = append(acts, act{max(from, begin), "cut off the " + cut, func(r *rig) { r.cutOff(cut, true) }},
			act{from + d.between(2, 25), "connect it again", func(r *rig) { r.cutOff(cut, false) }})
	}
	return append(acts, act{end, "stop the second", func(r *rig) {
		for _, name := range nodes {
			r.must(r.Down(second(name), true))
		}
	}})
}

// deletion takes a vehicle out of the scenario for a while. Only one that the edge
// has seen on the floor can be known to stay there.
func (d dice) deletion(s *scenario.Scenario, orders []order, begin, end float64) []act {
	v := d.IntN(len(s.Vehicles))
	id := s.Vehicles[v].ID
	if slices.ContainsFunc(orders, func(o order) bool { return o.Action == messages.RemoveDead || o.Vehicle == id }) {
		return nil
	}
	return []act{
		{begin, "delete " + id + " from the scenario", func(r *rig) {
			if len(r.held[v]) > 0 {
				r.listAllBut(id)
				r.deleted = id
			}
		}},
		{end + pick(d, 0.0, 0, 70), "list it again", func(r *rig) {
			r.listAllBut()
			r.deleted = ""
		}},
	}
}

// heed has the operator do what the alarms ask for and, after another planner's
// word has come in, say again what it has undone.
func (r *rig) heed() {
	if len(r.orders) > 0 && r.orders[0].at <= r.Now() || r.Now() < r.heeded+heedEvery {
		return
	}
	r.heeded = r.Now()
	say := func(m messages.Request) { r.orders = slices.Insert(r.orders, 0, order{r.Now(), m}) }
	for _, a := range r.onlooker.traffic.Alarms {
		if r.removed[a.Vehicle] && strings.Contains(a.Text, "remove") {
			say(messages.Request{Action: messages.RemoveDead, Vehicle: a.Vehicle})
		}
	}
	job := r.onlooker.job
	for _, a := range job.Vehicles {
		if a.Load == messages.LoadUncertain && !r.samples[r.onlooker.byID[a.Vehicle]].Absent {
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
	if s := r.samples[r.onlooker.byID[vehicle]]; s.Task != "" && !s.Working {
		return messages.LoadOnBoard
	}
	return messages.LoadEmpty
}

// heedEvery is the seconds between two looks of the operator at the status.
const heedEvery = 10

// due reports whether the operator is still going to ask for something.
func (r *rig) due(action string) bool {
	return slices.ContainsFunc(r.orders, func(o order) bool { return o.Action == action && o.at > r.Now() })
}
