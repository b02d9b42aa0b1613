package traffic

// retime gives every step the earliest time that the vehicles' real progress
// and the dependencies allow. It reports false if those form a cycle.
func (t *Table) retime() bool {
	t.retimings++
	for v := range t.participants {
		p := &t.participants[v]
		p.beingTimed = false
		if p.plan != nil {
			p.grantTimes[p.passed-p.first] = p.currentStepNeeded(p.spec)
			p.timed = p.passed + 1
			p.untimed = p.dependenciesFrom(max(p.timed, p.granted))
		}
	}
	for v := range t.participants {
		if p := &t.participants[v]; p.plan != nil && !t.timeUpTo(p, p.end()) {
			return false
		}
	}
	for v := range t.participants {
		if p := &t.participants[v]; p.plan != nil {
			t.freeze(p)
		}
	}
	return true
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
func (t *Table) timeUpTo(p *participant, end int) bool {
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
func (t *Table) freeze(p *participant) {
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
