package schedule

import (
	"cmp"
	"math"
	"slices"
)

// start takes over the vehicles' routes as far as they are still valid, and inserts the other tasks.
func (s *search) start() {
	for v := range s.Vehicles {
		s.keepOnly(v, func(int) bool { return true })
	}
	if s.linked && !s.timeAll() {
		for v := range s.Vehicles {
			s.keepOnly(v, func(t int) bool { return len(s.Tasks[t].After) == 0 })
		}
	}
	for t := range s.tasks {
		if s.unplanned(t) {
			s.removed = append(s.removed, t)
		}
	}
	slices.SortStableFunc(s.removed, s.byUrgency)
	slices.SortStableFunc(s.removed, s.byDepth)
	for _, t := range s.removed {
		s.insert(t)
	}
	if s.linked {
		s.timeAll()
	}
	s.commit()
}

// takeOver sets a route to the vehicle's own, without the tasks that it may not
// do, that are incomplete there, or that are not wanted. Bound tasks always stay.
func (s *state) takeOver(v int, wanted func(t int) bool) {
	vehicle, r := &s.Vehicles[v], &s.routes[v]
	s.clear(v)
	found := map[int]int{} // stops in their order, by task
	for _, visit := range vehicle.Route {
		if found[visit.Task] == visit.Stop {
			found[visit.Task]++
		}
	}
	for _, visit := range vehicle.Route {
		t := visit.Task
		valid := vehicle.Work[t] != nil && found[t] == s.tasks[t].count && s.unplanned(t)
		if valid && (s.tasks[t].bound || wanted(t)) {
			r.nodes = slices.Insert(r.nodes, len(r.nodes)-1, s.newNode(v, s.tasks[t].first+visit.Stop))
		}
	}
	s.time(v)
}

// keepOnly takes over a route's wanted tasks, or only the bound ones if those do not fit.
func (s *search) keepOnly(v int, wanted func(t int) bool) {
	s.takeOver(v, wanted)
	if !s.fits(v) {
		s.takeOver(v, func(int) bool { return false })
	}
}

func (s *state) clear(v int) {
	r := &s.routes[v]
	for i := range r.visits() {
		s.vehicleOf[s.taskAt(&r.nodes[i+1])] = none
	}
	r.nodes = slices.Delete(r.nodes, 1, len(r.nodes)-1)
}

// fits reports whether a vehicle can make its timed route.
func (s *state) fits(v int) bool {
	vehicle, r := &s.Vehicles[v], &s.routes[v]
	for i := range r.visits() {
		previous, n := &r.nodes[i], &r.nodes[i+1]
		begins := s.stops[n.stop].Visit.Stop == 0 && !s.Tasks[s.taskAt(n)].InHand
		handsFull := begins && previous.inHand > 0 && !vehicle.Interleaves
		if handsFull || n.load > vehicle.Capacity+rounding {
			return false
		}
	}
	return !math.IsInf(r.end(), 1)
}

func (s *state) byUrgency(a, b int) int {
	return cmp.Or(cmp.Compare(s.tasks[b].urgency, s.tasks[a].urgency), cmp.Compare(s.tasks[a].deadline, s.tasks[b].deadline))
}

func (s *state) byDepth(a, b int) int { return cmp.Compare(s.tasks[a].depth, s.tasks[b].depth) }
