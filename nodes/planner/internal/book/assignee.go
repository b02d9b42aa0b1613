package book

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// maxStops is how much of a long route is sent, to keep the message small. The
// rest follows as stops end.
const maxStops = 64

// Assignee is a vehicle with the tasks that it has been given.
type Assignee struct {
	*fleet.Vehicle
	Route  []Stop  // those that have not ended
	InHand []*Task // that it has begun, or has a permit for
	// Held is the task for whose next stop it has a permit. That stop is first in its
	// route, unless the planner is withdrawing it.
	Held        *Task
	Withdrawing bool
	LastStation *geom.Vec // where its last stop ended
	// HeldBack says that it takes no more tasks in hand for now, whatever its route has.
	HeldBack bool

	withheld Stop              // the first of the route that it has not been told of
	features messages.Features // for which the route was made

	job   *job.Job
	tasks *List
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
	age := v.ProgressAge()
	known = v.Progress.Task == v.nextTask() && v.Progress.Arrival >= 0 && age < fleet.TrafficLife
	return max(v.Progress.Arrival-age, 0), known
}

// Send sends the vehicle its route, if that is due. With linger, the vehicle
// stays where the route ends, and does not drive home. With standby, it waits
// near that point for its next task; but near its next stop, if that is withheld.
func (v *Assignee) Send(linger bool, standby *geom.Vec) {
	if withheld := v.firstWithheld(); withheld != v.withheld {
		v.withheld = withheld
		v.RouteChanged()
	}
	route := fleet.Route{
		Stops:             v.stops,
		Linger:            linger && v.withheld.Task == nil,
		WaitAt:            (*messages.Vec)(standby),
		Recall:            !v.Audited && v.job.Preceded,
		CoordinatorBehind: v.coordinatorBehind(),
	}
	if s := v.withheld; s.Task != nil && v.Understands(s.Task) && !v.Encumbered() && !v.HeldBack {
		route.WaitAt = new(messages.Vec(s.Definition().At))
	}
	v.SendRoute(route)
}

// HoldBack keeps the vehicle from new tasks, or lets it go on.
func (v *Assignee) HoldBack(held bool) { v.HeldBack = held }

// nextTask returns the id of the task that the vehicle has been told to go to next, or "".
func (v *Assignee) nextTask() string {
	if len(v.Route) == 0 || v.Route[0] == v.withheld {
		return ""
	}
	return v.Route[0].Task.ID
}

func (v *Assignee) coordinatorBehind() bool {
	return (v.Held == nil || len(v.Route) == 0) && v.Progress.Task != v.nextTask()
}

// stops returns the route as it is sent.
func (v *Assignee) stops() []messages.Stop {
	stops := []messages.Stop{}
	wouldLoadAgain := v.vouched() && v.State != nil && !v.TakesUpLoads()
	if wouldLoadAgain || v.Encumbered() {
		return stops
	}
	load := v.OnBoard()
	for i, s := range v.Route {
		t := s.Task
		if s == v.withheld || len(stops) == maxStops {
			break
		}
		laden := load > noLoad
		load += s.Definition().Load
		var stop messages.Stop
		switch {
		case !v.onePermit(t):
			stop = v.singleStop(s)
			stop.Laden = laden
			stop.Confirm = stop.Confirm && !v.job.ConfirmsItself
		case s == t.Next():
			stop = v.wholeTask(t)
		default:
			continue
		}
		if i == 0 && t == v.Held {
			stop.Begun = t.loadAtStake() || t.Begun && t.stopwise
			stop.End = t.endOfWait()
			stop.Loaded = v.vouched() && !t.Begun
			if t.Permit != unknownPermit {
				stop.Permit = t.Permit
			}
		}
		stops = append(stops, stop)
	}
	return stops
}

// plainStop is the part of a stop that every controller understands.
func (v *Assignee) plainStop(s Stop) messages.Stop {
	d := s.Definition()
	return messages.Stop{
		Task: s.Task.ID, At: messages.Vec(d.At), Heading: d.Heading, Work: s.WorkFor(v.Spec), Added: s.Task.ScenarioIndex == Added,
	}
}

func (v *Assignee) singleStop(s Stop) messages.Stop {
	stop, d := v.plainStop(s), s.Definition()
	stop.Index = int64(s.Index)
	stop.Load = d.Load
	stop.Action = d.Action
	stop.Params = messages.Params(d.Params)
	stop.Confirm = d.Confirm
	return stop
}

// wholeTask is a task that one permit covers.
func (v *Assignee) wholeTask(t *Task) messages.Stop {
	stop := v.plainStop(Stop{t, 0})
	if len(t.stops) > 1 {
		drop := &t.stops[len(t.stops)-1]
		stop.To = new(messages.Vec(drop.At))
		stop.Unload = drop.Work
	}
	return stop
}

// Assignment is the vehicle's part of messages.Job, without its route.
func (v *Assignee) Assignment() messages.Assignment {
	a := messages.Assignment{Vehicle: v.ID, Service: v.Service, Paused: v.Paused, PausedAlone: v.PausedAlone, Load: v.loadState()}
	a.SentToCharge = v.SentToCharge
	if v.Load != (messages.LoadNote{}) {
		a.LoadNote = new(v.Load)
	}
	return a
}
