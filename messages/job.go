package messages

// The states of a job.
const (
	JobRunning    = "running"
	JobDone       = "done"
	JobIncomplete = "incomplete"
)

// Job is the planner's account of the whole job, and what run --json and
// status --json print. Its times are seconds on the job clock.
type Job struct {
	Order    `json:",inline"`
	Status   string  `json:"status"`
	Strategy string  `json:"strategy"`
	Time     float64 `json:"time"` // when this was sent
	// Makespan is when every vehicle that could was finally at rest in its bay;
	// 0 while the job runs.
	Makespan        float64 `json:"makespan"`
	PlannedMakespan float64 `json:"planned_makespan"` // the first plan's
	ExpectedEnd     float64 `json:"expected_end"`     // the present plan's
	Replans         int64   `json:"replans"`
	// Rounds is the makespan of each of the iterative strategy's rehearsals.
	Rounds []float64 `json:"rounds,omitempty"`
	Regret *Regret   `json:"regret,omitempty"` // of the robust strategy's first plan

	Vehicles   []Assignment `json:"vehicles"`
	Tasks      []Finished   `json:"tasks"` // the latest finished ones, oldest first
	Unfinished []Unfinished `json:"unfinished"`
	Counts     Counts       `json:"counts"`
	Closed     []Area       `json:"closed,omitempty"`
	Alarms     []Alarm      `json:"alarms,omitempty"`
	// Removals are the Floor's, for a planner that takes over.
	Removals []Removal `json:"removals,omitempty"`
	Paused   bool      `json:"paused,omitempty"` // a pause of the whole fleet is in force
	// Waits explains the tasks that have been open for long and are not blocked.
	Waits []Wait `json:"waits,omitempty"`
	// Bottlenecks are the few that have caused the most waiting, the worst first.
	Bottlenecks []Bottleneck `json:"bottlenecks,omitempty"`
	// Chargers are the site's, if any vehicle has a battery.
	Chargers []ChargerUse `json:"chargers,omitempty"`
	// OutOfService is the Floor's, for a planner that takes over.
	OutOfService []string `json:"out_of_service,omitempty"`
}

// Wait is what a task that can be done is waiting for.
type Wait struct {
	Task   string `json:"task"`
	Reason string `json:"reason"`
}

// Regret is a plan's worst relative loss against the best plan in hindsight.
type Regret struct {
	Share    float64 `json:"share"`              // 0.1 is 10%
	Estimate bool    `json:"estimate,omitempty"` // a solve behind it was not exact
}

// What operators have said of a vehicle.
const (
	InService    = "in service"
	OutOfService = "out of service"
	Removed      = "removed"
)

// Assignment is what one vehicle is still to do.
type Assignment struct {
	Vehicle string    `json:"vehicle"`
	Service string    `json:"service"`
	Paused  bool      `json:"paused,omitempty"`
	Route   []Planned `json:"route"`
	// PausedAlone says that it was paused on its own account, and stays so when the fleet's pause ends.
	PausedAlone bool      `json:"paused_alone,omitempty"`
	Load        string    `json:"load,omitempty"` // LoadEmpty, LoadOnBoard or LoadUncertain
	LoadNote    *LoadNote `json:"load_note,omitempty"`
	Energy      *Energy   `json:"energy,omitempty"` // if its drive reports a level
	// SentToCharge says that an operator has sent it to a charger, and that it is not full yet.
	SentToCharge bool `json:"sent_to_charge,omitempty"`
}

// Planned is when a task of a route is expected to start and to finish.
type Planned struct {
	Task   string  `json:"task"`
	Start  float64 `json:"start"`
	Finish float64 `json:"finish"`
}

// Finished is a task that is done.
type Finished struct {
	ID      string  `json:"id"`
	Vehicle string  `json:"vehicle"`
	Start   float64 `json:"start"`
	Finish  float64 `json:"finish"`
	Stops   Periods `json:"stops,omitempty"`
	Late    bool    `json:"late,omitempty"` // it missed its due time, or a stop's latest start
}

// Unfinished is a task that cannot be done as things stand.
type Unfinished struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

// Counts is the number of tasks in each state, since the job began.
type Counts struct {
	Pending   int64 `json:"pending"`
	Assigned  int64 `json:"assigned"`
	Running   int64 `json:"running"`
	Blocked   int64 `json:"blocked"`
	Done      int64 `json:"done"`
	Cancelled int64 `json:"cancelled"`
	Failed    int64 `json:"failed"`
}

func (m *Job) check(c *checker) {
	c.order("epoch or seq", m.Order)
	c.oneOf("status", m.Status, JobRunning, JobDone, JobIncomplete)
	c.text("strategy", m.Strategy)
	for _, t := range []float64{m.Time, m.Makespan, m.PlannedMakespan, m.ExpectedEnd} {
		c.instant("a time", t)
	}
	for _, t := range m.Rounds {
		c.duration("rounds", t)
	}
	if m.Regret != nil {
		c.instant("regret.share", m.Regret.Share)
	}
	for _, id := range m.OutOfService {
		c.name("out_of_service", id)
	}
	for i := range m.Closed {
		m.Closed[i].checkArea(c)
	}
	for _, a := range m.Vehicles {
		c.name("vehicles.vehicle", a.Vehicle)
		c.oneOf("vehicles.service", a.Service, InService, OutOfService, Removed)
		c.text("vehicles.load", a.Load)
		a.LoadNote.checkIfAny(c)
		a.Energy.checkIfAny(c)
		for _, p := range a.Route {
			c.name("route.task", p.Task)
			c.instant("route.start", p.Start)
			c.instant("route.finish", p.Finish)
		}
	}
	for _, t := range m.Tasks {
		c.name("tasks.id", t.ID)
		c.name("tasks.vehicle", t.Vehicle)
		c.instant("tasks.start", t.Start)
		c.instant("tasks.finish", t.Finish)
		c.periods("tasks.stops", t.Stops)
	}
	for _, t := range m.Unfinished {
		c.name("unfinished.id", t.ID)
		c.name("unfinished.reason", t.Reason)
	}
	for _, w := range m.Waits {
		c.name("waits.task", w.Task)
		c.name("waits.reason", w.Reason)
	}
	for i := range m.Bottlenecks {
		m.Bottlenecks[i].check(c)
	}
	for i := range m.Chargers {
		m.Chargers[i].check(c)
	}
	for i := range m.Removals {
		m.Removals[i].checkFields(c)
	}
	checkAlarms(c, m.Alarms)
}
