package book

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// loadState returns what the vehicle has on board, as far as is known.
func (v *Assignee) loadState() string {
	w := v.Work()
	loading := w.Running() && w.Kind == messages.KindLoad
	switch {
	case v.Load.Doubt != "":
		return messages.LoadUncertain
	case v.Load.Stray, v.transporting() && !loading:
		return messages.LoadOnBoard
	}
	return messages.LoadEmpty
}

// transporting reports whether the vehicle has begun a task with a load.
func (v *Assignee) transporting() bool { return v.Held != nil && v.Held.Started && v.Held.To != nil }

// vouched reports whether the vehicle carries its task on under somebody's word
// that the load is on board.
func (v *Assignee) vouched() bool { return v.Held != nil && v.Held.Permit == v.Load.Vouched }

// interrupted deals with a vehicle that will not go on with its task by itself.
// cause reads after its id. A task with a load stays in the vehicle's hands
// until somebody says where that load is.
func (b *Book) interrupted(v *Assignee, cause string) {
	t, w := v.Held, v.Work()
	if !v.transporting() {
		b.giveUp(v, v.ID+" "+cause)
		return
	}
	v.SetLoad(messages.LoadNote{Doubt: fmt.Sprintf("%s during task %s", cause, t.ID), Unloading: t.unloading, Settled: v.Load.Settled})
	b.job.Out.Note("%s %s, so its load is uncertain", v.ID, v.Load.Doubt)
	refusedToUnload := w != nil && w.Kind == messages.KindUnload && !w.Forgotten
	if refusedToUnload {
		b.giveUp(v, v.ID+" "+cause)
	}
}

// followLoadSensor lets a drive that senses its load settle a doubt. Where its
// word cannot be acted on, the alarm stays.
func (b *Book) followLoadSensor(v *Assignee) {
	sensed := v.State.Load
	known := sensed == messages.LoadEmpty || sensed == messages.LoadOnBoard
	if known && v.Encumbered() && v.Audited && sensed != v.loadState() {
		_, _ = b.SettleLoad(v, sensed)
	}
}

// SettleLoad carries out the word that a vehicle is empty or loaded.
func (b *Book) SettleLoad(v *Assignee, load string) (remark string, err error) {
	t := v.Held
	loaded := load == messages.LoadOnBoard
	loadInDoubt := v.Encumbered() && v.transporting()
	note := messages.LoadNote{Settled: v.Load.Settled}
	if v.State != nil && v.State.Work != nil {
		note.Settled = v.State.Work.Permit()
	} else if t != nil {
		note.Settled = t.Permit
	}
	switch {
	case load == v.loadState():
		return "", nil
	case t != nil && !loadInDoubt:
		return "", fmt.Errorf("%s is busy with task %q, and its load is not in doubt", v.ID, t.ID)
	case b.job.AuditingPredecessor() && !v.Audited:
		return "", fmt.Errorf("%s has not said yet what an earlier planner let it do: try again once it is heard", v.ID)
	case t == nil && loaded:
		note.Stray = true
		remark = "the load belongs to no open task, so " + v.ID + " gets no work until it is empty"
	case t == nil:
	case loaded && !v.TakesUpLoads():
		return "", fmt.Errorf("the controller of %s is unheard, or too old to carry on with a load: try again, or take the load back to its station and say that the vehicle is empty", v.ID)
	case loaded:
		note.Vouched = b.newPermit()
		t.unloading = false
		b.grant(v, t, note.Vouched)
		v.AskAgain()
		remark = fmt.Sprintf("%s carries task %q on to its end", v.ID, t.ID)
	default:
		remark = b.loadIsGone(v)
	}
	v.SetLoad(note)
	return remark, nil
}

// loadIsGone ends the hold of an empty vehicle on its task, and says what becomes of that.
func (b *Book) loadIsGone(v *Assignee) (remark string) {
	t := v.Held
	t.failures++
	switch {
	case t.cancelling:
		b.reopen(t)
	case v.Load.Unloading: // to fetch the load again might deliver it twice
		b.fail(v, t, v.ID+" is empty after an unloading that was cut short: see whether the load has arrived")
	case t.failures >= maxFailures:
		b.fail(v, t, fmt.Sprintf("it was cut short %d times, and %s is empty", t.failures, v.ID))
	default:
		b.reopen(t)
		return fmt.Sprintf("the load of task %q is picked up again", t.ID)
	}
	return fmt.Sprintf("task %q has ended as %s", t.ID, t.FinalState)
}
