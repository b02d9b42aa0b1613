package traffic

import (
	"math"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Ledger knows what space each vehicle holds, and grants more in the order of
// the committed plans. Only its caller frees space, on the vehicle's own word.
type Ledger struct {
	vehicles []vehicle.Spec
	entries  []entry
	boxes    []geom.Box // around what each holds
	strips   []strip    // of the boxes
	closed   closure
	bodies   []roadmap.Block // of no vehicle of the fleet
	limited  []limitedZone
	lifts    []site.Lift
	gate     Gate // nil for none
	changed  bool // since the last Snapshot
}

// entry is what the Ledger has of one vehicle.
type entry struct {
	execution
	forecast  Forecast
	held      []geom.Shape // its region
	anchor    *geom.Vec    // where its plan must begin anew; it is granted nothing until then
	assumed   bool         // held is where it may be, and it has no plan
	newVisits bool         // its visits have changed, and no planning has seen that
}

// strip is how far a box reaches along x. Nearly all of a large fleet's regions are told apart by that alone, in one comparison.
type strip struct{ middle, half float64 }

func stripOf(box geom.Box) strip {
	return strip{(box.Min.X + box.Max.X) / 2, (box.Max.X-box.Min.X)/2 + samePlace}
}

func (s strip) meets(other strip) bool { return math.Abs(s.middle-other.middle) <= s.half+other.half }

// nowhere is a box that meets no other, as it is inside out.
var nowhere = geom.Box{Min: geom.Vec{X: 1e18}, Max: geom.Vec{X: -1e18}}

// NewLedger returns a ledger in which no vehicle holds anything.
func NewLedger(vehicles []vehicle.Spec) *Ledger {
	n := len(vehicles)
	return &Ledger{
		vehicles: vehicles,
		entries:  make([]entry, n),
		boxes:    slices.Repeat([]geom.Box{nowhere}, n),
		strips:   slices.Repeat([]strip{stripOf(nowhere)}, n),
	}
}

// hold sets a vehicle's region.
func (l *Ledger) hold(v int, shapes []geom.Shape) {
	l.entries[v].held = shapes
	l.boxes[v] = nowhere
	for i := range shapes {
		box := shapes[i].Bounds()
		if i > 0 {
			box = geom.BoxOf(box.Min, box.Max, l.boxes[v].Min, l.boxes[v].Max)
		}
		l.boxes[v] = box
	}
	l.strips[v] = stripOf(l.boxes[v])
}

// Held returns a vehicle's region: the space that is forbidden to every other.
func (l *Ledger) Held(v int) []geom.Shape { return l.entries[v].held }

// Near visits the other vehicles whose regions may come within a distance of v's.
func (l *Ledger) Near(v int, distance float64, visit func(other int)) {
	if len(l.entries[v].held) > 0 {
		l.Around(v, l.boxes[v].Grow(distance), visit)
	}
}

// Around visits the vehicles other than v whose regions may reach into a box.
func (l *Ledger) Around(v int, box geom.Box, visit func(other int)) {
	mine := stripOf(box)
	for other, theirs := range l.strips {
		if mine.meets(theirs) && l.boxes[other].Meets(box) && other != v {
			visit(other)
		}
	}
}

// Holder returns a vehicle other than v whose region a shape overlaps.
func (l *Ledger) Holder(v int, shape geom.Shape) (other int, found bool) {
	box := shape.Bounds()
	mine := stripOf(box)
	for other, theirs := range l.strips {
		if !mine.meets(theirs) || !l.boxes[other].Meets(box) || other == v {
			continue
		}
		for i := range l.entries[other].held {
			if l.entries[other].held[i].Overlaps(&shape) {
				return other, true
			}
		}
	}
	return 0, false
}

// Assume says that a vehicle, of which nothing else is known, is somewhere
// within some shapes. With none, it is off the floor.
func (l *Ledger) Assume(v int, shapes []geom.Shape) {
	l.entries[v] = entry{assumed: true, forecast: Forecast{Arrival: noArrival}}
	l.hold(v, shapes)
	l.changed = true
}

// Stand records that a vehicle has given up its region and rests at a point.
func (l *Ledger) Stand(v int, at geom.Vec) {
	e := &l.entries[v]
	e.anchor = &at
	e.assumed = false
	l.changed = true
	l.hold(v, []geom.Shape{geom.Disc(at, l.vehicles[v].Reach())})
}

// Anchored reports whether a vehicle has a plan that begins where it last stood.
func (l *Ledger) Anchored(v int) bool { return l.entries[v].plan != nil && l.entries[v].anchor == nil }

// Close sets the areas that no vehicle may enter. A vehicle that is in one, or
// whose region already ends in one, leaves it by the shortest way.
func (l *Ledger) Close(areas []roadmap.Block) {
	if !sameBlocks(areas, l.closed.areas) {
		l.closed = closure{areas: slices.Clone(areas), edition: l.closed.edition + 1}
	}
	l.changed = true
}

// Obstruct sets the bodies on the floor that belong to no vehicle of the fleet.
// Their space is never granted, and plans go round it.
func (l *Ledger) Obstruct(blocks []roadmap.Block) {
	// Planning reads them in the background, while the caller may reuse its slices.
	var bodies []roadmap.Block
	for _, b := range blocks {
		b.Shapes = slices.Clone(b.Shapes)
		bodies = append(bodies, roadmap.WithCabins(b, l.lifts))
	}
	if !sameBlocks(bodies, l.bodies) {
		l.bodies, l.changed = bodies, true
	}
}

// sameBlocks compares by value, so an area that is merely stated again is the same.
func sameBlocks(these, those []roadmap.Block) bool {
	return slices.EqualFunc(these, those, func(a, b roadmap.Block) bool {
		return a.Name == b.Name && a.Vehicle == b.Vehicle && a.Lasting == b.Lasting &&
			slices.Equal(a.Shapes, b.Shapes) && reflect.DeepEqual(a.Area, b.Area)
	})
}

// Report records a vehicle's progress.
func (l *Ledger) Report(v int, p Progress) {
	e := &l.entries[v]
	if e.Linger != p.Linger || e.standby() != p.standby() || !onlyBegunVisits(e.Visits, p) {
		e.newVisits = true
		l.changed = true
	}
	if e.Stopped != p.Stopped || e.Lasting != p.Lasting {
		l.changed = true
	}
	e.Progress = p
}

// onlyBegunVisits reports whether a vehicle's visits are the earlier ones, less
// any that it has begun. Its plan expects that, so it is no reason for a new one.
func onlyBegunVisits(earlier []Visit, p Progress) bool {
	gone := len(earlier) - len(p.Visits)
	if gone < 0 || !slices.Equal(p.Visits, earlier[gone:]) {
		return false
	}
	calledOff := gone > 0 && p.Busy == 0
	return !calledOff
}

// Pass records that a vehicle no longer needs the steps before the given one.
func (l *Ledger) Pass(v, step int) {
	if e := &l.entries[v]; l.Anchored(v) && step > e.passed && step < e.granted {
		l.hold(v, e.held[step-e.passed:])
		e.passed = step
	}
}

// Steps returns the number of the first step that a vehicle holds, the steps
// that it holds, and the rest of its plan.
func (l *Ledger) Steps(v int) (first int, held, rest []Step) {
	e := &l.entries[v]
	if !l.Anchored(v) {
		return 0, nil, nil
	}
	return e.passed, e.steps[e.passed-e.first : e.granted-e.first], e.steps[e.granted-e.first:]
}
