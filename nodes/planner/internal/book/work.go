package book

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Follow draws the consequences from a vehicle's latest state, and reports
// whether that confirms its route.
func (b *Book) Follow(v *Assignee) (confirmed bool) {
	if v.Located() {
		cancelled := b.reviveCancelledTooLate(v)
		latest := v.State.Work
		for i := range v.State.Finished {
			if w := &v.State.Finished[i]; latest == nil || w.ID != latest.ID {
				b.discover(v, w)
			}
		}
		b.discover(v, latest)
		confirmed = v.Confirmed()
		if confirmed {
			v.SetAudited(true)
		}
		b.followHeld(v)
		for _, t := range cancelled {
			b.cancelAgain(t)
		}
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
	t := b.Tasks.Find(w.Task)
	if t == nil || t.Ended() || t.accountsFor(v, w) {
		return
	}
	stop := Stop{t, t.stopOf(w)}
	stopwise := messages.ParsePermit(w.Permit()).Stops > 0
	staysForConfirmation := w == v.State.Work && v.needsConfirmation(stop)
	// Work that failed can simply be done again, unless it may have moved a load.
	harmlessFailure := w.State == messages.WorkFailed && (len(t.stops) == 1 || stopwise && stop.Definition().Load == 0)
	switch {
	case t.Started && t.Assignee != v: // too late to keep the other from it
	case w.Complete() && !staysForConfirmation:
		b.hand(v, t, stopwise)
		t.see(v, w)
		b.endStop(t, v.JobTime(w.Finish))
	case t.Permit != "" && t.Assignee != v:
		t.formerPermit = w.Permit()
		b.Withdraw(t.Assignee)
	case b.fleet.OffFloor(v.ID):
	case harmlessFailure && stop.Index > t.Made:
		b.hand(v, t, stopwise)
		t.see(v, w)
		t.resetStop()
		b.revoke(t)
	case !harmlessFailure:
		if v.Held != nil && v.Held != t { // its drive can have only one piece of work in hand
			b.takeBack(v.Held)
		}
		b.grant(v, t, w.Permit(), stopwise)
		b.job.Due.Solve = true
	}
}

// accountsFor reports whether some work on the task is no news.
func (t *Task) accountsFor(v *Assignee, w *messages.Work) bool {
	permit := messages.ParsePermit(w.Permit())
	switch {
	case w.Permit() == v.Load.Settled && !w.Complete():
		return true
	case permit.Stops > 0 && t.stopOf(w) < t.Made:
		return true
	case w.Permit() == t.formerPermit:
		return false
	}
	earlierAttempt := !w.Finished() && t.restarted.After(permit.Issued)
	return v.Audited || earlierAttempt
}

// followHeld looks for what has become of the stop whose permit the vehicle has.
func (b *Book) followHeld(v *Assignee) {
	switch t, w := v.Held, v.Work(); {
	case t == nil:
	case v.inDoubtOf(t) && !w.Complete(): // it waits for a word on its load
	case w != nil:
		b.followWork(v, w)
	case !v.Confirmed(): // the state may be older than the permit
	case v.Withdrawing:
		b.takeBack(t)
	case t.AwaitsConfirmation || !v.Understands(t):
	case t.Begun || t.loadAtStake():
		b.interrupted(v, "has lost its memory")
	}
}

func (b *Book) followWork(v *Assignee, w *messages.Work) {
	t := v.Held
	before := t.Progress
	t.see(v, w)
	if v.Withdrawing && (t.Begun || !t.abandoning) { // too late
		b.grant(v, t, t.Permit, t.stopwise)
		b.job.Due.Solve = true
	}
	if t.Progress != before {
		v.dropStops(func(s Stop) bool { return s.Index < s.Task.Made })
		b.Tasks.save(t)
		b.job.Due.Sweep = b.job.Due.Sweep || !before.Started
	}
	switch {
	case w.Complete() && v.needsConfirmation(t.Next()):
		if !t.AwaitsConfirmation {
			t.AwaitsConfirmation = true
			t.WorkEnded = v.JobTime(w.Finish)
			b.Tasks.save(t)
		}
	case w.Complete():
		b.endStop(t, v.JobTime(w.Finish))
	case w.Carrying() && v.Withdrawing && v.Confirmed():
		b.takeBack(t)
	case w.State != messages.WorkFailed:
		b.pursueCancel(t)
	case t.AwaitsConfirmation:
	case v.State.Status == messages.Broken:
		b.interrupted(v, "broke down")
	case w.Forgotten:
		b.interrupted(v, "has lost its memory")
	default:
		b.interrupted(v, "gave the work up")
	}
}

// needsConfirmation reports whether a stop would go on after its work.
func (v *Assignee) needsConfirmation(s Stop) bool {
	confirmedAlready := s.Index == s.Task.Made && s.Task.confirmed
	return s.Definition().Confirm && !v.job.ConfirmsItself && !confirmedAlready
}

// endStop ends the next stop of a task in hand, and with its last stop the task.
func (b *Book) endStop(t *Task, time float64) {
	v, stop := t.Assignee, t.Next()
	t.passStop(time)
	v.LastStation = new(stop.Definition().At)
	if !stop.Last() {
		b.revoke(t)
		b.pursueCancel(t)
		return
	}
	b.unassign(t)
	t.Assignee = v
	t.Finish = t.lastFinish()
	t.Late = t.lateAt(t.Finish)
	b.Tasks.end(t, messages.TaskDone, "")
	b.completed = append(b.completed, t)
	b.job.Due.Solve = b.job.Due.Solve || b.Tasks.hasFollowers(t)
}

// hasFollowers reports whether an open task comes after this one.
func (l *List) hasFollowers(t *Task) bool {
	return slices.ContainsFunc(l.followers[t.ID], func(follower *Task) bool { return !follower.Ended() })
}
