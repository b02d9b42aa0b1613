package traffic

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// Plan times are seconds from now. What waits for a vehicle that is not moving
// on is put off by never, so that it keeps its order and needs no special case.
const (
	never          = 1e7
	neverThreshold = never / 2 // a time later than this has been put off
)

// These distances, in metres, only absorb rounding.
const (
	samePlace = 1e-6 // places that are closer are one
	noLength  = 1e-7 // a shorter line has no direction
)

// Station names a place at which a task is begun or, with Unload, ended.
type Station struct {
	Task   string
	Unload bool
	Stop   int // tells apart the stops of a task that has more than those two
}

// Visit is a stay at a station.
type Visit struct {
	Station
	At     geom.Vec
	Stay   float64  // s
	Facing geom.Vec // the zero vector for any way
	Loaded bool     // the vehicle carries a load on the way here
}

// Step is the unit of granting: one piece of a path, with the times of a
// vehicle that is never held up. A vehicle needs a step before it enters it,
// at the moment when it would otherwise have to brake.
type Step struct {
	path.Piece
	Station // of a point; else empty

	untilNext float64  // s from needing this step to needing the next
	clearing  float64  // s from needing the next to having reported this one passed
	approach  float64  // s from needing it to entering it
	duration  float64  // s spent on it
	detour    float64  // of a point: s by which the leg to it is longer than in free flow
	facing    geom.Vec // on leaving it
	loaded    bool     // it is driven with a load
	inLift    bool     // it is a ride, or the point before one
	wayOutOf  int      // the edition of the closed areas that it leads out of, or 0
}

// makes reports whether the step is the stay of a visit.
func (s *Step) makes(visit *Visit) bool {
	return s.Task != "" && s.Station == visit.Station && s.To.Dist(visit.At) < samePlace
}

// meanSpeed is the planned speed on a step that is not a point.
func (s *Step) meanSpeed() float64 { return s.Length / s.duration }

// Within returns how many steps are needed within so many seconds of the first.
func Within(steps []Step, seconds float64) (count int) {
	for ; count < len(steps) && seconds > 0; count++ {
		seconds -= steps[count].untilNext
	}
	return count
}

// plan is a vehicle's way from where it is to where it may stay for good: a
// holding place or, if obstacles cut off its bay, a refuge. It is never changed once made,
// so the Ledger and the Table can share it.
type plan struct {
	first        int // the number of steps[0]
	steps        []Step
	dependencies []dependency // sorted by step
	awaited      vehicleSet   // those that the dependencies are on
	ending
}

// ending says what a plan's last leg is for.
type ending struct {
	provisional bool    // it only keeps a way to a holding place open: more visits will replace it
	holding     bool    // it leads to a holding place other than the bay
	parkedAt    *place  // it leads to this shared place, which is reserved for it
	answers     standby // the wish for a place to wait that it was chosen for
}

func (p *plan) end() int         { return p.first + len(p.steps) }
func (p *plan) step(n int) *Step { return &p.steps[n-p.first] }

// destination returns the place where the plan ends.
func (p *plan) destination() geom.Vec { return p.step(p.end() - 1).To }

// dependenciesFrom returns the dependencies of step n and later ones.
func (p *plan) dependenciesFrom(n int) []dependency {
	i, _ := slices.BinarySearchFunc(p.dependencies, int32(n), func(d dependency, n int32) int { return cmp.Compare(d.step, n) })
	return p.dependencies[i:]
}
