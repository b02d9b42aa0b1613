package controller

import (
	"github.com/takt-fleet/takt/messages"
)

// tasks is the vehicle's side of its route. What has been done is the drive's
// to remember, so that a restart of the controller loses nothing.
type tasks struct {
	route     messages.Route
	confirmed messages.Order
	work      *messages.Work // the drive's latest, as the state reports it
	finished  messages.Logbook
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
	t.finished.Enter(&t.route, &work)
	if was == nil || *was != work {
		t.work = &work
	}
}

// report fills in a state. sure says that no work can begin that it does not show.
func (t *tasks) report(m *messages.State, sure bool) {
	if sure {
		t.confirmed = t.route.Order
	}
	m.Route, m.Work, m.Finished = t.confirmed, t.work, t.finished.Recall(&t.route)
}
