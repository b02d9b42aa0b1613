package sim

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// generator makes random cases.
type generator struct{ *rand.Rand }

// newGenerator returns one of a seed's generators. Those of different streams are independent.
func newGenerator(seed, stream uint64) generator {
	return generator{rand.New(rand.NewPCG(seed, stream))}
}

type object = map[string]any

func (g generator) between(low, high float64) float64 {
	return math.Round(100*(low+g.Float64()*(high-low))) / 100
}

func (g generator) chance(p float64) bool { return g.Float64() < p }

func pick[T any](g generator, from ...T) T { return from[g.IntN(len(from))] }

func (g generator) point(size []float64) (p []float64) {
	for _, side := range size {
		p = append(p, g.between(0.5, side-0.5))
	}
	return p
}

func box(x0, y0, x1, y1 float64) object { return object{"box": [][]float64{{x0, y0}, {x1, y1}}} }

// site draws clutter, rooms with narrow doors, or a lane with a dead end. gap is
// the narrowest passage that the largest vehicle is sure to find.
func (g generator) site(size []float64, gap float64) (obstacles []object) {
	w, h := size[0], size[1]
	switch kind := g.IntN(3); {
	case kind == 0 || len(size) == 3:
		for range g.IntN(8) {
			p := g.point(size)
			q := []float64{p[0] + g.between(0.3, 4), p[1] + g.between(0.3, 4), g.between(1, 3) + p[len(p)-1]}[:len(size)]
			x, y := p[0], p[1]
			obstacles = append(obstacles, pick(g, object{"box": [][]float64{p, q}}, object{"circle": p, "radius": g.between(0.3, 1.5)},
				object{"polygon": [][]float64{{x, y}, {x + 4, y}, {x + 4, y + 4}, {x + 3.4, y + 4}, {x + 3, y + 0.7}, {x, y + 0.5}}}))
		}
	case kind == 1:
		for x := g.between(4, 6); x < w-3; x += g.between(3, 7) {
			door, width, thick := g.between(0.5, h-3), gap+g.between(0, 0.4), g.between(0.2, 2)
			obstacles = append(obstacles, box(x, 0, x+thick, door), box(x, door+width, x+thick, pick(g, h, h, h-gap)))
		}
	default:
		x0, x1, y, width := 0.3*w, 0.7*w, g.between(1, h/2), gap+g.between(0, 0.3)
		obstacles = append(obstacles, box(x0, 0, x1, y), box(x0, y+width, w/2-width/2, h), box(w/2+width/2, y+width, x1, h))
	}
	return obstacles
}

func (g generator) vehicle(id string, size []float64, largest, lag float64) object {
	v := object{"id": id, "radius": pick(g, largest, g.between(0.15, largest)), "max_speed": g.between(0.6, 2.5), "max_accel": g.between(0.4, 2), "lag": lag}
	if g.chance(0.15) { // all that is seldom set
		v["tolerance"], v["tracking"], v["max_speed"] = pick(g, 0.02, 0.05, 0.2), pick(g, 0.015, 0.025, 0.025, 0.08), pick(g, 0.4, 1.5, 5)
		v["weights"] = pick(g, []float64{1, 0}, []float64{0, 1}, append(g.point(size), g.point(size)...))
	}
	switch {
	case g.chance(0.25):
		var speed, accel []float64
		for range size {
			speed, accel = append(speed, g.between(0.6, 2)), append(accel, g.between(0.4, 1.5))
		}
		if v["max_speed"] = speed; g.chance(0.7) {
			v["max_accel"] = accel
		}
	case len(size) == 2 && g.chance(0.45):
		v["drive"], v["max_turn_rate"], v["heading"] = "differential", g.between(0.6, 3), g.between(-3, 3)
	}
	return v
}

// floor draws sites and fleets until the loader accepts one. lagging is the
// chance that the drives lag.
func (g generator) floor(lagging float64) (*scenario.Scenario, []float64) {
	for {
		size := []float64{g.between(10, 22), g.between(7, 14)}
		if g.chance(0.06) {
			size = []float64{g.between(7, 12), g.between(6, 9), g.between(2.5, 4)}
		}
		largest, lag, tick := g.between(0.2, 0.55), 0.0, pick(g, 0.1, 0.1, 0.1, 0.1, 0.1, 0.05, 0.2, 0.2, 0.25, 0.5)
		if g.chance(lagging) {
			lag = tick * float64(1+g.IntN(3))
		}
		var vehicles []object
		for i, scattered := range g.Perm(2 + g.IntN(pick(g, 4, 6, 6, 10))) {
			vehicles = append(vehicles, g.vehicle(fmt.Sprint("v", i), size, largest, lag))
			if scattered < 3 && g.chance(0.7) {
				vehicles[i]["bay"] = g.point(size)
			}
		}
		text, _ := json.Marshal(object{"tick": tick, "base": g.point(size), "vehicles": vehicles, "simulation": object{"lag": pick(g, lag, max(0, lag-tick), 0)},
			"site": object{"size": size, "obstacles": append([]object{}, g.site(size, 2*largest+0.2)...)}})
		if s, err := scenario.Parse("random.json", text); err == nil {
			return s, size
		}
	}
}

// task draws one that some vehicle can do; where it can, at an earlier task's station.
func (g generator) task(s *scenario.Scenario, size []float64, id string) task.Task {
	v := g.IntN(len(s.Vehicles))
	station := func() geom.Vec {
		for range 200 {
			p := geom.FromSlice(g.point(size))
			if s.Vehicles[v].Guided || s.Site.Levels != nil {
				p = pick(g, s.Site.Places...).At
			}
			if len(s.Tasks) > 0 && g.chance(0.2) {
				p = pick(g, s.Tasks...).At
			}
			if s.Atlas.CheckReachable(v, p) == nil {
				return p
			}
		}
		return s.Vehicles[v].Bay
	}
	t := task.Task{ID: id, At: station(), Work: pick(g, 0, g.between(0, 2), g.between(1, 6))}
	if g.chance(0.4) {
		t.Work, t.By = 0, []task.Work{{Vehicle: s.Vehicles[v].ID, Seconds: t.Work}}
	}
	if g.chance(0.25) {
		t.To, t.Unload = new(station()), g.between(0, 2)
	}
	if g.chance(0.2) {
		t.Heading = new(g.between(-3, 3))
		if s.Atlas.CheckStop(v, roadmap.Pose{At: t.At, Facing: geom.Facing(*t.Heading)}) != nil {
			t.Heading = nil
		}
	}
	return t
}

// timedRequest is an operator's request, and when it is first sent.
type timedRequest struct {
	at float64
	messages.Request
}

// longestJob is the most ticks that a solve or a path search takes in a random case.
const longestJob = 12

// randomCase draws a whole run. About half have faults and an operator.
func randomCase(seed uint64) *fleetCase {
	c := drawCase(seed)
	// They have a source of their own, so that a seed draws the same case with and without them.
	g := newGenerator(seed, 2)
	if share := max(*pathShare, pick(g, 0, 0, 0, 0.3, 1)); share > 0 {
		for _, v := range c.scenario.Vehicles {
			if world := &c.scenario.Simulation; g.chance(share) {
				world.PathFollowers = append(world.PathFollowers, v.ID)
			}
		}
	}
	return c
}

// seedsOfAKind is how many seeds in a row give the same kind of case.
const seedsOfAKind = 1_000_000

// drawCase is randomCase without the choice of the drives that follow paths.
func drawCase(seed uint64) *fleetCase {
	switch seed - seed%seedsOfAKind {
	case firstLiftsSeed:
		return liftsCase(seed)
	case firstEnergySeed:
		return energyCase(seed)
	case firstParkingSeed:
		return parkingCase(seed)
	case firstDoorsSeed:
		return doorsCase(seed)
	case firstCombinedSeed:
		return combinedCase(seed)
	case firstLayoutSeed:
		return layoutCase(seed)
	case 0:
		return plainCase(seed)
	}
	return ordersCase(seed)
}

// plainCase draws a run of free vehicles on one floor.
func plainCase(seed uint64) *fleetCase {
	source := rand.NewPCG(seed, 1)
	g := generator{rand.New(source)}
	var c *fleetCase
	if seed%5 == 1 { // all about the link from the controller to the drive
		c = g.fleetCase(seed, 0.7)
		c.link = new(g.driveLink(c.scenario))
	} else {
		c = g.fleetCase(seed, 0.15)
	}
	if c.settings.JobTicks > 0 { // the lengths of jobs go on from where the source now is
		state := bytes.TrimPrefix(must(source.MarshalBinary()), []byte("pcg:"))
		c.settings.JobSeed = &[2]uint64{binary.BigEndian.Uint64(state), binary.BigEndian.Uint64(state[8:])}
	}
	c.addTrouble(seed)
	return c
}

// seededCaseOn is caseOn with the lengths of jobs, and any trouble, that go with the seed.
func (g generator) seededCaseOn(s *scenario.Scenario, size []float64, seed uint64) *fleetCase {
	c := g.caseOn(s, size, seed)
	c.settings.JobSeed = &[2]uint64{seed, seed}
	c.addTrouble(seed)
	return c
}

// fleetCase draws a scenario, settings and requests. lagging is the chance that the drives lag.
func (g generator) fleetCase(seed uint64, lagging float64) *fleetCase {
	s, size := g.floor(lagging)
	return g.caseOn(s, size, seed)
}

// caseOn draws the tasks, settings and requests for a site and its fleet.
func (g generator) caseOn(s *scenario.Scenario, size []float64, seed uint64) *fleetCase {
	for i := range 2 + g.IntN(2*len(s.Vehicles)) {
		t := g.task(s, size, fmt.Sprint("t", i))
		if g.chance(0.15) {
			t.Release = g.between(0, 30)
		}
		s.Tasks = append(s.Tasks, t)
	}
	world := &s.Simulation
	if g.chance(0.5) {
		world.Network.Loss, world.Network.Duplicate = pick(g, 0.8, g.between(0, 0.8), g.between(0, 0.3)), g.between(0, 0.3)
		world.Network.DelayMax = pick(g, 0, g.between(0, 0.5), g.between(0, 3))
	}
	world.Noise, world.Overrun = pick(g, 0, 0, 0.01, g.between(0, 0.04)), pick(g, 0, g.between(0, 1))
	c := &fleetCase{scenario: s, settings: runSettings{
		Seed:       seed,
		Strategy:   pick(g, "adaptive", "adaptive", "adaptive", "dispatch", "dispatch", "robust"),
		Iterations: 500,
		Effort:     pick(g, 0.02, 0.02, 0.05, 0.1, 0.1, 0.3),
		JobTicks:   pick(g, 0, 0, 2, longestJob),
	}}
	if g.chance(0.5) {
		c.settings.Forgetful = g.chance(0.2)
		world.Events, c.requests = g.faults(s, c.settings.Forgetful), g.requests(s, size)
	}
	if seed%10 == 9 { // all about getting round wrecks, the hardest for traffic
		world.Events = nil
		for range 1 + g.IntN(max(1, len(s.Vehicles)/2)) {
			world.Events = append(world.Events, scenario.Event{At: g.between(2, 20), Kind: scenario.Breakdown, Target: pick(g, s.Vehicles...).ID})
		}
		c.requests = nil
		return c
	}
	for _, e := range world.Events {
		if gone := e.At + g.between(5, 30); e.Kind == scenario.Breakdown && g.chance(0.4) {
			c.requests = append(c.requests, timedRequest{gone, messages.Request{Action: messages.RemoveDead, Vehicle: e.Target}})
			if g.chance(0.5) {
				c.requests = append(c.requests, timedRequest{gone + g.between(10, 30), messages.Request{Action: messages.RestoreToUse, Vehicle: e.Target}})
			}
		}
	}
	return c
}

// driveLink draws a link whose delays fit into the stated lag, or exceed it by a tick.
func (g generator) driveLink(s *scenario.Scenario) driveLink {
	spare := int(math.Round((s.Vehicles[0].Lag-s.Simulation.Lag)/s.Tick)) + pick(g, 0, 0, 1)
	commands := g.IntN(spare + 1)
	return driveLink{Loss: pick(g, 0, g.between(0, 0.2)), Commands: commands, Odometry: spare - commands, Freeze: pick(g, 0, 3, 15)}
}

func (g generator) faults(s *scenario.Scenario, forgetful bool) (events []scenario.Event) {
	for range g.IntN(6) {
		e := scenario.Event{At: g.between(0, 40), For: pick(g, g.between(0, 3), g.between(0, 25)), Target: pick(g, s.Vehicles...).ID,
			Kind: pick(g, scenario.Stall, scenario.Silence, scenario.Restart, scenario.Restart, scenario.Restart, scenario.Breakdown)}
		switch {
		case e.Kind == scenario.Breakdown:
			e.For = 0
		case e.Kind == scenario.Restart && forgetful:
			e.Target = pick(g, e.Target, edge.Coordinator) // a planner without a store forgets what was added
		case e.Kind == scenario.Restart:
			e.Target = pick(g, e.Target, edge.Coordinator, edge.Planner)
		}
		events = append(events, e)
	}
	return events
}

func (g generator) requests(s *scenario.Scenario, size []float64) (requests []timedRequest) {
	for i := range g.IntN(6) {
		at, id := g.between(0, 40), pick(g, s.Vehicles...).ID
		undone := at + g.between(1, 20)
		switch g.IntN(7) {
		case 0, 1, 2:
			t := g.task(s, size, fmt.Sprint("added", i))
			requests = append(requests, timedRequest{at, messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{messages.TaskOf(&t)}}})
		case 3, 4:
			requests = append(requests, timedRequest{at, messages.Request{Action: messages.CancelTask, Task: pick(g, s.Tasks...).ID}})
		case 5:
			pair := pick(g, [3]string{messages.Pause, messages.Resume, id}, [3]string{messages.Pause, messages.Resume}, [3]string{messages.Park, messages.RestoreToUse, id})
			requests = append(requests, timedRequest{at, messages.Request{Action: pair[0], Vehicle: pair[2]}}, timedRequest{undone, messages.Request{Action: pair[1], Vehicle: pair[2]}})
		default:
			area := &messages.Area{ID: fmt.Sprint("area", i), Obstacle: messages.Obstacle{Circle: new(messages.Vec(geom.FromSlice(g.point(size)))), Radius: g.between(0.3, 3)}}
			requests = append(requests, timedRequest{at, messages.Request{Action: messages.CloseArea, Area: area}}, timedRequest{undone, messages.Request{Action: messages.ReopenArea, Area: area}})
		}
	}
	return requests
}
