package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// unexplained is for how many seconds something may make no progress without a reason in the status.
const unexplained = 60

// standstill is since when a vehicle has had somewhere to go, and has truly
// neither moved nor worked; and when the status last said why.
type standstill struct {
	at               geom.Vec
	since, explained float64
}

// checkReasons asserts that whatever makes no progress for a minute has a reason in the status.
func (r *rig) checkReasons() error {
	o, now := r.tracker, r.Now()
	if r.standstills == nil {
		r.standstills = make([]standstill, len(r.config.Scenario.Vehicles))
	}
	for v, sample := range r.samples {
		s, spec := &r.standstills[v], &r.config.Scenario.Vehicles[v]
		if sample.Absent || sample.Working || sample.Position.Dist(s.at) > spec.Radius || r.isHome(v) && len(o.route(spec.ID)) == 0 {
			s.at, s.since = sample.Position, now
		}
		alarmed := r.alarmed(spec.ID, "")
		// The status says by itself that the coordinator is silent.
		if o.reason(spec.ID) != "" || alarmed || r.waitsForItsTurn(spec.ID) || visitsCharger(o.job, spec.ID) || now > r.trafficHeard+2.5 {
			s.explained = now
		}
		// A status is a little behind, and may catch the vehicle as it tries to move.
		const lately = 10 // s
		if now > s.since+unexplained && now > s.explained+lately {
			return fmt.Errorf("at %g s, %s has stood since %g s, and the status does not say why:\n%s", now, spec.ID, s.since, o.waits())
		}
	}
	return r.checkTaskReasons()
}

// openTask is since when a task has been open without being worked on, and when the status last said why.
type openTask struct{ since, explained float64 }

func (r *rig) checkTaskReasons() error {
	now, p := r.Now(), r.planner()
	if r.ticks%50 != 0 || p == nil {
		return nil
	}
	job := p.Job()
	for id, t := range r.tasks {
		open, known := r.openTasks[id]
		worked := slices.ContainsFunc(r.samples, func(s simulator.Sample) bool { return s.Task == id })
		if !known || worked || now < t.Release || r.dropped[id] || len(r.finished[id]) > 0 {
			open.since = now
		}
		waits := slices.ContainsFunc(job.Waits, func(w messages.Wait) bool { return w.Task == id })
		blocked := slices.ContainsFunc(job.Unfinished, func(u messages.Unfinished) bool { return u.ID == id })
		// A planner that has just started, or that stands by, has not watched the task for a minute.
		standsBy := slices.ContainsFunc(job.Alarms, func(a messages.Alarm) bool { return strings.Contains(a.Text, "this one stands by") })
		if p != r.watched || standsBy {
			open.since = now
		}
		if waits || blocked {
			open.explained = now
		}
		if r.openTasks[id] = open; now > max(open.since, open.explained)+unexplained {
			return fmt.Errorf("at %g s, task %s has made no progress since %g s, and the status does not say why: %+v", now, id, open.since, job)
		}
	}
	r.watched = p
	return nil
}

// waitsForItsTurn reports whether the status says that a vehicle's next task waits for a time or for another task.
func (r *rig) waitsForItsTurn(vehicle string) bool {
	route := r.tracker.route(vehicle)
	return len(route) > 0 && slices.ContainsFunc(r.tracker.job.Waits, func(w messages.Wait) bool {
		return w.Task == route[0].Task && (strings.Contains(w.Reason, "comes after task") || strings.Contains(w.Reason, "may not begin before"))
	})
}
