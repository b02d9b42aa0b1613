package roadmap

import (
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
)

// On a map with lanes or one-way zones, a way there says nothing of a way back.
// Such a map is directed, and never leads a vehicle where it could not get home from.

// arc is an edge with the node that it starts from.
type arc struct {
	from int32
	Edge
}

// pack sorts arcs by their start: node i's edges are edges[first[i]:first[i+1]].
func pack(nodes int, arcs []arc) (first []int32, edges []Edge) {
	first = make([]int32, nodes+2)
	for _, a := range arcs {
		first[a.from+2]++
	}
	for i := 2; i < len(first); i++ {
		first[i] += first[i-1]
	}
	edges = make([]Edge, len(arcs))
	for _, a := range arcs {
		edges[first[a.from+1]] = a.Edge
		first[a.from+1]++
	}
	return first[:nodes+1], edges
}

// nodeSet has a bit for each node.
type nodeSet []uint64

func (s nodeSet) has(n int32) bool { return s[n/64]&(1<<(n%64)) != 0 }

// territory is where one vehicle can go while the others are in their bays.
type territory struct {
	outward, homeward func() nodeSet // the nodes that it can get to from its bay; and those from which it can get back
}

// prepareDirected adds what a directed map needs beside its edges.
func (m *Map) prepareDirected() {
	arcs := make([]arc, 0, len(m.edges))
	for n := range int32(len(m.nodes)) {
		for _, e := range m.Edges(n) {
			arcs = append(arcs, arc{e.To, Edge{n, e.Seconds}})
		}
	}
	m.firstInto, m.into = pack(len(m.nodes), arcs)
	m.territories = make([]territory, len(m.byOwner))
	for _, b := range m.byOwner {
		home := Pose{b.at, b.facing}
		owns := func(n int32) bool { return m.owns(n, b.owner) }
		m.territories[b.owner] = territory{
			outward:  sync.OnceValue(func() nodeSet { return m.reachable(m.departures(home, b.owner, owns), m.Edges, b.owner) }),
			homeward: sync.OnceValue(func() nodeSet { return m.reachable(m.arrivals(home, b.owner), m.edgesInto, b.owner) }),
		}
	}
}

// edgesInto returns the edges that end at a node of a directed map, each turned round.
func (g *graph) edgesInto(n int32) []Edge { return g.into[g.firstInto[n]:g.firstInto[n+1]] }

// reachable returns the nodes that a vehicle can get to from some connectors, along edges.
func (g *graph) reachable(starts []Connector, edges func(int32) []Edge, vehicle int) nodeSet {
	set := make(nodeSet, len(g.nodes)/64+1)
	var stack []int32
	visit := func(n int32) {
		if !set.has(n) && g.owns(n, vehicle) {
			set[n/64] |= 1 << (n % 64)
			stack = append(stack, n)
		}
	}
	for _, start := range starts {
		visit(start.Node)
	}
	for len(stack) > 0 {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, e := range edges(n) {
			visit(e.To)
		}
	}
	return set
}

// Departures returns the ways from a pose onto the map. From a place that is too
// cramped, as after a push, they lead out without getting any closer. From
// another vehicle's bay they lead out through that bay.
func (m *Map) Departures(from Pose, vehicle int) []Connector {
	return m.departures(from, vehicle, func(n int32) bool { return m.Admits(n, vehicle) })
}

func (m *Map) departures(from Pose, vehicle int, admits func(n int32) bool) []Connector {
	boardings := liftMap{m}.boardingsFrom(from, vehicle, admits)
	switch {
	case m.GuidedAt(from.At):
		return append(connectorsOf(m.laneDepartures(from, vehicle, admits)), boardings...)
	case !m.directed:
		return m.latticeConnectors(from.At, vehicle)
	}
	barred := func(c Connector) bool { return !admits(c.Node) || m.goesAgainst(m.pointsOf(from.At, c)) }
	return append(slices.DeleteFunc(m.latticeConnectors(from.At, vehicle), barred), boardings...)
}

// arrivals returns the ways from the map to a pose. Like departures, each lists its points from the pose on.
func (m *Map) arrivals(to Pose, vehicle int) []Connector {
	switch {
	case m.GuidedAt(to.At):
		return connectorsOf(slices.DeleteFunc(m.laneArrivals(to, vehicle), func(l laneLink) bool {
			return !m.leavable(to, l.facing, vehicle)
		}))
	case !m.directed:
		return m.latticeConnectors(to.At, vehicle)
	}
	return slices.DeleteFunc(m.latticeConnectors(to.At, vehicle), func(c Connector) bool {
		points := m.pointsOf(to.At, c)
		slices.Reverse(points)
		return m.goesAgainst(points)
	})
}

// leavable reports whether a vehicle that arrives at a pose, facing some way, is not
// trapped by facing so: it can go on from there, or it is at home and can face as its bay does.
func (m *Map) leavable(at Pose, facing geom.Vec, vehicle int) bool {
	if vehicle < 0 || !m.tight(at.At) {
		return true
	}
	if home := m.bayOf(vehicle); home.at.Dist(at.At) < onTheLine {
		return m.mayFace(Pose{at.At, home.facing}, facing) && m.mayFace(at, facing)
	}
	return m.mayFace(at, facing) && len(m.Departures(Pose{at.At, facing}, vehicle)) > 0
}

// pointsOf returns the points of a connector, from its place to its node.
func (g *graph) pointsOf(place geom.Vec, c Connector) []geom.Vec {
	return slices.Concat([]geom.Vec{place}, c.Via, []geom.Vec{g.At(c.Node)})
}

func (c *class) goesAgainst(points []geom.Vec) bool {
	for i := 1; i < len(points); i++ {
		if c.zones.against(points[i-1], points[i]) {
			return true
		}
	}
	return false
}

// OpenBetween is Open for a vehicle that must also turn from one pose, and into the other.
func (m *Map) OpenBetween(from, to Pose, vehicle int) bool {
	if !m.GuidedAt(from.At) {
		return m.Open(from.At, to.At, vehicle)
	}
	facing, found := m.directLine(from, to, vehicle)
	return found && m.leavable(to, facing, vehicle)
}

// backwardSearch finds the seconds from nodes to one goal, and goes only as far as it is asked.
type backwardSearch struct {
	m       *Map
	vehicle int
	seconds []float32 // plus 1, so that 0 is none
	settled float32   // the seconds up to this are final
	open    queue.Queue[int32]
}

func (m *Map) searchBackwards(ends []Connector, vehicle int) *backwardSearch {
	s := &backwardSearch{m: m, vehicle: vehicle, seconds: make([]float32, len(m.nodes))}
	for _, end := range ends {
		s.offer(end.Node, 1+float32(end.Seconds))
	}
	return s
}

func (s *backwardSearch) offer(n int32, seconds float32) {
	if known := s.seconds[n]; (known == 0 || seconds < known) && s.m.owns(n, s.vehicle) {
		s.seconds[n] = seconds
		s.open.Push(float64(seconds), n)
	}
}

// from returns the seconds from a node to the goal, or +Inf.
func (s *backwardSearch) from(n int32) float64 {
	for (s.seconds[n] == 0 || s.seconds[n] > s.settled) && s.open.Len() > 0 {
		seconds, next := s.open.Pop()
		if s.settled = float32(seconds); s.settled > s.seconds[next] {
			continue
		}
		for _, e := range s.m.edgesInto(next) {
			s.offer(e.To, s.settled+e.Seconds)
		}
	}
	if s.seconds[n] == 0 {
		return math.Inf(1)
	}
	return float64(s.seconds[n] - 1)
}

// checkRoundTrip is CheckStop on a directed map.
func (a *Atlas) checkRoundTrip(vehicle int, stop Pose) error {
	m := a.Map(vehicle)
	home := Pose{m.bayOf(vehicle).at, m.bayOf(vehicle).facing}
	if stop.At.Dist(home.At) < onTheLine && m.mayFace(stop, home.Facing) {
		return nil
	}
	ways := m.arrivals(stop, vehicle)
	fromHome := func(c Connector) bool { return m.territories[vehicle].outward().has(c.Node) }
	if !slices.ContainsFunc(ways, fromHome) && !m.OpenBetween(home, stop, vehicle) {
		// The arrivals leave out those that trap a long vehicle.
		if m.GuidedAt(stop.At) && slices.ContainsFunc(connectorsOf(m.laneArrivals(stop, vehicle)), fromHome) {
			return &Unreachable{NoWayBack: true}
		}
		return &Unreachable{Bay: a.bayOnTheWay(vehicle, home.At, stop.At)}
	}
	if len(m.Departures(stop, vehicle)) == 0 && !m.OpenBetween(stop, home, vehicle) {
		return &Unreachable{NoWayBack: true, Bay: a.bayOnTheWay(vehicle, stop.At, home.At)}
	}
	return nil
}
