package roadmap

import (
	"math"
	"sort"

	"github.com/takt-fleet/takt/fleet/geom"
)

// alongLane is the cosine of the largest angle at which a line still follows its lane.
const alongLane = 0.55

// nodesTried is how many nodes of a track are tried for a connector, from the nearest on.
const nodesTried = 6

// laneLink is a connector, with the way that the vehicle faces on it.
type laneLink struct {
	Connector
	facing geom.Vec
}

// follows reports whether the line from a to b goes a track's way. One that is
// as short as a vehicle's errors only settles it at a point, and may go any way.
func (c *class) follows(t *track, a, b geom.Vec) bool {
	line := b.Sub(a)
	return line.Len() <= c.zones.stray || line.Unit().Dot(t.along) >= alongLane
}

// drivable reports whether walls, bays and zones leave a vehicle the line from a to b.
func (c *class) drivable(a, b geom.Vec, reverse bool, vehicle int) bool {
	return c.sweepsClear(a, b, reverse) && c.bayNear(a, b, c.reach, vehicle) == nobody && !c.zones.against(a, b)
}

// directLine returns how a vehicle faces on a line that lies on one track, if it can drive that
// from one pose to the other.
func (c *class) directLine(from, to Pose, vehicle int) (facing geom.Vec, found bool) {
	for _, i := range c.lanes.near(from.At) {
		t := &c.lanes.tracks[i]
		onIt := t.distance(from.At) <= t.room+c.zones.stray && t.distance(to.At) <= t.room
		// One that stands on another lane's line has not strayed, and may not cut across from there.
		cutsAcross := onIt && t.distance(from.At) > max(t.room, onTheLine) && c.lanes.onLine(from.At)
		if !onIt || cutsAcross || !c.follows(t, from.At, to.At) {
			continue
		}
		// One that stands on another lane's line has not been pushed, and may not cut across.
		if t.distance(from.At) > t.room && c.lanes.onLine(from.At) {
			continue
		}
		facing = facingFor(to.At.Sub(from.At).Unit(), t.reverse)
		turns := c.mayTurn(from.At, from.Facing, facing) && c.mayFace(to, facing)
		if turns && c.drivable(from.At, to.At, t.reverse, vehicle) {
			return facing, true
		}
	}
	return geom.Vec{}, false
}

// laneDepartures returns the ways from a pose onto the lanes. A vehicle on a lane's line takes
// that lane. Otherwise it takes one in whose corridor it is, or failing that one close by.
func (m *Map) laneDepartures(from Pose, vehicle int, admits func(n int32) bool) (links []laneLink) {
	if intrudes := m.bayNear(from.At, from.At, m.reach, vehicle) != nobody; intrudes {
		vehicle = anyone
	}
	for _, leeway := range [...]float64{math.Inf(-1), m.zones.stray, m.lanes.rejoin} {
		for _, i := range m.lanes.near(from.At) {
			t := &m.lanes.tracks[i]
			if t.distance(from.At) > max(onTheLine, t.room+leeway) {
				continue
			}
			ahead := t.nodes[m.nodesBefore(t, from.At, onTheLine):]
			for _, n := range ahead[:min(len(ahead), nodesTried)] {
				if link, open := m.linkOn(t, n, from.At, m.At(n), vehicle); open && admits(n) && m.mayTurn(from.At, from.Facing, link.facing) {
					links = append(links, link)
					break
				}
			}
		}
		// One that stands on a lane's line has not been pushed, and may not cut across to another.
		if len(links) > 0 || m.lanes.onLine(from.At) {
			break
		}
	}
	return links
}

// laneArrivals returns the ways from the lanes to a pose, which must be in the corridor of one.
func (m *Map) laneArrivals(to Pose, vehicle int) (links []laneLink) {
	exact := m.lanes.onLine(to.At)
	for _, i := range m.lanes.near(to.At) {
		t := &m.lanes.tracks[i]
		if d := t.distance(to.At); d > t.room || exact && d > onTheLine {
			continue
		}
		before := m.nodesBefore(t, to.At, -onTheLine)
		for k := before - 1; k >= max(0, before-nodesTried); k-- {
			n := t.nodes[k]
			if link, open := m.linkOn(t, n, m.At(n), to.At, vehicle); open && m.owns(n, vehicle) && m.mayFace(to, link.facing) {
				links = append(links, link)
				break
			}
		}
	}
	return links
}

// nodesBefore returns how many of a track's nodes lie before the point so many metres on from p.
func (g *graph) nodesBefore(t *track, p geom.Vec, on float64) int {
	return sort.Search(len(t.nodes), func(k int) bool { return g.At(t.nodes[k]).Sub(p).Dot(t.along) > on })
}

// linkOn returns the connector of a node for the line from a to b on a track, if that is open.
func (m *Map) linkOn(t *track, n int32, a, b geom.Vec, vehicle int) (link laneLink, open bool) {
	if !m.follows(t, a, b) || !m.drivable(a, b, t.reverse, vehicle) {
		return link, false
	}
	connector := Connector{Node: n, Seconds: m.cruiseUnder(a, b, t.limit)}
	return laneLink{connector, facingFor(b.Sub(a).Unit(), t.reverse)}, true
}

// onLine reports whether a point is on the very line of a lane.
func (n *network) onLine(p geom.Vec) bool {
	for _, i := range n.near(p) {
		if n.tracks[i].distance(p) <= onTheLine {
			return true
		}
	}
	return false
}

// inCorridor reports whether a point is in the corridor of a lane.
func (n *network) inCorridor(p geom.Vec) bool {
	for _, i := range n.near(p) {
		if t := &n.tracks[i]; t.distance(p) <= t.room {
			return true
		}
	}
	return false
}

// The two ways to drive a line, as indices.
const forwards, backwards = 0, 1

// tracksAlong returns the track that the line from a to b follows, for each way to drive it.
// Only where two lanes are drawn over each other can there be both.
func (n *network) tracksAlong(a, b geom.Vec) (best [2]*track) {
	const wrongWay = 1e3 // m; a line that only settles a vehicle may have no other track
	misfits := [2]float64{math.Inf(1), math.Inf(1)}
	for _, i := range n.near(b) {
		t := &n.tracks[i]
		misfit := t.distance(a) + t.distance(b)
		if b.Sub(a).Unit().Dot(t.along) < alongLane {
			misfit += wrongWay
		}
		gear := forwards
		if t.reverse {
			gear = backwards
		}
		if misfit < misfits[gear] {
			best[gear], misfits[gear] = t, misfit
		}
	}
	for gear := range best {
		if misfits[gear] > misfits[1-gear]+onTheLine {
			best[gear] = nil
		}
	}
	return best
}

// limitAlong returns the speed limit of the lane that the line from a to b follows.
func (n *network) limitAlong(a, b geom.Vec) float64 {
	for _, t := range n.tracksAlong(a, b) {
		if t != nil {
			return t.limit
		}
	}
	return 0
}

func connectorsOf(links []laneLink) []Connector {
	connectors := make([]Connector, len(links))
	for i := range links {
		connectors[i] = links[i].Connector
	}
	return connectors
}
