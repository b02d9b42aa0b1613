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
	steps, times := t.legAheadOf(first, others)
	if steps == nil {
		return false
	}
	saved := t.save()
	for _, m := range others {
		t.postpone(m.vehicle, t.timeToWait(m.vehicle, first.vehicle, steps, times))
	}
	t.mustRetime()
	t.participants[first.vehicle].withdrawnFrom = first.branch
	placed := t.replace(first)
	if placed {
		t.updateDependencies(first.vehicle)
	}
	for _, m := range others {
		t.postpone(m.vehicle, postponement{})
	}
	if placed && t.retime() && goal.gain(t.everyone) > goal.leastGain(first.vehicle) {
		return true
	}
	t.restore(saved)
	t.mustRetime() // the others have their old plans, but not yet their old times
	return false
}

func (t improver) postpone(v int, how postponement) {
	p := &t.participants[v]
	p.postponed = how
	p.timedPlan = nil
}

// legAheadOf returns the steps and grant times of a member's leg if some others were
// not in its way. It returns nil unless the vehicle would then arrive sooner.
func (t improver) legAheadOf(first member, others []member) (steps []Step, times []float64) {
	all := append([]member{first}, others...)
	for _, m := range all {
		t.participants[m.vehicle].withdrawnFrom = m.branch
	}
	defer func() {
		for _, m := range all {
			t.participants[m.vehicle].withdrawnFrom = afterAllSteps
		}
	}()
	p := &t.participants[first.vehicle]
	end := p.legEnd(first.branch)
	to := &target{Visit: Visit{At: p.step(end).To}, final: true}
	if made := p.visitsBefore(first.branch); made < p.visitsBefore(end+1) {
		to = &target{Visit: p.Visits[made]}
	}
	c := t.newCandidate(first.vehicle, first.branch)
	if !c.driveTo(to) {
		return nil, nil
	}
	steps, times = c.newSteps(), earliestTimes(c)
	times = times[len(times)-len(steps):]
	last := len(steps) - 1
	if times[last]+steps[last].approach > p.grantTime(end)+p.step(end).approach-worthImproving {
		return nil, nil
	}
	return steps, times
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
