package book

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// Operator carries out what an operator says of a task or a load. It refuses whatever
// the book cannot follow without losing a stop or making one twice.
type Operator struct{ *Book }

func (l *List) need(id string) (*Task, error) {
	if t := l.Find(id); t != nil {
		return t, nil
	}
	return nil, fmt.Errorf("there is no task %q", id)
}

// Cancel ends a task, as far as that can be done at once. Running work is never
// interrupted, unless it only waits for a trigger. A task with a load on board is only cancelled withLoad.
func (b Operator) Cancel(id string, withLoad bool) (remark string, err error) {
	t, err := b.Tasks.need(id)
	switch {
	case err != nil:
		return "", err
	case t.FinalState == messages.TaskDone:
		return "", fmt.Errorf("task %q is done already", id)
	case t.Ended(): // to cancel a failed task says that it has been seen to
		b.Tasks.end(t, messages.TaskCancelled, t.Reason)
		b.job.Due.Solve = b.job.Due.Solve || b.Tasks.hasFollowers(t)
		return "", nil
	case t.Started:
		return b.cancelStarted(t, withLoad)
	case t.Permit != "":
		b.Withdraw(t.Assignee)
		remark = fmt.Sprintf("%s was about to begin it: it is cancelled once that vehicle confirms that it has not", t.Assignee.ID)
	default:
		t.cancelling = true
		b.reopen(t)
		if b.job.AuditingPredecessor() {
			remark = "an earlier planner may have let a vehicle begin it"
		}
		return remark, nil
	}
	t.cancelling = true
	b.Tasks.save(t)
	return remark, nil
}

func (b Operator) cancelStarted(t *Task, withLoad bool) (remark string, err error) {
	v := t.Assignee
	loaded := t.OnBoard() > 0
	if t.Begun {
		loaded = t.OnBoard()+t.Next().Definition().Load > noLoad
	}
	endsAnyway := t.Begun && t.Next().Last() && !t.AwaitsConfirmation && !t.awaitsTrigger()
	canStop := !endsAnyway && (withLoad || !loaded) && !t.Stranded()
	switch {
	case v.inDoubtOf(t):
		remark = fmt.Sprintf("it is cancelled once %s is known to be empty", v.ID)
	case canStop && loaded:
		t.abandoning = true
		remark = fmt.Sprintf("%s makes no more of its stops, and keeps the load: take that off, and type `takt vehicle load %[1]s empty`", v.ID)
	case canStop:
		remark = v.ID + " makes no more of its stops"
	case v.Encumbered():
		remark = fmt.Sprintf("it is cancelled once %s is known to be empty", v.ID)
	case v.Unheard(): // the operator may have seen it done
		remark = fmt.Sprintf("%s began it and is silent: it is not interrupted, but no other vehicle will do it again", v.ID)
	case loaded:
		return "", fmt.Errorf("%s has begun task %q, and a task is not interrupted with its load on board; `takt task cancel --with-load` leaves the load on the vehicle", v.ID, t.ID)
	default:
		return "", fmt.Errorf("%s has begun task %q, and a task is not interrupted", v.ID, t.ID)
	}
	t.cancelling = true
	b.Tasks.save(t)
	if t.AwaitsConfirmation && canStop {
		t.passStop(b.job.Time())
		b.revoke(t)
	}
	if t.awaitsTrigger() {
		v.RouteChanged()
	}
	b.pursueCancel(t)
	return remark, nil
}

// pursueCancel takes the next step towards the end of a begun task that an operator has cancelled.
func (b *Book) pursueCancel(t *Task) {
	v := t.Assignee
	mayEndHere := t.cancelling && t.InHand() && !t.Begun && (t.abandoning || t.OnBoard() == 0)
	switch {
	case !mayEndHere || v.inDoubtOf(t):
	case t.Permit == "":
		b.abandon(t, messages.TaskCancelled, fmt.Sprintf("it was cancelled after %d of its %d stops", t.Made, len(t.stops)))
	case !v.Withdrawing:
		v.withdraw()
	}
}

// Retry has a failed or cancelled task done again, from its first stop. Of an open
// task whose stop was cut short, it has that stop made again.
func (b Operator) Retry(id string) (remark string, err error) {
	t, err := b.Tasks.need(id)
	switch {
	case err != nil:
		return "", err
	case t.InHand() && t.Assignee.inDoubtOf(t):
		return b.settleStop(t, false)
	case t.FinalState != messages.TaskFailed && t.FinalState != messages.TaskCancelled:
		return "", fmt.Errorf("task %q is %s, and only one that has failed or was cancelled can be retried", id, t.State())
	case t.Started:
		remark = "it starts again at its first stop, so any load must be back there"
	}
	b.revive(t)
	t.restarted = b.job.NextOrder()
	return remark, nil
}

// revive opens an ended task again.
func (b *Book) revive(t *Task) {
	b.Tasks.revive(t)
	t.formerReason = t.Reason
	t.formerPermit = ""
	t.Assignee = nil
	t.Forecast = Forecast{}
	t.cancelling, t.abandoning = false, false
	t.failures = 0
	b.reopen(t)
}

// Confirm ends the stop at which a task waits for that. Of a stop that was cut short,
// it says that the stop has been made.
func (b Operator) Confirm(id string) (remark string, err error) {
	t, err := b.Tasks.need(id)
	switch {
	case err != nil:
		return "", err
	case t.InHand() && t.Assignee.inDoubtOf(t):
		return b.settleStop(t, true)
	case !t.InHand() || !t.Begun || !(t.Next().Definition().Confirm || t.awaitsTrigger()) || t.Stranded():
		return "", fmt.Errorf("task %q is %s, and is not at a stop that needs confirming", id, t.State())
	case t.AwaitsConfirmation:
		b.endStop(t, b.job.Time())
		return "", nil
	}
	t.confirmed = true
	b.Tasks.save(t)
	t.Assignee.RouteChanged() // its work may be a wait for just this
	if t.awaitsTrigger() {
		return "", nil
	}
	return fmt.Sprintf("stop %d ends when its work does", t.Made+1), nil
}

// awaitsTrigger reports whether the task's running work is a wait that an operator can end.
func (t *Task) awaitsTrigger() bool {
	if !t.InHand() || !t.Begun || t.Stranded() || t.Assignee.Held != t {
		return false
	}
	work := t.Assignee.Work()
	return work.Running() && work.AwaitsTrigger
}

// endOfWait returns what an operator has said that ends such a wait, or "".
func (t *Task) endOfWait() string {
	switch {
	case !t.Begun:
	case t.confirmed:
		return messages.EndConfirmed
	case t.cancelling && (t.abandoning || t.OnBoard() == 0):
		return messages.EndCancelled
	}
	return ""
}

// Change sets an open task's priority and its due time, which may be nil.
func (b *Book) Change(t *Task, priority int, due *float64) {
	definition := *t.Task
	definition.Priority = priority
	definition.Due = due
	t.define(&definition)
	t.changed = true
	t.Late = t.lateAt(b.job.Time())
	t.ExpectedLate = 0
	b.Tasks.save(t)
	if t.released || t.ScenarioIndex == Added {
		b.Tasks.announce(t)
	}
	b.job.Due.Solve = true
}
