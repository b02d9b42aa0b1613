package traffic

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// participant is what the Table has of one vehicle.
type participant struct {
	execution
	spec  *vehicle.Spec
	reach float64 // m: the radius of its region around its path

	directed  bool // it has lanes or one-way zones to keep to
	hasLevels bool // its site has

	grantTimes []float64 // when each step is expected to be granted, like plan.steps
	paces      []pace    // like plan.steps

	// Each of these is the number of a step.
	frozen        int // the steps before it are granted, or about to be
	pinned        int // the steps before it make way for another vehicle, and stay in any new plan
	unchanged     int // the steps before it are as in the Snapshot
	withdrawnFrom int // the steps from it on are about to be replaced, and in no one's way
	timed         int // the steps before it have their time, while re-timing

	timedPlan  *plan        // the plan as it was last re-timed
	stale      bool         // it is in the queue of those to be re-timed
	untimed    []dependency // those of the steps from timed on, while re-timing
	beingTimed bool         // re-timing is within this plan, so to come to it again is a cycle

	postponed postponement

	scoredPlan *plan // what keptScore is of; nil if its times have changed since
	keptScore  score

	repairBackoff  backoff
	improveBackoff backoff
	failedVisits   []Visit // what the last failed repair was for

	givesWay bool // it may be moved from its shared place, during this attempt to make way

	cutOff      bool    // obstacles leave it no way to its bay
	cutOffSince float64 // only while cutOff
}

// pace repeats the times of a Step that re-timing and searches read for every vehicle.
// A large fleet's steps are far too large for the processor's caches, and these are not.
type pace struct{ untilNext, clearing float64 }

// afterAllSteps is a step number that no plan reaches.
const afterAllSteps = math.MaxInt

// firstChangeable returns the first step that a new plan may replace.
func (p *participant) firstChangeable() int { return max(p.frozen, p.pinned) }

func (p *participant) grantTime(n int) float64 { return p.grantTimes[n-p.first] }

// releaseTime returns when the vehicle will have reported passing step n.
func (p *participant) releaseTime(n int) float64 {
	if staysForGood := n+1 == p.end(); staysForGood {
		return max(0, p.grantTime(n)) + never
	}
	return p.grantTime(n+1) + p.paces[n-p.first].clearing
}

// overlaps reports whether step n takes some of a shape.
func (p *participant) overlaps(n int, shape *geom.Shape) bool {
	mine := p.step(n).Shape(p.reach)
	return mine.Overlaps(shape)
}

// stuck reports whether the plan waits for something that is not moving on.
func (p *participant) stuck() bool { return p.grantTime(p.end()-1) > neverThreshold }

// homebound reports whether the plan ends in the vehicle's bay, or at a shared place that is reserved for it.
func (p *participant) homebound() bool {
	return p.parkedAt != nil || !p.spec.SharesParking && p.destination().Dist(p.spec.Bay) < samePlace
}

func (p *participant) resetBackoffs() {
	p.repairBackoff = backoff{}
	p.improveBackoff = backoff{}
}

// backoff spaces out attempts that keep failing.
type backoff struct{ until, pause float64 }

// fail doubles the pause, within limits, and begins it.
func (b *backoff) fail(now, shortest, longest float64) {
	b.pause = max(shortest, min(longest, 2*b.pause))
	b.until = now + b.pause
}

func (b *backoff) over(now float64) bool { return now >= b.until }
