package roadmap

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// The map of a site with levels is one directed graph. A vehicle that is not guided
// has a lattice on each level with a floor, and keeps to the lanes on the others.

// GuidedAt reports whether the class keeps to the lanes at a point.
func (c *class) GuidedAt(p geom.Vec) bool {
	if c.lanes == nil || c.spec.Guided {
		return c.lanes != nil
	}
	floor, _ := c.FloorAt(p)
	return floor.LanesOnly
}

// hasLaneLevels reports whether all vehicles are guided on some level of a site.
func hasLaneLevels(s *site.Site) bool {
	return slices.ContainsFunc(s.Levels, func(l site.Level) bool { return l.Floor.LanesOnly })
}

// landing is the nodes at one stop of a lift.
type landing struct {
	boardings []boarding
	// alight returns the node at which a ride ends for a vehicle that faces some way, if it can end there.
	alight func(facing geom.Vec) (n int32, found bool)
}

// rides returns the edges of the lifts, given the nodes at each of their stops.
func (m liftMap) rides(landingAt func(*site.LiftStop) landing) (arcs []arc) {
	for _, lift := range m.usableLifts() {
		landings := make([]landing, len(lift.Stops))
		for i := range lift.Stops {
			landings[i] = landingAt(&lift.Stops[i])
			m.boardings = append(m.boardings, landings[i].boardings...)
		}
		for i, from := range landings {
			for k, to := range landings {
				for _, b := range from.boardings {
					if k == i || to.alight == nil {
						break
					}
					n, found := to.alight(b.facing)
					ride := arc{b.node, Edge{n, float32(m.rideSeconds(lift.Stops[i].At, lift.Stops[k].At))}}
					if found && !slices.Contains(arcs, ride) {
						arcs = append(arcs, ride)
					}
				}
			}
		}
	}
	return arcs
}

// landingAt returns the nodes of the lanes at a lift's stop. A long vehicle that
// cannot turn in the cabin faces the same way after the ride as before it.
func (b *laneBuilder) landingAt(stop *site.LiftStop) (l landing) {
	j := b.places[b.merged(stop.Place)]
	if j == nil {
		return l
	}
	for _, i := range b.lanes.near(stop.At) {
		t := &b.lanes.tracks[i]
		if end := t.nodes[len(t.nodes)-1]; slices.ContainsFunc(j.poses, func(p pose) bool { return p.node == end }) {
			l.boardings = append(l.boardings, boarding{end, t.facing()})
		}
	}
	l.alight = func(facing geom.Vec) (int32, bool) {
		if j.tight && !StandsClear(b.Site, b.spec, j.at, facing.Heading()) {
			return 0, false
		}
		first := j.poses[0]
		return b.nodeOf(j, &track{along: facing, room: float64(b.nodes[first.node].room)}, first.lane, false), true
	}
	return l
}

// landingAt adds two nodes at a lift's stop: one that the lattice leads to, and
// one that leads to the lattice. So no way passes through the cabin without a ride.
func (b *builder) landingAt(stop *site.LiftStop) (l landing) {
	if !b.Clear(stop.At, stop.At, b.reach) {
		return l
	}
	connectors := b.latticeConnectors(stop.At, nobody)
	in, out := b.add(stop.At, nobody), b.add(stop.At, nobody)
	for _, c := range connectors {
		door := c.Node
		if len(c.Via) > 0 {
			door = b.addExtra(c.Via[0], nobody)
			b.joinVia(door, c.Node, c.Via[1:], nobody)
		}
		b.next[door], b.next[out] = append(b.next[door], in), append(b.next[out], door)
	}
	return landing{[]boarding{{node: in}}, func(geom.Vec) (int32, bool) { return out, true }}
}

// joinLevels adds to the lattices of the levels with a floor the lanes of the others, and the rides.
func (b *builder) joinLevels() {
	lanes := &laneBuilder{Map: b.Map}
	if hasLaneLevels(b.Site) {
		lanes.addLanes()
		b.next = append(b.next, make([][]int32, len(b.nodes)-len(b.next))...)
	}
	rides := liftMap{b.Map}.rides(func(stop *site.LiftStop) landing {
		if b.GuidedAt(stop.At) {
			return lanes.landingAt(stop)
		}
		return b.landingAt(stop)
	})
	for _, a := range slices.Concat(lanes.arcs, rides) {
		b.next[a.from] = append(b.next[a.from], a.To)
	}
}
