package planner

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// loadState returns what the vehicle has on board, as far as is known.
func (v *member) loadState() string {
	w := v.work()
	loading := w.Running() && w.Kind == messages.KindLoad
	switch {
	case v.load.Doubt != "":
		return messages.LoadUncertain
	case v.load.Stray, v.transporting() && !loading:
		return messages.LoadOnBoard
	}
	return messages.LoadEmpty
}

// transporting reports whether the vehicle has begun a task with a load.
func (v *member) transporting() bool { return v.held != nil && v.held.started && v.held.To != nil }

// encumbered reports whether a load, or the doubt of one, keeps the vehicle from all work.
func (v *member) encumbered() bool { return v.load.Doubt != "" || v.load.Stray }

// vouched reports whether the vehicle carries its task on under somebody's word
// that the load is on board.
func (v *member) vouched() bool { return v.held != nil && v.held.permit == v.load.Vouched }

// takesUpLoads reports whether the controller understands Stop.Loaded. Any other would load again.
func (v *member) takesUpLoads() bool {
	return v.state != nil && v.state.Features.Has(messages.FeatureLoad)
}

func (p *Planner) noteLoad(v *member, note messages.LoadNote) {
	if note != v.load {
		v.load, v.stale = note, true
		p.solving.needed, p.floorUnsaved, p.changed = true, true, true
	}
}

func (p *Planner) inheritLoad(v *member, a *messages.Assignment) {
	var note messages.LoadNote
	if a.LoadNote != nil {
		note = *a.LoadNote
	}
	p.noteLoad(v, note)
}

// interrupted deals with a vehicle that will not go on with its task by itself.
// cause reads after its id. A task with a load stays in the vehicle's hands
// until somebody says where that load is.
func (p *Planner) interrupted(v *member, cause string) {
	e, w := v.held, v.work()
	if !v.transporting() {
		p.giveUp(v, v.ID+" "+cause)
		return
	}
	p.noteLoad(v, messages.LoadNote{Doubt: fmt.Sprintf("%s during task %s", cause, e.ID), Unloading: e.unloading, Settled: v.load.Settled})
	p.out.Note("%s %s, so its load is uncertain", v.ID, v.load.Doubt)
	if refusedToUnload := w != nil && w.Kind == messages.KindUnload && !w.Forgotten; refusedToUnload {
		p.giveUp(v, v.ID+" "+cause)
	}
}

// hearLoad lets a drive that senses its load settle a doubt. Where its word
// cannot be acted on, the alarm stays.
func (p *Planner) hearLoad(v *member) {
	sensed := v.state.Load
	known := sensed == messages.LoadEmpty || sensed == messages.LoadOnBoard
	if known && v.encumbered() && v.audited && sensed != v.loadState() {
		_, _ = p.settleLoad(v, sensed)
	}
}

// settleLoad carries out the word that a vehicle is empty or loaded.
func (p *Planner) settleLoad(v *member, load string) (remark string, err error) {
	e, loaded := v.held, load == messages.LoadOnBoard
	note := messages.LoadNote{Settled: v.load.Settled}
	if v.state != nil && v.state.Work != nil {
		note.Settled = v.state.Work.Permit()
	} else if e != nil {
		note.Settled = e.permit
	}
	switch {
	case load == v.loadState():
		return "", nil
	case e != nil && !(v.encumbered() && v.transporting()):
		return "", fmt.Errorf("%s is busy with task %q, and its load is not in doubt", v.ID, e.ID)
	case p.job.Auditing && p.job.Preceded && !v.audited:
		return "", fmt.Errorf("%s has not said yet what an earlier planner let it do: try again once it is heard", v.ID)
	case e == nil && loaded:
		note.Stray = true
		remark = "the load belongs to no open task, so " + v.ID + " gets no work until it is empty"
	case e == nil:
	case loaded && !v.takesUpLoads():
		return "", fmt.Errorf("the controller of %s is unheard, or too old to carry on with a load: try again, or take the load back to its station and say that the vehicle is empty", v.ID)
	case loaded:
		note.Vouched, e.unloading = p.newPermit(), false
		p.hand(v, e, note.Vouched)
		v.readdress()
		remark = fmt.Sprintf("%s carries task %q on to its end", v.ID, e.ID)
	default:
		remark = p.loadIsGone(v)
	}
	p.noteLoad(v, note)
	return remark, nil
}

// loadIsGone ends the hold of an empty vehicle on its task, and says what becomes of that.
func (p *Planner) loadIsGone(v *member) (remark string) {
	e := v.held
	e.failures++
	switch {
	case e.cancelling:
		p.reopen(e)
	case v.load.Unloading: // to fetch the load again might deliver it twice
		p.fail(v, e, v.ID+" is empty after an unloading that was cut short: see whether the load has arrived")
	case e.failures >= maxFailures:
		p.fail(v, e, fmt.Sprintf("it was cut short %d times, and %s is empty", e.failures, v.ID))
	default:
		p.reopen(e)
		return fmt.Sprintf("the load of task %q is picked up again", e.ID)
	}
	return fmt.Sprintf("task %q has ended as %s", e.ID, e.ended)
}

// loadAlarm says what an operator must do about a vehicle's load, if anything.
func (v *member) loadAlarm() string {
	switch {
	case v.service == messages.Removed:
	case v.load.Doubt != "":
		return fmt.Sprintf("it %s, and may have a load on board: look, and type `takt vehicle load %s empty` or `takt vehicle load %[2]s loaded`", v.load.Doubt, v.ID)
	case v.load.Stray:
		return fmt.Sprintf("its load belongs to no open task: take it off, and type `takt vehicle load %s empty`", v.ID)
	}
	return ""
}
