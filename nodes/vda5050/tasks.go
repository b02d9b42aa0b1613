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

	ordered messages.WorkOrder // the last work that this bridge asked for
	latest  *messages.Work     // its Task is empty until a route or the vehicle names it
	began   float64            // when this piece of work did; latest.Start is the task's
	missing float64            // since when the vehicle has not listed its action
	order   name               // the last one whose memo was read
	done    []messages.Work
}

const (
	mostDone = 1000
	// forgotten is for how many seconds a vehicle may leave a running action out.
	forgotten = 5.0
)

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
	id := workActionID(w.ID, w.Kind)
	i := slices.IndexFunc(s.Actions.value, func(a actionState) bool { return a.ID == id })
	if i < 0 {
		if t.missing = min(t.missing, now); now < t.missing+forgotten {
			return ""
		}
		w.State, w.Finish = messages.WorkFailed, now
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
		for _, e := range s.Errors {
			if e.reference("actionId") == id {
				a.Result = e.String()
			}
		}
		return "failed in its work: " + cmp.Or(plain(a.Result), "it gave no reason")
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
	}
	if w.ID == t.ordered.ID {
		w.Task = t.ordered.Task
	}
	if !w.Running() {
		w.Finish = now
	}
	if was.Finished() && was.Task != "" {
		t.done = append(t.done[max(0, len(t.done)+1-mostDone):], *was)
	}
	t.latest, t.began, t.missing = w, now, math.Inf(1)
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
	if t.latest.Kind == messages.KindUnload {
		return max(0, t.began+stop.Unload-now)
	}
	return max(0, t.began+stop.Work-now)
}

// next returns the task to do next, if any, and whether its load is on board.
func (t *tasks) next() (stop *messages.Stop, carrying bool) {
	stops := t.route.Next(t.latest)
	if len(stops) == 0 {
		return nil, false
	}
	return &stops[0], t.latest.Carrying() && t.latest.Permit() == stops[0].Permit
}

// due returns the work to do at a point of the region. With none, it says
// whether to wait for some. planned is the route that the region was made for.
func (t *tasks) due(point *messages.Piece, planned messages.Order) (work *messages.WorkOrder, wait bool) {
	stop, carrying := t.next()
	if stop == nil || stop.Task != point.Task {
		// The coordinator may know a later route, in which the task comes first.
		return nil, point.Task != "" && planned.After(t.route.Order) && (t.latest == nil || t.latest.Task != point.Task)
	}
	kind, seconds, station := messages.KindWork, stop.Work, stop.At
	if stop.To != nil {
		if kind = messages.KindLoad; carrying {
			kind, seconds, station = messages.KindUnload, stop.Unload, *stop.To
		}
	}
	if point.Unload != carrying || station.Geom().Dist(point.To.Geom()) > 1e-6 {
		return nil, false
	}
	if !t.permits(stop.Permit) {
		return nil, true
	}
	return &messages.WorkOrder{ID: messages.WorkID(stop.Permit, kind), Task: stop.Task, Kind: kind, Seconds: seconds}, true
}

// permits reports whether work may begin under a permit: only the first task's
// may, so that the planner has stored the end of the one before.
func (t *tasks) permits(permit string) bool {
	return permit != "" && len(t.route.Stops) > 0 && t.route.Stops[0].Permit == permit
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
	if t.route.Recall {
		if m.Finished = slices.Clone(t.done); m.Work.Finished() {
			m.Finished = append(m.Finished, *m.Work)
		}
	}
}
