package book

import "github.com/takt-fleet/takt/messages"

// A planner on an old store cancels a task at once, as it knows of no permit. If a vehicle
// then turns out to have begun the task, the book must still follow that work and its load.

// reviveCancelledTooLate opens the tasks that were cancelled as not begun,
// but on which a vehicle reports work that is news.
func (b *Book) reviveCancelledTooLate(v *Assignee) (revived []*Task) {
	consider := func(w *messages.Work) {
		if w == nil || w.State == messages.WorkFailed {
			return
		}
		t := b.Tasks.Find(w.Task)
		cancelledUnbegun := t != nil && t.FinalState == messages.TaskCancelled && !t.Started
		if cancelledUnbegun && !t.accountsFor(v, w) {
			b.revive(t)
			revived = append(revived, t)
		}
	}
	if v.Audited || b.fleet.OffFloor(v.ID) {
		return nil
	}
	for i := range v.State.Finished {
		consider(&v.State.Finished[i])
	}
	consider(v.State.Work)
	return revived
}

// cancelAgain cancels what is left of a revived task, once all of its work is known.
func (b *Book) cancelAgain(t *Task) {
	if t.Ended() {
		return
	}
	t.cancelling = true
	if !t.InHand() {
		b.reopen(t)
		return
	}
	b.Tasks.save(t)
	b.pursueCancel(t)
}
