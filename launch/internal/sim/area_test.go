package sim

import (
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// closeBox closes a rectangle, and returns the area.
func (r *rig) closeBox(id string, x0, y0, x1, y1 float64) *messages.Area {
	r.t.Helper()
	area := &messages.Area{ID: id, Obstacle: messages.Obstacle{Box: []messages.Vec{{X: x0, Y: y0}, {X: x1, Y: y1}}}}
	if answer := r.ask(messages.Request{Action: messages.CloseArea, Area: area}); !answer.Accepted {
		r.t.Fatal(answer.Reason)
	}
	return area
}

// reopenAndFinish reopens areas, after which all tasks must get done and all vehicles home.
func (r *rig) reopenAndFinish(areas ...*messages.Area) {
	r.t.Helper()
	for _, area := range areas {
		r.schedule(timedRequest{r.Now(), messages.Request{Action: messages.ReopenArea, Area: area}})
	}
	r.finish()
}

func (r *rig) touchesArea(v int, area *messages.Area) bool {
	outline := area.Site()
	return outline.Distance(r.samples[v].Position) < r.config.Scenario.Vehicles[v].Radius
}

// expectRefuge asserts that a vehicle rests outside some areas, and is known to be cut off.
func (r *rig) expectRefuge(v int, areas ...*messages.Area) {
	r.t.Helper()
	inside := slices.ContainsFunc(areas, func(area *messages.Area) bool { return r.touchesArea(v, area) })
	sample, cutOff := r.samples[v], r.tracker.traffic.Vehicles[v].CutOff
	if inside || !cutOff || sample.Velocity.Len() > 0.01 {
		r.t.Fatalf("vehicle %d is at %v with the velocity %v; in an area: %v, cut off: %v", v, sample.Position, sample.Velocity, inside, cutOff)
	}
}

// watchFor steps for some seconds, and calls check after each tick.
func (r *rig) watchFor(seconds float64, check func()) {
	r.t.Helper()
	end := r.Now() + seconds
	r.until("time has passed", func() bool {
		check()
		return r.Now() >= end
	})
}

func TestVehiclesLeaveClosedBaysAndWorkGoesOn(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 1", "1, 2.5", "2.5, 1", "1, 4"))})
	r.wait(2)
	area := r.closeBox("bays", 0, 0, 4, 5)
	r.wait(20)
	for v := range r.samples {
		r.expectRefuge(v, area)
	}
	r.ask(add("near", 5, 2))
	r.ask(add("far", 18, 6))
	r.wait(40)
	if len(r.finished) != 2 || !r.Ended() {
		t.Fatalf("done: %v\n%s", r.finished, r.tracker.waits())
	}
	for v := range r.samples {
		r.expectRefuge(v, area)
	}
	r.reopenAndFinish(area)
}

func TestVehicleWhoseBayClosesRestsOutside(t *testing.T) {
	for when, due := range map[string]func(r *rig) bool{
		"at work":      func(r *rig) bool { return r.working[0] != nil },
		"going home":   func(r *rig) bool { return len(r.finished) > 0 && r.samples[0].Position.X < 8 },
		"in the area":  func(r *rig) bool { return len(r.finished) > 0 && r.samples[0].Position.X < 4 },
		"almost there": func(r *rig) bool { return len(r.finished) > 0 && r.samples[0].Position.X < 1.5 },
	} {
		t.Run(when, func(t *testing.T) {
			r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2")+tasks("id: t, at: [12, 2], work: 2"))})
			r.until("it is "+when, func() bool { return due(r) })
			area := r.closeBox("bay", 0, 0, 4, 5)
			r.wait(20)
			r.expectRefuge(0, area)
			r.reopenAndFinish(area)
		})
	}
}

func TestVehicleEndsItsWorkAtAClosedStationAndBeginsNoMore(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2")+tasks("id: one, at: [10, 2], work: 4", "id: two, at: [10, 2], work: 4"))})
	r.until("it works", func() bool { return r.working[0] != nil })
	area := r.closeBox("station", 5, 0, 11, 6)
	r.watchFor(40, func() {
		if at := r.samples[0].Position; r.touchesArea(0, area) && at.X < 9.5 {
			t.Fatalf("it is at %v, which is not on the shortest way out", at)
		}
	})
	if len(r.finished) != 1 || r.samples[0].Position.Dist(geom.Vec{X: 1, Y: 2}) > 0.1 {
		t.Fatalf("done: %v\n%s", r.finished, r.tracker.waits())
	}
	r.reopenAndFinish(area)
}

func TestVehicleLeavesOverlappingAreasAndEntersNoOther(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, open+carts("3, 2"))})
	r.wait(2)
	beside := r.closeBox("beside", 3.6, 0, 4.2, 8)
	first := r.closeBox("first", 0, 0, 3.8, 3)
	second := r.closeBox("second", 0, 1, 3.8, 6)
	r.watchFor(20, func() {
		if r.touchesArea(0, beside) {
			t.Fatalf("it has entered another area, at %v", r.samples[0].Position)
		}
	})
	r.expectRefuge(0, first, second)
	r.reopenAndFinish(beside, first, second)
}

func TestVehicleWithNoWayOutStandsAndIsCutOff(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2", "1, 6")+tasks("id: t, at: [18, 2], work: {a: 1}"))})
	r.until("it is under way", func() bool { return r.Now() > 5 })
	area := r.closeBox("all", 0, 0, 20, 8)
	at := r.samples[0].Position
	r.wait(20)
	if now := r.samples[0].Position; now.Dist(at) > 4 {
		t.Errorf("it drove on from %v to %v", at, now)
	}
	for v := range r.samples {
		r.expectRefuge(v)
	}
	r.reopenAndFinish(area)
}

func TestVehicleThatGrazesAClosedAreaDoesNotCrossIt(t *testing.T) {
	for name, c := range map[string]struct {
		bay      string
		closesAt float64 // the x of the vehicle
	}{
		"standing": {"4.9, 4", 0},
		"driving":  {"1, 4", 5.5},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{Scenario: parse(t, open+carts(c.bay))})
			r.wait(2)
			if c.closesAt > 0 {
				r.ask(add("ahead", 17, 4))
				r.until("it is in the area", func() bool { return r.samples[0].Position.X > c.closesAt })
			}
			area := r.closeBox("across", 5, 0, 15, 8)
			r.ask(add("beyond", 18, 4))
			r.watchFor(30, func() {
				if at := r.samples[0].Position; at.X > 9 {
					t.Fatalf("it has got to %v", at)
				}
			})
			if r.touchesArea(0, area) || int(r.counts().Blocked) != len(r.tasks) {
				t.Fatalf("it is at %v; %+v", r.samples[0].Position, r.counts())
			}
			r.reopenAndFinish(area)
		})
	}
}

func TestVehicleOnItsWayHomeBacksOutOfAnAreaThatCloses(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 4")+tasks("id: t, at: [18, 4], work: 1"))})
	r.until("it is just in the area", func() bool { return len(r.finished) > 0 && r.samples[0].Position.X < 15 })
	area := r.closeBox("across", 5, 0, 15, 8)
	r.watchFor(30, func() {
		if at := r.samples[0].Position; at.X < 11 {
			t.Fatalf("it has got to %v", at)
		}
	})
	r.expectRefuge(0, area)
	r.reopenAndFinish(area)
}
