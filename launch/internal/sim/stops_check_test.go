package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// This file holds each stop to guarantee 3, by what the drives report.

// trail is what the drives have done of a task whose stops have their own permits.
type trail struct {
	vehicle int
	made    int     // stops whose work is done
	begun   int     // stops whose work has begun
	load    float64 // on board
}

// stopOf returns the stop that some work is for, and its index. It is nil for a task that the rig does not know.
func (r *rig) stopOf(v int, work *messages.Work) (*task.Stop, int) {
	t, known := r.tasks[work.Task]
	if !known {
		return nil, 0
	}
	stops, _ := t.StopsFor(&r.config.Scenario.Vehicles[v])
	permit := messages.ParsePermit(work.Permit())
	index := permit.Stop
	if permit.Stops == 0 && work.Kind == messages.KindUnload {
		index = len(stops) - 1
	}
	return &stops[index], index
}

// followTrail takes note of a drive's latest work, given the one that it reported before.
func (r *rig) followTrail(v int, was, work *messages.Work) {
	for id, t := range r.trails {
		if t.vehicle == v && r.faulty[v] && len(r.finished[id]) == 0 {
			r.stranded[id] = true
		}
	}
	// A late link may bring the start and the end in one tick. checkStart then counts the stop.
	if work.Complete() && was.Running() && was.ID == work.ID && !slices.Contains(r.begun, v) {
		r.countMade(v, work)
	}
}

func (r *rig) countMade(v int, work *messages.Work) {
	stop, index := r.stopOf(v, work)
	if t := r.trails[work.Task]; t != nil && t.vehicle == v && index == t.made {
		t.made++
		t.load += stop.Load
	}
}

// checkStart holds the last tick, in which some work began, to all that its stop asks for.
func (r *rig) checkStart(v int, work *messages.Work) error {
	if work == nil { // it has been forgotten already
		return nil
	}
	stop, index := r.stopOf(v, work)
	if stop == nil {
		return nil
	}
	s, spec := &r.samples[v], &r.config.Scenario.Vehicles[v]
	t := r.tasks[work.Task]
	_, allowed := t.WorkFor(spec)
	askew := stop.Heading != nil && spec.MaxTurnRate > 0 && math.Abs(geom.Turn(s.Heading, *stop.Heading)) > 0.05
	away := s.Position.Dist(stop.At) > spec.Tolerance+max(r.config.Scenario.Simulation.Noise, r.drift)
	fault := ""
	switch {
	case askew || away || s.Velocity.Len() > spec.Tolerance:
		fault = fmt.Sprintf("at %+v, and not at %v", s.State, stop.At)
	case !allowed:
		fault = "although it may not"
	case work.Start < stop.Earliest-1e-9:
		fault = fmt.Sprintf("before %g s", stop.Earliest)
	case slices.ContainsFunc(t.After, func(id string) bool { return len(r.finished[id]) == 0 }):
		fault = fmt.Sprintf("before %v were done", t.After)
	case messages.ParsePermit(work.Permit()).Stops > 0:
		fault = r.checkTurn(v, work, stop, index)
	}
	if fault != "" {
		return fmt.Errorf("at %g s, %s began stop %d of %s %s", s.Time, spec.ID, index+1, t.ID, fault)
	}
	return nil
}

// checkTurn says why it is not the turn of a stop that has its own permit, or returns "".
func (r *rig) checkTurn(v int, work *messages.Work, stop *task.Stop, index int) (fault string) {
	t := r.trails[work.Task]
	if t == nil || index == 0 && t.made == 0 {
		t = &trail{vehicle: v}
		r.trails[work.Task] = t
	}
	if index > 0 && index < t.begun {
		r.attempts[work.Task]++
	}
	t.begun = index + 1
	load, inHand := stop.Load, 0
	for id, other := range r.trails {
		if given := r.dropped[id] || r.attempts[id] >= 3 || r.stranded[id]; other.vehicle == v && !given && other.made > 0 && len(r.finished[id]) == 0 {
			load += other.load
			if other != t {
				inHand++
			}
		}
	}
	switch spec := &r.config.Scenario.Vehicles[v]; {
	case t.vehicle != v:
		return "although another vehicle made the stops before it"
	case index != t.made:
		return fmt.Sprintf("with %d stops made", t.made)
	case !spec.Holds(load):
		return fmt.Sprintf("for a load of %g in all", load)
	case inHand > 0 && spec.Capacity <= 1:
		return "with another task in hand"
	}
	if work.Complete() { // short work is done when it first shows
		r.countMade(v, work)
	}
	return ""
}

// stopsHinder reports whether something that only orders have can keep a task from being done.
func (r *rig) stopsHinder(t *task.Task) bool {
	if slices.ContainsFunc(t.After, func(id string) bool { return !r.listedDone(id) }) {
		return true
	}
	cutOff := func(v int, t task.Task) bool {
		return slices.ContainsFunc(append(slices.Clone(t.Stops), task.Stop{At: t.End()}), func(s task.Stop) bool { return !r.leads(v, s.At) })
	}
	stuck := func(v int) bool { // with some task in its hands
		for id, other := range r.trails {
			if other.vehicle == v && len(r.finished[id]) == 0 && !r.dropped[id] && (r.stranded[id] || cutOff(v, r.tasks[id])) {
				return true
			}
		}
		return false
	}
	if trail := r.trails[t.ID]; trail != nil && trail.made > 0 {
		return r.removed[r.config.Scenario.Vehicles[trail.vehicle].ID] || stuck(trail.vehicle)
	}
	for v, s := range r.samples {
		if _, allowed := t.WorkFor(&r.config.Scenario.Vehicles[v]); allowed && !s.Absent && !r.broken(v) && !cutOff(v, *t) && !stuck(v) {
			return false
		}
	}
	return true
}

// answerAboutStops returns what an operator who looks at a vehicle says of its stop, or nil.
func (r *rig) answerAboutStops(a messages.Assignment) *messages.Request {
	v := r.tracker.byID[a.Vehicle]
	state := r.tracker.vehicles[v].state
	switch {
	case v >= len(r.samples) || r.samples[v].Absent:
	case a.Load == messages.LoadUncertain && r.alarmed(a.Vehicle, "takt task retry"):
		id := a.LoadNote.Doubt[strings.LastIndex(a.LoadNote.Doubt, " ")+1:]
		if t := r.trails[id]; t != nil && t.made == t.begun {
			return &messages.Request{Action: messages.ConfirmStop, Task: id}
		}
		return &messages.Request{Action: messages.RetryTask, Task: id}
	case a.Load == messages.LoadOnBoard && a.LoadNote != nil && a.LoadNote.Stray:
		return &messages.Request{Action: messages.DeclareLoad, Vehicle: a.Vehicle, Load: messages.LoadEmpty}
	case r.alarmed(a.Vehicle, "once it may leave") && len(a.Route) > 0:
		return &messages.Request{Action: messages.ConfirmStop, Task: a.Route[0].Task}
	case r.config.AsksToConfirm && state != nil && state.Work.Complete() && state.Status == messages.Working && r.working[v].Complete():
		return &messages.Request{Action: messages.ConfirmStop, Task: state.Work.Task}
	}
	return nil
}
