package messages

import (
	"github.com/vmihailenco/msgpack/v5"

	"github.com/takt-fleet/takt/fleet/task"
)

// Task is a task.Task on the wire.
type Task struct {
	ID      string    `json:"id"`
	At      Vec       `json:"at"`
	Heading *float64  `json:"heading,omitempty"`
	Work    float64   `json:"work"`
	By      []WorkFor `json:"by,omitempty"` // if given, only these vehicles or groups may do it
	To      *Vec      `json:"to,omitempty"`
	Unload  float64   `json:"unload,omitempty"`
	Release float64   `json:"release,omitempty"` // s on the job clock
	// Vehicles is a short form of By, for requests: these vehicles or groups, each in the time Work.
	Vehicles IDs `json:"vehicles,omitempty"`
}

// DecodeMsgpack keeps a task with no station from being read as one at the origin.
func (m *Task) DecodeMsgpack(d *msgpack.Decoder) error {
	type plain Task
	m.At = missing
	return d.Decode((*plain)(m))
}

// WorkFor is how long one vehicle or group needs for a task.
type WorkFor struct {
	Vehicle string  `json:"vehicle"`
	Work    float64 `json:"work"`
}

// TaskOf converts a task for the wire.
func TaskOf(t *task.Task) Task {
	m := Task{ID: t.ID, At: Vec(t.At), Heading: t.Heading, Work: t.Work, To: (*Vec)(t.To), Unload: t.Unload, Release: t.Release}
	for _, w := range t.By {
		m.By = append(m.By, WorkFor{w.Vehicle, w.Seconds})
	}
	return m
}

// Task is the inverse of TaskOf.
func (m *Task) Task() task.Task {
	t := task.Task{ID: m.ID, At: m.At.Geom(), Heading: m.Heading, Work: m.Work, Unload: m.Unload, Release: m.Release}
	if m.To != nil {
		t.To = new(m.To.Geom())
	}
	for _, w := range m.By {
		t.By = append(t.By, task.Work{Vehicle: w.Vehicle, Seconds: w.Work})
	}
	for _, id := range m.Vehicles {
		t.By = append(t.By, task.Work{Vehicle: id, Seconds: m.Work})
	}
	return t
}

// The states of a task. The last three are final.
const (
	TaskPending   = "pending"  // accepted, and in no route
	TaskAssigned  = "assigned" // in a route
	TaskRunning   = "running"  // in a vehicle's hands
	TaskBlocked   = "blocked"  // cannot be done as things stand; Reason says why
	TaskDone      = "done"
	TaskCancelled = "cancelled"
	TaskFailed    = "failed" // such as a load left on a broken vehicle; Reason says why
)

// TaskState follows one task. Its times are seconds on the job clock.
type TaskState struct {
	Order   `json:",inline"`
	Task    Task   `json:"task"`
	State   string `json:"state"`
	Vehicle string `json:"vehicle,omitempty"`
	Reason  string `json:"reason,omitempty"`

	Start  float64 `json:"start,omitempty"`
	Finish float64 `json:"finish,omitempty"`
	// Who the first plan that held it gave it to, and when.
	PlannedVehicle string  `json:"planned_vehicle,omitempty"`
	PlannedStart   float64 `json:"planned_start,omitempty"`
	PlannedFinish  float64 `json:"planned_finish,omitempty"`
}

func (m *Task) checkFields(c *checker) {
	c.name("task.id", m.ID)
	c.vec("task.at", m.At)
	c.optionalAngle("task.heading", m.Heading)
	c.duration("task.work", m.Work)
	for _, w := range m.By {
		c.name("task.by.vehicle", w.Vehicle)
		c.duration("task.by.work", w.Work)
	}
	c.require(m.Vehicles == nil || len(m.Vehicles) > 0, "task.vehicles", "is empty; leave it out to allow all")
	c.require(m.Vehicles == nil || len(m.By) == 0, "task.vehicles", "cannot be given together with task.by")
	for _, id := range m.Vehicles {
		c.require(id != "", "task.vehicles", "must be a list of ids")
		c.text("task.vehicles", id)
	}
	c.optionalVec("task.to", m.To)
	c.duration("task.unload", m.Unload)
	c.duration("task.release", m.Release)
}

func (m *TaskState) check(c *checker) {
	c.order("epoch or seq", m.Order)
	m.Task.checkFields(c)
	c.oneOf("state", m.State, TaskPending, TaskAssigned, TaskRunning, TaskBlocked, TaskDone, TaskCancelled, TaskFailed)
	c.text("vehicle", m.Vehicle)
	c.text("planned_vehicle", m.PlannedVehicle)
	c.text("reason", m.Reason)
	for _, t := range []float64{m.Start, m.Finish, m.PlannedStart, m.PlannedFinish} {
		c.instant("a time", t)
	}
}
