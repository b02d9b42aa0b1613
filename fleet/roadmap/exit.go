package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// Closed returns a closed area that a vehicle would touch at a place, or nil.
func (c *Cut) Closed(vehicle int, at geom.Vec) *Block {
	for _, i := range c.hits(&c.atlas.Vehicles[vehicle], at, at) {
		if c.blocks[i].Area != nil && c.fullZone(i) == nil {
			return &c.blocks[i]
		}
	}
	return nil
}

// WayOut returns the shortest polyline from a place in closed areas to one that
// touches none, or nil if there is none. The way enters no other area, and none
// that it has left. The caller must not change it.
//
// It always goes round lasting blocks. It goes round the other blocks, and the
// shapes to avoid, only if that adds no more than the vehicle's width: what may
// soon be gone is no reason to cross a whole area.
func (c *Cut) WayOut(vehicle int, from geom.Vec, avoid []geom.Shape) []geom.Vec {
	if len(avoid) > 0 {
		return c.findWayOut(vehicle, from, avoid)
	}
	const maxKnown = 2000
	key := standpoint{vehicle, from}
	way, known := c.waysOut[key]
	if !known {
		if len(c.waysOut) >= maxKnown {
			clear(c.waysOut)
		}
		way = c.findWayOut(vehicle, from, nil)
		c.waysOut[key] = way
	}
	return way
}

// standpoint is a vehicle at a place.
type standpoint struct {
	vehicle int
	at      geom.Vec
}

func (c *Cut) findWayOut(vehicle int, from geom.Vec, avoid []geom.Shape) []geom.Vec {
	e := escape{cut: c, roads: c.Map(vehicle), vehicle: vehicle}
	_, shortest := e.search(from, math.Inf(1))
	if math.IsInf(shortest, 1) {
		return nil
	}
	e.heedsAll, e.avoid = true, Block{Shapes: avoid}
	points, _ := e.search(from, shortest+2*e.roads.reach)
	if points == nil {
		return nil
	}
	if e.roads.Guided() {
		return points
	}
	var way []geom.Vec
	for _, i := range path.Skip(len(points), func(i, j int) bool {
		return !e.roads.GuidedAt(points[i]) && e.roads.Open(points[i], points[j], vehicle) && !math.IsInf(e.cost(points[i], points[j]), 1)
	}) {
		way = append(way, points[i])
	}
	return way
}

// escape is one vehicle's search for a way out of closed areas.
type escape struct {
	cut     *Cut
	roads   *Map
	vehicle int

	heedsAll bool // blocks that may pass are in the way too
	avoid    Block
}

// search returns the cheapest way to a node outside the areas, and its cost. If
// none costs less than a limit, it returns nil and +Inf.
func (e *escape) search(from geom.Vec, limit float64) (points []geom.Vec, cost float64) {
	m := e.roads
	s := m.newSearch()
	defer m.searches.Put(s)
	offer := func(n, parent int32, cost float64) {
		if cost < limit && s.improve(n, parent, float32(cost)) {
			s.open.Push(float64(s.seconds[n]), n)
		}
	}
	starts := m.Connectors(from, e.vehicle)
	for i, connector := range starts {
		cost, at := 0.0, from
		for _, next := range append(slices.Clip(connector.Via), m.At(connector.Node)) {
			cost += e.cost(at, next)
			at = next
		}
		offer(connector.Node, int32(-1-i), cost)
	}
	for s.open.Len() > 0 {
		cost, n := s.open.Pop()
		if cost > float64(s.seconds[n]) {
			continue
		}
		at := m.At(n)
		if e.cut.Closed(e.vehicle, at) == nil {
			return m.trace(s, from, starts, at, Connector{Node: n}), cost
		}
		for _, edge := range m.Edges(n) {
			if cost < float64(s.seconds[edge.To]) && m.Admits(edge.To, e.vehicle) {
				offer(edge.To, n, cost+e.cost(at, m.At(edge.To)))
			}
		}
	}
	return nil, math.Inf(1)
}

// cost returns the metres of a line on which the vehicle touches an area, or
// +Inf if it may not drive the line. The rest counts only enough to break ties,
// so that the way out does not depend on where the nodes happen to lie.
func (e *escape) cost(a, b geom.Vec) float64 {
	const outsideWeight = 0.1
	reach := e.roads.reach
	line := Sweep(e.roads.Site, a, b, reach)
	if e.avoid.Hits(&line) {
		return math.Inf(1)
	}
	parts := max(1, math.Ceil(a.Dist(b)/(reach/4)))
	inside := 0.0
	for _, i := range e.cut.hits(e.roads.spec, a, b) {
		block := &e.cut.blocks[i]
		if e.cut.fullZone(i) != nil {
			continue
		}
		if block.Area == nil {
			if block.Vehicle != e.vehicle && (block.Lasting || e.heedsAll) {
				return math.Inf(1)
			}
			continue
		}
		share, leaves := block.leftOn(a, b, reach, parts)
		if !leaves {
			return math.Inf(1)
		}
		inside = max(inside, share)
	}
	return a.Dist(b) * (inside + outsideWeight*(1-inside))
}

// leftOn follows a disc along a line in equal parts. It returns the share of the
// line after which the disc is clear of the block, and whether it then stays clear.
func (b *Block) leftOn(from, to geom.Vec, radius, parts float64) (share float64, staysClear bool) {
	for part := 0.0; part <= parts; part++ {
		at := from.Lerp(to, part/parts)
		if disc := geom.Disc(at, radius); !b.Hits(&disc) {
			rest := geom.Capsule(at, to, radius)
			return part / parts, !b.Hits(&rest)
		}
	}
	return 1, true
}
