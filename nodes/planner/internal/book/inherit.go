package book

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// unknownPermit stands for one that another planner gave. It is never sent.
const unknownPermit = "?"

// Inherit takes over what another planner says of an open task.
func (b *Book) Inherit(t *Task, m *messages.TaskState) {
	t.inheritPlan(m)
	freedByOther := t.Stranded() && t.Assignee.ID != m.Vehicle && m.State != messages.TaskDone
	if freedByOther {
		b.reopen(t)
		b.Tasks.admit(t)
	}
	if isFinal(m.State) {
		b.InheritEnd(t, m)
		return
	}
	begun := (m.State == messages.TaskRunning || m.State == messages.TaskBlocked) && m.Start > 0
	if !begun || t.Permit != "" {
		return
	}
	// The vehicle's state will tell the true permit, or that it has lost the task.
	switch v := b.Assignee(m.Vehicle); {
	case v != nil && !v.Audited && v.Held == nil:
		t.Started = true
		t.Start = m.Start
		b.grant(v, t, unknownPermit)
	case v == nil && m.Vehicle != "":
		t.Started = true
		t.Start = m.Start
		b.strand(t, m.Vehicle, unknownPermit)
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
	t.Start = m.Start
	t.Finish = m.Finish
	b.Tasks.end(t, m.State, m.Reason)
	b.job.Due.Solve = true
}

func (b *Book) standIn(id string) *Assignee {
	return &Assignee{Vehicle: b.fleet.StandIn(id), job: b.job}
}

// strand leaves a task with the unlisted vehicle that has its permit. No solve
// sees the task until that vehicle is removed.
func (b *Book) strand(t *Task, id, permit string) {
	holder := b.standIn(id)
	holder.Held = t
	holder.Route = []*Task{t}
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
