package controller

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// tasks is the vehicle's side of its route. What has been done is the drive's
// to remember, so that a restart of the controller loses nothing.
type tasks struct {
	route     messages.Route
	confirmed messages.Order
	work      *messages.Work // the drive's latest, as the state reports it
	finished  messages.Logbook
	forgotten string // the permit of work that the drive no longer shows
	load      string // as the drive senses it
	drive     messages.Features
}

func (t *tasks) accept(m *messages.Route, boot int64, out *messages.Output) {
	if m.Boot == 0 { // for the coordinator alone: the planner has heard no controller yet
		return
	}
	if m.Boot != boot || t.route.After(m.Order) {
		out.Drop("stale")
		return
	}
	t.route = *m
	t.voidForgotten()
}

// voidForgotten takes the permit of forgotten work out of the route. The drive
// no longer knows its id, and so would run it again.
func (t *tasks) voidForgotten() {
	if t.route.Permits(t.forgotten) {
		t.route.Stops = slices.Clone(t.route.Stops)
		t.route.Stops[0].Permit = ""
	}
}

// forget deals with a drive that no longer shows its work. A task that was not
// finished is reported as failed, so that the planner decides what becomes of it.
func (t *tasks) forget() {
	if t.work == nil || t.forgotten == t.work.Permit() {
		return
	}
	t.forgotten = t.work.Permit()
	t.voidForgotten()
	if t.work.Running() || t.work.Carrying() {
		work := *t.work
		work.State, work.Left, work.Forgotten = messages.WorkFailed, 0, true
		t.work = &work
	}
}

// sense takes in all that an odometry says of the work and the load.
func (t *tasks) sense(m *messages.Odometry) {
	t.load = m.Load
	t.drive = m.Features & messages.FeatureActions
	t.see(m.Work)
}

// see takes in the drive's latest work.
func (t *tasks) see(latest *messages.Work) {
	if latest == nil {
		t.forget()
		return
	}
	work, was := *latest, t.work
	if was != nil && was.Permit() == work.Permit() {
		work.Start = was.Start
		work.Loaded, work.Unloading = was.Loaded, was.Unloading
		if was.ID != work.ID {
			work.Loaded, work.Unloading = was.Finish, latest.Start
		}
	}
	t.finished.Enter(&t.route, &work)
	if was == nil || *was != work {
		t.work = &work
	}
}

// dutyAt is Route.DutyAt without any order that the drive would misread. The drive
// may have been exchanged since the planner gave the permit.
func (t *tasks) dutyAt(point *messages.Piece, planned messages.Order, latest *messages.Work) messages.Duty {
	duty := t.route.DutyAt(point, planned, latest)
	if order := duty.Work; order != nil && (order.Action != "" || order.Params != "") && !t.drive.Has(messages.FeatureActions) {
		duty.Work = nil
	}
	return duty
}

// occupied reports whether a stop keeps the vehicle where it is.
func (t *tasks) occupied(latest *messages.Work) bool {
	return latest.Running() || t.route.AwaitsConfirmation(latest)
}

// report fills in a state. sure says that no work can begin that it does not show.
func (t *tasks) report(m *messages.State, sure bool) {
	if sure {
		t.confirmed = t.route.Order
	}
	m.Route, m.Work, m.Finished = t.confirmed, t.route.Assume(t.work), t.finished.Recall(&t.route)
	m.Features |= messages.FeatureLoad | messages.FeatureStops | t.drive
	if m.Load = t.load; m.Load != "" {
		m.Features |= messages.FeatureLoadSensor
	}
}
