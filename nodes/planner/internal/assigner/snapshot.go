package assigner

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// A task is overdue once this many others are done for each open task and each
// vehicle that it found, and overdueSlack more. A fixed list never gets that far.
const overdueFactor, overdueSlack = 2, 8

// snapshot copies all that a solve needs. Its tasks are the book's open ones, index for index.
func (a *Assigner) snapshot() *solver.Snapshot {
	open := a.book.Tasks.Tidy()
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
		}
		if t.Permit != "" {
			work := t.Assignee.Work()
			s.Tasks[i].Holder = t.Assignee.Index
			s.Tasks[i].Unloading = work != nil && work.Kind == messages.KindUnload
			s.Tasks[i].Permitted = true
			s.Tasks[i].Begun = t.Started && (work == nil || !work.Carrying())
			if t.Started && t.To != nil && work != nil && (work.Carrying() || work.Kind == messages.KindUnload) {
				s.Tasks[i].Made = 1
			}
		}
	}
	for i, v := range a.book.Assignees {
		copied := solver.Vehicle{
			Availability: v.Availability, LoadInDoubt: v.Load.Doubt != "", Position: v.Position(),
			TimeToArrive: a.timeToArrive(v), TimeToFinish: a.timeToFinish(v),
		}
		if v.State != nil {
			copied.Speed = v.State.Velocity.Geom().Len()
		}
		if v.LastStation != nil && v.Near(*v.LastStation) {
			copied.Station = v.LastStation
		}
		for _, t := range v.Route {
			copied.Route = append(copied.Route, index[t])
			if s.Tasks[index[t]].Made == 0 {
				copied.Stops = append(copied.Stops, solver.Stop{Task: index[t]})
			}
			if t.To != nil {
				copied.Stops = append(copied.Stops, solver.Stop{Task: index[t], Index: 1})
			}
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
	return s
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
	return max(seconds, v.Position().Dist(goal)/v.MaxSpeed.Most())
}

// nextGoal returns where the vehicle goes next, and the job time at which the plan has it there.
func (a *Assigner) nextGoal(v *book.Assignee) (goal geom.Vec, expected float64) {
	if len(v.Route) == 0 {
		return v.Bay, a.expectedHome[v.Index]
	}
	t := v.Route[0]
	if t.Started {
		return t.End(), t.Expected.Finish - t.Unload
	}
	return t.At, t.Expected.Start
}

// timeToFinish estimates the seconds until the vehicle's first task ends.
func (a *Assigner) timeToFinish(v *book.Assignee) float64 {
	if len(v.Route) == 0 {
		return 0
	}
	t, w := v.Route[0], v.Work()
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
