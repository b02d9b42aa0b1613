package schedule

import (
	"math"
	"slices"
)

// Overdue is the priority of a task that has been passed over for too long. It is above all others.
const Overdue = math.MaxInt

// LongestWait is the most seconds that the rule of Dispatch lets a vehicle wait
// for a task's earliest time. A task that is further off is left for later.
const LongestWait = 10

// Dispatch follows a greedy rule in place of a search. Each free vehicle, in
// listed order, takes the task of the highest priority that is ready to begin,
// and of those the one that it can end soonest. It has one task at a time.
//
// decided is how many visits of each route are chosen now. With foretell, the
// routes go on with what the rule will choose later if all goes as planned.
func Dispatch(p *Problem, foretell bool) (plan *Plan, decided []int) {
	s := newState(newModel(p))
	free := make([]float64, len(p.Vehicles)) // when each next looks for a task
	decided = make([]int, len(p.Vehicles))
	for v := range p.Vehicles {
		s.takeOver(v, func(int) bool { return false })
		decided[v] = len(s.routes[v].visits())
		if decided[v] > 0 {
			free[v] = max(s.lastNode(v).finish, rounding)
		}
	}
	for {
		now := slices.Min(free)
		if math.IsInf(now, 1) || (now > 0 && !foretell) {
			return s.plan(), decided
		}
		v := slices.Index(free, now)
		t, nextChance := s.choose(v, now)
		if t == none {
			free[v] = nextChance
			continue
		}
		s.appendTask(v, t, now)
		if now == 0 {
			decided[v] = len(s.routes[v].visits())
		}
		end := max(s.lastNode(v).finish, rounding)
		free[v] = end
		if len(s.tasks[t].followers) > 0 { // vehicles that have given up may take those
			for other := range free {
				if math.IsInf(free[other], 1) {
					free[other] = end
				}
			}
		}
	}
}

func (s *state) lastNode(v int) *node { return &s.routes[v].nodes[len(s.routes[v].nodes)-2] }

// choose returns the task that a free vehicle takes at a time. If there is none,
// it returns the next time at which one is known to be ready.
func (s *state) choose(v int, now float64) (choice int, nextChance float64) {
	choice, nextChance = none, math.Inf(1)
	var quickest float64
	for t := range s.tasks {
		if !s.unplanned(t) || s.Vehicles[v].Work[t] == nil || slices.ContainsFunc(s.Tasks[t].After, s.unplanned) {
			continue
		}
		ready, duration := s.prospect(v, t, now)
		switch {
		case math.IsInf(duration, 1):
		case ready > now:
			nextChance = min(nextChance, ready)
		case choice == none || s.tasks[t].priority > s.tasks[choice].priority:
			choice, quickest = t, duration
		case s.tasks[t].priority < s.tasks[choice].priority || s.tasks[t].priority == Overdue: // the oldest of those goes first
		case duration < quickest*(1-rounding):
			choice, quickest = t, duration
		}
	}
	return choice, nextChance
}

// prospect returns from when a vehicle may set out for a task, and how long it would need if it did so now.
func (s *state) prospect(v, t int, now float64) (ready, duration float64) {
	vehicle, place := &s.Vehicles[v], s.lastNode(v).place
	stops := s.Tasks[t].Stops
	ready = stops[0].Earliest - vehicle.leg(place, stops[0].Place) - LongestWait
	for _, before := range s.Tasks[t].After {
		ready = max(ready, s.finishOf[before], rounding)
	}
	for i, stop := range stops {
		duration = later(duration+vehicle.leg(place, stop.Place), stop.Earliest-now) + vehicle.Work[t][i]
		place = stop.Place
	}
	return ready, duration
}

// appendTask ends a route with a task for which the vehicle sets out at a time.
func (s *state) appendTask(v, t int, now float64) {
	r, facts := &s.routes[v], &s.tasks[t]
	first := &s.stops[facts.first]
	first.Earliest = max(first.Earliest, now+s.Vehicles[v].leg(s.lastNode(v).place, first.Place))
	for i := range facts.count {
		r.nodes = slices.Insert(r.nodes, len(r.nodes)-1, s.newNode(v, facts.first+i))
		s.timeNode(v, len(r.nodes)-2)
	}
	s.timeNode(v, len(r.nodes)-1)
}
