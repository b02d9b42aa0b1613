package schedule

import (
	"math"
	"math/rand/v2"
	"slices"
)

// blinkRate is the share of places that an insertion overlooks, so that the same
// tasks do not always go back to the same places.
const blinkRate = 0.01

// placement is where a task's stops go. They go in two blocks, between which the
// vehicle may make other stops; for a transport, the blocks are its two stops.
type placement struct {
	vehicle     int
	front, back int // the nodes behind which the blocks go
	cost        float64
}

// inserter finds the cheapest placement for one task after another.
type inserter struct {
	*state
	random    *rand.Rand
	nextBlink int // places until one is overlooked; none for never

	// These are about the task in hand.
	nodes    []node // its stops, for the vehicle in hand
	split    int    // how many of them are in the front block
	makespan float64
	best     placement
}

// cursor is a vehicle on its way through a changed route.
type cursor struct {
	place      int
	time, load float64
	cost       float64 // above that of the route as it is
}

// insert puts a task where it costs least, and reports whether there is such a place.
func (in *inserter) insert(t int) bool {
	facts := &in.tasks[t]
	if facts.depth == none || slices.ContainsFunc(in.Tasks[t].After, in.unplanned) {
		return false
	}
	var prerequisites []int
	if len(in.Tasks[t].After) > 0 {
		prerequisites = in.lastPrerequisites(t)
	}
	in.split = 1
	if facts.count > 2 {
		in.split += in.random.IntN(facts.count - 1)
	}
	if in.makespanPrice > 0 {
		in.makespan = in.state.makespan()
	}
	in.best = placement{vehicle: none, cost: math.Inf(1)}
	for v := range in.routes {
		if in.Vehicles[v].Work[t] == nil {
			continue
		}
		from := in.Vehicles[v].Fixed
		if prerequisites != nil {
			from = max(from, prerequisites[v])
		}
		in.prepare(v, t)
		in.scan(v, from)
	}
	if in.best.vehicle == none {
		return false
	}
	in.prepare(in.best.vehicle, t)
	r := in.edit(in.best.vehicle)
	r.nodes = slices.Insert(r.nodes, in.best.back+1, in.nodes[in.split:]...)
	r.nodes = slices.Insert(r.nodes, in.best.front+1, in.nodes[:in.split]...)
	in.time(in.best.vehicle)
	return true
}

func (s *state) unplanned(t int) bool { return s.vehicleOf[t] == none }

// prepare makes the task's nodes for a vehicle.
func (in *inserter) prepare(v, t int) {
	facts := &in.tasks[t]
	if len(in.nodes) != facts.count || in.nodes[0].stop != facts.first {
		in.nodes = in.nodes[:0]
		for i := range facts.count {
			in.nodes = append(in.nodes, in.newNode(v, facts.first+i))
		}
	}
	for i, work := range in.Vehicles[v].Work[t] {
		n := &in.nodes[i]
		n.work = work
		n.limit = in.stops[n.stop].limit(work)
	}
	in.nodes[0].earliest = in.earliestStart(t)
}

// scan tries the front block behind each node of a route, from one on.
func (in *inserter) scan(v, from int) {
	nodes := in.routes[v].nodes
	interleaves := in.Vehicles[v].Interleaves
	for i := from; i < len(nodes)-1; i++ {
		n := &nodes[i]
		if n.inHand > 0 && !interleaves {
			continue
		}
		in.steps++
		if in.leastOwnCost(n.finish) >= in.best.cost { // it only grows along the route
			return
		}
		isLast := i == len(nodes)-2 // which always fits, and so is never overlooked
		if !isLast && in.blinks() {
			continue
		}
		c := cursor{place: n.place, time: n.finish, load: n.load}
		if i == 0 {
			c.cost = in.switchCost(v, in.nodes[0].stop) - in.switchCost(v, nodes[1].stop)
		}
		// The back block can only add to what the front one costs alone.
		if in.visit(v, &c, in.nodes[:in.split]) && in.rejoin(v, &c, &nodes[i+1]) < in.best.cost {
			in.scanBack(v, i, c)
		}
	}
}

// scanBack tries the back block at each place from the front block on.
func (in *inserter) scanBack(v, front int, c cursor) {
	vehicle, nodes := &in.Vehicles[v], in.routes[v].nodes
	back := in.nodes[in.split:]
	carried := c.load - nodes[front].load
	for i := front; ; i++ {
		in.steps++
		next := &nodes[i+1]
		if whole := c; in.visit(v, &whole, back) {
			if cost := in.rejoin(v, &whole, next); cost < in.best.cost {
				in.best = placement{vehicle: v, front: front, back: i, cost: cost}
			}
		}
		if !vehicle.Interleaves || len(back) == 0 || next.stop == none || next.load+carried > vehicle.Capacity+rounding {
			return
		}
		leg := next.leg
		if i == front {
			leg = vehicle.leg(c.place, next.place)
		}
		start := later(c.time+leg, next.earliest)
		addedLateness := excess(start, next.limit) - excess(next.start, next.limit)
		c.cost += in.travelPrice[v]*(leg-next.leg) + next.weight*(start-next.start) + in.latePrice*addedLateness
		c.place = next.place
		c.time = start + next.work
		c.load = next.load + carried
		if c.cost+in.latePrice*excess(c.time, back[0].limit) >= in.best.cost {
			return
		}
	}
}

// leastOwnCost bounds what the task's own waiting and lateness cost if it begins no sooner than at a time.
func (in *inserter) leastOwnCost(time float64) (cost float64) {
	for i := range in.nodes {
		n := &in.nodes[i]
		cost += n.weight*time + in.latePrice*excess(time, n.limit)
		time += n.work
	}
	return cost
}

// visit moves a cursor through new nodes, and reports whether the vehicle can make them.
func (in *inserter) visit(v int, c *cursor, nodes []node) bool {
	vehicle := &in.Vehicles[v]
	for i := range nodes {
		n := &nodes[i]
		leg := vehicle.Travel.At(c.place, n.place)
		c.load += in.stops[n.stop].Load
		if c.load > vehicle.Capacity+rounding || leg > math.MaxFloat64 {
			return false
		}
		start := later(c.time+leg, n.earliest)
		c.cost += in.travelPrice[v]*leg + n.weight*start + in.latePrice*excess(start, n.limit)
		c.place = n.place
		c.time = start + n.work
	}
	return true
}

// rejoin returns the whole added cost if a cursor goes on with the route's rest from a node.
func (in *inserter) rejoin(v int, c *cursor, next *node) float64 {
	leg := in.Vehicles[v].leg(c.place, next.place)
	if leg > math.MaxFloat64 {
		return leg
	}
	delay := c.time + leg - next.arrival
	cost := c.cost + in.travelPrice[v]*(leg-next.leg) + next.rest.cost(delay, in.latePrice)
	if in.makespanPrice > 0 {
		end := in.routes[v].end() + excess(delay, next.rest.wait)
		cost += in.makespanPrice * excess(end, in.makespan)
	}
	return cost
}

// blinks reports whether to overlook a place.
func (in *inserter) blinks() bool {
	switch in.nextBlink {
	case none:
		return false
	case 0:
		in.nextBlink = int(in.random.ExpFloat64() / blinkRate)
		return true
	}
	in.nextBlink--
	return false
}
