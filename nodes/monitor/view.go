package monitor

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Unknown is the status of a vehicle that has not been heard yet, and is not overdue.
const Unknown = "unknown"

// View is the fleet at one moment. The parts marked "new" hold only what
// changed after the revision that was asked for. Times are seconds on the job
// clock. A view shares nothing that the monitor will change.
type View struct {
	Revision int64   `json:"revision"`
	Whole    bool    `json:"whole"` // it holds everything, and replaces what the reader had
	Time     float64 `json:"time"`

	Site *messages.Site `json:"site,omitempty"` // only in a whole view
	// Job is nil until the planner is heard. Its lists of vehicles, tasks and
	// alarms are left out, as the view has its own.
	Job      *messages.Job `json:"job,omitempty"`
	Vehicles []Vehicle     `json:"vehicles"` // all, in the site's order
	Alarms   []Alarm       `json:"alarms"`
	// Unlisted is the space held by vehicles that the scenario does not list.
	Unlisted []messages.Forbidden `json:"unlisted,omitempty"`
	// Devices are the doors and lifts, unless the coordinator is silent.
	Devices []messages.DeviceReport `json:"devices,omitempty"`

	Gone  []string              `json:"gone,omitempty"`  // new: tasks to forget, before reading Tasks
	Tasks []*messages.TaskState `json:"tasks,omitempty"` // new
	Waits []Wait                `json:"waits,omitempty"` // new

	// The seconds since each was last heard, or since the listening began.
	PlannerAge     float64 `json:"planner_age"`
	CoordinatorAge float64 `json:"coordinator_age"`
}

// Vehicle is one vehicle of a view.
type Vehicle struct {
	ID string `json:"id"`
	// Status is its controller's word, or else messages.Silent, messages.Removed or Unknown.
	Status   string `json:"status"`
	Task     string `json:"task,omitempty"`      // that it works on or carries
	WaitsFor string `json:"waits_for,omitempty"` // a vehicle or a closed area
	Reason   string `json:"reason,omitempty"`    // why it stands; it reads after its id
	// BoundFor is the task whose station its path leads to. That is known sooner than its Assignment.
	BoundFor string `json:"bound_for,omitempty"`
	RestsAt  string `json:"rests_at,omitempty"` // the shared parking place or charger at which its path ends

	Battery *messages.BatteryState `json:"battery,omitempty"` // as last reported; nil if it reports no level

	Position *messages.Vec `json:"position,omitempty"` // as last reported; nil if never
	Level    string        `json:"level,omitempty"`    // the id of the level that it is on
	Velocity messages.Vec  `json:"velocity"`
	Heading  float64       `json:"heading"`
	Progress float64       `json:"progress,omitempty"` // of running work, from 0 to 1
	Age      float64       `json:"age"`                // of its last report, in s
	Spent    Spent         `json:"spent"`

	Assignment *messages.Assignment `json:"assignment,omitempty"` // new
	Space      *Space               `json:"space,omitempty"`      // new
	Spans      []Span               `json:"spans,omitempty"`      // new; the oldest are dropped in time
}

// Spent is the seconds that a vehicle was seen in each status, in this job.
type Spent struct {
	Driving float64 `json:"driving"`
	Working float64 `json:"working"`
	Waiting float64 `json:"waiting"`
	Idle    float64 `json:"idle"`
	Stopped float64 `json:"stopped"` // any other status
}

// Span is a stretch of a vehicle's history. It lasts until the next begins.
type Span struct {
	Start    float64 `json:"start"`
	Status   string  `json:"status"`
	Task     string  `json:"task,omitempty"`
	WaitsFor string  `json:"waits_for,omitempty"`
	revision int64
}

// Space is a vehicle's region, which is forbidden to all others, and its path,
// both seen from above.
type Space struct {
	Radius float64 `json:"radius"`
	Region []Line  `json:"region"` // all that lies within Radius of one of these
	Path   Line    `json:"path"`   // through the region, and on to the next station or the bay
}

// Line is the corners of a path on the floor: x, y, x, y and so on.
type Line []float64

// Wait is the seconds that vehicles have waited around one point.
type Wait struct {
	X        float64 `json:"x"`
	Y        float64 `json:"y"`
	Level    int     `json:"level,omitempty"` // its index in the site's levels
	Seconds  float64 `json:"seconds"`
	revision int64
}

// Alarm is something that an operator should know of. It may concern a vehicle or a task.
type Alarm struct {
	Vehicle string  `json:"vehicle,omitempty"`
	Task    string  `json:"task,omitempty"`
	Text    string  `json:"text"`
	Since   float64 `json:"since"`
}

// Revision returns that of a view taken now.
func (m *Monitor) Revision() int64 { return m.revision }

// View returns the fleet as it is now, for a reader that has the view of the
// given revision already; 0 asks for a whole one. Call it between steps.
func (m *Monitor) View(since int64) *View {
	view := &View{Revision: m.revision, Time: round(m.time), Alarms: append([]Alarm{}, m.alarms...),
		Vehicles: make([]Vehicle, len(m.vehicles)), PlannerAge: round(m.floor.age(m)), CoordinatorAge: round(m.traffic.age(m))}
	if since <= 0 || since < m.whole || since > m.revision {
		view.Whole, view.Site, since = true, m.site, 0
	}
	if m.job.body != nil {
		job := *m.job.body
		job.Vehicles, job.Tasks, job.Unfinished, job.Alarms, job.Waits = nil, nil, nil, nil, nil
		view.Job = &job
	}
	for i, v := range m.vehicles {
		view.Vehicles[i] = v.view(m, since)
	}
	view.Unlisted = m.unlisted()
	if m.traffic.body != nil && !m.traffic.silent(m) {
		view.Devices = m.traffic.body.Devices
	}
	view.Waits = m.heat.since(since)
	for i := len(m.gone) - 1; !view.Whole && i >= 0 && m.gone[i].revision > since; i-- {
		view.Gone = append(view.Gone, m.gone[i].id)
	}
	if m.tasksChanged > since {
		for _, t := range m.tasks {
			if t.revision > since {
				view.Tasks = append(view.Tasks, t.body)
			}
		}
		slices.SortFunc(view.Tasks, func(a, b *messages.TaskState) int { return cmp.Compare(a.Task.ID, b.Task.ID) })
	}
	return view
}

// unlisted returns the unlisted vehicles of the latest Traffic. One whose place is unknown has no cores.
func (m *Monitor) unlisted() (spaces []messages.Forbidden) {
	traffic := m.traffic.body
	if traffic == nil {
		return nil
	}
	for _, id := range traffic.Unlisted {
		space := messages.Forbidden{Vehicle: id}
		if i := slices.IndexFunc(traffic.Obstacles, func(o messages.Obstruction) bool { return o.Vehicle == id }); i >= 0 {
			space = traffic.Obstacles[i].Forbidden
		}
		spaces = append(spaces, space)
	}
	return spaces
}

func (v *follower) view(m *Monitor, since int64) Vehicle {
	doing, s := v.doing(m), v.spent
	out := Vehicle{ID: v.spec.ID, Status: doing.Status, Task: doing.Task, WaitsFor: doing.WaitsFor, Age: round(v.state.age(m)),
		Spent: Spent{round(s.Driving), round(s.Working), round(s.Waiting), round(s.Idle), round(s.Stopped)}}
	if state := v.state.body; state != nil && state.Located {
		out.Position, out.Velocity, out.Heading = new(rounded(state.Position)), rounded(state.Velocity), round(state.Heading)
		out.Level = m.site.LevelAt(state.Position)
		if b := state.Battery; b != nil {
			out.Battery = &messages.BatteryState{Level: round(b.Level), Charging: b.Charging}
		}
		if w := state.Work; w.Running() && state.Time > w.Start {
			out.Progress = round((state.Time - w.Start) / (state.Time - w.Start + w.Left))
		}
	}
	if !m.traffic.silent(m) {
		out.Reason, out.BoundFor = v.progress.Reason, v.progress.Task
		out.RestsAt = v.progress.Place
	}
	if m.job.revision > since {
		out.Assignment = v.assignment
	}
	if v.spaceChanged > since {
		out.Space = v.space()
	}
	first := len(v.spans)
	for first > 0 && v.spans[first-1].revision > since {
		first--
	}
	out.Spans = append(out.Spans, v.spans[first:]...)
	return out
}

// round keeps millimetres and milliseconds, so that a view is short as JSON.
func round(x float64) float64 { return math.Round(x*1000) / 1000 }

func rounded(v messages.Vec) messages.Vec {
	return messages.Vec{X: round(v.X), Y: round(v.Y), Z: round(v.Z)}
}
