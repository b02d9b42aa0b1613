package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
)

// A vehicle that the scenario does not list is an obstacle from when it reports a
// position, or is found in the store, until an operator removes it. It is asked to
// halt like any other, and never gets a lease.

const (
	// maxUnlisted bounds the memory that made-up ids can take.
	maxUnlisted = 1024
	// unlistedSlack is how far, in metres, an unlisted vehicle's position may waver
	// before its disc is moved, which makes all plans go round it anew.
	unlistedSlack = 0.05
	// unlistedMemory is for how many seconds an id that is not on the floor is remembered.
	unlistedMemory = 10
)

// body is the space of an unlisted vehicle.
type body struct {
	onFloor bool // it has reported a position, or the store has one
	radius  float64
	shapes  []geom.Shape
}

func (life *life) unlisted() []*link { return life.links[len(life.listed):] }

// linkFor returns the link to a vehicle that has spoken, or nil if there are too many.
func (c *Coordinator) linkFor(id string, out *messages.Output) *link {
	if l := c.life.byID[id]; l != nil {
		return l
	}
	if len(c.life.unlisted()) >= maxUnlisted {
		out.Drop("unknown vehicle")
		return nil
	}
	out.Note("a controller reports as %q, but the scenario has no such vehicle", id)
	c.orders.floorChanged = true // it may have a word on this one
	return c.addLink(id)
}

// addUnlisted adds a vehicle that is known to have been on the floor.
func (c *Coordinator) addUnlisted(id string, radius float64) *link {
	l := c.addLink(id)
	l.onFloor, l.radius = true, radius
	return l
}

// reachOf returns the radius of a vehicle's disc. If nothing tells that of an
// unlisted one, it is taken to be as large as the largest of the fleet.
func (c *Coordinator) reachOf(l *link) float64 {
	if l.isListed() {
		return l.spec.Reach()
	}
	if l.radius == 0 {
		for _, other := range c.life.listed {
			l.radius = max(l.radius, other.spec.Reach())
		}
	}
	return l.radius
}

// hearUnlisted follows the position of an unlisted vehicle.
func (c *Coordinator) hearUnlisted(l *link, m *messages.State) {
	if m.Radius > 0 {
		l.radius = m.Radius
	}
	if !m.Located || l.gone() {
		return
	}
	l.onFloor = true
	// A controller without a spec commands nothing, so its drive has braked by itself.
	halted := l.joined && m.Lease == l.lease && (m.Standing || m.Undescribed)
	at := m.Position.Geom()
	covered := slices.ContainsFunc(l.shapes, func(s geom.Shape) bool {
		return s.Nearest(at).Dist(at)+c.reachOf(l) <= s.Radius
	})
	switch {
	case halted && (l.phase != standing || !covered):
		l.shapes = nil
		l.phase, l.accounted, l.assumed = standing, true, false
		c.occupy(l, m)
	case !covered && !l.assumed:
		l.shapes = nil
		c.occupy(l, m)
	}
}

// occupy holds the space where a vehicle without a region says that it is, and
// halts those whose regions it is in.
func (c *Coordinator) occupy(l *link, m *messages.State) {
	if !m.Located {
		return
	}
	disc := geom.Disc(m.Position.Geom(), c.reachOf(l)+unlistedSlack)
	c.assume(l, []geom.Shape{disc})
	for _, other := range c.life.listed {
		inTheWay := slices.ContainsFunc(c.held(other), func(s geom.Shape) bool { return s.Overlaps(&disc) })
		if other.phase == leased && inTheWay {
			c.life.challenge(other)
		}
	}
}

// assume says that a vehicle is somewhere within some shapes. With none, it is off the floor.
func (c *Coordinator) assume(l *link, shapes []geom.Shape) {
	if l.isListed() {
		c.life.ledger.Assume(l.index, shapes)
		return
	}
	l.shapes = shapes
	var blocks []roadmap.Block
	for _, u := range c.life.unlisted() {
		if len(u.shapes) > 0 {
			blocks = append(blocks, roadmap.Block{Name: u.id, Vehicle: -1, Lasting: true, Shapes: u.shapes})
		}
	}
	c.life.ledger.Obstruct(blocks)
}

// held returns the space that no other vehicle may enter.
func (c *Coordinator) held(l *link) []geom.Shape {
	if l.isListed() {
		return c.life.ledger.Held(l.index)
	}
	return l.shapes
}

// forgetUnlisted drops the unlisted vehicles that are neither on the floor nor heard.
func (c *Coordinator) forgetUnlisted(now float64, out *messages.Output) {
	life := c.life
	kept := slices.DeleteFunc(life.unlisted(), func(l *link) bool {
		if l.counts() || now < max(l.heard, life.began)+unlistedMemory {
			return false
		}
		delete(life.byID, l.id)
		c.write(vehiclePrefix+l.id, nil, out)
		return true
	})
	life.links = life.links[:len(life.listed)+len(kept)]
}
