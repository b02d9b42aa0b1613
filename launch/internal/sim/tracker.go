package sim

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// tracker is a node that follows the run on the public topics, so it also sees
// the nodes of other processes.
type tracker struct {
	tick     float64
	vehicles []trackedVehicle
	byID     map[string]int
	traffic  *messages.Traffic
	job      *messages.Job
	// begun says that the job is this run's, and not one that the broker kept.
	begun bool
}

// trackedVehicle is what has been seen of one vehicle.
type trackedVehicle struct {
	Timeline
	bay    geom.Vec
	state  *messages.State
	heard  float64
	status string
}

func newTracker(s *scenario.Scenario) *tracker {
	t := &tracker{tick: s.Tick, byID: map[string]int{}, traffic: new(messages.Traffic), job: &messages.Job{Status: messages.JobRunning}}
	for v := range s.Vehicles {
		t.byID[s.Vehicles[v].ID] = v
		t.vehicles = append(t.vehicles, trackedVehicle{Timeline: newTimeline(s.Vehicles[v].ID, s.Tick), bay: s.Vehicles[v].Bay, status: messages.Idle})
	}
	return t
}

func (t *tracker) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.StateTopic}, {Topic: messages.TrafficTopic}, {Topic: messages.JobTopic}}
}

// Step is called once a tick.
func (t *tracker) Step(now float64, inbox []messages.Envelope, _ *messages.Output) {
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			if v, known := t.byID[e.ID]; known && m.Status != messages.Standby {
				t.vehicles[v].state, t.vehicles[v].heard, t.vehicles[v].status = m, now, m.Status
			}
		case *messages.Traffic:
			t.traffic = m
		case *messages.Job:
			t.begun, t.job = t.begun || m.Status == messages.JobRunning || t.job.Epoch != 0, m
		}
	}
	for v := range t.vehicles {
		seen := &t.vehicles[v]
		if now > seen.heard+1+2*t.tick {
			seen.status = messages.Silent
		}
		seen.add(activityOf(seen.status))
	}
}

func (t *tracker) any(status string) bool {
	for v := range t.vehicles {
		if t.vehicles[v].status == status {
			return true
		}
	}
	return false
}

func (t *tracker) timelines() (all []Timeline) {
	for v := range t.vehicles {
		timeline := t.vehicles[v].Timeline
		timeline.slots = slices.Clone(timeline.slots)
		all = append(all, timeline)
	}
	return all
}

// reason returns the coordinator's word on why a vehicle stands.
func (t *tracker) reason(vehicle string) string {
	for _, p := range t.traffic.Vehicles {
		if p.Vehicle == vehicle {
			return p.Reason
		}
	}
	return ""
}

// route returns the planner's word on what a vehicle is still to do.
func (t *tracker) route(vehicle string) []messages.Planned {
	for _, a := range t.job.Vehicles {
		if a.Vehicle == vehicle {
			return a.Route
		}
	}
	return nil
}
