package traffic

import (
	"cmp"
	"slices"
)

// grantBatch is the seconds of further steps that go with one that is due, so
// that a region need not be sent every tick.
const grantBatch = 0.5

// Grant gives a vehicle the steps that it is about to need and may have. It
// reports whether there were any, and names what holds the next one back.
func (l *Ledger) Grant(v int) (grown bool, waitsFor string) {
	e, spec := &l.entries[v], &l.vehicles[v]
	if !l.Anchored(v) || e.Stopped || e.granted == e.end() {
		return false, ""
	}
	nextNeeded := e.currentStepNeeded(spec)
	for n := e.passed; n < e.granted; n++ {
		nextNeeded += e.step(n).untilNext
	}
	due := e.lookahead()
	if nextNeeded > due && e.starved(spec) {
		nextNeeded = due
	}
	for ; e.granted < e.end() && nextNeeded <= due && !e.lingers(); e.granted++ {
		if waitsFor = l.blocker(v, e.granted); waitsFor != "" {
			break
		}
		next := e.step(e.granted)
		l.hold(v, append(slices.Clip(e.held), next.Shape(spec.Reach())))
		nextNeeded += next.untilNext
		due = e.lookahead() + grantBatch
		grown = true
	}
	return grown, waitsFor
}

// lingers reports whether the vehicle should stay at the point that its region
// ends in, as the way on from there is about to change.
func (e *entry) lingers() bool {
	last := e.step(e.granted - 1)
	if !last.Point() {
		return false
	}
	awaitsMoreVisits := e.Linger && last.Task != "" && e.visitsBefore(e.granted) == len(e.Visits)
	return e.newVisits || awaitsMoreVisits
}

// blocker names the vehicle, area, body or device that keeps v from step n, if any does.
func (l *Ledger) blocker(v, n int) string {
	e := &l.entries[v]
	reach := l.vehicles[v].Reach()
	for _, d := range e.dependenciesFrom(n) {
		if int(d.step) > n {
			break
		}
		if other := &l.entries[d.vehicle]; other.plan != nil && other.passed <= int(d.on) {
			return l.vehicles[d.vehicle].ID
		}
	}
	if area := e.barringArea(n, reach, l.closed); area != nil {
		return area.Name
	}
	shape := e.step(n).Shape(reach)
	for i := range l.bodies {
		if l.bodies[i].Hits(&shape) {
			return cmp.Or(l.bodies[i].Name, "an obstacle")
		}
	}
	// This check alone keeps regions apart, whatever the plans say.
	if other, found := l.Holder(v, shape); found {
		return l.vehicles[other].ID
	}
	if other := l.zoneBlocker(v, &shape); other != "" || l.gate == nil {
		return other
	}
	return l.gate(v, e.step(n))
}
