package messages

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

	// Stops has the times of the stops that have been made, in order.
	Stops Periods `json:"stops,omitempty"`
	// Begun is when the work at its next stop began, if it has.
	Begun *float64 `json:"begun,omitempty"`
	// AwaitsConfirmation says that the work at its next stop is done, and that the vehicle waits for a ConfirmStop.
	AwaitsConfirmation bool `json:"awaits_confirmation,omitempty"`
	// Late says that its due time, or a stop's latest start, has been missed.
	// ExpectedLate says that the present plan will miss one.
	Late         bool `json:"late,omitempty"`
	ExpectedLate bool `json:"expected_late,omitempty"`
	// Restarted is when it last went back to its first stop. Work under an earlier permit counts no more.
	Restarted *Order `json:"restarted,omitempty"`
	// FormerReason is the Reason that it had when it was last retried.
	FormerReason string `json:"former_reason,omitempty"`
}

func (m *TaskState) check(c *checker) {
	c.order("epoch or seq", m.Order)
	m.Task.checkFields(c)
	c.oneOf("state", m.State, TaskPending, TaskAssigned, TaskRunning, TaskBlocked, TaskDone, TaskCancelled, TaskFailed)
	c.text("vehicle", m.Vehicle)
	c.text("planned_vehicle", m.PlannedVehicle)
	c.text("reason", m.Reason)
	c.periods("stops", m.Stops)
	c.text("former_reason", m.FormerReason)
	if m.Begun != nil {
		c.instant("begun", *m.Begun)
	}
	if m.Restarted != nil {
		c.order("restarted", *m.Restarted)
	}
	for _, t := range []float64{m.Start, m.Finish, m.PlannedStart, m.PlannedFinish} {
		c.instant("a time", t)
	}
}
