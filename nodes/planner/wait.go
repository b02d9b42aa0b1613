package planner

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

const (
	// alarmAfter is for how many seconds work may stand still without an alarm.
	alarmAfter = 60.0
	// explainAfter is how many seconds after its release a task's wait is
	// explained. The Job's heartbeat then shows the reason within the minute.
	explainAfter = alarmAfter - 3*jobHeartbeat
)

// activity is when the job as a whole last got on.
type activity struct {
	at     float64
	counts messages.Counts
}

// watchProgress notes who gets on, once a sweep.
func (p *Planner) watchProgress() {
	if p.activity.counts != p.tasks.counts {
		p.activity = activity{p.now, p.tasks.counts}
	}
	for _, v := range p.fleet {
		if v.active() && !p.unheard(v) {
			v.activeAt, p.activity.at = p.now, p.now
		}
		if len(v.route) == 0 || v.route[0].reason != "" {
			v.freeAt = p.now
		}
	}
}

// waits says what each task that has been open for long is waiting for. Blocked
// tasks are left out, as they have a reason of their own.
func (p *Planner) waits() (waits []messages.Wait) {
	explain := func(e *entry, reason func() string) {
		long := !p.job.Started || p.time()-e.Release >= explainAfter
		if long && !e.final() && e.reason == "" && len(waits) < listedRunning {
			waits = append(waits, messages.Wait{Task: e.ID, Reason: reason()})
		}
	}
	for _, v := range p.fleet {
		if v.withdrawing {
			explain(v.held, func() string { return v.ID + " must first confirm that it has not begun it" })
		}
		if len(v.route) > 0 {
			explain(v.route[0], func() string { return p.firstWait(v) })
		}
	}
	for _, v := range p.fleet {
		for i := 1; i < len(v.route); i++ {
			explain(v.route[i], func() string { return fmt.Sprintf("it is behind task %s on %s", v.route[i-1].ID, v.ID) })
		}
	}
	backlog := p.backlogWait()
	for _, e := range p.tasks.open {
		if e.vehicle == nil {
			explain(e, func() string { return backlog })
		}
	}
	return waits
}

const auditWait = "not every vehicle has said yet what an earlier planner let it do"

// backlogWait says why tasks are in no route.
func (p *Planner) backlogWait() string {
	switch {
	case !p.routed:
		return "there is no plan yet"
	case p.job.Auditing && p.job.Preceded:
		return auditWait
	case p.floor.paused:
		return "the fleet is paused"
	}
	return "the backlog waits for a free vehicle"
}

// firstWait says what the first task of a vehicle's route is waiting for.
func (p *Planner) firstWait(v *member) string {
	e, heardTraffic := v.route[0], p.now-v.progressAt < trafficLife
	switch {
	case v.state == nil || p.unheard(v):
		return v.ID + " is silent"
	case v.work().Running():
		return v.ID + " is working on it"
	case v.paused:
		return v.ID + " is paused"
	case v.state.Stopped():
		return v.ID + " is " + v.state.Status
	case v.state.Status == messages.Driving:
		return v.ID + " is on its way"
	case e.permit == "" && p.job.Auditing && p.job.Preceded:
		return auditWait
	case p.now-p.floor.heard >= trafficLife:
		return "the coordinator is silent"
	case heardTraffic && v.progress.Reason != "":
		return fmt.Sprintf("%s %.1000s", v.ID, v.progress.Reason)
	case heardTraffic && v.progress.WaitsFor != "":
		return fmt.Sprintf("%s waits for %.1000s", v.ID, v.progress.WaitsFor)
	case !v.current():
		return v.ID + " has not confirmed its route"
	}
	return v.ID + " is " + v.state.Status + ", and no node says why"
}

// waitsForProgress reports whether the vehicle, or one that it queues behind, has lately got on.
func (p *Planner) waitsForProgress(v *member) bool {
	for range p.fleet { // bounds a cycle
		if p.now-v.activeAt < alarmAfter {
			return true
		}
		if v = p.members[v.progress.WaitsFor]; v == nil {
			break
		}
	}
	return false
}

// waitAlarms names the waits that no progress of others explains. A cause that
// holds up the whole fleet gets one alarm, not one for each vehicle.
func (p *Planner) waitAlarms() (alarms []messages.Alarm) {
	auditing := p.job.Auditing && p.job.Preceded
	unanswered := func(v *member) bool { return !v.audited && !p.offFloor(v.ID) && p.unheard(v) }
	alarmedAlready := p.rivals.standby || auditing && slices.ContainsFunc(p.fleet, unanswered)
	if p.now-p.booted < alarmAfter || alarmedAlready {
		return nil
	}
	for _, v := range p.fleet {
		withTheFleet := auditing || p.floor.paused && v.paused
		if !withTheFleet && len(v.route) > 0 && p.now-v.freeAt >= alarmAfter && !p.waitsForProgress(v) {
			text := fmt.Sprintf("task %s has not got on for over a minute: %s", v.route[0].ID, p.firstWait(v))
			alarms = append(alarms, messages.Alarm{Vehicle: v.ID, Text: text})
		}
	}
	waiting := func(e *entry) bool { return !e.final() && e.reason == "" }
	if len(alarms) == 0 && p.now-p.activity.at >= alarmAfter && slices.ContainsFunc(p.tasks.open, waiting) {
		alarms = append(alarms, messages.Alarm{Text: "no task has got on for over a minute: " + p.backlogWait()})
	}
	return alarms
}
