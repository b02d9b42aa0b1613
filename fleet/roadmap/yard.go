package roadmap

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// yard is where one vehicle can come and go while every bay and every shared place is taken.
// For a vehicle with a bay, that is what its bay leads to. One without can be let out of any
// shared place, so its yard is the largest piece of the floor that it can get to.
type yard struct {
	id                int // equal for equal yards on one map
	outward, homeward func(n int32) bool
}

// pieces is a map fallen apart at the bays and the shared places. Within
// a piece, a vehicle can get from any node to any other.
type pieces struct {
	of      []int32 // by node: one node of its piece, the same for all
	largest []int32 // those nodes, by falling size of their pieces
}

// takenMap is a map as it is while a vehicle rests at every shared place.
type takenMap struct{ *Map }

// clearEdges returns the edges of each node, less those that shared places block.
func (m takenMap) clearEdges(edges func(int32) []Edge) func(int32) []Edge {
	return func(n int32) []Edge {
		blocked := func(e Edge) bool { return m.taken.blocks(m.spec, m.At(n), m.At(e.To)) }
		all := edges(n)
		if !slices.ContainsFunc(all, blocked) {
			return all
		}
		return slices.DeleteFunc(slices.Clone(all), blocked)
	}
}

// findPieces is Kosaraju's method: nodes are flooded backwards, in the reverse of
// the order in which a depth-first search forwards has finished with them.
func (m takenMap) findPieces() *pieces {
	const none = -1
	order, into := m.finishingOrder(), m.Edges
	if m.directed {
		into = m.edgesInto
	}
	into = m.clearEdges(into)
	p := &pieces{of: slices.Repeat([]int32{none}, len(m.nodes))}
	sizes := map[int32]int{}
	for _, first := range slices.Backward(order) {
		if p.of[first] != none {
			continue
		}
		p.of[first], p.largest = first, append(p.largest, first)
		size := 0
		for stack := []int32{first}; len(stack) > 0; size++ {
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, e := range into(n) {
				if p.of[e.To] == none && m.owns(e.To, nobody) {
					p.of[e.To], stack = first, append(stack, e.To)
				}
			}
		}
		sizes[first] = size
	}
	slices.SortStableFunc(p.largest, func(a, b int32) int { return cmp.Compare(sizes[b], sizes[a]) })
	return p
}

// finishingOrder lists the nodes outside the bays. Where every edge is two-way, any order serves.
func (m takenMap) finishingOrder() (order []int32) {
	type frame struct {
		node int32
		left []Edge
	}
	edges, seen := m.clearEdges(m.Edges), make([]bool, len(m.nodes))
	var stack []frame
	enter := func(n int32) {
		switch {
		case seen[n] || !m.owns(n, nobody):
		case m.directed:
			seen[n], stack = true, append(stack, frame{n, edges(n)})
		default:
			order = append(order, n)
		}
	}
	for n := range int32(len(m.nodes)) {
		for enter(n); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if len(top.left) == 0 {
				order, stack = append(order, top.node), stack[:len(stack)-1]
				continue
			}
			next := top.left[0].To
			top.left = top.left[1:]
			enter(next)
		}
	}
	return order
}

// findYard returns a vehicle's yard on its map, which has fallen into some pieces.
func (m takenMap) findYard(vehicle int, all func() *pieces) yard {
	home := m.bayOf(vehicle)
	if home.shared {
		return m.largestYard(vehicle, all())
	}
	own := yard{id: -1 - vehicle}
	pose := Pose{home.at, home.facing}
	leaving := m.clearOf(home.at, m.departures(pose, vehicle, func(n int32) bool { return m.owns(n, vehicle) }))
	if m.directed {
		own.outward = m.reachable(leaving, m.clearEdges(m.Edges), vehicle).has
		own.homeward = m.reachable(m.clearOf(home.at, m.arrivals(pose, vehicle)), m.clearEdges(m.edgesInto), vehicle).has
		return own
	}
	of := all().of
	own.outward = func(n int32) bool {
		return !m.owns(n, nobody) || slices.ContainsFunc(leaving, func(c Connector) bool { return of[c.Node] == of[n] })
	}
	own.homeward = own.outward
	return own
}

func (m takenMap) largestYard(vehicle int, all *pieces) yard {
	i := slices.IndexFunc(all.largest, func(n int32) bool {
		if m.directed {
			return m.territories[vehicle].outward().has(n) && m.territories[vehicle].homeward().has(n)
		}
		return slices.Contains(m.homes[vehicle], m.nodes[n].part)
	})
	inside := func(n int32) bool { return i >= 0 && all.of[n] == all.largest[i] }
	return yard{id: i + 1, outward: inside, homeward: inside}
}

// clearOf returns those connectors of a place that no shared place blocks.
func (m takenMap) clearOf(place geom.Vec, connectors []Connector) []Connector {
	return slices.DeleteFunc(connectors, func(c Connector) bool {
		points := m.pointsOf(place, c)
		for i := 1; i < len(points); i++ {
			if m.taken.blocks(m.spec, points[i-1], points[i]) {
				return true
			}
		}
		return false
	})
}

// checkPastShared returns why a vehicle could not serve a stop, or not get away from it, while every
// shared place is taken; or nil. A stop may be at a shared place, if the vehicle there can make room.
func (a *Atlas) checkPastShared(vehicle int, stop Pose) *Unreachable {
	m, v := takenMap{a.Map(vehicle)}, &a.Vehicles[vehicle]
	if m.taken == nil {
		return nil
	}
	if front := a.passing[vehicle].shutInBy(); front != nil && stop.At != v.Bay {
		return &Unreachable{Place: front.ID}
	}
	if place := a.SharedAt(stop.At); place != nil && v.Reach() <= place.Radius {
		if canTakeTurns := stop.At == v.Bay || a.passing[vehicle].hasRoom(); canTakeTurns && !a.keptForAnother(vehicle, place) {
			return nil
		}
		return &Unreachable{Place: place.ID}
	}
	if !v.SharesParking {
		inSight := !m.taken.blocks(v, v.Bay, stop.At) && m.Open(v.Bay, stop.At, vehicle) && m.Open(stop.At, v.Bay, vehicle)
		if inSight || v.Bay.Dist(stop.At) < onTheLine {
			return nil
		}
	}
	y := a.yards[vehicle]()
	arrives := leadsInto(m.clearOf(stop.At, m.arrivals(stop, vehicle)), y.outward)
	if arrives && (!m.directed || leadsInto(m.clearOf(stop.At, m.Departures(stop, vehicle)), y.homeward)) {
		return nil
	}
	return &Unreachable{NoWayBack: arrives, Place: a.sharedOnTheWay(vehicle, stop, arrives).ID}
}

// reachingPastShared returns those of some vehicles of one class for which checkPastShared finds no fault.
func (a *Atlas) reachingPastShared(vehicles []int, p geom.Vec) []int {
	if len(vehicles) == 0 || a.Map(vehicles[0]).taken == nil {
		return vehicles
	}
	// The connectors that are open to all settle it for most.
	m, stop := takenMap{a.Map(vehicles[0])}, Pose{At: p}
	arrivals, departures := m.clearOf(p, m.arrivals(stop, nobody)), m.clearOf(p, m.Departures(stop, nobody))
	misses := func(v int) bool {
		y := a.yards[v]()
		inYard := leadsInto(arrivals, y.outward) && leadsInto(departures, y.homeward) && a.passing[v].shutInBy() == nil
		return !inYard && a.checkPastShared(v, stop) != nil
	}
	if !slices.ContainsFunc(vehicles, misses) {
		return vehicles
	}
	return slices.DeleteFunc(slices.Clone(vehicles), misses)
}

func leadsInto(connectors []Connector, inside func(n int32) bool) bool {
	return slices.ContainsFunc(connectors, func(c Connector) bool { return inside(c.Node) })
}

// sharedOnTheWay returns the shared place that is most to blame for a stop being out of reach.
func (a *Atlas) sharedOnTheWay(vehicle int, stop Pose, leaving bool) *SharedPlace {
	if passed := a.sharedPassed(vehicle, stop, leaving); len(passed) > 0 {
		return passed[0]
	}
	bays := a.Map(vehicle).taken.bays
	nearest := slices.MinFunc(bays, func(p, q bay) int { return cmp.Compare(p.at.Dist(stop.At), q.at.Dist(stop.At)) })
	return &a.Shared[nearest.owner]
}
