package roadmap

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// landmarks is the number of nodes from which the seconds to all others are
// kept. By the triangle inequality they bound any distance from below, with no
// table for each goal.
const landmarks = 12

// placeLandmarks puts each as far as it can be from those before it, in the
// map's largest part.
func (m *Map) placeLandmarks() [][landmarks]float32 {
	table := make([][landmarks]float32, len(m.nodes))
	if len(m.nodes) == 0 {
		return table
	}
	sizes := make([]int, len(m.nodes))
	for _, n := range m.nodes {
		sizes[n.part]++
	}
	next := int32(slices.Index(sizes, slices.Max(sizes)))
	nearest := slices.Repeat([]float32{unreached}, len(m.nodes))
	for l := range landmarks {
		s := m.spread([]Connector{{Node: next}})
		for _, n := range s.touched {
			table[n][l], nearest[n] = s.seconds[n], min(nearest[n], s.seconds[n])
		}
		for _, n := range s.touched {
			if nearest[n] > nearest[next] {
				next = n
			}
		}
		m.searches.Put(s)
	}
	return table
}

// Goal is a place that a search makes for.
type Goal struct {
	At    geom.Vec
	Links []Connector // the ways to At, each listed from At to its node

	m         *Map
	table     [][landmarks]float32
	low, high [landmarks]float32
	radius    float64
	exact     *backwardSearch // in place of the table, on a directed map
}

// Goal prepares a search for a place.
func (m *Map) Goal(at geom.Vec, vehicle int) *Goal { return m.GoalPose(Pose{At: at}, vehicle) }

// GoalPose prepares a search for a place at which the vehicle is to face some way.
func (m *Map) GoalPose(to Pose, vehicle int) *Goal {
	g := &Goal{At: to.At, Links: m.arrivals(to, vehicle), m: m}
	for _, connector := range g.Links {
		g.radius = max(g.radius, to.At.Dist(m.At(connector.Node))+1e-9)
	}
	if m.directed {
		g.exact = m.searchBackwards(g.Links, vehicle)
		return g
	}
	g.table = m.landmarks()
	for l := range landmarks {
		g.low[l], g.high[l] = unreached, -unreached
		for _, connector := range g.Links {
			g.low[l] = min(g.low[l], g.table[connector.Node][l]+float32(connector.Seconds))
			g.high[l] = max(g.high[l], g.table[connector.Node][l]-float32(connector.Seconds))
		}
	}
	return g
}

// Least returns a lower bound on the seconds from a node to the goal.
func (g *Goal) Least(n int32) float64 {
	if g.exact != nil {
		return g.exact.from(n)
	}
	var least float32
	for l, seconds := range &g.table[n] {
		if d := g.low[l] - seconds; d > least {
			least = d
		}
		if d := seconds - g.high[l]; d > least {
			least = d
		}
	}
	if straight := 0.99 * g.m.spec.MaxSpeed.Use(g.At.Sub(g.m.nodes[n].at)); straight > float64(least) {
		return straight
	}
	return float64(least)
}

// Near reports whether a node is close enough to have one of the goal's connectors.
func (g *Goal) Near(n int32) bool {
	d := g.At.Sub(g.m.nodes[n].at)
	return d.Dot(d) <= g.radius*g.radius
}
