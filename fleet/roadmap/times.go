package roadmap

import (
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// Travel returns the seconds that a lone vehicle needs from rest to rest, or
// +Inf if there is no way.
func (a *Atlas) Travel(vehicle int, from, to geom.Vec) float64 {
	points, err := a.Map(vehicle).Way(vehicle, from, to)
	if err != nil {
		return math.Inf(1)
	}
	return a.timeAlong(vehicle, points)
}

// timeAlong returns the seconds that a lone vehicle needs for one of its ways.
func (a *Atlas) timeAlong(vehicle int, points []geom.Vec) float64 {
	if m := a.Map(vehicle); m.hasRules() {
		return path.Duration(m.spec, m.Regulate(m.lonePath(points, vehicle)))
	}
	return path.Estimate(&a.Vehicles[vehicle], points)
}

// lonePath rounds the corners of a way for a vehicle that has the floor to itself.
func (m *Map) lonePath(points []geom.Vec, vehicle int) []path.Piece {
	return m.ByLevel(points, func(first, last int, _ []path.Piece) []path.Piece {
		part := points[first : last+1]
		if m.GuidedAt(part[0]) {
			return m.LanePath(LaneTrip{Vehicle: vehicle, Points: part}, func(geom.Core, int) bool { return true })
		}
		return path.Round(m.spec, part, 0, func(core geom.Core, _ int) bool { return m.Fits(core, vehicle) })
	})
}

// tautPairs is about how many ways one call of Times pulls taut, and leastTaut how many from each place at least.
const tautPairs, leastTaut = 8000, 3

// Times calls set, one call at a time and in no fixed order, with the Travel
// time of a vehicle's class from place i to place j, for each j < i and
// i ≥ known. Bays are no obstacle here, as each vehicle has its own.
//
// With many places, only the way to the nearest few is pulled taut. The others
// are measured on the graph, whose detours about make up for their corners.
func (a *Atlas) Times(vehicle int, places []geom.Vec, known int, set func(i, j int, seconds float64)) {
	if known >= len(places) {
		return
	}
	m := a.Map(vehicle)
	if m.hasRules() {
		a.TimesBetween(vehicle, places, known, func(from, to int, seconds float64) {
			if to < from {
				set(from, to, seconds)
			}
		})
		return
	}
	connectors := make([][]Connector, len(places))
	for i, p := range places {
		connectors[i] = m.Connectors(p, anyone)
	}
	taut := max(leastTaut, tautPairs/len(places))
	var setting sync.Mutex
	onAllCores(len(places)-known, func(n int) {
		i := known + n
		row := m.row(places[i], connectors[i], places[:i], connectors, taut, m.Edges)
		setting.Lock()
		defer setting.Unlock()
		for j, seconds := range row {
			set(i, j, seconds)
		}
	})
}

// TimesFrom returns the times from each start to each of its own goals, measured as Times does.
func (a *Atlas) TimesFrom(vehicle int, starts []geom.Vec, goals [][]geom.Vec) [][]float64 {
	m := a.Map(vehicle)
	arrivals := map[geom.Vec][]Connector{}
	ends := make([][][]Connector, len(starts))
	for i := range starts {
		for _, goal := range goals[i] {
			if _, known := arrivals[goal]; !known {
				arrivals[goal] = m.arrivals(Pose{At: goal}, anyone)
			}
			ends[i] = append(ends[i], arrivals[goal])
		}
	}
	rows := make([][]float64, len(starts))
	onAllCores(len(starts), func(i int) {
		departures := m.Connectors(starts[i], anyone)
		if m.hasRules() {
			rows[i] = rowByRules(m, starts[i], departures, goals[i], ends[i])
		} else {
			rows[i] = m.row(starts[i], departures, goals[i], ends[i], max(leastTaut, tautPairs/(len(starts)+len(arrivals))), m.Edges)
		}
	})
	return rows
}

// rowByRules is row for a map that has rules, where no way is pulled taut.
func rowByRules(m *Map, from geom.Vec, departures []Connector, places []geom.Vec, connectors [][]Connector) []float64 {
	s := m.spread(departures)
	defer m.searches.Put(s)
	row := make([]float64, len(places))
	for j, to := range places {
		_, cruise := s.nearest(connectors[j])
		row[j] = m.restToRest(from, to, cruise)
	}
	return row
}

// row returns the times from a point to some places, over the given edges of each node.
// It pulls the ways to so many of them taut.
func (m *Map) row(from geom.Vec, departures []Connector, places []geom.Vec, connectors [][]Connector, taut int, edges func(int32) []Edge) []float64 {
	row := make([]float64, len(places))
	var hidden []int
	var goals [][]Connector
	for j, to := range places {
		if m.Open(from, to, anyone) {
			row[j] = path.Estimate(m.spec, []geom.Vec{from, to})
		} else {
			hidden, goals = append(hidden, j), append(goals, connectors[j])
		}
	}
	if len(hidden) == 0 {
		return row
	}
	s := m.spreadAlong(departures, edges, goals...)
	defer m.searches.Put(s)
	var lengths []float64
	for _, j := range hidden {
		if _, row[j] = s.nearest(connectors[j]); !math.IsInf(row[j], 1) {
			row[j] = path.RestToRest(m.spec, row[j], places[j].Sub(from).Unit()) + math.Pi/2/m.spec.Model().TurnRate()
			lengths = append(lengths, row[j])
		}
	}
	slices.Sort(lengths)
	for _, j := range hidden {
		if !math.IsInf(row[j], 1) && row[j] <= lengths[min(taut, len(lengths))-1] {
			end, _ := s.nearest(connectors[j])
			row[j] = path.Estimate(m.spec, m.pull(m.trace(s, from, departures, places[j], end), anyone))
		}
	}
	return row
}
