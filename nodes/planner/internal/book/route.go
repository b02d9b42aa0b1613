package book

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Understands reports whether the vehicle's nodes and the coordinator can take the rest of a task.
func (v *Assignee) Understands(t *Task) bool { return v.Features().Has(t.Needs()) }

// Interleaves reports whether the vehicle may have several tasks in hand at once.
func (v *Assignee) Interleaves() bool {
	return v.Capacity > 1 && v.Features().Has(messages.FeatureStops|messages.FeatureActions)
}

// onePermit reports whether a single permit covers all of a task on this vehicle. Every
// controller understands that, and it lets a load be delivered while the edge is down.
func (v *Assignee) onePermit(t *Task) bool {
	if t.InHand() {
		return !t.stopwise
	}
	load := t.stops[0].Load
	driveWantsAmount := load != 0 && load != 1 && v.Features().Has(messages.FeatureStops|messages.FeatureActions)
	return t.needs == 0 && !v.Interleaves() && !driveWantsAmount
}

// OnBoard returns the load of the tasks in hand.
func (v *Assignee) OnBoard() (load float64) {
	for _, t := range v.InHand {
		load += t.OnBoard()
	}
	return load
}

// Tasks returns the tasks of the route, in the order of their next stops.
func (v *Assignee) Tasks() (tasks []*Task) {
	for _, s := range v.Route {
		if s.Index == s.Task.Made {
			tasks = append(tasks, s.Task)
		}
	}
	return tasks
}

// dropStops takes stops out of the route.
func (v *Assignee) dropStops(drop func(Stop) bool) { v.Route = slices.DeleteFunc(v.Route, drop) }

// withdrawn reports whether the task is in no route, until its permit comes back.
func (v *Assignee) withdrawn(t *Task) bool { return v.Withdrawing && t == v.Held }

// mayHave reports whether a task belongs in the route, or may be put there.
func (v *Assignee) mayHave(t *Task) bool {
	if t.InHand() {
		return t.Assignee == v && !v.withdrawn(t)
	}
	_, allowed := t.WorkFor(v.Spec)
	return allowed && !t.Ended() && !t.heldBack && v.Understands(t)
}

// arrange returns the route nearest to the wanted one that the vehicle can follow, and
// whether it kept the wanted order. The wanted one may be out of date in any way.
func (v *Assignee) arrange(wanted []Stop) (route []Stop, asWanted bool) {
	route = v.heldFirst(wanted, v.mayHave)
	if v.canFollow(route) {
		return route, true
	}
	others := route
	route = v.heldFirst(v.Route, func(t *Task) bool { return t.InHand() && v.mayHave(t) })
	if !v.canFollow(route) {
		route = v.finishInHand()
	}
	listed := map[*Task]bool{}
	for _, s := range others {
		if !s.Task.InHand() && !listed[s.Task] {
			listed[s.Task] = true
			route = append(route, s.Task.Remaining()...)
		}
	}
	return route, false
}

// heldStops returns the stops that must come first, as the vehicle has their permit.
func (v *Assignee) heldStops() []Stop {
	switch {
	case v.Held == nil || v.Withdrawing:
		return nil
	case v.Held.stopwise && v.Interleaves():
		return []Stop{v.Held.Next()}
	}
	return v.Held.Remaining()
}

// heldFirst returns the held stops, and then those of the given ones that are still to be made and are to be kept.
func (v *Assignee) heldFirst(stops []Stop, keep func(*Task) bool) []Stop {
	held := v.heldStops()
	route := slices.Clone(held)
	for _, s := range stops {
		if s.Task.Made <= s.Index && s.Index < len(s.Task.stops) && keep(s.Task) && !slices.Contains(held, s) {
			route = append(route, s)
		}
	}
	return route
}

// canFollow reports whether a route has each remaining stop of its tasks once and
// in order, has all tasks in hand, and keeps within the vehicle's capacity.
func (v *Assignee) canFollow(route []Stop) bool {
	next := map[*Task]int{} // of each task that would be in hand at this point
	for _, t := range v.InHand {
		if !v.withdrawn(t) {
			next[t] = t.Made
		}
	}
	ended := map[*Task]bool{}
	load := v.OnBoard()
	for _, s := range route {
		load += s.Definition().Load
		if s.Index != next[s.Task] || ended[s.Task] || !v.Holds(load) {
			return false
		}
		next[s.Task]++
		if len(next) > 1 && !v.Interleaves() {
			return false
		}
		if s.Last() {
			delete(next, s.Task)
			ended[s.Task] = true
		}
	}
	return len(next) == 0
}

// finishInHand returns an order for the stops of the tasks in hand, where none is
// known. It makes room before it takes more on board.
func (v *Assignee) finishInHand() []Stop {
	route := v.heldStops()
	load := v.OnBoard()
	for _, s := range route {
		load += s.Definition().Load
	}
	var left [][]Stop
	for _, t := range v.InHand {
		stops := slices.DeleteFunc(t.Remaining(), func(s Stop) bool { return slices.Contains(route, s) })
		if len(stops) > 0 && !v.withdrawn(t) {
			left = append(left, stops)
		}
	}
	for len(left) > 0 {
		choice := slices.IndexFunc(left, func(stops []Stop) bool { return v.Holds(load + peak(stops)) })
		if choice < 0 {
			choice = max(0, slices.IndexFunc(left, func(stops []Stop) bool { return stops[0].Definition().Load <= 0 }))
		}
		s := left[choice][0]
		route = append(route, s)
		load += s.Definition().Load
		left[choice] = left[choice][1:]
		left = slices.DeleteFunc(left, func(stops []Stop) bool { return len(stops) == 0 })
	}
	return route
}

// peak returns the most that some stops add to what is on board.
func peak(stops []Stop) (most float64) {
	load := 0.0
	for _, s := range stops {
		load += s.Definition().Load
		most = max(most, load)
	}
	return most
}

// rearrange mends the route after the tasks in hand have changed.
func (v *Assignee) rearrange() {
	if held := v.heldStops(); len(held) == 0 || len(v.Route) < len(held) || !slices.Equal(held, v.Route[:len(held)]) {
		v.Route, _ = v.arrange(v.Route)
	}
	v.RouteChanged()
}
