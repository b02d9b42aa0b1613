package book

import (
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// Added is the ScenarioIndex of a task that came while the job ran.
const Added = -1

// Task is one task, and what has become of it.
type Task struct {
	*task.Task
	ScenarioIndex int

	Assignee      *Assignee // in whose route or hands it is, or who ended it
	Permit        string    // that the vehicle has been given, and has not given back
	Started       bool
	Start, Finish float64 // on the job clock
	FinalState    string  // empty while it is open
	Blockage
	Forecast

	number       int64  // tasks are listed in this order
	formerPermit string // the last one that an operator took from a vehicle
	unloading    bool   // its unloading was seen to begin
	cancelling   bool   // it is cancelled if its permit comes back
	failures     int

	counted  countedAs
	released bool
	unsent   bool
	unsaved  bool
}

// Blockage says why a task cannot be done as things stand; the zero value, that
// it can. Of an ended task, Reason says why it ended so.
type Blockage struct {
	Reason   string
	Hopeless bool // no waiting will help: it takes a repair or an operator
}

// Forecast is what the assigner expects of a task.
type Forecast struct {
	Expected       messages.Planned // by the present plan
	Planned        messages.Planned // by the first plan that had it
	PlannedVehicle string
	CarryTime      float64 // s of driving with its load
	OverdueAfter   int64   // it is overdue when more tasks than this are done
	Pinned         bool    // it was moved to the front for that
	Promoted       bool    // the scheduler ranks it above all priorities for that
	KnownAt        float64 // the job time at which the assigner first saw it
	ExpectedLate   float64 // s by which the present plan misses its due time or a latest start
}

// Ended reports whether the task is done, cancelled or failed.
func (t *Task) Ended() bool { return t.FinalState != "" }

// Stranded reports whether the task is with a vehicle that the scenario does not list.
func (t *Task) Stranded() bool { return t.Assignee != nil && t.Assignee.Index == fleet.NotListed }

// State returns the state that operators see.
func (t *Task) State() string {
	switch {
	case t.Ended():
		return t.FinalState
	case t.Reason != "":
		return messages.TaskBlocked
	case t.Started:
		return messages.TaskRunning
	case t.Assignee != nil:
		return messages.TaskAssigned
	}
	return messages.TaskPending
}

// Message is the task's state, without an order.
func (t *Task) Message() messages.TaskState {
	m := messages.TaskState{
		Task: messages.TaskOf(t.Task), State: t.State(), Reason: t.Reason, Start: t.Start, Finish: t.Finish,
		PlannedVehicle: t.PlannedVehicle, PlannedStart: t.Planned.Start, PlannedFinish: t.Planned.Finish,
	}
	m.ExpectedLate = t.ExpectedLate > 0 && !t.Ended()
	if t.Assignee != nil {
		m.Vehicle = t.Assignee.ID
	}
	return m
}

func (t *Task) inheritPlan(m *messages.TaskState) {
	t.PlannedVehicle = m.PlannedVehicle
	t.Planned = messages.Planned{Start: m.PlannedStart, Finish: m.PlannedFinish}
}

func isFinal(state string) bool {
	return state == messages.TaskDone || state == messages.TaskCancelled || state == messages.TaskFailed
}
