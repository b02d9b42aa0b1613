package report

import (
	"cmp"
	"fmt"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

const (
	// alarmAfter is for how many seconds work may stand still without an alarm.
	alarmAfter = 60.0
	// explainAfter is how many seconds after its release a task's wait is
	// explained. The Job's heartbeat then shows the reason within the minute.
	explainAfter = alarmAfter - 3*jobHeartbeat
)

const auditWait = "not every vehicle has said yet what an earlier planner let it do"

// progress is when the job and each vehicle last got on.
type progress struct {
	jobAt    float64
	counts   messages.Counts // as they were then
	activeAt []float64       // when each vehicle last drove or worked
	freeAt   []float64       // when it last had no task that it could get on with
}

// WatchProgress notes who gets on, once a sweep.
func (r *Reporter) WatchProgress() {
	p, now := &r.progress, r.job.Now
	if p.counts != r.book.Tasks.Counts {
		p.counts = r.book.Tasks.Counts
		p.jobAt = now
	}
	if r.Energy.AnyCharging() {
		p.jobAt = now
	}
	for i, v := range r.book.Assignees {
		if v.Active() && !v.Unheard() {
			p.activeAt[i] = now
			p.jobAt = now
		}
		if len(v.Route) == 0 || v.Route[0].Task.Reason != "" || r.book.Wait(v.Route[0]) != "" || r.Energy.Wait(v) != "" {
			p.freeAt[i] = now
		}
	}
}

// waiting reports whether a task is open and not blocked. A blocked one has a reason of its own.
func waiting(t *book.Task) bool { return !t.Ended() && t.Reason == "" }

// waits says what each task that has been open for long is waiting for.
func (r *Reporter) waits() (waits []messages.Wait) {
	explain := func(t *book.Task, reason func() string) {
		long := !r.job.Started || r.job.Time()-t.Release >= explainAfter
		if long && waiting(t) && len(waits) < listedRunning {
			waits = append(waits, messages.Wait{Task: t.ID, Reason: reason()})
		}
	}
	for _, v := range r.book.Assignees {
		if v.Withdrawing {
			explain(v.Held, func() string { return v.ID + " must first confirm that it has not begun it" })
		}
		if len(v.Route) > 0 {
			explain(v.Route[0].Task, func() string { return r.firstWait(v) })
		}
	}
	for _, v := range r.book.Assignees {
		tasks := v.Tasks()
		for i := 1; i < len(tasks); i++ {
			explain(tasks[i], func() string {
				return cmp.Or(r.book.Wait(tasks[i].Next()), fmt.Sprintf("it is behind task %s on %s", tasks[i-1].ID, v.ID))
			})
		}
	}
	for _, t := range r.book.Tasks.Open {
		if t.Assignee == nil {
			explain(t, func() string { return cmp.Or(r.book.Wait(t.Next()), r.backlogWait()) })
		}
	}
	return waits
}

// backlogWait says why tasks are in no route.
func (r *Reporter) backlogWait() string {
	switch {
	case !r.book.Routed:
		return "there is no plan yet"
	case r.job.AuditingPredecessor():
		return auditWait
	case r.fleet.Paused:
		return "the fleet is paused"
	}
	return "the backlog waits for a free vehicle"
}

// firstWait says what the first task of a vehicle's route is waiting for.
func (r *Reporter) firstWait(v *book.Assignee) string {
	progressIsFresh := v.ProgressAge() < fleet.TrafficLife
	stop := v.Route[0]
	switch {
	case stop.Task.AwaitsConfirmation:
		return fmt.Sprintf("%s waits at stop %d until somebody confirms it", v.ID, stop.Index+1)
	case r.book.Wait(stop) != "":
		return r.book.Wait(stop)
	case v.State == nil || v.Unheard():
		return v.ID + " is silent"
	case v.Work().Running():
		return v.ID + " is working on it"
	case v.Paused:
		return v.ID + " is paused"
	case v.State.Stopped():
		return v.ID + " is " + v.State.Status
	case r.Energy.Wait(v) != "":
		return r.Energy.Wait(v)
	case v.State.Status == messages.Driving:
		return v.ID + " is on its way"
	case stop.Task.Permit == "" && r.job.AuditingPredecessor():
		return auditWait
	case !v.Fits(stop):
		return v.ID + " has no room for the load"
	case r.fleet.CoordinatorSilent():
		return "the coordinator is silent"
	case progressIsFresh && v.Progress.Reason != "":
		return fmt.Sprintf("%s %.1000s", v.ID, v.Progress.Reason)
	case progressIsFresh && v.Progress.WaitsFor != "":
		return fmt.Sprintf("%s waits for %.1000s", v.ID, v.Progress.WaitsFor)
	case !v.FollowsLatestRoute():
		return v.ID + " has not confirmed its route"
	}
	return v.ID + " is " + v.State.Status + ", and no node says why"
}
