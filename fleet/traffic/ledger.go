package traffic

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Ledger knows what space each vehicle holds, and grants more in the order of
// the committed plans. Only its caller frees space, on the vehicle's own word.
type Ledger struct {
	vehicles []vehicle.Spec
	entries  []entry
	boxes    []geom.Box // around what each holds
	closed   closure
	bodies   []roadmap.Block // of no vehicle of the fleet
	changed  bool            // since the last Snapshot
}

type entry struct {
	course
	held    []geom.Shape
	anchor  *geom.Vec // where its plan must begin anew; it is granted nothing until then
	unsure  bool      // held is where it may be, and it has no plan
	untried bool      // its visits have changed, and no planning has seen that
	Forecast
}

// Forecast is what the latest planning expects of a vehicle.
type Forecast struct {
	Task    string  // its next visit's, if its plan makes that
	Arrival float64 // s until it is there, or else at its plan's end; −1 if it is blocked
	CutOff  bool    // obstacles leave it no way to its bay, or that is in a closed area
}

var nowhere = geom.Box{Min: geom.Vec{X: 1e18}, Max: geom.Vec{X: -1e18}}

// NewLedger returns a ledger in which no vehicle holds anything.
func NewLedger(vehicles []vehicle.Spec) *Ledger {
	return &Ledger{vehicles: vehicles, entries: make([]entry, len(vehicles)), boxes: slices.Repeat([]geom.Box{nowhere}, len(vehicles))}
}

func (l *Ledger) hold(v int, shapes []geom.Shape) {
	l.entries[v].held, l.boxes[v] = shapes, nowhere
	for i := range shapes {
		box := shapes[i].Bounds()
		if i > 0 {
			box = geom.BoxOf(box.Min, box.Max, l.boxes[v].Min, l.boxes[v].Max)
		}
		l.boxes[v] = box
	}
}

// Held returns a vehicle's region: the forbidden region D of every other.
func (l *Ledger) Held(v int) []geom.Shape { return l.entries[v].held }

// Near visits the other vehicles whose regions may come within a distance of v's.
func (l *Ledger) Near(v int, distance float64, visit func(other int)) {
	if len(l.entries[v].held) == 0 {
		return
	}
	box := l.boxes[v].Grow(distance)
	for other := range l.boxes {
		if l.boxes[other].Meets(box) && other != v {
			visit(other)
		}
	}
}

// Holder returns a vehicle other than v whose region a shape overlaps.
func (l *Ledger) Holder(v int, shape geom.Shape) (other int, found bool) {
	box := shape.Bounds()
	for other := range l.boxes {
		if !l.boxes[other].Meets(box) || other == v {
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
	l.entries[v] = entry{unsure: true, Forecast: Forecast{Arrival: -1}}
	l.hold(v, shapes)
	l.changed = true
}

// Stand records that a vehicle has given up its region and rests at a point.
func (l *Ledger) Stand(v int, at geom.Vec) {
	e := &l.entries[v]
	e.anchor, e.unsure, l.changed = &at, false, true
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
	if sameBlocks(blocks, l.bodies) {
		return
	}
	// Planning reads them in the background, while the caller may reuse its slices.
	l.bodies = slices.Clone(blocks)
	for i := range l.bodies {
		l.bodies[i].Shapes = slices.Clone(blocks[i].Shapes)
	}
	l.changed = true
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
	if e.Linger != p.Linger || len(p.Visits) > len(e.Visits) || !slices.Equal(p.Visits, e.Visits[len(e.Visits)-len(p.Visits):]) ||
		len(p.Visits) < len(e.Visits) && p.Busy == 0 {
		e.untried, l.changed = true, true
	}
	l.changed = l.changed || e.Stopped != p.Stopped || e.Lasting != p.Lasting
	e.Progress = p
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

// Within returns how many steps are needed within so many seconds of the first.
func Within(steps []Step, seconds float64) (count int) {
	for ; count < len(steps) && seconds > 0; count++ {
		seconds -= steps[count].gap
	}
	return count
}

// Forecast returns what the latest planning expects of a vehicle.
func (l *Ledger) Forecast(v int) Forecast { return l.entries[v].Forecast }

// Grant gives a vehicle the steps that it is about to need and may have. It
// reports whether there were any, and names what holds the next one back.
func (l *Ledger) Grant(v int) (grown bool, waitsFor string) {
	e, spec := &l.entries[v], &l.vehicles[v]
	if !l.Anchored(v) || e.Stopped || e.granted == e.end() {
		return false, ""
	}
	need, due := e.needed(spec), e.lookahead()
	for n := e.passed; n < e.granted; n++ {
		need += e.step(n).gap
	}
	if need > due && e.starved(spec) {
		need = due
	}
	for ; e.granted < e.end() && need <= due && !e.lingers(); e.granted++ {
		if waitsFor = l.obstacle(v, e.granted); waitsFor != "" {
			break
		}
		next := e.step(e.granted)
		l.hold(v, append(slices.Clip(e.held), next.Shape(spec.Reach())))
		need, due, grown = need+next.gap, e.lookahead()+batch, true
	}
	return grown, waitsFor
}

// lingers reports whether the vehicle should stay at the point that its region
// ends in, as the way on from there is about to change.
func (e *entry) lingers() bool {
	last := e.step(e.granted - 1)
	return last.Point() && (e.untried || e.Linger && last.Task != "" && e.covered(e.granted) == len(e.Visits))
}

// obstacle names the vehicle, area or body that keeps v from step n, if any does.
func (l *Ledger) obstacle(v, n int) string {
	e, reach := &l.entries[v], l.vehicles[v].Reach()
	for _, w := range e.waitsFrom(n) {
		if int(w.step) > n {
			break
		}
		if other := &l.entries[w.vehicle]; other.plan != nil && other.passed <= int(w.on) {
			return l.vehicles[w.vehicle].ID
		}
	}
	if area := e.enters(n, reach, l.closed); area != nil {
		return area.Name
	}
	shape := e.step(n).Shape(reach)
	for i := range l.bodies {
		if l.bodies[i].Hits(&shape) {
			return cmp.Or(l.bodies[i].Name, "an obstacle")
		}
	}
	if other, found := l.Holder(v, shape); found {
		return l.vehicles[other].ID
	}
	return ""
}
