package book

import (
	"cmp"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// Stop is one stop of a task, as a route holds it.
type Stop struct {
	Task  *Task
	Index int // from 0
}

// Definition returns what is to be done at the stop. Task.WorkFor has the time
// that a vehicle needs at the first stop of a task in short form.
func (s Stop) Definition() *task.Stop { return &s.Task.stops[s.Index] }

// Last reports whether the task ends with this stop.
func (s Stop) Last() bool { return s.Index == len(s.Task.stops)-1 }

// WorkFor returns the seconds that a vehicle needs at the stop.
func (s Stop) WorkFor(v *vehicle.Spec) float64 {
	if s.Index == 0 && len(s.Task.Stops) == 0 {
		seconds, _ := s.Task.WorkFor(v)
		return seconds
	}
	return s.Definition().Work
}

// Progress is how far a task has got. Its times are on the job clock.
type Progress struct {
	Started       bool // work at some stop has begun
	Start, Finish float64
	Made          int              // how many stops have ended
	Periods       messages.Periods // one for each of those
	Begun         bool             // work at the next stop has begun
	// AwaitsConfirmation says that this work is done, since WorkEnded, and that the stop is not.
	AwaitsConfirmation bool
	WorkEnded          float64

	begunAt   float64
	confirmed bool // before the work was done
}

// define sets what the task is. Nothing changes a definition: a solve may be reading it.
func (t *Task) define(definition *task.Task) {
	t.Task = definition
	t.stops, _ = definition.StopsFor(&vehicle.Spec{})
	t.needs = featuresFor(t.stops)
}

// Needs returns what a vehicle's nodes must understand to do the rest of the task.
func (t *Task) Needs() messages.Features {
	if t.InHand() && t.stopwise {
		return t.needs | messages.FeatureStops
	}
	return t.needs
}

// featuresFor returns none for what the first release could do: work at one
// station, or one load from one station straight to another.
func featuresFor(stops []task.Stop) (needs messages.Features) {
	onBoard := 0.0
	for i, s := range stops {
		joinsOthers := s.Load > 0 && onBoard > task.NoLoad
		onBoard += s.Load
		leavesOthers := s.Load < 0 && onBoard > task.NoLoad
		plainDrop := i == 1 && s.Load < 0 && s.Heading == nil && s.Earliest <= stops[0].Earliest
		if s.Action != "" || s.Params != "" || joinsOthers || leavesOthers {
			return messages.FeatureStops | messages.FeatureActions
		}
		if s.Confirm || i > 0 && !plainDrop {
			needs = messages.FeatureStops
		}
	}
	return needs
}

// Next returns the first stop that has not ended. The task must be open.
func (t *Task) Next() Stop { return Stop{t, t.Made} }

// Remaining returns the stops that have not ended.
func (t *Task) Remaining() (stops []Stop) {
	for i := t.Made; i < len(t.stops); i++ {
		stops = append(stops, Stop{t, i})
	}
	return stops
}

// OnBoard returns the load that the task's ended stops have left on its vehicle.
func (t *Task) OnBoard() (load float64) {
	for i := range t.Made {
		load += t.stops[i].Load
	}
	if load < task.NoLoad {
		return 0
	}
	return load
}

// loadAtStake reports whether nobody could tell where a load is, if the drive
// gave the task up now. Under a single permit, that holds from loading on.
func (t *Task) loadAtStake() bool {
	if !t.stopwise {
		return t.Started && len(t.stops) > 1
	}
	return t.Begun && t.Next().Definition().Load != 0
}

// unloading reports whether the task has begun to put a load down at its next stop.
func (t *Task) unloading() bool { return t.Begun && t.Next().Definition().Load < 0 }

// beginStop notes that work at the next stop began at a time.
func (t *Task) beginStop(time float64) {
	if !t.Started {
		t.Started = true
		t.Start = time
	}
	t.Begun = true
	t.begunAt = max(time, t.lastFinish())
}

// passStop ends the next stop at a time.
func (t *Task) passStop(time float64) {
	if !t.Begun {
		t.beginStop(time)
	}
	t.Periods += messages.PeriodsOf(messages.Period{Start: t.begunAt, Finish: max(time, t.begunAt)})
	t.Made++
	t.resetStop()
}

// resetStop puts the next stop back to before its work.
func (t *Task) resetStop() {
	t.Begun = false
	t.AwaitsConfirmation = false
	t.confirmed = false
}

func (t *Task) lastFinish() float64 {
	if t.Made == 0 {
		return t.Start
	}
	return t.Periods.List()[t.Made-1].Finish
}

// stopOf returns the index of the stop that some work was ordered for.
func (t *Task) stopOf(w *messages.Work) int {
	last := len(t.stops) - 1
	switch permit := messages.ParsePermit(w.Permit()); {
	case w.Finished():
		return last
	case permit.Stops > 0:
		return min(permit.Stop, last)
	case w.Kind == messages.KindUnload:
		return last
	}
	return 0
}

// see enters what a vehicle's work shows of the task, short of the end of its permit.
// The times of stops that the planner did not see are estimates.
func (t *Task) see(v *Assignee, w *messages.Work) {
	index := t.stopOf(w)
	if index < t.Made {
		return
	}
	start := v.JobTime(w.Start)
	sharesPermit := index > 0 && messages.ParsePermit(w.Permit()).Stops == 0
	if sharesPermit {
		start = t.seeUnloading(v, w)
	}
	for t.Made < index {
		t.passStop(start)
	}
	if !t.Begun || sharesPermit && w.Complete() {
		t.beginStop(start)
	}
	if w.Carrying() && len(t.stops) > 1 {
		t.passStop(v.JobTime(w.Finish))
	}
}

// seeUnloading ends a loading under the same permit, and returns when the unloading
// began. The work's Start may be the loading's, and an older controller tells no more.
func (t *Task) seeUnloading(v *Assignee, w *messages.Work) (start float64) {
	if !t.Started {
		t.beginStop(v.JobTime(w.Start))
	}
	start = v.JobTime(cmp.Or(w.Unloading, v.State.Time))
	if w.Unloading == 0 && w.Complete() {
		start = v.JobTime(w.Finish) - t.stops[len(t.stops)-1].Work
	}
	if t.Made == 0 {
		loaded := t.Start + t.Next().WorkFor(v.Spec)
		if w.Loaded > 0 {
			loaded = v.JobTime(w.Loaded)
		}
		t.passStop(min(loaded, start))
	}
	return start
}

// inheritProgress takes over how far a store or another planner says that the task has got.
func (t *Task) inheritProgress(m *messages.TaskState) {
	periods := m.Stops.List()
	most := len(t.stops)
	if m.State != messages.TaskDone {
		most--
	}
	periods = periods[:min(len(periods), most)] // the scenario may have changed
	t.Progress = Progress{
		Started: true, Start: m.Start, Finish: m.Finish, Made: len(periods), Periods: messages.PeriodsOf(periods...),
		AwaitsConfirmation: m.AwaitsConfirmation,
	}
	t.Late = m.Late
	switch {
	case isFinal(m.State):
	case m.Begun != nil:
		t.beginStop(*m.Begun)
	case t.Made == 0 && !t.stopwise: // the first release did not say
		t.beginStop(m.Start)
	}
	t.WorkEnded = t.begunAt
}

// lateSlack is the seconds by which rounding may put a time past its limit.
const lateSlack = 1e-6

// lateAt reports whether the task has missed a limit by a time on the job clock.
func (t *Task) lateAt(now float64) bool {
	past := func(time float64, limit *float64) bool { return limit != nil && time > *limit+lateSlack }
	if t.FinalState == messages.TaskDone {
		now = t.Finish
	}
	for i := range t.stops {
		start := now
		switch {
		case t.stops[i].Latest == nil:
		case i < t.Made:
			start = t.Periods.List()[i].Start
		case i == t.Made && t.Begun:
			start = min(t.begunAt, now)
		}
		if past(start, t.stops[i].Latest) {
			return true
		}
	}
	return past(now, t.Due)
}

// BoundToBeLate reports whether the present plan has an open task miss a limit.
func (t *Task) BoundToBeLate() bool { return !t.Ended() && t.ExpectedLate > lateSlack }
