package planner

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// keptTasks is how many ended tasks are remembered, besides the scenario's own.
const keptTasks = 1000

// entry is one task, and what has become of it.
type entry struct {
	*task.Task
	number int64 // tasks are listed in this order
	listed int   // its index in the scenario, or −1

	vehicle    *member // in whose route or hands it is, or who ended it
	permit     string  // that the vehicle has been given, and has not given back
	former     string  // the last permit that an operator took from a vehicle
	started    bool
	unloading  bool // its unloading was seen to begin
	cancelling bool // it is cancelled if its permit comes back
	failures   int
	ended      string // a final state; empty while it is open
	verdict

	start, finish     float64
	expected, planned messages.Planned // by the present plan, and by the first
	plannedVehicle    string
	carry             float64 // s of driving with its load
	due               int64   // it is overdue when more tasks than this are done
	pinned            bool
	index             int // in the latest view

	counted  account // how it stands in the counts
	unsent   bool
	unsaved  bool
	released bool
}

type account struct {
	state   string
	vehicle *member
	verdict
}

func (e *entry) final() bool { return e.ended != "" }

func (e *entry) state() string {
	switch {
	case e.final():
		return e.ended
	case e.reason != "":
		return messages.TaskBlocked
	case e.started:
		return messages.TaskRunning
	case e.vehicle != nil:
		return messages.TaskAssigned
	}
	return messages.TaskPending
}

// ledger holds the tasks, and keeps their counts true.
type ledger struct {
	byID       map[string]*entry
	unreleased []*entry
	unsorted   bool
	open       []*entry // released; may hold ended ones until tidy
	ended      []*entry // oldest first
	prunable   []*entry // those of ended that are not the scenario's
	next       int64

	counts   messages.Counts
	hopeless int64

	unsent, unsaved []*entry
}

func (l *ledger) add(t *task.Task, listed int) *entry {
	e := &entry{Task: t, number: l.next, listed: listed}
	l.next++
	l.byID[t.ID], l.unreleased, l.unsorted = e, append(l.unreleased, e), true
	l.touch(e)
	return e
}

// release opens the tasks whose time has come, and reports whether there were any.
func (l *ledger) release(time float64) (some bool) {
	if l.unsorted {
		slices.SortStableFunc(l.unreleased, func(a, b *entry) int { return cmp.Compare(a.Release, b.Release) })
		l.unsorted = false
	}
	for len(l.unreleased) > 0 && l.unreleased[0].Release <= time {
		e := l.unreleased[0]
		l.unreleased[0], l.unreleased = nil, l.unreleased[1:]
		some = l.admit(e) || some
	}
	return some
}

func (l *ledger) admit(e *entry) bool {
	if e.final() || e.released || e.stranded() {
		return false
	}
	e.released, l.open = true, append(l.open, e)
	l.announce(e)
	return true
}

// tidy returns the open tasks in listed order.
func (l *ledger) tidy() []*entry {
	l.open = slices.DeleteFunc(l.open, (*entry).final)
	slices.SortFunc(l.open, func(a, b *entry) int { return cmp.Compare(a.number, b.number) })
	return l.open
}

// touch must follow every change to an entry.
func (l *ledger) touch(e *entry) {
	now := account{e.state(), e.vehicle, e.verdict}
	if now == e.counted {
		return
	}
	l.count(e.counted, -1)
	l.count(now, 1)
	if e.counted = now; e.released || e.listed < 0 || e.final() { // a scenario's task is unknown until released
		l.announce(e)
	}
}

func (l *ledger) count(a account, n int64) {
	if a.state != "" {
		*counter(&l.counts, a.state) += n
	}
	if a.state == messages.TaskBlocked && a.hopeless {
		l.hopeless += n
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

// doable is the number of tasks that may yet be done.
func (l *ledger) doable() int64 {
	c := &l.counts
	return c.Pending + c.Assigned + c.Running + c.Blocked - l.hopeless
}

func (l *ledger) announce(e *entry) {
	if !e.unsent {
		e.unsent, l.unsent = true, append(l.unsent, e)
	}
}

// save is touch for a change that must outlive the process.
func (l *ledger) save(e *entry) {
	l.touch(e)
	if !e.unsaved {
		e.unsaved, l.unsaved = true, append(l.unsaved, e)
	}
}

// end gives a task its final state.
func (l *ledger) end(e *entry, state, reason string) {
	if !e.final() {
		if l.ended = append(l.ended, e); e.listed < 0 {
			l.prunable = append(l.prunable, e)
		}
	}
	e.ended, e.verdict, e.permit = state, verdict{reason: reason}, ""
	l.save(e)
}

// prune forgets the oldest ended tasks, in batches, and returns them.
func (l *ledger) prune() (forgotten []*entry) {
	if len(l.prunable) <= keptTasks+keptTasks/10 {
		return nil
	}
	n := len(l.prunable) - keptTasks
	forgotten, l.prunable = l.prunable[:n], slices.Clone(l.prunable[n:])
	for _, e := range forgotten {
		delete(l.byID, e.ID)
	}
	gone := func(e *entry) bool { return l.byID[e.ID] != e }
	l.ended, l.unsent = slices.DeleteFunc(l.ended, gone), slices.DeleteFunc(l.unsent, gone)
	l.unreleased, l.open = slices.DeleteFunc(l.unreleased, gone), slices.DeleteFunc(l.open, gone)
	return forgotten
}

// message is the task's state, without an order.
func (e *entry) message() messages.TaskState {
	m := messages.TaskState{Task: messages.TaskOf(e.Task), State: e.state(), Reason: e.reason, Start: e.start, Finish: e.finish,
		PlannedVehicle: e.plannedVehicle, PlannedStart: e.planned.Start, PlannedFinish: e.planned.Finish}
	if e.vehicle != nil {
		m.Vehicle = e.vehicle.ID
	}
	return m
}
