package assigner

import (
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/delay"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// Bottlenecks returns the stations and narrow ways that have caused the most waiting, the worst first.
func (a *Assigner) Bottlenecks() []messages.Bottleneck { return a.delays.Bottlenecks() }

// measureDelays shows the meter what each vehicle does, if that is due.
func (a *Assigner) measureDelays() {
	if !a.delays.Due(a.job.Now) {
		return
	}
	sightings := make([]delay.Sighting, len(a.book.Assignees))
	for i, v := range a.book.Assignees {
		seen := delay.Sighting{Activity: activityOf(v), Position: v.Position(), WaitsFor: delay.Nobody}
		if len(v.Route) > 0 {
			seen.Station = &v.Route[0].Definition().At
		}
		if ahead := a.fleet.Vehicle(v.Progress.WaitsFor); ahead != nil && v.ProgressAge() < fleet.TrafficLife {
			seen.WaitsFor = ahead.Index
		}
		sightings[i] = seen
	}
	a.delays.Observe(a.job.Now, sightings)
}

func activityOf(v *book.Assignee) delay.Activity {
	if !v.Located() || v.Unheard() || v.Paused {
		return delay.Absent
	}
	switch v.State.Status {
	case messages.Driving, messages.Stalled:
		return delay.Moving
	case messages.Waiting:
		return delay.Waiting
	case messages.Working:
		return delay.Working
	}
	return delay.Absent
}
