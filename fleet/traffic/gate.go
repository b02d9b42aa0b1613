package traffic

import "iter"

// Gate names the device that keeps a vehicle from a step, if any does. It is
// asked last, when nothing else holds the step back, and a step that it lets
// pass is granted.
type Gate func(v int, step *Step) (waitsFor string)

// SetGate has the ledger grant no step that a gate holds back.
func (l *Ledger) SetGate(gate Gate) { l.gate = gate }

// Upcoming yields the steps of a vehicle's plan that it does not hold yet, each with
// the seconds until it will be due to be granted, if nothing holds the vehicle up.
func (l *Ledger) Upcoming(v int) iter.Seq2[float64, *Step] {
	return func(yield func(float64, *Step) bool) {
		e := &l.entries[v]
		if !l.Anchored(v) || e.Stopped {
			return
		}
		due := e.currentStepNeeded(&l.vehicles[v]) - e.lookahead()
		for n := e.passed; n < e.end(); n++ {
			if n >= e.granted && !yield(max(0, due), e.step(n)) {
				return
			}
			due += e.step(n).untilNext
		}
	}
}
