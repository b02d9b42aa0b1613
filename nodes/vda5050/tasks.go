package vda5050

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// tasks is the vehicle's side of its route. The vehicle itself remembers its
// latest work, in its order's id and its action states.
type tasks struct {
	route     messages.Route
	confirmed messages.Order

	ordered  messages.WorkOrder // the last work that this bridge asked for
	latest   *messages.Work     // its Task is empty until a route or the vehicle names it
	began    float64            // when this piece of work did; latest.Start is the task's
	missing  float64            // since when the vehicle has not listed its action
	order    name               // the last one whose memo was read
	finished messages.Logbook

	endedOnRequest string // the id of a wait whose order was cancelled at an operator's word
}

// forgotten is for how many seconds a vehicle may leave a running action out.
const forgotten = 5.0

// see takes in a state. If that ends the work in failure, it says why.
func (t *tasks) see(now float64, s *state) (failure string) {
	if n, ours := parseName(s.OrderID.value); ours && (n.boot != t.order.boot || n.number > t.order.number) {
		t.order = n
		t.recall(now, parseMemo(n.rest))
	}
	w := t.latest
	if !w.Running() {
		return ""
	}
	long, short := workActionIDs(w.ID, w.Kind)
	i := slices.IndexFunc(s.Actions.value, func(a actionState) bool { return a.ID == long || a.ID == short })
	if i < 0 {
		if t.missing = min(t.missing, now); now < t.missing+forgotten {
			return ""
		}
		w.State, w.Finish, w.Forgotten = messages.WorkFailed, now, true
		return "has forgotten its work"
	}
	a := s.Actions.value[i]
	if t.missing = math.Inf(1); len(a.Description) <= 1024 {
		w.Task = cmp.Or(w.Task, a.Description)
	}
	switch a.Status {
	case finished:
		w.State, w.Finish = messages.WorkDone, now
	case failed:
		w.State, w.Finish = messages.WorkFailed, now
		if t.endedOnRequest == w.ID {
			if stop := t.stop(); stop != nil && stop.End == messages.EndConfirmed {
				w.State = messages.WorkDone
			}
			return ""
		}
		return "failed in its work: " + s.reason(a)
	}
	return ""
}

// recall takes in the work that an order's id tells of.
func (t *tasks) recall(now float64, w *messages.Work) {
	was := t.latest
	if w == nil || was != nil && was.ID == w.ID && !was.Running() {
		return
	}
	if w.Start = now; was != nil && was.Permit() == w.Permit() {
		w.Task, w.Start = was.Task, was.Start
		if was.ID != w.ID {
			w.Loaded, w.Unloading = was.Finish, now
		}
	}
	if w.ID == t.ordered.ID {
		w.Task = t.ordered.Task
	}
	if !w.Running() {
		w.Finish = now
	}
	t.enter()
	t.latest, t.began, t.missing = w, now, math.Inf(1)
}

// enter notes the latest work in the logbook, once its task is known.
func (t *tasks) enter() {
	if t.latest != nil && t.latest.Task != "" {
		t.finished.Enter(&t.route, t.latest)
	}
}

// stop returns the route's stop for the latest work, or nil.
func (t *tasks) stop() *messages.Stop {
	for i := range t.route.Stops {
		if t.latest != nil && t.route.Stops[i].Permit == t.latest.Permit() {
			return &t.route.Stops[i]
		}
	}
	return nil
}

// left returns for how many seconds the running work is expected to go on.
func (t *tasks) left(now float64) float64 {
	stop := t.stop()
	if stop == nil || !t.latest.Running() {
		return 0
	}
	if t.latest.Kind == messages.KindUnload && stop.To != nil {
		return max(0, t.began+stop.Unload-now)
	}
	return max(0, t.began+stop.Work-now)
}

// report fills in a state. sure says that no work can begin that it does not show.
func (t *tasks) report(now float64, m *messages.State, sure bool) {
	if sure {
		t.confirmed = t.route.Order
	}
	if stop := t.stop(); stop != nil {
		t.latest.Task = stop.Task
	}
	if m.Route = t.confirmed; t.latest != nil {
		// The planner knows work by its permit, also where the name has been lost.
		m.Work = new(*t.latest)
		m.Work.Task, m.Work.Left = cmp.Or(m.Work.Task, "(of permit "+m.Work.Permit()+")"), t.left(now)
	}
	m.Work = t.route.Assume(m.Work)
	m.Features |= messages.FeatureLoad | messages.FeatureStops | messages.FeatureActions
	t.enter()
	m.Finished = t.finished.Recall(&t.route)
}
