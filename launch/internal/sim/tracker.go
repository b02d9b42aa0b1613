package sim

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// onlooker is a node that follows the run on the public topics, so it also sees
// the nodes of other processes.
type onlooker struct {
	tick     float64
	vehicles []sighting
	byID     map[string]int
	traffic  *messages.Traffic
	job      *messages.Job
	// begun says that the job is this run's, and not one that the broker kept.
	begun bool
}

// sighting is what has been seen of one vehicle.
type sighting struct {
	Timeline
	bay    geom.Vec
	state  *messages.State
	heard  float64
	status string
}

func newOnlooker(s *scenario.Scenario) *onlooker {
	o := &onlooker{tick: s.Tick, byID: map[string]int{}, traffic: new(messages.Traffic), job: &messages.Job{Status: messages.JobRunning}}
	for v := range s.Vehicles {
		o.byID[s.Vehicles[v].ID] = v
		o.vehicles = append(o.vehicles, sighting{Timeline: newTimeline(s.Vehicles[v].ID, s.Tick), bay: s.Vehicles[v].Bay, status: messages.Idle})
	}
	return o
}

func (o *onlooker) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.StateTopic}, {Topic: messages.TrafficTopic}, {Topic: messages.JobTopic}}
}

// Step is called once a tick.
func (o *onlooker) Step(now float64, inbox []messages.Envelope, _ *messages.Output) {
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			if v, known := o.byID[e.ID]; known && m.Status != messages.Standby {
				o.vehicles[v].state, o.vehicles[v].heard, o.vehicles[v].status = m, now, m.Status
			}
		case *messages.Traffic:
			o.traffic = m
		case *messages.Job:
			o.begun, o.job = o.begun || m.Status == messages.JobRunning || o.job.Epoch != 0, m
		}
	}
	for v := range o.vehicles {
		seen := &o.vehicles[v]
		if now > seen.heard+1+2*o.tick {
			seen.status = messages.Silent
		}
		seen.add(activityOf(seen.status))
	}
}

func (o *onlooker) any(status string) bool {
	for v := range o.vehicles {
		if o.vehicles[v].status == status {
			return true
		}
	}
	return false
}

func (o *onlooker) timelines() (all []Timeline) {
	for v := range o.vehicles {
		t := o.vehicles[v].Timeline
		t.slots = slices.Clone(t.slots)
		all = append(all, t)
	}
	return all
}

// reason returns the coordinator's word on why a vehicle stands.
func (o *onlooker) reason(vehicle string) string {
	for _, p := range o.traffic.Vehicles {
		if p.Vehicle == vehicle {
			return p.Reason
		}
	}
	return ""
}

// route returns the planner's word on what a vehicle is still to do.
func (o *onlooker) route(vehicle string) []messages.Planned {
	for _, a := range o.job.Vehicles {
		if a.Vehicle == vehicle {
			return a.Route
		}
	}
	return nil
}
