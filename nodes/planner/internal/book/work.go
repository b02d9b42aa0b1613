package book

import (
	"github.com/takt-fleet/takt/messages"
)

// Follow draws the consequences from a vehicle's latest state, and reports
// whether that confirms its route.
func (b *Book) Follow(v *Assignee) (confirmed bool) {
	if v.Located() {
		for i := range v.State.Finished {
			b.discover(v, &v.State.Finished[i])
		}
		b.discover(v, v.State.Work)
		confirmed = v.Confirmed()
		if confirmed {
			v.SetAudited(true)
		}
		b.followHeld(v)
	}
	b.followLoadSensor(v)
	return confirmed
}

// discover takes note of work that began under a permit that this planner does
// not count on: another planner's, or one that an operator declared void.
func (b *Book) discover(v *Assignee, w *messages.Work) {
	if w == nil || w == v.Work() {
		return
	}
	settledByOperator := w.Permit() == v.Load.Settled && !w.Finished()
	t := b.Tasks.Find(w.Task)
	if settledByOperator || t == nil || t.Ended() {
		return
	}
	if v.Audited && t.formerPermit != w.Permit() { // it is old work, long accounted for
		return
	}
	stillInHand := w.State != messages.WorkFailed || t.To != nil
	switch {
	case t.Started && t.Assignee != v: // too late to keep the other from it
	case w.Finished():
		b.begin(v, t, w)
		b.complete(v, t, w)
	case t.Permit != "" && t.Assignee != v:
		t.formerPermit = w.Permit()
		b.Withdraw(t.Assignee)
	case stillInHand && !b.fleet.OffFloor(v.ID):
		if v.Held != nil && v.Held != t { // its drive can have only one task in hand
			b.reopen(v.Held)
		}
		b.grant(v, t, w.Permit())
		b.job.Due.Solve = true
	}
}

// followHeld looks for what has become of the task whose permit the vehicle has.
func (b *Book) followHeld(v *Assignee) {
	switch t, w := v.Held, v.Work(); {
	case t == nil:
	case v.Encumbered() && v.transporting() && !w.Finished(): // it waits for a word on its load
	case w != nil:
		b.followWork(v, w)
	case !v.Confirmed(): // the state may be older than the permit
	case t.Started:
		b.interrupted(v, "has lost its memory")
	case v.Withdrawing:
		b.reopen(t)
	}
}

func (b *Book) followWork(v *Assignee, w *messages.Work) {
	t := v.Held
	if v.Withdrawing { // too late
		b.grant(v, t, t.Permit)
		b.job.Due.Solve = true
	}
	b.begin(v, t, w)
	if w.Kind == messages.KindUnload && !t.unloading {
		t.unloading = true
		b.Tasks.save(t)
	}
	switch {
	case w.Finished():
		b.complete(v, t, w)
	case w.State != messages.WorkFailed:
	case v.State.Status == messages.Broken:
		b.interrupted(v, "broke down")
	case w.Forgotten:
		b.interrupted(v, "has lost its memory")
	default:
		b.interrupted(v, "gave the work up")
	}
}

func (b *Book) begin(v *Assignee, t *Task, w *messages.Work) {
	if t.Started {
		return
	}
	t.Started = true
	t.Start = v.JobTime(w.Start)
	b.Tasks.save(t)
	b.job.Due.Sweep = true
}

func (b *Book) complete(v *Assignee, t *Task, w *messages.Work) {
	b.unassign(t)
	t.Assignee = v
	t.Finish = max(v.JobTime(w.Finish), t.Start)
	b.Tasks.end(t, messages.TaskDone, "")
	v.LastStation = new(t.End())
	b.completed = append(b.completed, t)
}
