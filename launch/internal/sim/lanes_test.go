package sim

import (
	"math"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// narrowAisle has a truck 1.9 m long and an aisle 1.3 m wide.
const narrowAisle = `
site:
  size: [14, 14]
  obstacles: [{box: [[7, 6], [9.35, 14]]}, {box: [[10.65, 6], [13, 14]]}]
  places: [{id: bay, at: [3, 3]}, {id: mouth, at: [10, 3]}, {id: slot, at: [10, 11], heading: 1.5708}]
  lanes:
    - {from: bay, to: mouth, two_way: true}
    - {from: mouth, to: slot, max_speed: 0.7}
    - {from: slot, to: mouth, max_speed: 0.7, reverse: true}
vehicles:
  - {id: truck, bay: bay, guided: true, footprint: [[1.3, 0.42], [-0.6, 0.42], [-0.6, -0.42], [1.3, -0.42]],
     drive: differential, max_speed: 1.2, max_accel: 0.8, max_turn_rate: 1}
tasks: [{id: pallet, at: slot, work: 2}]
`

func TestALongTruckDrivesIntoANarrowAisleAndBacksOut(t *testing.T) {
	for name, events := range map[string]string{
		"undisturbed":         "",
		"restarted inside":    "simulation: {noise: 0.02, events: [{at: 15, restart: coordinator, for: 2}, {at: 30, restart: truck, for: 2}]}",
		"stalled in the turn": "simulation: {events: [{at: 8.2, stall: truck, for: 4}]}",
	} {
		t.Run(name, func(t *testing.T) {
			backed := 0.0
			s := parse(t, narrowAisle+events)
			newRig(t, Config{Scenario: s, OnTick: func(_ float64, samples []simulator.Sample) {
				backed += max(0, -samples[0].Velocity.Dot(geom.Facing(samples[0].Heading))) * s.Tick
			}}).finish()
			if math.Abs(backed-8) > 0.2 {
				t.Errorf("it backed up %.2f m, and not the 8 m of the aisle", backed)
			}
		})
	}
}

func TestTheCheckerGoesByTrueOutlines(t *testing.T) {
	s := parse(t, narrowAisle)
	s.Vehicles = append(s.Vehicles, s.Vehicles[0])
	pose := func(x, y, heading float64) simulator.Sample {
		return simulator.Sample{State: vehicle.State{Position: geom.Vec{X: x, Y: y}, Heading: heading}}
	}
	away := pose(3, 11, 0)
	for name, c := range map[string]struct {
		ticks   [][]simulator.Sample
		touches bool
	}{
		"along the aisle":        {[][]simulator.Sample{{pose(10, 9, math.Pi/2), away}}, false},
		"askew in the aisle":     {[][]simulator.Sample{{pose(10, 9, 1.3), away}}, true},
		"side by side":           {[][]simulator.Sample{{pose(3, 3, 0), pose(3, 3.9, 0)}}, false},
		"nose in its flank":      {[][]simulator.Sample{{pose(3, 3, math.Pi/2), pose(3, 4.6, 0)}}, true},
		"swinging between ticks": {[][]simulator.Sample{{pose(3, 3, 0.1), pose(3, 4.6, 0)}, {pose(3, 3, 3), pose(3, 4.6, 0)}}, true},
	} {
		checker := newChecker(s)
		var err error
		for _, samples := range c.ticks {
			err = checker.check(0, samples)
		}
		if (err != nil) != c.touches {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// twoLoops is a one-way loop with a longer way round its far side.
const twoLoops = `
site:
  places:
    - {id: sw, at: [0, 0]}
    - {id: se, at: [8, 0]}
    - {id: ne, at: [8, 6]}
    - {id: nw, at: [0, 6]}
    - {id: bay-a, at: [-3, 0]}
    - {id: bay-b, at: [-3, 6]}
  lanes:
    - {from: sw, to: se, corridor: 0.4}
    - {from: se, to: ne, corridor: 0.4}
    - {from: se, to: ne, via: [[12, 0], [12, 6]], corridor: 0.4}
    - {from: ne, to: nw, corridor: 0.4}
    - {from: nw, to: sw, corridor: 0.4}
    - {from: sw, to: bay-a, two_way: true}
    - {from: nw, to: bay-b, two_way: true}
vehicles:
  - {id: a, bay: bay-a, radius: 0.4, max_speed: 1.5, max_accel: 1}
  - {id: b, bay: bay-b, radius: 0.4, max_speed: 1.5, max_accel: 1}
tasks: [{id: far, at: ne, work: 1, vehicles: [a], release: 2}]
`

func closing(id string, x, y float64) messages.Request {
	return messages.Request{Action: messages.CloseArea, Area: &messages.Area{ID: id, Obstacle: messages.Obstacle{Circle: &messages.Vec{X: x, Y: y}, Radius: 0.5}}}
}

func TestAClosedLaneIsDrivenRound(t *testing.T) {
	furthest := 0.0
	r := newRig(t, Config{Scenario: parse(t, twoLoops), OnTick: func(_ float64, samples []simulator.Sample) {
		furthest = max(furthest, samples[0].Position.X)
	}}, timedRequest{4, closing("spill", 8, 3)})
	r.finish()
	if furthest < 11.5 {
		t.Errorf("it went no further than x = %.1f, so not by the outer lane", furthest)
	}
}

func TestNoOneSetsOffWhileTheWayBackIsClosed(t *testing.T) {
	spill := closing("spill", 4, 6)
	r := newRig(t, Config{Scenario: parse(t, twoLoops)}, timedRequest{0, spill})
	r.wait(15)
	if at := r.samples[0].Position; at.Dist(r.config.Scenario.Vehicles[0].Bay) > 0.1 {
		t.Errorf("it has left its bay for %v", at)
	}
	if blocked := r.job().Unfinished; len(blocked) != 1 || !strings.Contains(blocked[0].Reason, "spill") {
		t.Errorf("the status does not name the area: %+v", blocked)
	}
	spill.Action = messages.ReopenArea
	r.ask(spill)
	r.finish()
}

// cell has room for two of its four vehicles.
const cell = `
site:
  size: [16, 10]
  zones: [{id: cell, box: [[8, 0], [16, 10]], capacity: 2}]
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: b, bay: [2, 4], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: c, bay: [2, 6], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: d, bay: [2, 8], radius: 0.3, max_speed: 1.5, max_accel: 1}
tasks:
  - {id: ta, at: [12, 2], work: 8, vehicles: [a]}
  - {id: tb, at: [12, 4], work: 8, vehicles: [b], release: 1}
  - {id: tc, at: [12, 6], work: 8, vehicles: [c], release: 9}
  - {id: td, at: [12, 8], work: 8, vehicles: [d], release: 9}
`

func TestAZoneIsUsedUpToItsCapacityAcrossARestart(t *testing.T) {
	most := 0
	s := parse(t, cell+"simulation: {events: [{at: 11, restart: coordinator, for: 2}]}")
	newRig(t, Config{Scenario: s, OnTick: func(_ float64, samples []simulator.Sample) {
		working := 0
		for _, sample := range samples {
			if sample.Working {
				working++
			}
		}
		most = max(most, working)
	}}).finish()
	if most != 2 {
		t.Errorf("at most %d worked in the zone at once", most)
	}
}

func TestAWreckKeepsItsShareOfAZoneAndNoMore(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, cell+"simulation: {events: [{at: 10, breakdown: a}]}")})
	job, err := r.complete()
	if err != nil {
		t.Fatal(err)
	}
	if len(job.Tasks) != 3 {
		t.Errorf("done are %+v, and left %+v", job.Tasks, job.Unfinished)
	}
}

// firstRelease is a controller that announces no features, and notes whether it is ever sent a piece.
type firstRelease struct {
	messages.Node
	leased *bool
}

func (c firstRelease) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		if region, is := e.Body.(*messages.Region); is && len(region.Pieces) > 0 {
			*c.leased = true
		}
	}
	c.Node.Step(now, inbox, out)
	for _, e := range out.Messages {
		if state, is := e.Body.(*messages.State); is {
			state.Features = 0
		}
	}
}

func TestAControllerThatKnowsNoSpeedLimitsStandsWithAnAlarm(t *testing.T) {
	text := strings.Replace(twoLoops, "to: se, corridor: 0.4", "to: se, max_speed: 0.8", 1)
	text = strings.Replace(text, "vehicles: [a], ", "", 1)
	leased := false
	r := newRig(t, Config{Scenario: parse(t, text), Replace: map[string]func(int64, func(simulator.Sample)) messages.Node{
		edge.Controller + "a": func(boot int64, _ func(simulator.Sample)) messages.Node {
			return firstRelease{controller.New("a", boot), &leased}
		},
	}})
	r.wait(3)
	if route := r.tracker.route("a"); len(route) > 0 {
		t.Errorf("it has been given work: %v", route)
	}
	r.finish()
	r.expectAlarm("a", "cannot keep to speed limits")
	if leased {
		t.Error("it was sent pieces")
	}
}
