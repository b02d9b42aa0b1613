package book

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

const (
	// permitLead is how many seconds before its arrival a vehicle gets its permit,
	// on a perfect network: early enough not to wait, and late enough that the
	// task can change hands for as long as possible.
	permitLead = 2.0
	// The lead grows by a tick at either end, and by round trips for lost copies.
	leadTicks, leadRoundTrips = 2, 3
	// veryNear is the share of the lead within which a vehicle gets its permit
	// whatever the coordinator expects.
	veryNear = 0.25
	// maxFailures is how often a task's work may be given up before the task is,
	// so that one bad station cannot keep the fleet busy for ever.
	maxFailures = 3
)

// Permit lets a vehicle start its first task, if it is about to need that.
func (b *Book) Permit(v *Assignee) {
	needsOne := v.Held == nil && len(v.Route) > 0
	freeToMove := v.Availability == fleet.Available && !v.Paused && v.Located() && !v.State.Stopped() && !v.Unheard()
	allPermitsKnown := v.Audited && !b.job.Auditing
	if !needsOne || !freeToMove || !allPermitsKnown || !b.job.Started {
		return
	}
	t := v.Route[0]
	lead := permitLead + leadTicks*b.job.Tick + leadRoundTrips*v.RoundTrip()
	soonest := v.Position().Dist(t.At) / v.MaxSpeed.Most()
	// A vehicle in a queue may be near and yet far from its turn.
	arrival, known := v.ForetoldArrival()
	queueing := known && arrival > lead && soonest > lead*veryNear
	if soonest > lead || queueing {
		return
	}
	b.grant(v, t, b.newPermit())
}

func (b *Book) newPermit() string {
	order := b.job.NextOrder()
	return fmt.Sprintf("%d.%d", order.Epoch, order.Seq)
}

// grant puts a task first in a vehicle's route, under a permit.
func (b *Book) grant(v *Assignee, t *Task, permit string) {
	b.unassign(t)
	b.Tasks.admit(t)
	t.Assignee = v
	t.Permit = permit
	t.Blockage = Blockage{}
	v.Held = t
	v.Withdrawing = false
	v.Route = slices.Insert(v.Route, 0, t)
	v.RouteChanged()
	b.Tasks.save(t)
	b.job.Due.Sweep = true
}

// unassign takes a task from its vehicle. Any permit must be known to be void.
func (b *Book) unassign(t *Task) {
	v := t.Assignee
	if v == nil {
		return
	}
	if v.Held == t {
		v.Held = nil
		v.Withdrawing = false
	}
	v.Route = slices.DeleteFunc(v.Route, func(other *Task) bool { return other == t })
	v.RouteChanged()
	t.Assignee = nil
	t.Permit = ""
	b.Tasks.recount(t)
	b.job.Due.Sweep = true
}

// Withdraw asks a vehicle for its permit back, by a route without that task.
func (b *Book) Withdraw(v *Assignee) {
	if v.Held == nil || v.Held.Started || v.Withdrawing {
		return
	}
	v.Route = v.Route[1:]
	v.Withdrawing = true
	v.AskAgain()
	b.job.Due.Sweep = true
}

// ReclaimPermits takes back the permits of the vehicles that are off the floor.
func (b *Book) ReclaimPermits() {
	for _, v := range slices.Concat(b.Assignees, b.standIns) {
		if t := v.Held; t != nil && b.fleet.OffFloor(v.ID) {
			t.formerPermit = t.Permit
			b.giveUp(v, v.ID+" was taken off the floor")
			b.Tasks.admit(t)
		}
	}
}

// giveUp ends a vehicle's hold on a task that it is sure not to finish. Work is
// done again; but where a load is, nobody can tell.
func (b *Book) giveUp(v *Assignee, cause string) {
	t := v.Held
	if t.Started {
		t.failures++
	}
	switch {
	case v.transporting() && v.Encumbered():
		b.fail(v, t, cause+", perhaps with the load on board")
	case v.transporting():
		b.fail(v, t, cause+" with the load on board")
	case t.failures >= maxFailures:
		b.fail(v, t, fmt.Sprintf("its work was cut short %d times; the last time, %s", t.failures, cause))
	default:
		b.reopen(t)
	}
}

func (b *Book) fail(v *Assignee, t *Task, reason string) {
	b.unassign(t)
	t.Assignee = v
	b.Tasks.end(t, messages.TaskFailed, reason)
	b.job.Due.Solve = true
	b.job.Out.Note("task %q has failed: %s", t.ID, reason)
}

// reopen lets a task whose permit is void change hands, or be cancelled.
func (b *Book) reopen(t *Task) {
	b.unassign(t)
	t.Started = false
	t.Start = 0
	t.Blockage = Blockage{}
	if t.cancelling {
		b.Tasks.end(t, messages.TaskCancelled, "")
	}
	b.Tasks.save(t)
	b.job.Due.Solve = true
}
