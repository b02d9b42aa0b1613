package traffic

import "slices"

// retime gives every step the earliest time that the vehicles' real progress
// and the dependencies allow. It reports false if those form a cycle.
func (t *Table) retime() bool {
	t.retimings++
	r := retimer{t}
	t.timesHold = (t.timesHold && r.retimeChanged()) || r.retimeAll()
	if !t.timesHold {
		return false
	}
	for v := range t.participants {
		p := &t.participants[v]
		if p.timedPlan = p.plan; p.plan != nil {
			r.freeze(p)
		}
	}
	return true
}

// retimer is the table as it works out the times.
type retimer struct{ *Table }

// retimeAll times every plan anew, and reports false if it finds a cycle.
func (t retimer) retimeAll() bool {
	for v := range t.participants {
		p := &t.participants[v]
		p.beingTimed = false
		if p.plan != nil {
			p.beginTiming()
		}
	}
	for v := range t.participants {
		if p := &t.participants[v]; p.plan != nil && !t.timeUpTo(p, p.end()) {
			return false
		}
	}
	return true
}

// beginTiming times the step that the vehicle is on, and leaves the others to timeUpTo.
func (p *participant) beginTiming() {
	p.grantTimes[p.passed-p.first] = p.currentStepNeeded(p.spec)
	p.scoredPlan = nil
	p.timed = p.passed + 1
	p.untimed = p.dependenciesFrom(max(p.timed, p.granted))
}

// retimeChanged times the plans that have changed, then those that this holds up or
// lets go sooner, and so on until no time moves. The times are then those of retimeAll.
// It gives up once that would be quicker. So it does in a cycle, where each round puts the times off further.
func (t retimer) retimeChanged() bool {
	// To look for those who wait for a plan costs about as much as to time this many.
	const plansPerSearch = 4
	var queue []int
	for v := range t.participants {
		p := &t.participants[v]
		if p.stale = p.plan != nil && p.plan != p.timedPlan; p.stale {
			p.timed = p.end()
			queue = append(queue, v)
		}
	}
	var before []float64
	for searches := len(t.participants) / plansPerSearch; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		p := &t.participants[v]
		before = append(before[:0], p.grantTimes...)
		p.beginTiming()
		t.timeUpTo(p, p.end()) // all others count as timed, so it goes by the times that they have
		p.stale = false
		newSteps := p.timedPlan == nil || &p.timedPlan.steps[0] != &p.steps[0]
		p.timedPlan = p.plan
		if !newSteps && slices.Equal(before, p.grantTimes) {
			continue
		}
		if searches--; searches < 0 {
			return false
		}
		for w := range t.participants {
			if waiting := &t.participants[w]; waiting.plan != nil && !waiting.stale && waiting.awaited.has(v) && waiting.mayBeMovedBy(v, p) {
				waiting.stale = true
				queue = append(queue, w)
			}
		}
	}
	return true
}

// mayBeMovedBy reports whether new times of vehicle v may change this plan's: if a step
// that waits for v is now too early, or was put off and perhaps need not be.
func (p *participant) mayBeMovedBy(v int, other *participant) bool {
	for _, d := range p.dependenciesFrom(max(p.passed+1, p.granted)) {
		if int(d.vehicle) != v {
			continue
		}
		n, on := int(d.step), int(d.on)
		wasPutOff := p.grantTime(n) > p.grantTime(n-1)+p.paces[n-1-p.first].untilNext
		if wasPutOff || (on >= other.passed && other.releaseTime(on) > p.grantTime(n)) {
			return true
		}
	}
	return false
}

// retimeOrRestore is retime, and goes back to a checkpoint if that fails.
func (t *Table) retimeOrRestore(saved checkpoint) bool {
	if !t.retime() {
		t.restore(saved)
		return false
	}
	return true
}

// mustRetime is retime for plans that were committed, and so have no cycle.
// Should they have one all the same, Plan turns the panic into a Fault.
func (t *Table) mustRetime() {
	if !t.retime() {
		panic("committed plans wait for each other")
	}
}

// timeUpTo times a vehicle's steps before end, and first those that they depend
// on. It reports false if that leads back to a step that is still being timed.
func (t retimer) timeUpTo(p *participant, end int) bool {
	if p.timed >= end {
		return true
	}
	if p.beingTimed {
		return false
	}
	p.beingTimed = true
	pending := p.untimed
	at := p.grantTime(p.timed - 1)
	for ; p.timed < end; p.timed++ {
		n := p.timed
		at += p.paces[n-1-p.first].untilNext
		held := n < p.granted
		stopsBefore := p.Stopped && n == p.passed+1
		if stopsBefore || (!held && t.barred(p, n)) {
			at += never
		}
		if !held && at < 0 {
			at = 0 // nothing can be granted in the past
		}
		if n == p.postponed.step {
			at = max(at, p.postponed.until)
		}
		for ; len(pending) > 0 && int(pending[0].step) == n; pending = pending[1:] {
			other := &t.participants[pending[0].vehicle]
			on := int(pending[0].on)
			if on < other.passed {
				continue
			}
			// A step's release follows from the time of the step after it.
			if needed := min(on+2, other.end()); other.timed < needed && !t.timeUpTo(other, needed) {
				return false
			}
			if release := other.releaseTime(on); release > at {
				at = release
			}
		}
		p.grantTimes[n-p.first] = at
	}
	p.untimed = pending
	p.beingTimed = false
	return true
}

// barred reports whether a step leads into a closed area, or into space that a
// vehicle without a plan or a foreign body may take up.
func (t *Table) barred(p *participant, n int) bool {
	if len(t.closed.areas)+len(t.unplanned) == 0 {
		return false
	}
	shape := p.step(n).Shape(p.reach)
	for i := range t.unplanned {
		if t.unplanned[i].Hits(&shape) {
			return true
		}
	}
	return p.barringArea(n, p.reach, t.closed) != nil
}

// freeze finds the steps that the Ledger may grant while this planning runs.
// New plans leave them alone, or the Ledger would refuse the Result.
func (t retimer) freeze(p *participant) {
	p.frozen = p.granted
	if !t.grantingGoesOn() || p.Stopped {
		return
	}
	firstWaiting := p.end()
	for _, d := range p.dependenciesFrom(p.granted) {
		if t.participants[d.vehicle].passed <= int(d.on) {
			firstWaiting = int(d.step)
			break
		}
	}
	grantedUntil := p.lookahead() + grantBatch + t.planningTime
	for p.frozen < firstWaiting && p.grantTime(p.frozen) < grantedUntil && !p.step(p.frozen-1).Point() {
		p.frozen++
	}
}
