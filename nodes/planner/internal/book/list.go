package book

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

const (
	// KeptTasks is how many ended tasks are remembered, besides the scenario's
	// own, so that memory and store stay flat in an endless job.
	KeptTasks = 1000
	// pruneBatch is how many more may gather, since pruning walks every list.
	pruneBatch = KeptTasks / 10
)

// List holds the tasks, and keeps their counts true.
type List struct {
	Open     []*Task // released; may hold ended ones until Tidy
	Ended    []*Task // oldest first
	Counts   messages.Counts
	Hopeless int64 // of the blocked ones

	byID       map[string]*Task
	followers  map[string][]*Task // by id, the tasks that come after that one
	unreleased []*Task
	unsorted   bool    // unreleased has grown since it was sorted
	prunable   []*Task // those of Ended that are not the scenario's
	pinned     int     // of those, how many the last pruning had to keep
	nextNumber int64

	unsent, unsaved []*Task
}

// countedAs is how a task last went into the counts.
type countedAs struct {
	state    string
	assignee *Assignee
	Blockage
	Progress
	late, expectedLate bool
}

// Find returns the task with an id, or nil.
func (l *List) Find(id string) *Task { return l.byID[id] }

// AddFromScenario enters a task that needs no record until something becomes of it.
func (l *List) AddFromScenario(definition *task.Task, index int) { l.add(definition, index) }

// Add enters a task that the scenario lacks, and stores it.
func (l *List) Add(definition *task.Task) *Task {
	t := l.add(definition, Added)
	l.save(t)
	return t
}

func (l *List) add(definition *task.Task, scenarioIndex int) *Task {
	t := &Task{number: l.nextNumber, ScenarioIndex: scenarioIndex}
	t.define(definition)
	for _, id := range t.After {
		l.followers[id] = append(l.followers[id], t)
	}
	l.nextNumber++
	l.byID[t.ID] = t
	l.unreleased = append(l.unreleased, t)
	l.unsorted = true
	l.recount(t)
	return t
}

// Release opens the tasks whose time has come, and reports whether there were any.
func (l *List) Release(time float64) (some bool) {
	if l.unsorted {
		slices.SortStableFunc(l.unreleased, func(a, b *Task) int { return cmp.Compare(a.Release, b.Release) })
		l.unsorted = false
	}
	for len(l.unreleased) > 0 && l.unreleased[0].Release <= time {
		if l.admit(l.unreleased[0]) {
			some = true
		}
		l.unreleased[0] = nil // lets a pruned task be freed
		l.unreleased = l.unreleased[1:]
	}
	return some
}

// admit puts a task among the open ones, and reports whether it is new there.
func (l *List) admit(t *Task) bool {
	if t.Ended() || t.released || t.Stranded() {
		return false
	}
	t.released = true
	l.Open = append(l.Open, t)
	l.announce(t)
	return true
}

// withhold undoes admit.
func (l *List) withhold(t *Task) {
	if t.released {
		t.released = false
		l.Open = slices.DeleteFunc(l.Open, func(other *Task) bool { return other == t })
	}
}

// Tidy returns the open tasks in listed order.
func (l *List) Tidy() []*Task {
	l.Open = slices.DeleteFunc(l.Open, (*Task).Ended)
	slices.SortFunc(l.Open, func(a, b *Task) int { return cmp.Compare(a.number, b.number) })
	return l.Open
}

// recount must follow every change to a task.
func (l *List) recount(t *Task) {
	now := countedAs{t.State(), t.Assignee, t.Blockage, t.Progress, t.Late, t.BoundToBeLate()}
	if now == t.counted {
		return
	}
	l.count(t.counted, -1)
	l.count(now, 1)
	t.counted = now
	// A scenario's task is unknown to operators until it is released.
	if t.released || t.ScenarioIndex == Added || t.Ended() {
		l.announce(t)
	}
}

func (l *List) count(as countedAs, n int64) {
	if as.state != "" {
		*counter(&l.Counts, as.state) += n
	}
	if as.state == messages.TaskBlocked && as.Hopeless {
		l.Hopeless += n
	}
}

func counter(c *messages.Counts, state string) *int64 {
	switch state {
	case messages.TaskAssigned:
		return &c.Assigned
	case messages.TaskRunning:
		return &c.Running
	case messages.TaskBlocked:
		return &c.Blocked
	case messages.TaskDone:
		return &c.Done
	case messages.TaskCancelled:
		return &c.Cancelled
	case messages.TaskFailed:
		return &c.Failed
	}
	return &c.Pending
}

// Doable is the number of tasks that may yet be done.
func (l *List) Doable() int64 {
	c := &l.Counts
	return c.Pending + c.Assigned + c.Running + c.Blocked - l.Hopeless
}

// announce has a task's state published.
func (l *List) announce(t *Task) {
	if !t.unsent {
		t.unsent = true
		l.unsent = append(l.unsent, t)
	}
}

// TakeUnsent returns the tasks that have waited longest to have their states published.
func (l *List) TakeUnsent(most int) []*Task {
	taken := slices.Clone(l.unsent[:min(len(l.unsent), most)])
	for _, t := range taken {
		t.unsent = false
	}
	l.unsent = slices.Delete(l.unsent, 0, len(taken))
	return taken
}

// save is recount for a change that must outlive the process.
func (l *List) save(t *Task) {
	l.recount(t)
	if !t.unsaved {
		t.unsaved = true
		l.unsaved = append(l.unsaved, t)
	}
}

func (l *List) takeUnsaved() []*Task {
	taken := l.unsaved
	for _, t := range taken {
		t.unsaved = false
	}
	l.unsaved = nil
	return taken
}

// end gives a task its final state.
func (l *List) end(t *Task, state, reason string) {
	if !t.Ended() {
		l.Ended = append(l.Ended, t)
		if t.ScenarioIndex == Added {
			l.prunable = append(l.prunable, t)
		}
	}
	t.FinalState = state
	t.Blockage = Blockage{Reason: reason}
	t.Permit = ""
	t.resetStop()
	l.save(t)
}

// revive undoes end. The task is among the open ones again from the next Release on.
func (l *List) revive(t *Task) {
	same := func(other *Task) bool { return other == t }
	l.Ended = slices.DeleteFunc(l.Ended, same)
	l.prunable = slices.DeleteFunc(l.prunable, same)
	l.withhold(t)
	l.unreleased = append(l.unreleased, t)
	l.unsorted = true
	t.FinalState = ""
}

// prune forgets the oldest ended tasks, and returns them. One that an open task comes after is kept.
func (l *List) prune() (forgotten []*Task) {
	if len(l.prunable) <= KeptTasks+pruneBatch+l.pinned {
		return nil
	}
	n := len(l.prunable) - KeptTasks
	var kept []*Task
	for _, t := range l.prunable[:n] {
		if l.hasFollowers(t) {
			kept = append(kept, t)
		} else {
			forgotten = append(forgotten, t)
		}
	}
	l.pinned = len(kept)
	l.prunable = append(kept, l.prunable[n:]...)
	for _, t := range forgotten {
		delete(l.byID, t.ID)
		for _, id := range t.After {
			l.followers[id] = slices.DeleteFunc(l.followers[id], func(other *Task) bool { return other == t })
			if len(l.followers[id]) == 0 {
				delete(l.followers, id)
			}
		}
	}
	gone := func(t *Task) bool { return l.byID[t.ID] != t }
	for _, tasks := range []*[]*Task{&l.Ended, &l.unsent, &l.unreleased, &l.Open} {
		*tasks = slices.DeleteFunc(*tasks, gone)
	}
	return forgotten
}
