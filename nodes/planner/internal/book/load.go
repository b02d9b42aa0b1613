package book

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

const noLoad = task.NoLoad

// loadState returns what the vehicle has on board, as far as is known.
func (v *Assignee) loadState() string {
	w := v.Work()
	loading := w.Running() && w.Kind == messages.KindLoad
	switch {
	case v.Load.Doubt != "":
		return messages.LoadUncertain
	case v.Load.Stray, v.OnBoard() > 0, v.Held != nil && v.Held.loadAtStake() && !v.Held.stopwise && !loading:
		return messages.LoadOnBoard
	}
	return messages.LoadEmpty
}

// inDoubtOf reports whether a task waits for somebody to say where its load is.
func (v *Assignee) inDoubtOf(t *Task) bool {
	if t != v.Held || !t.loadAtStake() {
		return false
	}
	return v.Load.Doubt != "" || v.Load.Stray && !t.stopwise && !t.abandoning
}

// vouched reports whether the vehicle carries its task on under somebody's word
// that the load is on board.
func (v *Assignee) vouched() bool { return v.Held != nil && v.Held.Permit == v.Load.Vouched }

// interrupted deals with a vehicle that will not go on with its stop by itself.
// cause reads after its id. A task with a load stays in the vehicle's hands
// until somebody says where that load is.
func (b *Book) interrupted(v *Assignee, cause string) {
	t, w := v.Held, v.Work()
	switch {
	case len(t.stops) == 1:
		b.giveUp(t, v.ID+" "+cause)
		return
	case !t.loadAtStake():
		b.repeatStop(t, v.ID+" "+cause)
		return
	}
	doubt := fmt.Sprintf("%s during task %s", cause, t.ID)
	v.SetLoad(messages.LoadNote{Doubt: doubt, Unloading: t.unloading(), Stray: v.Load.Stray, Settled: v.Load.Settled})
	b.job.Out.Note("%s %s, so its load is uncertain", v.ID, v.Load.Doubt)
	refusedToUnload := w != nil && w.Kind == messages.KindUnload && !w.Forgotten
	if refusedToUnload && !t.stopwise {
		b.giveUp(t, v.ID+" "+cause)
	}
}

// followLoadSensor lets a drive that senses its load settle a doubt. Where its
// word cannot be acted on, the alarm stays.
func (b *Book) followLoadSensor(v *Assignee) {
	sensed := v.State.Load
	known := sensed == messages.LoadEmpty || sensed == messages.LoadOnBoard
	if !known || !v.Encumbered() || !v.Audited || sensed == v.loadState() {
		return
	}
	if sensed == messages.LoadEmpty || !v.hasOtherLoads() { // else it says nothing of the load in doubt
		_, _ = Operator{b}.SettleLoad(v, sensed)
	}
}

// hasOtherLoads reports whether something is on board, whatever has become of the held stop's load.
func (v *Assignee) hasOtherLoads() bool {
	others := v.OnBoard()
	if t := v.Held; t != nil && !t.stopwise {
		others -= t.OnBoard()
	} else if t != nil && t.unloading() {
		others += t.Next().Definition().Load
	}
	return others > noLoad || v.Load.Stray
}

// settledNote returns the vehicle's note once nothing is in doubt.
func (v *Assignee) settledNote() messages.LoadNote {
	note := messages.LoadNote{Settled: v.Load.Settled}
	if v.State != nil && v.State.Work != nil {
		note.Settled = v.State.Work.Permit()
	} else if v.Held != nil {
		note.Settled = v.Held.Permit
	}
	return note
}

// SettleLoad carries out the word that a vehicle is empty or loaded. In a doubt, empty
// means of all its loads, and loaded means with that of the stop which was cut short.
// With none, empty means of a load that belongs to no task.
func (b Operator) SettleLoad(v *Assignee, load string) (remark string, err error) {
	t := v.Held
	loaded := load == messages.LoadOnBoard
	inDoubt := t != nil && v.inDoubtOf(t)
	note := v.settledNote()
	switch {
	case load == v.loadState():
		return "", nil
	case len(v.InHand) > 0 && !inDoubt && !v.Encumbered():
		return "", fmt.Errorf("%s is busy with task %q, and its load is not in doubt", v.ID, v.InHand[0].ID)
	case b.job.AuditingPredecessor() && !v.Audited:
		return "", fmt.Errorf("%s has not said yet what an earlier planner let it do: try again once it is heard", v.ID)
	case !inDoubt && loaded && v.OnBoard() == 0:
		note.Stray = true
		remark = "the load belongs to no open task, so " + v.ID + " gets no work until it is empty"
	case !inDoubt && loaded:
		note.Stray = v.Load.Stray
	case !inDoubt && v.Load.Doubt == "":
	case !loaded:
		remark = b.loadsAreGone(v)
	case t.stopwise:
		return b.settleStop(t, !t.unloading())
	case !v.TakesUpLoads():
		return "", fmt.Errorf("the controller of %s is unheard, or too old to carry on with a load: try again, or take the load back to its station and say that the vehicle is empty", v.ID)
	default:
		note.Vouched = messages.Permit{Issued: b.job.NextOrder()}.String()
		if t.Made == 0 {
			t.passStop(b.job.Time())
		}
		t.resetStop()
		b.grant(v, t, note.Vouched, false)
		v.AskAgain()
		remark = fmt.Sprintf("%s carries task %q on to its end", v.ID, t.ID)
	}
	v.SetLoad(note)
	return remark, nil
}

// settleStop carries out the word that a stop which was cut short has moved its load, or has not.
func (b Operator) settleStop(t *Task, made bool) (remark string, err error) {
	v, number := t.Assignee, t.Made+1
	switch {
	case !t.stopwise:
		return "", fmt.Errorf("the load of task %q is uncertain: say whether %s is empty or loaded", t.ID, v.ID)
	case b.job.AuditingPredecessor() && !v.Audited:
		return "", fmt.Errorf("%s has not said yet what an earlier planner let it do: try again once it is heard", v.ID)
	}
	note := v.settledNote()
	note.Stray = v.Load.Stray
	v.SetLoad(note)
	if made {
		b.endStop(t, b.job.Time())
		return fmt.Sprintf("stop %d of task %q counts as made", number, t.ID), nil
	}
	b.repeatStop(t, "its load was not moved")
	if t.Ended() {
		return fmt.Sprintf("task %q has ended as %s", t.ID, t.FinalState), nil
	}
	return fmt.Sprintf("%s makes stop %d of task %q again", v.ID, number, t.ID), nil
}

// loadsAreGone deals with each task whose load an empty vehicle was thought to have, and says what becomes of them.
func (b Operator) loadsAreGone(v *Assignee) (remark string) {
	for _, t := range slices.Clone(v.InHand) {
		if t.OnBoard() == 0 && !v.inDoubtOf(t) {
			continue
		}
		if remark != "" {
			remark += "; "
		}
		remark += b.loadIsGone(v, t)
	}
	return remark
}

func (b Operator) loadIsGone(v *Assignee, t *Task) (remark string) {
	onlyLoaded := !slices.ContainsFunc(t.stops[:t.Made], func(s task.Stop) bool { return s.Load <= 0 })
	unloading := t == v.Held && (v.Load.Unloading || t.unloading())
	if !t.cancelling && !onlyLoaded && t.OnBoard() == 0 { // nothing is lost
		b.repeatStop(t, v.ID+" is empty")
		return fmt.Sprintf("task %q is %s", t.ID, t.State())
	}
	t.failures++
	switch {
	case t.cancelling:
		b.reopen(t)
	case unloading: // to fetch the load again might deliver it twice
		b.fail(t, v.ID+" is empty after an unloading that was cut short: see whether the load has arrived")
	case !onlyLoaded: // and to start again would make some stop twice
		b.fail(t, fmt.Sprintf("%s is empty after %d of the %d stops: see where the load is", v.ID, t.Made, len(t.stops)))
	case t.failures >= maxFailures:
		b.fail(t, fmt.Sprintf("it was cut short %d times, and %s is empty", t.failures, v.ID))
	default:
		b.reopen(t)
		return fmt.Sprintf("the load of task %q is picked up again", t.ID)
	}
	return fmt.Sprintf("task %q has ended as %s", t.ID, t.FinalState)
}
