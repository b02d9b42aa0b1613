// Package task describes the work that a fleet is given.
package task

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Task is work at one station, or a load carried from one station to another.
type Task struct {
	ID      string
	At      geom.Vec
	Heading *float64 // rad: how a differential vehicle must face at At; nil for any way

	Work float64 // s, for any vehicle, when By is empty
	By   []Work  // if not empty, only these vehicles or groups may do it

	To      *geom.Vec // where the load goes; nil for work on the spot
	Unload  float64   // s
	Release float64   // s of job time before which the planner does not know it
}

// Work is how long one vehicle, or each vehicle of one group, needs for a task.
type Work struct {
	Vehicle string
	Seconds float64
}

// WorkFor returns the seconds that a vehicle needs to work or load, and
// whether it may do the task at all. Its own id counts before its group's.
func (t *Task) WorkFor(v *vehicle.Spec) (seconds float64, allowed bool) {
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
	if t.To != nil {
		return *t.To
	}
	return t.At
}
