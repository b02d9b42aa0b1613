package sim

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// dice makes random cases.
type dice struct{ *rand.Rand }

type object = map[string]any

func (d dice) between(low, high float64) float64 {
	return math.Round(100*(low+d.Float64()*(high-low))) / 100
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

func (d dice) point(size []float64) (p []float64) {
	for _, side := range size {
		p = append(p, d.between(0.5, side-0.5))
	}
	return p
}

func box(x0, y0, x1, y1 float64) object { return object{"box": [][]float64{{x0, y0}, {x1, y1}}} }

// site draws clutter, rooms with narrow doors, or a lane with a dead end. gap is
// the narrowest passage that the largest vehicle is sure to find.
func (d dice) site(size []float64, gap float64) (obstacles []object) {
	w, h := size[0], size[1]
	switch kind := d.IntN(3); {
	case kind == 0 || len(size) == 3:
		for range d.IntN(8) {
			p := d.point(size)
			q := []float64{p[0] + d.between(0.3, 4), p[1] + d.between(0.3, 4), d.between(1, 3) + p[len(p)-1]}[:len(size)]
			x, y := p[0], p[1]
			obstacles = append(obstacles, pick(d, object{"box": [][]float64{p, q}}, object{"circle": p, "radius": d.between(0.3, 1.5)},
				object{"polygon": [][]float64{{x, y}, {x + 4, y}, {x + 4, y + 4}, {x + 3.4, y + 4}, {x + 3, y + 0.7}, {x, y + 0.5}}}))
		}
	case kind == 1:
		for x := d.between(4, 6); x < w-3; x += d.between(3, 7) {
			door, width, thick := d.between(0.5, h-3), gap+d.between(0, 0.4), d.between(0.2, 2)
			obstacles = append(obstacles, box(x, 0, x+thick, door), box(x, door+width, x+thick, pick(d, h, h, h-gap)))
		}
	default:
		x0, x1, y, width := 0.3*w, 0.7*w, d.between(1, h/2), gap+d.between(0, 0.3)
		obstacles = append(obstacles, box(x0, 0, x1, y), box(x0, y+width, w/2-width/2, h), box(w/2+width/2, y+width, x1, h))
	}
	return obstacles
}

func (d dice) vehicle(id string, size []float64, largest, lag float64) object {
	v := object{"id": id, "radius": pick(d, largest, d.between(0.15, largest)), "max_speed": d.between(0.6, 2.5), "max_accel": d.between(0.4, 2), "lag": lag}
	if d.chance(0.15) { // all that is seldom set
		v["tolerance"], v["tracking"], v["max_speed"] = pick(d, 0.02, 0.05, 0.2), pick(d, 0.015, 0.025, 0.025, 0.08), pick(d, 0.4, 1.5, 5)
		v["weights"] = pick(d, []float64{1, 0}, []float64{0, 1}, append(d.point(size), d.point(size)...))
	}
	switch {
	case d.chance(0.25):
		var speed, accel []float64
		for range size {
			speed, accel = append(speed, d.between(0.6, 2)), append(accel, d.between(0.4, 1.5))
		}
		if v["max_speed"] = speed; d.chance(0.7) {
			v["max_accel"] = accel
		}
	case len(size) == 2 && d.chance(0.45):
		v["drive"], v["max_turn_rate"], v["heading"] = "differential", d.between(0.6, 3), d.between(-3, 3)
	}
	return v
}

// floor draws sites and fleets until the loader accepts one. lagging is the
// chance that the drives lag.
func (d dice) floor(lagging float64) (*scenario.Scenario, []float64) {
	for {
		size := []float64{d.between(10, 22), d.between(7, 14)}
		if d.chance(0.06) {
			size = []float64{d.between(7, 12), d.between(6, 9), d.between(2.5, 4)}
		}
		largest, lag, tick := d.between(0.2, 0.55), 0.0, pick(d, 0.1, 0.1, 0.1, 0.1, 0.1, 0.05, 0.2, 0.2, 0.25, 0.5)
		if d.chance(lagging) {
			lag = tick * float64(1+d.IntN(3))
		}
		var vehicles []object
		for i, scattered := range d.Perm(2 + d.IntN(pick(d, 4, 6, 6, 10))) {
			vehicles = append(vehicles, d.vehicle(fmt.Sprint("v", i), size, largest, lag))
			if scattered < 3 && d.chance(0.7) {
				vehicles[i]["bay"] = d.point(size)
			}
		}
		text, _ := json.Marshal(object{"tick": tick, "base": d.point(size), "vehicles": vehicles, "simulation": object{"lag": pick(d, lag, max(0, lag-tick), 0)},
			"site": object{"size": size, "obstacles": append([]object{}, d.site(size, 2*largest+0.2)...)}})
		if s, err := scenario.Parse("random.json", text); err == nil {
			return s, size
		}
	}
}

// task draws one that some vehicle can do; where it can, at an earlier task's station.
func (d dice) task(s *scenario.Scenario, size []float64, id string) task.Task {
	v := d.IntN(len(s.Vehicles))
	station := func() geom.Vec {
		for range 200 {
			p := geom.FromSlice(d.point(size))
			if len(s.Tasks) > 0 && d.chance(0.2) {
				p = pick(d, s.Tasks...).At
			}
			if s.Atlas.Reach(v, p) == nil {
				return p
			}
		}
		return s.Vehicles[v].Bay
	}
	t := task.Task{ID: id, At: station(), Work: pick(d, 0, d.between(0, 2), d.between(1, 6))}
	if d.chance(0.4) {
		t.Work, t.By = 0, []task.Work{{Vehicle: s.Vehicles[v].ID, Seconds: t.Work}}
	}
	if d.chance(0.25) {
		t.To, t.Unload = new(station()), d.between(0, 2)
	}
	if d.chance(0.2) {
		t.Heading = new(d.between(-3, 3))
	}
	return t
}

// order is an operator's request, and when it is first sent.
type order struct {
	at float64
	messages.Request
}

// longestJob is the most ticks that a solve or a path search takes in a random case.
const longestJob = 12

// randomCase draws a whole run. About half have mishaps and an operator.
func randomCase(seed uint64) (c Config, orders []order) {
	d := dice{rand.New(rand.NewPCG(seed, 1))}
	lagging := 0.15
	if seed%5 == 1 { // all about the link from the controller to the drive
		lagging = 0.7
		defer func() { d.wobble(c.Scenario).afflict(&c) }()
	}
	s, size := d.floor(lagging)
	for i := range 2 + d.IntN(2*len(s.Vehicles)) {
		t := d.task(s, size, fmt.Sprint("t", i))
		if d.chance(0.15) {
			t.Release = d.between(0, 30)
		}
		s.Tasks = append(s.Tasks, t)
	}
	world := &s.Simulation
	if d.chance(0.5) {
		world.Network.Loss, world.Network.Duplicate = pick(d, 0.8, d.between(0, 0.8), d.between(0, 0.3)), d.between(0, 0.3)
		world.Network.DelayMax = pick(d, 0, d.between(0, 0.5), d.between(0, 3))
	}
	world.Noise, world.Overrun = pick(d, 0, 0, 0.01, d.between(0, 0.04)), pick(d, 0, d.between(0, 1))
	c = Config{Scenario: s, Seed: seed, Strategy: pick(d, "adaptive", "adaptive", "adaptive", "dispatch", "dispatch", "robust"),
		Settings: planner.Settings{Iterations: 500}, effort: pick(d, 0.02, 0.02, 0.05, 0.1, 0.1, 0.3)}
	if most := pick(d, 0, 0, 2, longestJob); most > 0 {
		c.JobTicks = func() int { return d.IntN(most + 1) }
	}
	if d.chance(0.5) {
		c.Forgetful = d.chance(0.2)
		world.Events, orders = d.mishaps(s, c.Forgetful), d.orders(s, size)
	}
	if seed%10 == 9 { // all about getting round wrecks, the hardest for traffic
		world.Events = nil
		for range 1 + d.IntN(max(1, len(s.Vehicles)/2)) {
			world.Events = append(world.Events, scenario.Event{At: d.between(2, 20), Kind: scenario.Breakdown, Target: pick(d, s.Vehicles...).ID})
		}
		return c, nil
	}
	for _, e := range world.Events {
		if gone := e.At + d.between(5, 30); e.Kind == scenario.Breakdown && d.chance(0.4) {
			orders = append(orders, order{gone, messages.Request{Action: messages.RemoveDead, Vehicle: e.Target}})
			if d.chance(0.5) {
				orders = append(orders, order{gone + d.between(10, 30), messages.Request{Action: messages.RestoreToUse, Vehicle: e.Target}})
			}
		}
	}
	return c, orders
}

// wobble draws a link whose delays fit into the stated lag, or exceed it by a tick.
func (d dice) wobble(s *scenario.Scenario) wobble {
	spare := int(math.Round((s.Vehicles[0].Lag-s.Simulation.Lag)/s.Tick)) + pick(d, 0, 0, 1)
	commands := d.IntN(spare + 1)
	return wobble{loss: pick(d, 0, d.between(0, 0.2)), commands: commands, odometry: spare - commands, freeze: pick(d, 0, 3, 15)}
}

func (d dice) mishaps(s *scenario.Scenario, forgetful bool) (events []scenario.Event) {
	for range d.IntN(6) {
		e := scenario.Event{At: d.between(0, 40), For: pick(d, d.between(0, 3), d.between(0, 25)), Target: pick(d, s.Vehicles...).ID,
			Kind: pick(d, scenario.Stall, scenario.Silence, scenario.Restart, scenario.Restart, scenario.Restart, scenario.Breakdown)}
		switch {
		case e.Kind == scenario.Breakdown:
			e.For = 0
		case e.Kind == scenario.Restart && forgetful:
			e.Target = pick(d, e.Target, Coordinator) // a planner without a store forgets what was added
		case e.Kind == scenario.Restart:
			e.Target = pick(d, e.Target, Coordinator, Planner)
		}
		events = append(events, e)
	}
	return events
}

func (d dice) orders(s *scenario.Scenario, size []float64) (orders []order) {
	for i := range d.IntN(6) {
		at, id := d.between(0, 40), pick(d, s.Vehicles...).ID
		undone := at + d.between(1, 20)
		switch d.IntN(7) {
		case 0, 1, 2:
			t := d.task(s, size, fmt.Sprint("added", i))
			orders = append(orders, order{at, messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{messages.TaskOf(&t)}}})
		case 3, 4:
			orders = append(orders, order{at, messages.Request{Action: messages.CancelTask, Task: pick(d, s.Tasks...).ID}})
		case 5:
			pair := pick(d, [3]string{messages.Pause, messages.Resume, id}, [3]string{messages.Pause, messages.Resume}, [3]string{messages.Park, messages.RestoreToUse, id})
			orders = append(orders, order{at, messages.Request{Action: pair[0], Vehicle: pair[2]}}, order{undone, messages.Request{Action: pair[1], Vehicle: pair[2]}})
		default:
			area := &messages.Area{ID: fmt.Sprint("area", i), Obstacle: messages.Obstacle{Circle: new(messages.Vec(geom.FromSlice(d.point(size)))), Radius: d.between(0.3, 3)}}
			orders = append(orders, order{at, messages.Request{Action: messages.CloseArea, Area: area}}, order{undone, messages.Request{Action: messages.ReopenArea, Area: area}})
		}
	}
	return orders
}
