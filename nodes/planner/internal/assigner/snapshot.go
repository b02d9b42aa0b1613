package assigner

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// A task is overdue once this many others are done for each open task and each
// vehicle that it found, and overdueSlack more. A fixed list never gets that far.
const overdueFactor, overdueSlack = 2, 8

// snapshot copies all that a solve needs. Its tasks are the open ones that it returns, index for index.
func (a *Assigner) snapshot() (*solver.Snapshot, []*book.Task) {
	open := a.book.Plannable()
	done := a.book.Tasks.Counts.Done
	s := &solver.Snapshot{
		Time: a.job.Time(), Changes: a.changes, Blocks: a.floor.Blocks,
		Lessons:  a.delays.Lessons(a.job.Now),
		Tasks:    make([]solver.Task, len(open)),
		Vehicles: make([]solver.Vehicle, len(a.book.Assignees)),
	}
	index := make(map[*book.Task]int, len(open))
	for i, t := range open {
		if t.OverdueAfter == 0 {
			t.OverdueAfter = done + int64(overdueFactor*(len(open)+len(s.Vehicles))+overdueSlack)
			t.KnownAt = s.Time
			a.stream.hear(t, s.Time)
		}
		index[t] = i
		s.Tasks[i] = solver.Task{
			Task: t.Task, ScenarioIndex: t.ScenarioIndex, Holder: solver.NoHolder,
			Started: t.Started, Overdue: done > t.OverdueAfter, Pinned: t.Pinned, Waited: s.Time - t.KnownAt,
			Bar: a.config.Energy.BarOn(t),
		}
		a.copyProgress(&s.Tasks[i], t)
	}
	for i, v := range a.book.Assignees {
		copied := solver.Vehicle{
			Availability: v.Availability, LoadInDoubt: v.Load.Doubt != "", Position: v.Position(),
			TimeToArrive: a.timeToArrive(v), TimeToFinish: a.timeToFinish(v), Interleaves: v.Interleaves(),
			Energy: a.config.Energy.Outlook(v),
		}
		if v.State != nil {
			copied.Speed = v.State.Velocity.Geom().Len()
		}
		if v.LastStation != nil && v.Near(*v.LastStation) {
			copied.Station = v.LastStation
		} else if place := v.RestingPlace(); place != nil && place.At != v.Bay && !v.Driving() {
			copied.Station = &place.At
		}
		for _, stop := range v.Route {
			if stop == stop.Task.Next() {
				copied.Route = append(copied.Route, index[stop.Task])
			}
			copied.Stops = append(copied.Stops, solver.Stop{Task: index[stop.Task], Index: stop.Index})
		}
		if work := v.Work(); work != nil {
			copied.TimeToLeave = work.Left
		}
		s.Vehicles[i] = copied
	}
	a.scheduled = a.config.Schedules(s)
	if a.scheduled {
		a.completeForScheduler(s, open, index)
	}
	return s, open
}

// copyProgress says how far a task has got, and who cannot be given it.
func (a *Assigner) copyProgress(copied *solver.Task, t *book.Task) {
	if t.InHand() {
		copied.Holder = t.Assignee.Index
		copied.Made = t.Made
		copied.Permitted = t.Permit != ""
		copied.Begun = t.Begun
		copied.Unloading = t.Begun && t.Next().Definition().Load < 0
	}
	if t.Needs() == 0 {
		return
	}
	for i, v := range a.book.Assignees {
		if !v.Understands(t) {
			copied.Shuns = append(copied.Shuns, i)
		}
	}
}

// timeToArrive estimates the seconds until the vehicle is where it goes next.
func (a *Assigner) timeToArrive(v *book.Assignee) float64 {
	goal, expected := a.nextGoal(v)
	if v.Near(goal) {
		return 0
	}
	seconds, known := v.ForetoldArrival()
	if !known {
		seconds = expected - a.job.Time()
	}
	return max(seconds, site.Span(v.Position(), goal).Len()/v.MaxSpeed.Most())
}

// nextGoal returns where the vehicle goes next, and the job time at which the plan has it there.
func (a *Assigner) nextGoal(v *book.Assignee) (goal geom.Vec, expected float64) {
	if len(v.Route) == 0 {
		return v.Home(), a.expectedHome[v.Index]
	}
	stop := v.Route[0]
	t := stop.Task
	if visit, known := a.expectedStops[stop]; known {
		return stop.Definition().At, visit.Start - visit.Idle
	}
	if t.Started && t.To != nil {
		return t.End(), t.Expected.Finish - t.Unload
	}
	return stop.Definition().At, t.Expected.Start
}

// timeToLeave estimates the seconds until the vehicle's first stop ends, which the scheduler has timed.
func (a *Assigner) timeToLeave(v *book.Assignee, visit solver.StopVisit) float64 {
	if w := v.Work(); w != nil && v.Route[0].Task.Begun {
		return w.Left
	}
	start := a.timeToArrive(v)
	if visit.Idle > 0 || a.book.Wait(v.Route[0]) != "" {
		start = max(start, visit.Start-a.job.Time())
	}
	return start + visit.Finish - visit.Start
}

// timeToFinish estimates the seconds until the vehicle's first task ends.
func (a *Assigner) timeToFinish(v *book.Assignee) float64 {
	if len(v.Route) == 0 {
		return 0
	}
	t, w := v.Route[0].Task, v.Work()
	duration := t.Expected.Finish - t.Expected.Start
	switch {
	case w == nil && t.Started:
		return max(t.Expected.Finish-a.job.Time(), 0)
	case w == nil:
		return a.timeToArrive(v) + duration
	case w.Carrying():
		return a.timeToArrive(v) + t.Unload
	case w.Kind == messages.KindLoad:
		return w.Left + t.CarryTime + t.Unload
	}
	return w.Left
}
