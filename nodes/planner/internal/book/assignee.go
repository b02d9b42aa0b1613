package book

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// maxStops is how much of a long route is sent, to keep the message small. The
// rest follows as tasks end.
const maxStops = 64

// Assignee is a vehicle with the tasks that it has been given.
type Assignee struct {
	*fleet.Vehicle
	Route []*Task
	// Held is the task whose permit it has. That is first in its route, unless
	// the planner is withdrawing it.
	Held        *Task
	Withdrawing bool
	LastStation *geom.Vec // where its last task ended

	job *job.Job
}

// Work returns the drive's work on the task that the vehicle holds, if any.
func (v *Assignee) Work() *messages.Work {
	if v.Held == nil || v.State == nil || v.State.Work == nil || v.State.Work.Permit() != v.Held.Permit {
		return nil
	}
	return v.State.Work
}

// ForetoldArrival returns the coordinator's seconds until the vehicle is at its
// next stop, if it has planned for that one.
func (v *Assignee) ForetoldArrival() (seconds float64, known bool) {
	next := ""
	if len(v.Route) > 0 {
		next = v.Route[0].ID
	}
	age := v.ProgressAge()
	known = v.Progress.Task == next && v.Progress.Arrival >= 0 && age < fleet.TrafficLife
	return max(v.Progress.Arrival-age, 0), known
}

// Send sends the vehicle its route, if that is due. With linger, the vehicle
// stays where the route ends, and does not drive home. With standby, it waits
// near that point for its next task.
func (v *Assignee) Send(linger bool, standby *geom.Vec) {
	v.SendRoute(fleet.Route{
		Stops:             v.stops,
		Linger:            linger,
		WaitAt:            (*messages.Vec)(standby),
		Recall:            !v.Audited && v.job.Preceded,
		CoordinatorBehind: v.coordinatorBehind(),
	})
}

func (v *Assignee) coordinatorBehind() bool {
	if len(v.Route) == 0 {
		return v.Progress.Task != ""
	}
	return v.Held == nil && v.Progress.Task != v.Route[0].ID
}

func (v *Assignee) stops() []messages.Stop {
	wouldLoadAgain := v.vouched() && v.State != nil && !v.TakesUpLoads()
	if wouldLoadAgain || v.Encumbered() {
		return []messages.Stop{}
	}
	stops := make([]messages.Stop, min(len(v.Route), maxStops))
	for i := range stops {
		t := v.Route[i]
		work, _ := t.WorkFor(v.Spec)
		stops[i] = messages.Stop{
			Task: t.ID, At: messages.Vec(t.At), Heading: t.Heading, Work: work,
			To: (*messages.Vec)(t.To), Unload: t.Unload, Added: t.ScenarioIndex == Added,
		}
		if t == v.Held {
			stops[i].Begun = v.transporting()
			stops[i].Loaded = v.vouched() && !t.unloading
		}
		if t.Permit != unknownPermit {
			stops[i].Permit = t.Permit
		}
	}
	return stops
}

// Assignment is the vehicle's part of messages.Job, without its route.
func (v *Assignee) Assignment() messages.Assignment {
	a := messages.Assignment{Vehicle: v.ID, Service: v.Service, Paused: v.Paused, PausedAlone: v.PausedAlone, Load: v.loadState()}
	if v.Load != (messages.LoadNote{}) {
		a.LoadNote = new(v.Load)
	}
	return a
}
