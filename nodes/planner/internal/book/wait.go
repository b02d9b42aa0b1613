package book

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// callLead is how many seconds sooner than a straight drive would need a waiting vehicle
// is sent on to its station. It covers a new path, some turning, and a way that is not straight.
const callLead = 4.0

// Predecessor returns the id of a task that must be done before this stop, and is not; or "".
func (l *List) Predecessor(s Stop) string {
	return l.predecessor(s, func(*Task) bool { return false })
}

func (l *List) predecessor(s Stop, doneByThen func(*Task) bool) string {
	if s.Index > 0 || s.Task.Started {
		return ""
	}
	for _, id := range s.Task.After {
		if before := l.Find(id); before == nil || before.FinalState != messages.TaskDone && !doneByThen(before) {
			return id
		}
	}
	return ""
}

// Wait says why work at a stop may not begin yet, wherever its vehicle is; or returns "".
func (b *Book) Wait(s Stop) string {
	if id := b.Tasks.Predecessor(s); id != "" {
		return fmt.Sprintf("it comes after task %s", id)
	}
	if earliest := s.Definition().Earliest; b.job.Time() < earliest {
		return fmt.Sprintf("stop %d may not begin before %.0f s on the job clock", s.Index+1, earliest)
	}
	return ""
}

// firstWithheld returns the first stop of the route that the vehicle is not to be
// told of, or the zero Stop. Else it would wait on the station, in others' way.
func (v *Assignee) firstWithheld() Stop {
	for i, s := range v.Route[:min(len(v.Route), maxStops*2)] {
		endsBefore := func(t *Task) bool { return slices.Contains(v.Route[:i], Stop{t, len(t.stops) - 1}) }
		switch {
		case !v.Understands(s.Task), v.HeldBack && !s.Task.InHand():
			return s
		case s.Task == v.Held && i == 0, s.Index > 0 && v.onePermit(s.Task):
		case v.tasks.predecessor(s, endsBefore) != "", v.earlyFor(i):
			return s
		}
	}
	return Stop{}
}

// earlyFor reports whether the vehicle could be at a stop of its route well before work may
// begin. Once that has been false it stays so, or the vehicle would turn round as it gets near.
func (v *Assignee) earlyFor(position int) bool {
	s := v.Route[position]
	wait := s.Definition().Earliest - v.job.Time()
	if wait <= 0 || s.Index < s.Task.called {
		return false
	}
	speed := v.MaxSpeed.Most()
	from, seconds := v.Position(), callLead+speed/v.MaxAccel.Least()
	for i, on := range v.Route[:position+1] {
		seconds += site.Span(from, on.Definition().At).Len() / speed
		from = on.Definition().At
		if w := v.Work(); i == 0 && position > 0 && w != nil {
			seconds += w.Left
		} else if i < position {
			seconds += on.WorkFor(v.Spec)
		}
	}
	if wait > seconds {
		return true
	}
	s.Task.called = s.Index + 1
	return false
}

// Plannable returns the open tasks that a solve is to place, in listed order. It leaves out
// those that come after a task which cannot be done.
func (b *Book) Plannable() []*Task {
	b.FollowChains()
	return slices.DeleteFunc(slices.Clone(b.Tasks.Tidy()), func(t *Task) bool { return t.heldBack })
}

// FollowChains blocks the tasks that come after one which cannot be done, and frees
// those that no longer do. It must follow SetBlockage.
func (b *Book) FollowChains() {
	seen := map[*Task]bool{}
	var follow func(t *Task)
	follow = func(t *Task) {
		if len(t.After) == 0 || t.Ended() || t.InHand() || seen[t] {
			return
		}
		seen[t] = true
		var cause Blockage
		for _, id := range t.After {
			before := b.Tasks.Find(id)
			if before != nil {
				follow(before)
			}
			if next := blockageBy(id, before); cause.Reason == "" || next.Hopeless && !cause.Hopeless {
				cause = next
			}
		}
		b.holdBack(t, cause)
	}
	for _, t := range b.Tasks.Open {
		follow(t)
	}
}

// blockageBy returns what a task means for those that come after it.
func blockageBy(id string, t *Task) Blockage {
	which, hopeless := "", true
	switch {
	case t == nil:
		which = "is not known: add that task, or cancel this one"
	case t.FinalState == messages.TaskFailed:
		which = "has failed: retry that task, or cancel this one"
	case t.FinalState == messages.TaskCancelled:
		which = "was cancelled: retry that task, or cancel this one"
	case t.State() == messages.TaskBlocked:
		which, hopeless = "is blocked", t.Hopeless
	default:
		return Blockage{}
	}
	return Blockage{Reason: fmt.Sprintf("it comes after task %.300s, which %s", id, which), Hopeless: hopeless}
}

func (b *Book) holdBack(t *Task, cause Blockage) {
	held := cause.Reason != ""
	if !held && !t.heldBack {
		return
	}
	if held != t.heldBack {
		b.unassign(t)
		b.job.Due.Solve = true
	}
	t.heldBack = held
	t.ExpectedLate = 0
	b.Tasks.SetBlockage(t, cause)
}

// WatchTimes marks the open tasks that have become late, about once a second.
func (b *Book) WatchTimes() {
	now := b.job.Time()
	if b.timesWatched <= now && now < b.timesWatched+1 {
		return
	}
	b.timesWatched = now
	for _, t := range b.Tasks.Open {
		if !t.Ended() {
			t.Late = t.lateAt(now)
			b.Tasks.recount(t)
		}
	}
}

// WatchFeatures has routes made anew if a vehicle has come to understand more or less, and that matters.
func (b *Book) WatchFeatures(v *Assignee) {
	if v.features == v.Features() {
		return
	}
	v.features = v.Features()
	matters := func(t *Task) bool { return !t.Ended() && (t.Needs() != 0 || t.PeakLoad() != 1 && len(t.stops) > 1) }
	if v.Capacity <= 1 && !slices.ContainsFunc(b.Tasks.Open, matters) {
		return
	}
	if v.Held != nil && !v.Understands(v.Held) {
		b.Withdraw(v)
	}
	tasks := v.Tasks()
	v.Route, _ = v.arrange(v.Route)
	v.RouteChanged()
	for _, t := range tasks {
		if !t.InHand() && !v.mayHave(t) {
			b.unassign(t)
		}
	}
	b.job.Due.Solve = true
}

// Fits reports whether the vehicle has room for what it is to take on board at a stop.
func (v *Assignee) Fits(s Stop) bool {
	load := s.Definition().Load
	return load < task.NoLoad || v.Holds(v.OnBoard()+load)
}
