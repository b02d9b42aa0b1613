package roadmap

import (
	"math"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
)

// TimesBetween is Times for both directions, which differ where there are lanes or one-way zones.
// It calls set for each ordered pair of places of which one is not among the first known.
func (a *Atlas) TimesBetween(vehicle int, places []geom.Vec, known int, set func(from, to int, seconds float64)) {
	if known >= len(places) {
		return
	}
	m := a.Map(vehicle)
	if !m.hasRules() {
		a.Times(vehicle, places, known, func(i, j int, seconds float64) {
			set(i, j, seconds)
			set(j, i, seconds)
		})
		return
	}
	starts, ends := make([][]Connector, len(places)), make([][]Connector, len(places))
	for i, p := range places {
		starts[i], ends[i] = m.Departures(Pose{At: p}, anyone), m.arrivals(Pose{At: p}, anyone)
	}
	into := m.Edges
	if m.directed {
		into = m.edgesInto
	}
	var setting sync.Mutex
	onAllCores(len(places)-known, func(n int) {
		i := known + n
		there, back := make([]float64, len(places)), make([]float64, known)
		s := m.spreadAlong(starts[i], m.Edges)
		for j := range there {
			_, cruise := s.nearest(ends[j])
			there[j] = m.restToRest(places[i], places[j], cruise)
		}
		m.searches.Put(s)
		if known > 0 {
			s = m.spreadAlong(ends[i], into)
			for j := range back {
				_, cruise := s.nearest(starts[j])
				back[j] = m.restToRest(places[j], places[i], cruise)
			}
			m.searches.Put(s)
		}
		setting.Lock()
		defer setting.Unlock()
		for j, seconds := range there {
			if j != i {
				set(i, j, seconds)
			}
		}
		for j, seconds := range back {
			set(j, i, seconds)
		}
	})
}

// hasRules reports whether the quickest way may be other than the shortest.
func (m *Map) hasRules() bool { return m.directed || m.zones.limitSpeed() }

// restToRest returns the seconds between two places, given those over the graph without stopping.
func (m *Map) restToRest(from, to geom.Vec, cruise float64) float64 {
	if from.Dist(to) < onTheLine {
		return 0
	}
	if m.Open(from, to, anyone) {
		cruise = min(cruise, m.Cruise(from, to))
	}
	if math.IsInf(cruise, 1) {
		return cruise
	}
	// On average it must first turn through a right angle.
	return path.RestToRest(m.spec, cruise, site.Span(from, to).Unit()) + math.Pi/2/m.spec.Model().TurnRate()
}

// quickest drops the points of a polyline that a straight line can skip, in no more time.
func (m *Map) quickest(points []geom.Vec, vehicle int) (kept []geom.Vec) {
	elapsed := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		elapsed[i] = elapsed[i-1] + m.Cruise(points[i-1], points[i])
	}
	const corner = 0.3 // s that a corner less is worth
	for _, i := range path.Skip(len(points), func(from, to int) bool {
		return m.Open(points[from], points[to], vehicle) && m.Cruise(points[from], points[to]) <= elapsed[to]-elapsed[from]+corner
	}) {
		kept = append(kept, points[i])
	}
	return kept
}
