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
func (m *Map) trace(s *search, from geom.Vec, starts []Connector, to geom.Vec, end Connector) []geom.Vec {
	points := append([]geom.Vec{to}, end.Via...)
	n := end.Node
	for ; n >= 0; n = s.parent[n] {
		points = append(points, m.nodes[n].at)
	}
	slices.Reverse(points)
	return slices.Compact(slices.Concat([]geom.Vec{from}, starts[-1-n].Via, points))
}

// spread finds the seconds from a start to every node, bays included. Buckets
// stand in for a heap, which would take most of the time.
func (m *Map) spread(starts []Connector) *search {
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
		for i := 0; i < len(s.buckets[bucket]); i++ {
			n := s.buckets[bucket][i]
			here := s.seconds[n]
			if int(here*perSecond) != bucket {
				continue
			}
			for _, e := range m.Edges(n) {
				if there := here + e.Seconds; there < s.seconds[e.To] && s.improve(e.To, n, there) {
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
	if m.Open(from, to, vehicle) {
		return []geom.Vec{from, to}, nil
	}
	starts, goal := m.Connectors(from, vehicle), m.Goal(to, vehicle)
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
			if there := s.seconds[n] + e.Seconds; there < s.seconds[e.To]-1e-4 && m.Admits(e.To, vehicle) {
				s.improve(e.To, n, there)
				s.open.Push(float64(there)+goal.Least(e.To), e.To)
			}
		}
	}
	if math.IsInf(best, 1) {
		return nil, errNoWay
	}
	return m.pull(m.trace(s, from, starts, to, end), vehicle), nil
}

func (m *Map) pull(points []geom.Vec, vehicle int) []geom.Vec {
	return path.Pull(points, m.reach/8, func(a, b geom.Vec) bool { return m.Open(a, b, vehicle) })
}
