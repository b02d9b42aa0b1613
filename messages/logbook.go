package messages

import "slices"

// A planner that has lost its store finds the scenario's tasks again, at any
// time. An added one it learns only from its retained state, which can lack the
// last few ends and no more.
const keptListed, keptAdded = 1000, 16

// keptInHand is far more tasks than a vehicle has in hand. The rest were cancelled or have failed.
const keptInHand = 256

// Logbook is what a controller remembers for [Route.Recall]: the finished tasks, and
// the last stop that was made of each other one. The zero value is empty.
type Logbook struct {
	listed, added, inHand []Work
	latest                string // the id of the work that was entered last
}

// Enter notes the drive's latest work, if that has just ended a stop of the route.
func (l *Logbook) Enter(route *Route, w *Work) {
	if !w.Complete() || w.ID == l.latest {
		return
	}
	l.inHand = slices.DeleteFunc(l.inHand, func(earlier Work) bool { return earlier.Task == w.Task })
	list, kept := &l.listed, keptListed
	if !w.Finished() {
		list, kept = &l.inHand, keptInHand
	} else if route.Permits(w.Permit()) && route.Stops[0].Added {
		list, kept = &l.added, keptAdded
	}
	*list, l.latest = append((*list)[max(0, len(*list)+1-kept):], *w), w.ID
}

// Recall returns State.Finished for a route.
func (l *Logbook) Recall(route *Route) []Work {
	if !route.Recall {
		return nil
	}
	return slices.Concat(l.listed, l.added, l.inHand)
}
