package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
	"github.com/takt-fleet/takt/fleet/path"
)

var unreached = float32(math.Inf(1))

// search is the scratch space of one shortest-way search.
type search struct {
	seconds []float32
	parent  []int32 // a node, or −1 − the index of a connector from the start
	touched []int32
	open    queue.Queue[int32]
	buckets [][]int32
}

func (m *Map) newSearch() *search {
	if s, pooled := m.searches.Get().(*search); pooled {
		for _, n := range s.touched {
			s.seconds[n] = unreached
		}
		s.touched = s.touched[:0]
		s.open.Clear()
		return s
	}
	return &search{seconds: slices.Repeat([]float32{unreached}, len(m.nodes)), parent: make([]int32, len(m.nodes))}
}

// improve notes a way to a node, if it is the best so far.
func (s *search) improve(n, parent int32, seconds float32) bool {
	if seconds >= s.seconds[n] {
		return false
	}
	if s.seconds[n] == unreached {
		s.touched = append(s.touched, n)
	}
	s.seconds[n], s.parent[n] = seconds, parent
	return true
}

// nearest returns the connector by which the search gets to a place soonest.
func (s *search) nearest(ends []Connector) (best Connector, seconds float64) {
	seconds = math.Inf(1)
	for _, l := range ends {
		if total := float64(s.seconds[l.Node]) + l.Seconds; total < seconds {
			best, seconds = l, total
		}
	}
	return best, seconds
}

// trace returns the points from the search's start to a place.
func (g *graph) trace(s *search, from geom.Vec, starts []Connector, to geom.Vec, end Connector) []geom.Vec {
	count := 1 + len(end.Via)
	for n := end.Node; n >= 0; n = s.parent[n] {
		count++
	}
	points := append(append(make([]geom.Vec, 0, count), to), end.Via...)
	n := end.Node
	for ; n >= 0; n = s.parent[n] {
		points = append(points, g.nodes[n].at)
	}
	slices.Reverse(points)
	return slices.Compact(slices.Concat([]geom.Vec{from}, starts[-1-n].Via, points))
}

// past returns the seconds to the end of an edge from a node. On lanes, where a way
// cannot be pulled taut afterwards, they include the corner at the node.
func (m *Map) past(s *search, n int32, e Edge) float32 {
	seconds := s.seconds[n] + e.Seconds
	if m.lanes != nil && s.parent[n] >= 0 && seconds < s.seconds[e.To] && m.GuidedAt(m.At(n)) {
		seconds += float32(m.cornerLoss(s.parent[n], n, e.To))
	}
	return seconds
}

// spread finds the seconds from a start to every node, bays included. Buckets
// stand in for a heap, which would take most of the time.
func (m *Map) spread(starts []Connector) *search { return m.spreadAlong(starts, m.Edges) }

// spreadAlong is spread over the given edges of each node. If goals are given,
// it ends once the quickest way to each of them is known.
func (m *Map) spreadAlong(starts []Connector, edges func(int32) []Edge, goals ...[]Connector) *search {
	s := m.newSearch()
	perSecond := float32(m.spec.MaxSpeed.Most() / m.spacing)
	push := func(n int32) {
		bucket := int(s.seconds[n] * perSecond)
		for len(s.buckets) <= bucket {
			s.buckets = append(s.buckets, nil)
		}
		s.buckets[bucket] = append(s.buckets[bucket], n)
	}
	for i, l := range starts {
		if s.improve(l.Node, int32(-1-i), float32(l.Seconds)) {
			push(l.Node)
		}
	}
	for bucket := 0; bucket < len(s.buckets); bucket++ {
		for len(goals) > 0 {
			if _, seconds := s.nearest(goals[0]); seconds*float64(perSecond) >= float64(bucket-1) {
				break
			}
			goals = goals[1:]
		}
		allKnown := goals != nil && len(goals) == 0
		for i := 0; !allKnown && i < len(s.buckets[bucket]); i++ {
			n := s.buckets[bucket][i]
			here := s.seconds[n]
			if int(here*perSecond) != bucket {
				continue
			}
			seconds := s.seconds
			for _, e := range edges(n) {
				if here+e.Seconds < seconds[e.To] && s.improve(e.To, n, m.past(s, n, e)) {
					push(e.To)
				}
			}
		}
		s.buckets[bucket] = s.buckets[bucket][:0]
	}
	return s
}

// Way returns the shortest polyline for a lone vehicle, pulled taut.
func (m *Map) Way(vehicle int, from, to geom.Vec) ([]geom.Vec, error) {
	return m.WayBetween(vehicle, Pose{At: from}, Pose{At: to})
}

// WayBetween is Way between two poses. Where there are speed limits it is the quickest way,
// and on lanes it has a point for each node.
func (m *Map) WayBetween(vehicle int, start, stop Pose) ([]geom.Vec, error) {
	from, to := start.At, stop.At
	direct := m.OpenBetween(start, stop, vehicle)
	if direct && !m.Slowed(from, to) {
		return []geom.Vec{from, to}, nil
	}
	starts, goal := m.Departures(start, vehicle), m.GoalPose(stop, vehicle)
	s := m.newSearch()
	defer m.searches.Put(s)
	for i, l := range starts {
		if s.improve(l.Node, int32(-1-i), float32(l.Seconds)) {
			s.open.Push(l.Seconds+goal.Least(l.Node), l.Node)
		}
	}
	end, best := s.nearest(goal.Links)
	for s.open.Len() > 0 {
		estimate, n := s.open.Pop()
		if estimate >= best {
			break
		}
		if estimate > float64(s.seconds[n])+goal.Least(n)+1e-4 {
			continue
		}
		if goal.Near(n) {
			end, best = s.nearest(goal.Links)
		}
		for _, e := range m.Edges(n) {
			if there := m.past(s, n, e); there < s.seconds[e.To]-1e-4 && m.Admits(e.To, vehicle) {
				s.improve(e.To, n, there)
				s.open.Push(float64(there)+goal.Least(e.To), e.To)
			}
		}
	}
	if direct && m.Cruise(from, to) <= best {
		return []geom.Vec{from, to}, nil
	}
	if math.IsInf(best, 1) {
		return nil, errNoWay
	}
	return m.pull(m.trace(s, from, starts, to, end), vehicle), nil
}

// pull straightens each part of a way that lies on one level, unless that is on lanes.
func (m *Map) pull(points []geom.Vec, vehicle int) (taut []geom.Vec) {
	for first, last := range m.parts(points) {
		part := points[first : last+1]
		switch {
		case m.GuidedAt(part[0]):
		case m.hasRules():
			part = m.quickest(part, vehicle)
		default:
			part = path.Pull(part, m.reach/8, func(a, b geom.Vec) bool { return m.Open(a, b, vehicle) })
		}
		taut = append(taut, part...)
	}
	return taut
}
