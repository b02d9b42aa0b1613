package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// edgeCache keeps the safe intervals of the roadmap's edges during one search. In
// dense traffic a search comes back to an edge for each gap in it, and from both ends.
type edgeCache struct {
	known     map[edge][]interval
	intervals []interval // the memory of those in known
}

// edge names the nodes at its ends, the lower first.
type edge struct{ low, high int32 }

func (e *edgeCache) reset() {
	const keptEdges = 1024 // clearing a larger map would cost each small search too much
	if e.known == nil || len(e.known) > keptEdges {
		e.known = map[edge][]interval{}
	}
	clear(e.known)
	e.intervals = e.intervals[:0]
}

// safeIntervalsTo returns the safe intervals of the line from an arrival to a
// point, which is a node or offRoadmap. Some may end before the arrival.
func (s *searcher) safeIntervalsTo(from *arrival, to geom.Vec, node int32) []interval {
	shape := roadmap.Sweep(s.roads.Site, from.at, to, s.owner.reach)
	if from.node == offRoadmap || node == offRoadmap {
		return s.safeIntervals(shape, from.ready-timeMargin)
	}
	cache := &s.edges
	key := edge{min(from.node, node), max(from.node, node)}
	safe, known := cache.known[key]
	if known {
		s.table.queries++ // it still counts towards the bounds on work
		return safe
	}
	first := len(cache.intervals)
	cache.intervals = append(cache.intervals, s.safeIntervals(shape, s.arrivals[0].ready-timeMargin)...)
	safe = cache.intervals[first:]
	cache.known[key] = safe
	return safe
}
