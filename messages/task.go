package messages

import (
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

// Task is a task.Task on the wire. A sender may write it as in a scenario: a place's
// id for At or To, a map of vehicles for Work, and a time of day for Release.
// Those are read into Place, ToPlace, By and ReleaseAt.
type Task struct {
	ID      string    `json:"id"`
	At      Vec       `json:"at"`
	Heading *float64  `json:"heading,omitempty"`
	Work    float64   `json:"work"`
	By      []WorkFor `json:"by,omitempty"` // if given, only these vehicles or groups may do it
	To      *Vec      `json:"to,omitempty"`
	Unload  float64   `json:"unload,omitempty"`
	Release float64   `json:"release,omitempty"` // s on the job clock
	// Vehicles, if given, are the only vehicles or groups that may do it.
	Vehicles IDs `json:"vehicles,omitempty"`

	// In a request, a place counts and the point beside it does not. The planner fills that in.
	Place     string   `json:"at_place,omitempty"`
	ToPlace   string   `json:"to_place,omitempty"`
	ToHeading *float64 `json:"to_heading,omitempty"`
	Size      float64  `json:"size,omitempty"` // of the load that goes to To; 0 counts as 1
	// Stops is the task written in full. The planner sets At to the first one's station.
	Stops []TaskStop `json:"stops,omitempty"`

	Priority  int64   `json:"priority,omitempty"`
	Due       *Moment `json:"due,omitempty"`
	Earliest  *Moment `json:"earliest,omitempty"`
	ReleaseAt *Moment `json:"release_at,omitempty"` // in a request, in place of Release
	After     IDs     `json:"after,omitempty"`
	Action    string  `json:"action,omitempty"`
	Params    Params  `json:"params,omitempty"`

	unreadable string // the first key whose value could not be read, and why
}

// TaskStop is a task.Stop on the wire. A sender may write a place's id for At.
type TaskStop struct {
	At       Vec      `json:"at"`
	Place    string   `json:"at_place,omitempty"`
	Heading  *float64 `json:"heading,omitempty"`
	Work     float64  `json:"work,omitempty"`
	Load     float64  `json:"load,omitempty"`
	Earliest *Moment  `json:"earliest,omitempty"`
	Latest   *Moment  `json:"latest,omitempty"`
	Action   string   `json:"action,omitempty"`
	Params   Params   `json:"params,omitempty"`
	Confirm  bool     `json:"confirm,omitempty"`

	unreadable string // as in Task
}

// WorkFor is how long one vehicle or group needs for a task.
type WorkFor struct {
	Vehicle string  `json:"vehicle"`
	Work    float64 `json:"work"`
}

// TaskOf converts a task for the wire.
func TaskOf(t *task.Task) Task {
	m := Task{
		ID: t.ID, At: Vec(t.At), Heading: t.Heading, Work: t.Work, To: (*Vec)(t.To), Unload: t.Unload, Release: t.Release,
		Vehicles: t.Vehicles, Place: t.Place, ToPlace: t.ToPlace, ToHeading: t.ToHeading, Size: t.Size,
		Priority: int64(t.Priority), Due: momentOf(t.Due), Earliest: momentUnlessZero(t.Earliest), After: t.After,
		Action: t.Action, Params: Params(t.Params),
	}
	if len(t.Vehicles) == 0 {
		m.Vehicles = nil
	}
	for _, w := range t.By {
		m.By = append(m.By, WorkFor{w.Vehicle, w.Seconds})
	}
	for _, s := range t.Stops {
		m.Stops = append(m.Stops, TaskStop{
			At: Vec(s.At), Place: s.Place, Heading: s.Heading, Work: s.Work, Load: s.Load,
			Earliest: momentUnlessZero(s.Earliest), Latest: momentOf(s.Latest),
			Action: s.Action, Params: Params(s.Params), Confirm: s.Confirm,
		})
	}
	return m
}

// Task is the inverse of TaskOf. It neither looks places up nor converts times of day.
func (m *Task) Task() task.Task {
	t := task.Task{
		ID: m.ID, At: m.At.Geom(), Heading: m.Heading, Work: m.Work, Unload: m.Unload, Release: m.Release,
		Vehicles: m.Vehicles, Place: m.Place, ToPlace: m.ToPlace, ToHeading: m.ToHeading, Size: m.Size,
		Priority: int(m.Priority), Due: m.Due.optional(), Earliest: m.Earliest.orZero(), After: m.After,
		Action: m.Action, Params: task.Params(m.Params),
	}
	if m.ReleaseAt != nil {
		t.Release = m.ReleaseAt.Seconds
	}
	if m.To != nil {
		t.To = new(m.To.Geom())
	} else if m.ToPlace != "" {
		t.To = new(geom.Vec)
	}
	for _, w := range m.By {
		t.By = append(t.By, task.Work{Vehicle: w.Vehicle, Seconds: w.Work})
	}
	for _, s := range m.Stops {
		t.Stops = append(t.Stops, task.Stop{
			At: s.At.Geom(), Place: s.Place, Heading: s.Heading, Work: s.Work, Load: s.Load,
			Earliest: s.Earliest.orZero(), Latest: s.Latest.optional(),
			Action: s.Action, Params: task.Params(s.Params), Confirm: s.Confirm,
		})
	}
	return t
}

// OnJobClock returns a copy of the task in which convert has replaced each moment.
func (m Task) OnJobClock(convert func(*Moment) *Moment) Task {
	m.Due = convert(m.Due)
	m.Earliest = convert(m.Earliest)
	m.ReleaseAt = convert(m.ReleaseAt)
	m.Stops = slices.Clone(m.Stops)
	for i := range m.Stops {
		m.Stops[i].Earliest = convert(m.Stops[i].Earliest)
		m.Stops[i].Latest = convert(m.Stops[i].Latest)
	}
	return m
}

// withoutUnknownPoints blanks the points that the planner is to fill in. A planner that
// knows neither places nor stops then refuses the task, and sends no vehicle to the origin.
func (m Task) withoutUnknownPoints() Task {
	if m.Place != "" || len(m.Stops) > 0 {
		m.At = missing
	}
	if m.ToPlace != "" {
		m.To = new(missing)
	}
	return m
}

// CheckSize says so if the task would leave too little room in a TaskState, which gets half of the message.
func (m *Task) CheckSize() error {
	const bytesPerPeriod = 40
	most := TaskTopic.MaxBytes / 2
	switch {
	case len(Marshal(m))+bytesPerPeriod*len(m.Stops) <= most:
		return nil
	case len(m.By)+len(m.Vehicles) > len(m.Stops)+len(m.After):
		return errors.New("it names too many vehicles; name their group")
	}
	return fmt.Errorf("it takes more than %d bytes: shorten its params, or split it", most)
}

// maxPriority keeps sums that are weighted by priority exact.
const maxPriority = 1_000_000

func (m *Task) checkFields(c *checker) {
	c.readable("task", m.unreadable)
	c.name("task.id", m.ID)
	c.vec("task.at", m.At)
	c.optionalAngle("task.heading", m.Heading)
	c.duration("task.work", m.Work)
	for _, w := range m.By {
		c.name("task.by.vehicle", w.Vehicle)
		c.duration("task.by.work", w.Work)
	}
	c.require(m.Vehicles == nil || len(m.Vehicles) > 0, "task.vehicles", "is empty; leave it out to allow all")
	c.ids("task.vehicles", m.Vehicles)
	c.optionalVec("task.to", m.To)
	c.duration("task.unload", m.Unload)
	c.duration("task.release", m.Release)
	c.text("task.at_place", m.Place)
	c.text("task.to_place", m.ToPlace)
	c.optionalAngle("task.to_heading", m.ToHeading)
	c.length("task.size", m.Size)
	c.within("task.priority", float64(m.Priority), -maxPriority, maxPriority)
	c.moment("task.due", m.Due)
	c.moment("task.earliest", m.Earliest)
	c.moment("task.release", m.ReleaseAt)
	c.ids("task.after", m.After)
	c.text("task.action", m.Action)
	c.params("task.params", m.Params)
	for i := range m.Stops {
		var stop checker
		m.Stops[i].checkFields(&stop)
		if stop.err != nil && c.err == nil {
			c.err = fmt.Errorf("stop %d: %w", i+1, stop.err)
		}
	}
}

func (m *TaskStop) checkFields(c *checker) {
	c.readable("stops", m.unreadable)
	c.vec("stops.at", m.At)
	c.text("stops.at_place", m.Place)
	c.optionalAngle("stops.heading", m.Heading)
	c.duration("stops.work", m.Work)
	c.signed("stops.load", m.Load)
	c.moment("stops.earliest", m.Earliest)
	c.moment("stops.latest", m.Latest)
	c.text("stops.action", m.Action)
	c.params("stops.params", m.Params)
}

func (c *checker) readable(parent, unreadable string) {
	if unreadable != "" && c.err == nil {
		c.err = fmt.Errorf("%s.%s", parent, unreadable)
	}
}

func (c *checker) ids(field string, ids IDs) {
	for _, id := range ids {
		c.require(id != "", field, "must be a list of ids")
		c.text(field, id)
	}
}
