package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// Snapshot is a copy of a Ledger for a Table to plan on while granting goes on.
type Snapshot struct {
	now          float64
	planningTime float64 // s that planning is expected to take
	executions   []execution
	anchors      []*geom.Vec
	closed       closure
	unplanned    []roadmap.Block // the space of vehicles without a plan, and of foreign bodies
}

// Result is the plans that a Table made of a Snapshot.
type Result struct {
	snapshot  *Snapshot
	plans     []*plan
	unchanged []int // for each vehicle, the steps before this one are the Snapshot's
	forecasts []Forecast
	postponed vehicleSet // these need new plans, and are left to the next planning
	fault     string     // if not empty, there are no plans
}

// Changed reports whether something has happened that planning should see at once.
func (l *Ledger) Changed() bool { return l.changed }

// Snapshot copies the ledger at the time now, for planning that is expected to
// take planningTime seconds. With 0, nothing is granted until it has ended.
func (l *Ledger) Snapshot(now, planningTime float64) *Snapshot {
	s := &Snapshot{
		now:          now,
		planningTime: planningTime,
		closed:       l.closed,
		executions:   make([]execution, len(l.entries)),
		anchors:      make([]*geom.Vec, len(l.entries)),
	}
	for v := range l.entries {
		e := &l.entries[v]
		s.executions[v] = e.execution
		s.anchors[v] = e.anchor
		if e.assumed && len(e.held) > 0 {
			s.unplanned = append(s.unplanned, roadmap.WithCabins(roadmap.Block{Name: l.vehicles[v].ID, Vehicle: v, Shapes: e.held}, l.lifts))
		}
	}
	s.unplanned = append(s.unplanned, l.bodies...)
	l.changed = false
	return s
}

// Commit takes over a Result's plans. It refuses them all if a step was granted
// meanwhile that they change, or put behind another vehicle's. A Result with a
// Fault is never refused: it drops all that is planned but not yet granted.
func (l *Ledger) Commit(r *Result) bool {
	if r.fault != "" {
		l.dropUngranted()
		return true
	}
	if !l.agreesWith(r) {
		l.changed = true
		return false
	}
	for v := range l.entries {
		e := &l.entries[v]
		e.plan = r.plans[v]
		e.forecast = r.forecasts[v]
		if anchor := r.snapshot.anchors[v]; anchor != nil {
			e.passed = 0
			e.granted = 1
			// If the vehicle has stood elsewhere since, it waits for the next planning.
			if e.anchor == anchor {
				e.anchor = nil
				l.hold(v, []geom.Shape{e.step(0).Shape(l.vehicles[v].Reach())})
			}
		}
		// A change since the Snapshot may be one of visits that this planning has not seen.
		e.newVisits = e.newVisits && (l.changed || r.postponed.has(v))
	}
	l.changed = l.changed || r.postponed != nil
	return true
}

// agreesWith reports whether a Result still fits what has happened since its Snapshot.
func (l *Ledger) agreesWith(r *Result) bool {
	for v := range l.entries {
		e := &l.entries[v]
		then := &r.snapshot.executions[v]
		lostPlan := e.plan != then.plan
		lostAnchor := e.assumed && r.snapshot.anchors[v] != nil
		if lostPlan || lostAnchor {
			return false
		}
		if r.plans[v] == e.plan || e.granted == then.granted {
			continue
		}
		if e.granted > r.unchanged[v] {
			return false
		}
		for _, d := range r.plans[v].dependenciesFrom(then.granted) {
			grantedMeanwhile := int(d.step) < e.granted
			// An anchored plan numbers its steps anew, so passed says nothing about them.
			unmet := r.snapshot.anchors[d.vehicle] != nil || l.entries[d.vehicle].passed <= int(d.on)
			if grantedMeanwhile && unmet {
				return false
			}
		}
	}
	return true
}
