package book

import (
	"bytes"
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// unknownPermit stands for one that another planner gave. It is never sent.
const unknownPermit = "?"

// SameTask reports whether another planner's task is this one, and has not only its id.
// An operator may have changed its priority and its due time.
func (t *Task) SameTask(theirs *task.Task) bool {
	ours := *t.Task
	ours.Priority, ours.Due = theirs.Priority, theirs.Due
	return bytes.Equal(messages.Marshal(messages.TaskOf(&ours)), messages.Marshal(messages.TaskOf(theirs)))
}

// Inherit takes over what another planner says of a task.
func (b *Book) Inherit(t *Task, m *messages.TaskState) {
	if ofEarlierAttempt := t.restarted.After(m.Order); ofEarlierAttempt && m.State != messages.TaskDone {
		return
	}
	if m.Restarted != nil && m.Restarted.After(t.restarted) && t.FinalState != messages.TaskDone {
		if t.Ended() {
			b.revive(t)
		} else if t.Started && !messages.ParsePermit(t.Permit).Issued.After(*m.Restarted) {
			b.reopen(t)
		}
	}
	if t.Ended() {
		return
	}
	t.inheritNotes(m)
	if theirs := m.Task.Task(); theirs.Priority != t.Priority || !reflect.DeepEqual(theirs.Due, t.Due) {
		b.Change(t, theirs.Priority, theirs.Due)
	}
	freedByOther := t.Stranded() && t.Assignee.ID != m.Vehicle && m.State != messages.TaskDone
	if freedByOther {
		b.reopen(t)
		b.Tasks.admit(t)
	}
	if isFinal(m.State) {
		b.InheritEnd(t, m)
		return
	}
	started := m.Start > 0 || m.Begun != nil || m.Stops != ""
	if (m.State == messages.TaskRunning || m.State == messages.TaskBlocked) && started {
		b.inheritStarted(t, m)
	}
}

// inheritStarted binds a task to the vehicle that has begun it. That vehicle's
// state will tell the true permit, or that it has lost the work.
func (b *Book) inheritStarted(t *Task, m *messages.TaskState) {
	v := b.Assignee(m.Vehicle)
	ahead := t.Assignee == v && t.stopwise && len(m.Stops.List()) > t.Made
	if t.InHand() && !ahead || m.Vehicle == "" {
		return
	}
	if v == nil {
		t.stopwise = t.needs != 0
		t.inheritProgress(m)
		b.strand(t, m.Vehicle, unknownPermit)
		return
	}
	stopwise := !v.onePermit(t)
	if !stopwise && (v.Audited || v.Held != nil) {
		return
	}
	b.hand(v, t, stopwise)
	t.inheritProgress(m)
	if stopwise && (!t.Begun || v.Held != nil && v.Held != t) {
		t.resetStop()
		b.revoke(t)
	} else {
		b.grant(v, t, unknownPermit, stopwise)
	}
}

// InheritEnd ends a task as a store or another planner says that it has ended.
func (b *Book) InheritEnd(t *Task, m *messages.TaskState) {
	v := b.Assignee(m.Vehicle)
	if v == nil && m.State == messages.TaskDone { // the fleet has changed
		v = b.standIn(cmp.Or(m.Vehicle, "unknown"))
	}
	b.unassign(t)
	t.Assignee = v
	t.inheritProgress(m)
	t.Started = m.Start > 0 || t.Made > 0
	b.Tasks.end(t, m.State, m.Reason)
	b.job.Due.Solve = true
}

func (b *Book) standIn(id string) *Assignee {
	return &Assignee{Vehicle: b.fleet.StandIn(id), job: b.job, tasks: &b.Tasks}
}

// strand leaves a task with the unlisted vehicle that has its permit. No solve
// sees the task until that vehicle is removed.
func (b *Book) strand(t *Task, id, permit string) {
	holder := b.standIn(id)
	holder.Held = t
	holder.InHand = []*Task{t}
	b.standIns = slices.DeleteFunc(b.standIns, func(v *Assignee) bool { return v.Held == nil })
	b.standIns = append(b.standIns, holder)
	b.unassign(t)
	b.Tasks.withhold(t)
	t.Assignee = holder
	t.Permit = permit
	t.Blockage = Blockage{
		Reason:   fmt.Sprintf("it is in the hands of %s, which is not in the scenario: list that vehicle again, or remove it", id),
		Hopeless: true,
	}
	b.Tasks.save(t)
	b.Tasks.announce(t)
}

// Stranded lists the tasks that unlisted vehicles hold.
func (b *Book) Stranded() (tasks []*Task) {
	for _, v := range b.standIns {
		if v.Held != nil {
			tasks = append(tasks, v.Held)
		}
	}
	return tasks
}
