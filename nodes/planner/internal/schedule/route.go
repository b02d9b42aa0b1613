package schedule

import (
	"math"
	"slices"
)

// node is one entry of a route. The first is the vehicle's start and the last its end; those have no stop.
type node struct {
	stop, place int
	work        float64
	earliest    float64 // of its start, the ends of the tasks before it included
	limit       float64 // the latest start that is punctual
	weight      float64

	// Timing fills in the rest.
	leg            float64 // s from the node before
	arrival, start float64
	finish         float64
	load           float64 // on leaving
	inHand         int     // tasks, on leaving
	rest           segment // from this node to the route's end
}

// route is one vehicle's nodes, and what they cost.
type route struct {
	nodes    []node
	cost     float64 // all but lateness and the makespan
	lateness float64
}

func (r *route) end() float64 { return r.nodes[len(r.nodes)-1].arrival }

// visits returns the nodes that have stops.
func (r *route) visits() []node { return r.nodes[1 : len(r.nodes)-1] }

func (r *route) copyFrom(other *route) {
	r.nodes = append(r.nodes[:0], other.nodes...)
	r.cost = other.cost
	r.lateness = other.lateness
}

// state is a set of routes that the search changes, and can change back.
type state struct {
	*model
	routes    []route
	vehicleOf []int     // by task; none while it is in no route
	finishOf  []float64 // by task, while it is in a route
	indexOf   []int     // by stop: where it is in its route
	latePrice float64   // of a second of lateness, as the search now has it
	steps     int       // of work done

	before  []route // the changed routes as they were at the last commit
	changed []int   // their vehicles
	isSaved []bool
}

func newState(m *model) *state {
	s := &state{
		model: m, latePrice: fullLatePrice,
		routes:    make([]route, len(m.Vehicles)),
		before:    make([]route, len(m.Vehicles)),
		isSaved:   make([]bool, len(m.Vehicles)),
		vehicleOf: slices.Repeat([]int{none}, len(m.tasks)),
		finishOf:  make([]float64, len(m.tasks)),
		indexOf:   make([]int, len(m.stops)),
	}
	for v := range m.Vehicles {
		vehicle := &m.Vehicles[v]
		start := node{stop: none, place: vehicle.Start, finish: vehicle.Ready, load: vehicle.Load}
		for _, visit := range vehicle.Route {
			if m.Tasks[visit.Task].InHand && visit.Stop == 0 {
				start.inHand++
			}
		}
		end := node{stop: none, place: vehicle.End, earliest: math.Inf(-1), limit: vehicle.Deadline, weight: m.endPrice}
		s.routes[v].nodes = append(make([]node, 0, len(vehicle.Route)+2), start, end)
	}
	return s
}

// newNode returns a stop as one vehicle would make it.
func (s *state) newNode(v, stop int) node {
	facts := &s.stops[stop]
	work := s.Vehicles[v].Work[facts.Visit.Task][facts.Visit.Stop]
	return node{stop: stop, place: facts.Place, work: work, earliest: facts.Earliest, limit: facts.limit(work), weight: facts.weight}
}

func (s *state) taskAt(n *node) int { return s.stops[n.stop].Visit.Task }

// edit returns a route that is about to be changed.
func (s *state) edit(v int) *route {
	if !s.isSaved[v] {
		s.isSaved[v] = true
		s.changed = append(s.changed, v)
		s.before[v].copyFrom(&s.routes[v])
	}
	return &s.routes[v]
}

// commit keeps the changes.
func (s *state) commit() {
	for _, v := range s.changed {
		s.isSaved[v] = false
	}
	s.changed = s.changed[:0]
}

// undo returns to the routes of the last commit.
func (s *state) undo() {
	for _, v := range s.changed {
		s.routes[v], s.before[v] = s.before[v], s.routes[v]
		for i := range s.routes[v].visits() {
			s.enter(v, i+1)
		}
	}
	s.commit()
}

// enter notes where and when a node's stop is made.
func (s *state) enter(v, index int) {
	n := &s.routes[v].nodes[index]
	t := s.taskAt(n)
	s.indexOf[n.stop] = index
	s.vehicleOf[t] = v
	s.finishOf[t] = n.finish
}

// makespan returns when the last vehicle ends.
func (s *state) makespan() (last float64) {
	for v := range s.routes {
		last = later(last, s.routes[v].end())
	}
	return last
}

// totals returns the cost of all but lateness, and the seconds of lateness.
func (s *state) totals() (cost, lateness float64) {
	for v := range s.routes {
		cost += s.routes[v].cost
		lateness += s.routes[v].lateness
	}
	return cost + s.makespanPrice*s.makespan(), lateness
}

// switchCost is what it costs for a vehicle to begin with a stop, if it is on its way to another.
func (s *state) switchCost(v, stop int) float64 {
	vehicle := &s.Vehicles[v]
	if !vehicle.Next {
		return 0
	}
	next := &s.tasks[vehicle.Route[0].Task]
	if stop == next.first+vehicle.Route[0].Stop {
		return 0
	}
	// A gain in the makespan is priced for the whole fleet, and one for an urgent task at its own price.
	return s.LeastGain * max(1, s.makespanPrice, next.urgency)
}
