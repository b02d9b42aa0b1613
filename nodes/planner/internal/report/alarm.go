package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

func (r *Reporter) alarms() (alarms []messages.Alarm) {
	raise := func(vehicle, text string) {
		if text != "" {
			alarms = append(alarms, messages.Alarm{Vehicle: vehicle, Text: text})
		}
	}
	if r.takeover.StandsBy() {
		raise("", "another planner is running, and this one stands by: stop one of them")
	}
	if r.takeover.SecondIsRunning() {
		raise("", "a second planner is running, and stands by: stop one of them")
	}
	for _, trouble := range r.assigner.Troubles() {
		raise("", fmt.Sprintf("%.1000s", trouble))
	}
	for _, v := range r.book.Assignees {
		raise(v.ID, loadAlarm(v))
		raise(v.ID, r.silenceAlarm(v))
		raise(v.ID, r.confirmationAlarm(v))
	}
	alarms = append(alarms, r.Energy.Alarms()...)
	raise("", r.latenessAlarm())
	return append(alarms, r.waitAlarms()...)
}

// loadAlarm says what an operator must do about a vehicle's load, if anything.
func loadAlarm(v *book.Assignee) string {
	switch {
	case v.Service == messages.Removed:
	case v.Load.Doubt != "" && v.Held != nil && v.Held.Stopwise():
		return fmt.Sprintf("it %s, and may have moved the load of stop %d: look, and type `takt task confirm %[4]s` if it has, `takt task retry %[4]s` if it has not, or `takt vehicle load %[3]s empty` if it has nothing on board",
			v.Load.Doubt, v.Held.Made+1, v.ID, v.Held.ID)
	case v.Load.Doubt != "":
		return fmt.Sprintf("it %s, and may have a load on board: look, and type `takt vehicle load %s empty` or `takt vehicle load %[2]s loaded`", v.Load.Doubt, v.ID)
	case v.Load.Stray:
		return fmt.Sprintf("its load belongs to no open task: take it off, and type `takt vehicle load %s empty`", v.ID)
	}
	return ""
}

// confirmationAlarm names a stop that nobody has confirmed for long.
func (r *Reporter) confirmationAlarm(v *book.Assignee) string {
	t := v.Held
	if t == nil || !t.AwaitsConfirmation || r.job.Time()-t.WorkEnded < alarmAfter {
		return ""
	}
	return fmt.Sprintf("it has waited over a minute at stop %d of task %s: type `takt task confirm %[2]s` once it may leave", t.Made+1, t.ID)
}

// latenessAlarm names the open tasks that are late or are expected to be, while something can still be done.
func (r *Reporter) latenessAlarm() string {
	const shown = 3
	var ids []string
	for _, t := range r.book.Tasks.Open {
		if !t.Ended() && (t.Late || t.BoundToBeLate()) {
			ids = append(ids, t.ID)
		}
	}
	switch {
	case len(ids) == 0:
		return ""
	case len(ids) > shown:
		ids = append(ids[:shown], "and others")
	}
	return "late, or expected to be: " + strings.Join(ids, ", ")
}

// silenceAlarm says what a silent vehicle holds up, and what an operator can do about it.
func (r *Reporter) silenceAlarm(v *book.Assignee) string {
	if r.fleet.OffFloor(v.ID) || !v.Unheard() {
		return ""
	}
	advice := ": if it is off the floor, remove it"
	if v.Service == messages.Removed {
		advice = fmt.Sprintf(": its removal is an old one, so if it is still off the floor, repeat `takt vehicle remove %s`", v.ID)
	}
	switch {
	case r.job.AuditingPredecessor() && !v.Audited:
		return "no task can begin until it says what an earlier planner let it do" + advice
	case len(v.InHand) > 0:
		return "it is silent, and no other vehicle may do task " + v.InHand[0].ID + advice
	case v.State == nil && v.Service != messages.Removed:
		return "the planner has not heard it" + advice
	}
	return ""
}

// waitAlarms names the waits that no progress of others explains. A cause that
// holds up the whole fleet gets one alarm, not one for each vehicle.
func (r *Reporter) waitAlarms() (alarms []messages.Alarm) {
	j := r.job
	unanswered := func(v *fleet.Vehicle) bool { return !v.Audited && !r.fleet.OffFloor(v.ID) && v.Unheard() }
	auditIsStuck := j.AuditingPredecessor() && slices.ContainsFunc(r.fleet.Vehicles, unanswered)
	alarmedAlready := r.takeover.StandsBy() || auditIsStuck
	if j.Uptime() < alarmAfter || alarmedAlready {
		return nil
	}
	for _, v := range r.book.Assignees {
		waitsWithFleet := j.AuditingPredecessor() || (r.fleet.Paused && v.Paused)
		longAtTask := len(v.Route) > 0 && j.Now-r.progress.freeAt[v.Index] >= alarmAfter
		if longAtTask && !waitsWithFleet && !r.waitsForProgress(v.Vehicle) {
			text := fmt.Sprintf("task %s has not got on for over a minute: %s", v.Route[0].Task.ID, r.firstWait(v))
			alarms = append(alarms, messages.Alarm{Vehicle: v.ID, Text: text})
		}
	}
	standstill := j.Now-r.progress.jobAt >= alarmAfter
	couldGoOn := func(t *book.Task) bool { return waiting(t) && t.Assignee == nil && r.book.Wait(t.Next()) == "" }
	routed := func(v *book.Assignee) bool {
		return len(v.Route) > 0 && waiting(v.Route[0].Task) && r.book.Wait(v.Route[0]) == "" || v.Withdrawing
	}
	if len(alarms) == 0 && standstill && (slices.ContainsFunc(r.book.Tasks.Open, couldGoOn) || slices.ContainsFunc(r.book.Assignees, routed)) {
		alarms = append(alarms, messages.Alarm{Text: "no task has got on for over a minute: " + r.backlogWait()})
	}
	return alarms
}

// waitsForProgress reports whether the vehicle, or one that it queues behind, has lately got on.
func (r *Reporter) waitsForProgress(v *fleet.Vehicle) bool {
	for range r.fleet.Vehicles { // bounds a cycle
		if r.job.Now-r.progress.activeAt[v.Index] < alarmAfter {
			return true
		}
		v = r.fleet.Vehicle(v.Progress.WaitsFor)
		if v == nil {
			break
		}
	}
	return false
}
