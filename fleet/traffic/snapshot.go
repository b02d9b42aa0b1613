package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// Snapshot is a copy of a Ledger for a Table to plan on while granting goes on.
type Snapshot struct {
	now, takes float64
	courses    []course
	anchors    []*geom.Vec
	closed     closure
	unsure     []roadmap.Block // the space of vehicles without a plan, and of foreign bodies
}

// Result is the plans that a Table made of a Snapshot.
type Result struct {
	brief    *Snapshot
	plans    []*plan
	kept     []int // the steps before this one are the Snapshot's
	outlooks []Forecast
	fault    string // if not empty, there are no plans
}

// Changed reports whether something has happened that planning should see at once.
func (l *Ledger) Changed() bool { return l.changed }

// Snapshot copies the ledger at the time now, for planning that is expected to
// take so many seconds.
func (l *Ledger) Snapshot(now, takes float64) *Snapshot {
	b := &Snapshot{now: now, takes: takes, closed: l.closed, courses: make([]course, len(l.entries)), anchors: make([]*geom.Vec, len(l.entries))}
	for v := range l.entries {
		e := &l.entries[v]
		b.courses[v], b.anchors[v] = e.course, e.anchor
		if e.unsure && len(e.held) > 0 {
			b.unsure = append(b.unsure, roadmap.Block{Name: l.vehicles[v].ID, Vehicle: v, Shapes: e.held})
		}
	}
	b.unsure = append(b.unsure, l.bodies...)
	l.changed = false
	return b
}

// Commit takes over a Result's plans. It refuses them all if a step was granted
// meanwhile that they change, or put behind another vehicle's. A Result with a
// Fault is never refused: it drops all that is planned but not yet granted.
func (l *Ledger) Commit(r *Result) bool {
	if r.fault != "" {
		l.curtail()
		return true
	}
	if !l.agrees(r) {
		l.changed = true
		return false
	}
	for v := range l.entries {
		e := &l.entries[v]
		e.plan, e.Forecast = r.plans[v], r.outlooks[v]
		if anchor := r.brief.anchors[v]; anchor != nil {
			e.passed, e.granted = 0, 1
			if e.anchor == anchor {
				e.anchor = nil
				l.hold(v, []geom.Shape{e.step(0).Shape(l.vehicles[v].Reach())})
			}
		}
		e.untried = e.untried && l.changed
	}
	return true
}

func (l *Ledger) agrees(r *Result) bool {
	for v := range l.entries {
		e, then := &l.entries[v], &r.brief.courses[v]
		if e.plan != then.plan || e.unsure && r.brief.anchors[v] != nil {
			return false // taken off the floor
		}
		if r.plans[v] == e.plan || e.granted == then.granted {
			continue
		}
		if e.granted > r.kept[v] {
			return false
		}
		for _, w := range r.plans[v].waitsFrom(then.granted) {
			if int(w.step) < e.granted && (r.brief.anchors[w.vehicle] != nil || l.entries[w.vehicle].passed <= int(w.on)) {
				return false
			}
		}
	}
	return true
}
