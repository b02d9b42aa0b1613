package traffic

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// Table is the timetable of all committed plans, against which new ones are
// made. It keeps only caches between calls of Plan: the Ledger has the truth.
type Table struct {
	atlas    *roadmap.Atlas
	effort   float64
	random   *rand.Rand
	everyone []int // the numbers of all vehicles

	// These are the Snapshot's.
	now          float64
	planningTime float64
	closed       closure
	unplanned    []roadmap.Block

	participants  []participant
	index         index
	zones         shares
	obstacles     obstacles
	places        placeFinder
	parking       parking
	wanted        []wantedStation
	freeFlowPaths cache[trip, *freeFlowPath]

	scratch
	scratches []scratch // for the searches that run side by side, one for each core

	prompt    bool       // this planning is to end soon, as vehicles may be waiting for it
	postponed vehicleSet // it leaves these to the next
	overdue   vehicleSet // the last one left these

	timesHold bool    // the times are right, but for the plans that have changed since the last re-timing
	retimings int     // so far; it tells whether a checkpoint's times are still good
	queries   int     // of the index so far: the measure of work
	credit    float64 // queries that may still go into making plans better
}

// scratch is memory that is used again from one search or query to the next.
type scratch struct {
	searcher      searcher
	labels        []label
	marks         []mark
	intervals     []interval
	behind, ahead []meeting
}

// NewTable returns an empty table. effort scales the work spent on making good
// plans better: 1 is usual, and 0 none.
func NewTable(atlas *roadmap.Atlas, seed uint64, effort float64) *Table {
	const (
		stream     = 0x7aff1c // keeps the draws apart from others with the same seed
		squareSide = 4        // reaches; about a step with its margins, so that each lies in few squares
		// The cache holds about as many free-flow paths as the plans in hand need.
		pathsInAll, pathsPerVehicle = 200, 20
	)
	t := &Table{
		atlas:  atlas,
		effort: effort,
		random: rand.New(rand.NewPCG(seed, stream)),
		now:    math.Inf(-1), // so the first planning has full credit
		places: newPlaceFinder(atlas),
	}
	t.freeFlowPaths.limit = pathsInAll + pathsPerVehicle*len(atlas.Vehicles)
	var meanReach float64
	for v := range atlas.Vehicles {
		spec := &atlas.Vehicles[v]
		t.participants = append(t.participants, participant{spec: spec, reach: spec.Reach(), directed: atlas.Directed(v), hasLevels: atlas.Site.Levels != nil})
		t.everyone = append(t.everyone, v)
		meanReach += spec.Reach() / float64(len(atlas.Vehicles))
	}
	t.zones = newShares(atlas, t.participants)
	t.parking = newParking(t)
	t.index = newIndex(atlas.Site.Bounds, squareSide*meanReach)
	return t
}

// Plan re-times the Snapshot's plans from the vehicles' real progress, makes those
// that are missing, wrong or blocked, and then tries to make the rest better.
// Its work is bounded by counts, and its result depends on the calls alone.
// It does not panic: if it cannot go on, the Result has a Fault.
func (t *Table) Plan(s *Snapshot) (r *Result) {
	defer func() {
		if cause := recover(); cause != nil {
			r = t.giveUp(s, cause)
		}
	}()
	improver{t}.earnCredit(s.now)
	t.load(s)
	t.zones.deal(t)
	t.updateObstacles()
	t.reviewHoldingPlaces()
	t.repair()
	t.parking.trade()
	if t.postponed == nil {
		improver{t}.improve()
	}

	r = &Result{snapshot: s, postponed: t.postponed}
	for v := range t.participants {
		p := &t.participants[v]
		r.plans = append(r.plans, p.plan)
		r.unchanged = append(r.unchanged, p.unchanged)
		r.forecasts = append(r.forecasts, p.forecast())
		r.forecasts[v].Denied = t.parking.guests[v].denied
	}
	return r
}

// load fills the table from a Snapshot, and times its plans.
func (t *Table) load(s *Snapshot) {
	isFirst := math.IsInf(t.now, -1)
	t.now = s.now
	t.planningTime = s.planningTime
	t.prompt = isFirst || t.grantingGoesOn()
	t.overdue, t.postponed = t.postponed, nil
	t.closed = s.closed
	t.unplanned = s.unplanned
	for v, e := range s.executions {
		t.install(v, e.plan)
		p := &t.participants[v]
		p.execution = e
		p.pinned = 0
		p.unchanged = afterAllSteps
	}
	t.dropDependenciesOnAbsent()
	t.timesHold = false // the vehicles have moved on
	t.mustRetime()
	for v, at := range s.anchors {
		if at != nil {
			t.anchor(v, *at)
		}
	}
}

// grantingGoesOn reports whether the Ledger grants steps while this planning runs.
func (t *Table) grantingGoesOn() bool { return t.planningTime != 0 }

// install puts a plan in the index, in place of the vehicle's last.
func (t *Table) install(v int, next *plan) {
	p := &t.participants[v]
	old := p.plan
	p.plan = next
	p.withdrawnFrom = afterAllSteps
	if sameSteps := old != nil && next != nil && &old.steps[0] == &next.steps[0]; sameSteps {
		return
	}
	t.zones.index(v)
	if old != nil {
		for i := range old.steps {
			t.index.remove(old.steps[i].Shape(p.reach), v)
		}
	}
	if next != nil {
		p.paces = p.paces[:0]
		for i := range next.steps {
			s := &next.steps[i]
			t.index.add(s.Shape(p.reach), v, next.first+i)
			p.paces = append(p.paces, pace{s.untilNext, s.clearing})
		}
		p.grantTimes = make([]float64, len(next.steps))
	}
}

// anchor begins a vehicle's plan anew at the point where it stands.
func (t *Table) anchor(v int, at geom.Vec) {
	p := &t.participants[v]
	anchored, times := p.planFrom(at)
	t.install(v, anchored)
	p.grantTimes = times
	p.passed = 0
	p.granted = 1
	p.repairBackoff = backoff{}
	t.updateDependencies(v)
	t.mustRetime()
}

// planFrom returns a plan that begins at a point, and its grant times. If the point
// is in a step that the vehicle held, the new first steps lie within that one, so
// the plan keeps its place in every order. If not, or if the vehicle is a wreck,
// it is parked there.
func (p *participant) planFrom(at geom.Vec) (*plan, []float64) {
	steps := []Step{{Piece: path.Line(at, at), clearing: p.reportDelay(), facing: p.Facing}}
	times := []float64{0}
	if p.plan == nil || p.Lasting {
		return &plan{steps: steps}, times
	}
	for n := p.passed; n < p.granted; n++ {
		current := *p.step(n)
		if current.Core.Nearest(at).Dist(at) > samePlace || p.directed && current.leadsBack(at) {
			continue
		}
		atItsStart, atItsEnd := at.Dist(current.From) <= samePlace, at.Dist(current.To) <= samePlace
		indivisible := current.Point() || p.WholeLanes
		switch {
		case indivisible && !atItsStart && !atItsEnd:
			continue // it stands in a stroke, or between two places
		case current.Point() && current.Core.A == current.Core.B:
			steps, times = nil, nil // that point serves as the start
			if current.Ride > 0 {   // and it is over
				current.Piece = path.Line(at, at)
			}
		case indivisible && atItsStart: // it is granted again, as it is
		default:
			current.Piece = current.Part(at, current.To)
			if !current.Point() {
				current.duration = max(current.duration, path.Duration(p.spec, []path.Piece{current.Piece}))
			}
		}
		steps = slices.Concat(steps, []Step{current}, p.steps[n+1-p.first:])
		return &plan{steps: steps, ending: p.ending}, append(times, p.grantTimes[n-p.first:]...)
	}
	return &plan{steps: steps}, times
}
