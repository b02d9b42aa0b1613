package traffic

import (
	"math"

	"github.com/takt-fleet/takt/fleet/path"
)

// A new plan must fit between the others' times. So a vehicle that comes first to a station may yet have
// to wait for all who planned before it, if the gap ahead of them is a little too short. To plan
// them all again is costly, and often fails. Here they keep their paths and only wait.
//
// They are put off by as much as the vehicle needs, and the table is re-timed, which puts off those
// behind them too. That is a sound table with a wider gap, into which a plan is fitted as any other.

// postponement keeps a step from being timed before some moment, during one attempt.
type postponement struct {
	step  int // 0 for none, since the first step of a plan is always granted
	until float64
}

// overtake plans one vehicle again, and has some others wait for it. It keeps that if it is better.
func (t improver) overtake(first member, others []member, goal *judge) bool {
	p := &t.participants[first.vehicle]
	end := p.legEnd(first.branch)
	to := &target{Visit: Visit{At: p.step(end).To}, final: true}
	if made := p.visitsBefore(first.branch); made < p.visitsBefore(end+1) {
		to = &target{Visit: p.Visits[made]}
	}
	c := t.legAheadOf(first, others, to)
	oldArrival := p.grantTime(end) + p.step(end).approach
	if c == nil || t.labels[c.frontier[0]].grant+c.last().approach > oldArrival-worthImproving {
		return false
	}
	place := func() bool { return t.replace(first) }
	isBetter := func() bool { return goal.gain(t.everyone) > goal.leastGain(first.vehicle) }
	return t.whileWaiting(others, c, place, isBetter)
}

// cutIn plans the next visit of a vehicle that has found no way there, and has those in its way wait.
// In the midst of a convoy it could else neither stop nor turn off, and would drive on to its plan's end.
func (t improver) cutIn(v int) bool {
	const slack = 5 // s by which it may be later than in free flow
	p := &t.participants[v]
	if p.review().visits > 0 || t.reachableVisits(v) == 0 {
		return false
	}
	first, to := member{v, p.firstChangeable()}, &target{Visit: p.Visits[0]}
	var others []member
	for _, other := range t.conflicting(first, to, slack) {
		others = append(others, member{other, t.participants[other].frozen})
	}
	if len(others) == 0 {
		return false
	}
	c := t.legAheadOf(first, others, to)
	if c == nil {
		return false
	}
	place := func() bool {
		c, visits := t.compose(v, first.branch, 1, nextVisit)
		if visits > 0 {
			c.place()
		}
		return visits > 0
	}
	return t.whileWaiting(others, c, place, func() bool { return true })
}

// legAheadOf returns a member's leg to a target if some others were not in its way, or nil if it finds none.
func (t improver) legAheadOf(first member, others []member, to *target) *candidate {
	all := append([]member{first}, others...)
	for _, m := range all {
		t.participants[m.vehicle].withdrawnFrom = m.branch
	}
	c := t.newCandidate(first.vehicle, first.branch)
	found := c.driveTo(to)
	for _, m := range all {
		t.participants[m.vehicle].withdrawnFrom = afterAllSteps
	}
	if !found {
		return nil
	}
	return c
}

// whileWaiting puts some vehicles off for a leg, and calls place, which is to place a plan for that leg's vehicle.
// The plan stays if keep agrees once the table is re-timed. Else all is as it was.
func (t improver) whileWaiting(others []member, ahead *candidate, place, keep func() bool) (kept bool) {
	saved := t.save()
	postpone := func(v int, how postponement) {
		t.participants[v].postponed = how
		t.participants[v].timedPlan = nil
	}
	steps, times := ahead.newSteps(), earliestTimes(ahead)
	for _, m := range others {
		postpone(m.vehicle, t.timeToWait(m.vehicle, ahead.vehicle, steps, times[len(times)-len(steps):]))
	}
	t.mustRetime()
	placed := place()
	if placed {
		t.updateDependencies(ahead.vehicle)
	}
	for _, m := range others {
		postpone(m.vehicle, postponement{})
	}
	if placed && t.retime() && keep() {
		return true
	}
	t.restore(saved)
	t.mustRetime() // the others have their old plans, but not yet their old times
	return false
}

// timeToWait returns where and until when vehicle w must wait for v to drive some steps at their times.
func (t improver) timeToWait(w, v int, steps []Step, times []float64) postponement {
	p, other := &t.participants[v], &t.participants[w]
	// The way on from the last step is not known yet.
	leaving := path.RestToRest(p.spec, 2*aroundStation*p.reach/p.spec.MaxSpeed.Least(), steps[0].Exit()) + math.Pi/p.spec.Model().TurnRate()
	notBefore := map[int]float64{} // by the other's step
	for i := range steps {
		release := times[i] + steps[i].approach + steps[i].duration + leaving
		if i+1 < len(steps) {
			release = times[i+1] + steps[i].clearing + timeMargin
		}
		shape := steps[i].Shape(p.reach)
		for _, m := range t.near(&shape, v) {
			k := int(m.step)
			if int(m.vehicle) != w || k < other.frozen {
				continue
			}
			if atOnce := other.releaseTime(k) > times[i] && other.grantTime(k) < release; atOnce && other.conflicts(m, &shape) {
				notBefore[k] = max(notBefore[k], release)
			}
		}
	}
	// It waits before the first of those steps, for as long as each of them needs.
	var wait postponement
	var driving float64
	for k := other.frozen; k < other.end(); k++ {
		if release, found := notBefore[k]; found {
			if wait.step == 0 {
				wait.step, driving = k, 0
			}
			wait.until = max(wait.until, release-driving)
		}
		driving += other.step(k).untilNext
	}
	return wait
}
