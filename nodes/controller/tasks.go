package controller

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// tasks is the vehicle's side of its route. What has been done is the drive's
// to remember, so that a restart of the controller loses nothing.
type tasks struct {
	route     messages.Route
	confirmed messages.Order
	work      *messages.Work  // the drive's latest, as the state reports it
	finished  []messages.Work // for a planner that has lost its store
}

const mostFinished = 1000

func (t *tasks) accept(m *messages.Route, boot int64, out *messages.Output) {
	if m.Boot == 0 { // for the coordinator alone: the planner has heard no controller yet
		return
	}
	if m.Boot != boot || t.route.After(m.Order) {
		out.Drop("stale")
		return
	}
	t.route = *m
}

// see takes in the drive's latest work.
func (t *tasks) see(latest *messages.Work) {
	if latest == nil {
		return
	}
	work, was := *latest, t.work
	if was != nil && was.Permit() == work.Permit() {
		work.Start = was.Start
	}
	if work.Finished() && (was == nil || was.ID != work.ID || !was.Finished()) {
		t.finished = append(t.finished[max(0, len(t.finished)+1-mostFinished):], work)
	}
	if was == nil || *was != work {
		t.work = &work
	}
}

// atStation decides what to do at a point of the region: leave, wait, or face a
// direction and work. planned is the route that the region was made for.
func (t *tasks) atStation(s station, at geom.Vec, planned messages.Order, latest *messages.Work) (leave bool, order *messages.WorkOrder, facing geom.Vec) {
	if s.task == "" {
		return true, nil, facing
	}
	next := t.route.Next(latest)
	if len(next) == 0 || next[0].Task != s.task {
		// If the coordinator knows a later route, the task may be first in that.
		done := latest != nil && latest.Task == s.task && latest.State != messages.WorkRunning
		return done || !planned.After(t.route.Order), nil, facing
	}
	stop := &next[0]
	carrying := latest.Carrying() && latest.Permit() == stop.Permit
	order = &messages.WorkOrder{Task: stop.Task, Kind: messages.KindWork, Seconds: stop.Work}
	station := stop.At
	switch {
	case carrying && stop.To != nil:
		order.Kind, order.Seconds, station = messages.KindUnload, stop.Unload, *stop.To
	case stop.To != nil:
		order.Kind = messages.KindLoad
	}
	if s.unload != carrying || station.Geom().Dist(at) > 1e-6 {
		return true, nil, facing
	}
	if stop.Heading != nil && !carrying {
		facing = geom.Facing(*stop.Heading)
	}
	if stop.Permit == "" || len(next) < len(t.route.Stops) {
		return false, nil, facing
	}
	order.ID = messages.WorkID(stop.Permit, order.Kind)
	return false, order, facing
}

// report fills in a state. sure says that no work can begin that it does not show.
func (t *tasks) report(m *messages.State, sure bool) {
	if sure {
		t.confirmed = t.route.Order
	}
	m.Route, m.Work = t.confirmed, t.work
	if t.route.Recall {
		m.Finished = slices.Clone(t.finished)
	}
}
