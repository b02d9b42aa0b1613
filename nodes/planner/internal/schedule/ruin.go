package schedule

import (
	"cmp"
	"slices"
)

const (
	// maxRuined is the most tasks that a round aims to take out; their followers come on top.
	maxRuined = 16
	// maxString is the most stops in a row that it takes from one route.
	maxString = 10
	// neighbourCount is how many of the nearest stops count as related to one.
	neighbourCount = 48
	// The shares of rounds that take out tasks at random, tasks that start at about
	// the same time, and that first exchange the ends of two routes. The others
	// take strings of stops that lie near each other.
	randomShare, sameTimeShare, exchangeShare = 0.1, 0.15, 0.1
)

// ruin takes some tasks out of the routes. It reports false if the round is to be given up.
func (s *search) ruin() bool {
	s.removed = s.removed[:0]
	seed := s.randomStop()
	target := 1 + s.random.IntN(maxRuined)
	switch draw := s.random.Float64(); {
	case draw < randomShare:
		for range 1 + target/2 {
			s.remove(s.stops[s.randomStop()].Visit.Task)
		}
	case draw < randomShare+sameTimeShare:
		s.removeAtTime(seed, target)
	case draw < randomShare+sameTimeShare+exchangeShare:
		if !s.exchangeEnds(seed) {
			return false
		}
		s.removeStrings(seed, target/2)
	default:
		s.removeStrings(seed, target)
	}
	for _, v := range s.changed {
		r := &s.routes[v]
		r.nodes = slices.DeleteFunc(r.nodes, func(n node) bool { return n.stop != none && s.unplanned(s.taskAt(&n)) })
	}
	if s.linked {
		return s.timeAll()
	}
	for _, v := range s.changed {
		s.time(v)
	}
	return true
}

// randomStop returns a planned stop within the horizon.
func (s *search) randomStop() int {
	for {
		visits := s.routes[s.random.IntN(len(s.routes))].visits()
		if horizon := s.options.Horizon; horizon > 0 && len(visits) > horizon {
			visits = visits[:horizon]
		}
		if len(visits) > 0 {
			return visits[s.random.IntN(len(visits))].stop
		}
	}
}

// remove marks a task to be taken out, with all that follow it. Put back in their
// order, those can then never wait for each other in a circle.
func (s *search) remove(t int) {
	if s.unplanned(t) || s.tasks[t].bound {
		return
	}
	s.edit(s.vehicleOf[t])
	s.vehicleOf[t] = none
	s.removed = append(s.removed, t)
	for _, follower := range s.tasks[t].followers {
		s.remove(follower)
	}
}

// removeStrings takes a run of stops from each of the routes that pass near a stop.
func (s *search) removeStrings(seed, target int) {
	ruined := make([]int, 0, maxRuined)
	for _, stop := range s.neighboursOf(seed) {
		v := s.vehicleOf[s.stops[stop].Visit.Task]
		if len(s.removed) >= target {
			return
		}
		if v == none || slices.Contains(ruined, v) {
			continue
		}
		ruined = append(ruined, v)
		length := 1 + s.random.IntN(min(maxString, target, len(s.routes[v].visits())))
		s.removeRun(v, s.indexOf[stop]-s.random.IntN(length), length)
	}
}

// removeAtTime takes from some routes what they do when a stop is made.
func (s *search) removeAtTime(seed, target int) {
	v := s.vehicleOf[s.stops[seed].Visit.Task]
	time := s.routes[v].nodes[s.indexOf[seed]].start
	const longestRun = 3
	for tries := 0; tries < target && len(s.removed) < target; tries++ {
		index, _ := slices.BinarySearchFunc(s.routes[v].visits(), time, func(n node, time float64) int { return cmp.Compare(n.start, time) })
		s.removeRun(v, index+s.random.IntN(2), 1+s.random.IntN(longestRun))
		v = s.random.IntN(len(s.routes))
	}
}

// removeRun takes out the tasks of some nodes in a row. The run is moved to fit the route.
func (s *search) removeRun(v, first, length int) {
	visits := s.routes[v].visits()
	length = min(length, len(visits))
	from := min(max(first-1, 0), len(visits)-length)
	for i := from; i < from+length; i++ {
		s.remove(s.taskAt(&visits[i]))
	}
}

// exchangeEnds swaps the rest of a stop's route with that of another, from about the same time on.
// Taking out a few tasks at a time would seldom get there.
func (s *search) exchangeEnds(seed int) bool {
	a, b := s.vehicleOf[s.stops[seed].Visit.Task], s.random.IntN(len(s.routes))
	time := s.routes[a].nodes[s.indexOf[seed]].start
	cutA, cutB := s.cutBefore(a, time), s.cutBefore(b, time)
	if a == b || cutA == none || cutB == none {
		return false
	}
	endA, endB := slices.Clone(s.edit(a).visits()[cutA:]), slices.Clone(s.edit(b).visits()[cutB:])
	return s.replaceEnd(a, cutA, endB) && s.replaceEnd(b, cutB, endA)
}

// cutBefore returns the last node before a time behind which a vehicle has
// nothing in hand, or else the first such node.
func (s *search) cutBefore(v int, time float64) int {
	cut, nodes := none, s.routes[v].nodes
	for i := s.Vehicles[v].Fixed; i < len(nodes)-1 && (cut == none || nodes[i].start < time); i++ {
		if nodes[i].inHand == 0 {
			cut = i
		}
	}
	return cut
}

// replaceEnd gives a vehicle other stops behind a node, and reports whether it can make them.
func (s *search) replaceEnd(v, cut int, visits []node) bool {
	r := s.edit(v)
	end := r.nodes[len(r.nodes)-1]
	r.nodes = r.nodes[:cut+1]
	for i := range visits {
		if s.Vehicles[v].Work[s.taskAt(&visits[i])] == nil {
			return false
		}
		r.nodes = append(r.nodes, s.newNode(v, visits[i].stop))
	}
	r.nodes = append(r.nodes, end)
	s.time(v)
	return s.fits(v)
}

// neighboursOf returns a stop and those nearest to it, nearest first.
func (s *search) neighboursOf(seed int) []int {
	if s.neighbours[seed] != nil {
		return s.neighbours[seed]
	}
	travel := s.Vehicles[s.vehicleOf[s.stops[seed].Visit.Task]].Travel
	nearest, times := []int{seed}, []float64{-1}
	// Many stops may share a place. Starting anywhere spreads the ties over them.
	offset := s.random.IntN(len(s.stops))
	for i := range s.stops {
		stop := (i + offset) % len(s.stops)
		time := travel.At(s.stops[seed].Place, s.stops[stop].Place)
		if stop == seed || (len(times) == neighbourCount && time >= times[neighbourCount-1]) {
			continue
		}
		at, _ := slices.BinarySearch(times, time)
		kept := min(len(times), neighbourCount-1)
		nearest = slices.Insert(nearest[:kept], at, stop)
		times = slices.Insert(times[:kept], at, time)
	}
	s.steps += len(s.stops) / lookupsPerStep
	s.neighbours[seed] = nearest
	return nearest
}

// lookupsPerStep is how many travel times can be read in the time that it takes to price one place.
const lookupsPerStep = 4
