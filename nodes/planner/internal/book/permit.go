package book

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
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

// Permit lets a vehicle start its first stop, if it is about to need that. No solution
// can get round it: a stop gets none before its time, before the tasks that it comes after
// are done, with no room for its load, or with too little in the battery.
func (b *Book) Permit(v *Assignee) {
	if v.Held != nil || len(v.Route) == 0 {
		return
	}
	stop := v.Route[0]
	t := stop.Task
	inService := v.Availability == fleet.Available || v.Availability == fleet.OutOfService && t.Started
	freeToMove := inService && !v.Encumbered() && !v.Paused && v.Located() && !v.State.Stopped() && !v.Unheard()
	allPermitsKnown := v.Audited && !b.job.Auditing
	if !freeToMove || !allPermitsKnown || !b.job.Started {
		return
	}
	inTurn := stop == t.Next() && (len(v.InHand) == 0 || t.Started || v.Interleaves())
	mayBegin := b.job.Time() >= stop.Definition().Earliest && b.Tasks.Predecessor(stop) == ""
	if !inTurn || !mayBegin || !v.Understands(t) || !v.Fits(stop) {
		return
	}
	lead := permitLead + leadTicks*b.job.Tick + leadRoundTrips*v.RoundTrip()
	soonest := site.Span(v.Position(), stop.Definition().At).Len() / v.MaxSpeed.Most()
	// A vehicle in a queue may be near and yet far from its turn.
	arrival, known := v.ForetoldArrival()
	queueing := known && arrival > lead && soonest > lead*veryNear
	if soonest > lead || queueing {
		return
	}
	if !t.InHand() && (v.HeldBack || b.Affords != nil && !b.Affords(v, t)) {
		return
	}
	permit := messages.Permit{Issued: b.job.NextOrder()}
	if !v.onePermit(t) {
		permit.Stop, permit.Stops = stop.Index, len(t.stops)
	}
	b.grant(v, t, permit.String(), permit.Stops > 0)
}

// hand binds a task to a vehicle. Any permit of another must be known to be void.
func (b *Book) hand(v *Assignee, t *Task, stopwise bool) {
	if t.Assignee != v {
		b.unassign(t)
	}
	b.Tasks.admit(t)
	t.Assignee = v
	t.stopwise = stopwise
	t.Blockage = Blockage{}
	t.heldBack = false
	if !slices.Contains(v.InHand, t) {
		v.InHand = append(v.InHand, t)
	}
}

// grant puts a task's next stop first in a vehicle's route, under a permit.
func (b *Book) grant(v *Assignee, t *Task, permit string, stopwise bool) {
	b.hand(v, t, stopwise)
	t.Permit = permit
	v.Held = t
	v.Withdrawing = false
	if len(v.Route) == 0 || v.Route[0] != t.Next() || !stopwise {
		v.rearrange()
	}
	v.RouteChanged()
	b.Tasks.save(t)
	b.job.Due.Sweep = true
}

// revoke leaves a begun task with its vehicle, without a permit. Any that it has must be known to be void.
func (b *Book) revoke(t *Task) {
	v := t.Assignee
	if v.Held == t {
		v.Held = nil
		v.Withdrawing = false
	}
	t.Permit = ""
	v.rearrange()
	b.Tasks.save(t)
	b.job.Due.Sweep = true
}

// takeBack deals with a permit under which nothing more will be done.
func (b *Book) takeBack(t *Task) {
	if !t.Started || !t.stopwise && !t.abandoning {
		b.reopen(t)
		return
	}
	t.resetStop()
	b.revoke(t)
	b.pursueCancel(t)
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
	v.InHand = slices.DeleteFunc(v.InHand, func(other *Task) bool { return other == t })
	v.dropStops(func(s Stop) bool { return s.Task == t })
	v.RouteChanged()
	t.Assignee = nil
	t.Permit = ""
	t.called = 0
	b.Tasks.recount(t)
	b.job.Due.Sweep = true
}

// Withdraw asks a vehicle for the permit of a task that it has not begun.
func (b *Book) Withdraw(v *Assignee) {
	if v.Held != nil && !v.Held.Started && !v.Withdrawing {
		v.withdraw()
	}
}

// withdraw asks for the permit back, by a route without its task.
func (v *Assignee) withdraw() {
	v.dropStops(func(s Stop) bool { return s.Task == v.Held })
	v.Withdrawing = true
	v.AskAgain()
	v.job.Due.Sweep = true
}

// ReclaimPermits takes back the tasks in the hands of vehicles that are off the floor.
func (b *Book) ReclaimPermits() {
	for _, v := range slices.Concat(b.Assignees, b.standIns) {
		for len(v.InHand) > 0 && b.fleet.OffFloor(v.ID) {
			t := v.InHand[0]
			t.formerPermit = t.Permit
			b.giveUp(t, v.ID+" was taken off the floor")
			b.Tasks.admit(t)
		}
	}
}

// giveUp ends a vehicle's hold on a task that it is sure not to finish. Work at a single
// stop is done again; but where a load is, nobody can tell, and no stop is made twice.
func (b *Book) giveUp(t *Task, cause string) {
	if t.Started {
		t.failures++
	}
	switch {
	case t.Assignee.inDoubtOf(t):
		b.fail(t, cause+", perhaps with the load on board")
	case t.loadAtStake() || t.OnBoard() > 0:
		b.fail(t, cause+" with the load on board")
	case t.Made > 0 || t.AwaitsConfirmation:
		b.fail(t, fmt.Sprintf("%s at stop %d of %d", cause, t.Made+1, len(t.stops)))
	case t.failures >= maxFailures:
		b.fail(t, fmt.Sprintf("its work was cut short %d times; the last time, %s", t.failures, cause))
	default:
		b.reopen(t)
	}
}

// repeatStop has the vehicle make a stop again, whose work was cut short and has moved no load.
func (b *Book) repeatStop(t *Task, cause string) {
	t.failures++
	if t.failures < maxFailures {
		b.takeBack(t)
		return
	}
	b.abandon(t, messages.TaskFailed, fmt.Sprintf("its work was cut short %d times; the last time, at stop %d, %s", t.failures, t.Made+1, cause))
}

// abandon ends a begun task. Its load stays on board, until somebody takes it off.
func (b *Book) abandon(t *Task, state, reason string) {
	if v := t.Assignee; t.OnBoard() > 0 {
		note := v.Load
		note.Stray = true
		v.SetLoad(note)
		reason += fmt.Sprintf(", and its load was left on %s", v.ID)
	}
	b.giveEnd(t, state, reason)
}

func (b *Book) fail(t *Task, reason string) { b.giveEnd(t, messages.TaskFailed, reason) }

// giveEnd ends a task in hand that is not done. It goes on naming its vehicle.
func (b *Book) giveEnd(t *Task, state, reason string) {
	v := t.Assignee
	b.unassign(t)
	t.Assignee = v
	b.Tasks.end(t, state, reason)
	b.job.Due.Solve = true
	if state == messages.TaskFailed {
		b.job.Out.Note("task %q has failed: %s", t.ID, reason)
	}
}

// reopen lets a task whose permit is void change hands, or be cancelled.
func (b *Book) reopen(t *Task) {
	if t.Started && t.stopwise {
		t.restarted = b.job.NextOrder()
	}
	b.unassign(t)
	t.Progress = Progress{}
	t.Blockage = Blockage{}
	t.heldBack = false
	if t.cancelling {
		b.Tasks.end(t, messages.TaskCancelled, "")
	}
	b.Tasks.save(t)
	b.job.Due.Solve = true
}
