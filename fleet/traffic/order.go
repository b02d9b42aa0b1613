package traffic

import (
	"cmp"
	"slices"
)

// link works out anew who waits for whom between one vehicle and all others:
// of two steps that overlap, the one that is granted first goes first.
func (t *Table) link(v int) {
	l := &t.listings[v]
	var mine []wait
	theirs := map[int32][]wait{}
	for n := l.passed; n < l.end(); n++ {
		shape := l.step(n).Shape(l.reach)
		for _, m := range t.near(&shape, v) {
			o, k := &t.listings[m.vehicle], int(m.step)
			if k < o.passed || k < o.granted && n < l.granted || !o.overlaps(k, &shape) {
				continue
			}
			if k < o.granted || n >= l.granted && o.grant(k) < l.grant(n) {
				mine = append(mine, wait{int32(n), m.vehicle, m.step})
			} else {
				theirs[m.vehicle] = append(theirs[m.vehicle], wait{m.step, int32(v), int32(n)})
			}
		}
	}
	l.setWaits(t.needful(mine))
	onV := func(w wait) bool { return int(w.vehicle) == v }
	for other := range t.listings {
		o, added := &t.listings[other], theirs[int32(other)]
		if o.plan != nil && (added != nil || slices.ContainsFunc(o.waits, onV)) {
			waits := append(slices.DeleteFunc(slices.Clone(o.waitsFrom(o.granted)), onV), t.needful(added)...)
			slices.SortStableFunc(waits, func(a, b wait) int { return cmp.Compare(a.step, b.step) })
			o.setWaits(waits)
		}
	}
}

// needful sorts waits by step, and drops those that an earlier one implies.
func (t *Table) needful(waits []wait) []wait {
	slices.SortFunc(waits, func(a, b wait) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.vehicle, b.vehicle), cmp.Compare(b.on, a.on))
	})
	awaited := map[int32]int32{}
	return slices.Clone(slices.DeleteFunc(waits, func(w wait) bool {
		if on, any := awaited[w.vehicle]; any && on >= w.on {
			return true
		}
		awaited[w.vehicle] = w.on
		return false
	}))
}

// retime gives every step the earliest time that the vehicles' real progress
// and the waits allow. It reports false if the waits form a cycle.
func (t *Table) retime() bool {
	t.retimes++
	for v := range t.listings {
		l := &t.listings[v]
		if l.timing = false; l.plan != nil {
			l.grants[l.passed-l.first], l.timed = l.needed(l.spec), l.passed+1
		}
	}
	for v := range t.listings {
		if l := &t.listings[v]; l.plan != nil && !t.timeUpTo(l, l.end()) {
			return false
		}
	}
	for v := range t.listings {
		if l := &t.listings[v]; l.plan != nil {
			t.freeze(l)
		}
	}
	return true
}

// retimeOr is retime, and goes back to a checkpoint if that fails.
func (t *Table) retimeOr(saved checkpoint) bool {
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

// timeUpTo times a vehicle's steps before end, and first those that they wait for.
func (t *Table) timeUpTo(l *listing, end int) bool {
	if l.timed >= end {
		return true
	}
	if l.timing {
		return false
	}
	l.timing = true
	waits := l.waitsFrom(max(l.timed, l.granted))
	at := l.grant(l.timed - 1)
	for ; l.timed < end; l.timed++ {
		n := l.timed
		at += l.step(n - 1).gap
		if l.Stopped && n == l.passed+1 || n >= l.granted && t.barred(l, n) {
			at += never
		}
		if n >= l.granted && at < 0 {
			at = 0
		}
		for ; len(waits) > 0 && int(waits[0].step) == n; waits = waits[1:] {
			if o, on := &t.listings[waits[0].vehicle], int(waits[0].on); on >= o.passed {
				if !t.timeUpTo(o, min(on+2, o.end())) {
					return false
				}
				if until := o.until(on); until > at {
					at = until
				}
			}
		}
		l.grants[n-l.first] = at
	}
	l.timing = false
	return true
}

// barred reports whether a step leads into a closed area, or into space that a
// vehicle without a plan or a foreign body may take up.
func (t *Table) barred(l *listing, n int) bool {
	if len(t.closed.areas)+len(t.unsure) == 0 {
		return false
	}
	shape := l.step(n).Shape(l.reach)
	for i := range t.unsure {
		if t.unsure[i].Hits(&shape) {
			return true
		}
	}
	return l.enters(n, l.reach, t.closed) != nil
}

// freeze finds the steps that the Ledger may grant while this planning runs.
func (t *Table) freeze(l *listing) {
	l.frozen = l.granted
	if t.takes == 0 || l.Stopped {
		return
	}
	limit := l.end()
	for _, w := range l.waitsFrom(l.granted) {
		if t.listings[w.vehicle].passed <= int(w.on) {
			limit = int(w.step)
			break
		}
	}
	for l.frozen < limit && l.grant(l.frozen) < l.lookahead()+batch+t.takes && !l.step(l.frozen-1).Point() {
		l.frozen++
	}
}
