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

	Assignee *Assignee // in whose route or hands it is, or who ended it
	Permit   string    // for its next stop; the vehicle has been given it, and has not given it back
	Progress
	FinalState string // empty while it is open
	Late       bool   // it has missed its due time, or a stop's latest start
	Blockage
	Forecast

	stops    []task.Stop       // with the times of no vehicle in particular
	needs    messages.Features // of a vehicle's nodes
	stopwise bool              // each stop has a permit of its own; else one permit covers them all
	called   int               // stops before this one are no longer withheld for being early
	heldBack bool              // its blockage is that of a task which it comes after

	number       int64          // tasks are listed in this order
	formerPermit string         // the last one that an operator took from a vehicle
	restarted    messages.Order // work under an earlier permit belongs to an attempt that is over
	formerReason string         // that it had before it was retried
	changed      bool           // an operator has set its priority or its due time
	cancelling   bool           // it is cancelled as soon as it has no permit and no load on board
	abandoning   bool           // or even with a load on board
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
	ExpectedLate   float64          // s by which that plan misses its due time or a latest start
	Planned        messages.Planned // by the first plan that had it
	PlannedVehicle string
	CarryTime      float64 // s of driving between its stops
	OverdueAfter   int64   // it is overdue when more tasks than this are done
	Pinned         bool    // it was moved to the front for that
	Promoted       bool    // the scheduler ranks it above all priorities for that
	KnownAt        float64 // the job time at which the assigner first saw it
}

// Ended reports whether the task is done, cancelled or failed.
func (t *Task) Ended() bool { return t.FinalState != "" }

// InHand reports whether the task is bound to its vehicle, by a permit or by work that has begun.
func (t *Task) InHand() bool { return !t.Ended() && (t.Permit != "" || t.Started) }

// Stopwise reports whether each stop of a task in hand has a permit of its own.
func (t *Task) Stopwise() bool { return t.stopwise }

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
		Stops: t.Periods, AwaitsConfirmation: t.AwaitsConfirmation, FormerReason: t.formerReason,
		Late: t.Late, ExpectedLate: t.BoundToBeLate(),
	}
	if t.Assignee != nil {
		m.Vehicle = t.Assignee.ID
	}
	if t.Begun {
		m.Begun = new(t.begunAt)
	}
	if t.restarted != (messages.Order{}) {
		m.Restarted = new(t.restarted)
	}
	return m
}

// inheritNotes takes over what a task's state says besides how far it has got.
func (t *Task) inheritNotes(m *messages.TaskState) {
	t.PlannedVehicle = m.PlannedVehicle
	t.Planned = messages.Planned{Start: m.PlannedStart, Finish: m.PlannedFinish}
	t.formerReason = m.FormerReason
	if m.Restarted != nil {
		t.restarted = *m.Restarted
	}
}

func isFinal(state string) bool {
	return state == messages.TaskDone || state == messages.TaskCancelled || state == messages.TaskFailed
}
