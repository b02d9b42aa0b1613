package task

import (
	"cmp"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Stop is one stay of a vehicle at a station. A task is a list of stops, which one vehicle makes in order.
type Stop struct {
	Place   string // the id of the place that At came from, or empty
	At      geom.Vec
	Heading *float64 // rad: how a differential vehicle must face; nil for any way
	Work    float64  // s
	Load    float64  // taken on board, or put down if below 0

	Earliest float64  // s of job time before which its work may not begin
	Latest   *float64 // s of job time after which its start is late; nil for no limit

	Action  string // for the drive, which is given it untouched
	Params  Params
	Confirm bool // it ends only when someone confirms it
}

// Params is what a user has to tell the drive about a stop: the text of a JSON object, or empty.
type Params string

// StopsFor returns the task's stops with the times that a vehicle needs, and
// whether it may do the task at all. The task's Earliest, Action and Params are
// filled in where a stop has none of its own.
func (t *Task) StopsFor(v *vehicle.Spec) (stops []Stop, allowed bool) {
	work, allowed := t.WorkFor(v)
	switch size := cmp.Or(t.Size, 1); {
	case len(t.Stops) > 0:
		stops = append(stops, t.Stops...)
	case t.To != nil:
		stops = []Stop{
			{Place: t.Place, At: t.At, Heading: t.Heading, Work: work, Load: size},
			{Place: t.ToPlace, At: *t.To, Heading: t.ToHeading, Work: t.Unload, Load: -size},
		}
	default:
		stops = []Stop{{Place: t.Place, At: t.At, Heading: t.Heading, Work: work}}
	}
	for i := range stops {
		s := &stops[i]
		s.Earliest = max(s.Earliest, t.Earliest)
		s.Action = cmp.Or(s.Action, t.Action)
		s.Params = cmp.Or(s.Params, t.Params)
	}
	return stops, allowed
}

// PeakLoad returns the most that the task has on board at once.
func (t *Task) PeakLoad() (peak float64) {
	if len(t.Stops) == 0 && t.To != nil {
		return cmp.Or(t.Size, 1)
	}
	load := 0.0
	for i := range t.Stops {
		load += t.Stops[i].Load
		peak = max(peak, load)
	}
	return peak
}
