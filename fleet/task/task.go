// Package task describes the work that a fleet is given.
package task

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Task is a list of stops. Most are written in short: work at one station, or a
// load carried from one station to another. StopsFor gives the list in every case.
type Task struct {
	ID      string
	At      geom.Vec
	Heading *float64 // rad: how a differential vehicle must face at At; nil for any way

	Work float64 // s, for any vehicle, when By is empty
	By   []Work  // if not empty, only these vehicles or groups may do it

	To      *geom.Vec // where the load goes; nil for work on the spot
	Unload  float64   // s
	Release float64   // s of job time before which the planner does not know it

	Place, ToPlace string   // the ids of the places that At and To came from, or empty
	ToHeading      *float64 // rad: how to face at To; nil for any way
	Size           float64  // of the load that goes to To; 0 counts as 1
	// Stops, if not empty, is the task written in full. At is then the first stop's station, and To is nil.
	Stops []Stop

	Vehicles []string // if not empty, only these vehicles or groups may do it
	Priority int      // higher goes first
	Due      *float64 // s of job time after which its end is late; nil for no limit
	Earliest float64  // s of job time before which no work on it may begin
	After    []string // the tasks that must be done before work on it begins
	Action   string   // for the drive, at each stop that has none of its own
	Params   Params   // the same
}

// Work is how long one vehicle, or each vehicle of one group, needs for a task.
type Work struct {
	Vehicle string
	Seconds float64
}

// WorkFor returns the seconds that a vehicle needs to work or load, and
// whether it may do the task at all. Its own id counts before its group's.
func (t *Task) WorkFor(v *vehicle.Spec) (seconds float64, allowed bool) {
	named := len(t.Vehicles) == 0 || slices.Contains(t.Vehicles, v.ID) || (v.Group != "" && slices.Contains(t.Vehicles, v.Group))
	if !named || !v.Holds(t.PeakLoad()) {
		return 0, false
	}
	if len(t.By) == 0 {
		return t.Work, true
	}
	for _, w := range t.By {
		if w.Vehicle == v.ID {
			return w.Seconds, true
		}
		if v.Group != "" && w.Vehicle == v.Group {
			seconds, allowed = w.Seconds, true
		}
	}
	return seconds, allowed
}

// End returns where a vehicle stands when the task is done.
func (t *Task) End() geom.Vec {
	if len(t.Stops) > 0 {
		return t.Stops[len(t.Stops)-1].At
	}
	if t.To != nil {
		return *t.To
	}
	return t.At
}
