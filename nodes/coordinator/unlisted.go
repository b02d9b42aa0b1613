package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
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

func (life *life) unlisted() []*participant { return life.participants[len(life.listed):] }

// participantFor returns the vehicle that has spoken, or nil if there are too many.
func (c *Coordinator) participantFor(id string, out *messages.Output) *participant {
	if p := c.life.byID[id]; p != nil {
		return p
	}
	if len(c.life.unlisted()) >= maxUnlisted {
		out.Drop("unknown vehicle")
		return nil
	}
	out.Note("a controller reports as %q, but the scenario has no such vehicle", id)
	c.instructions.floorChanged = true // it may have a word on this one
	return c.life.addParticipant(id)
}

// addUnlisted adds a vehicle that is known to have been on the floor.
func (life *life) addUnlisted(id string, radius float64) *participant {
	p := life.addParticipant(id)
	p.onFloor, p.radius = true, radius
	return p
}

// reachOf returns the radius of a vehicle's disc. If nothing tells that of an
// unlisted one, it is taken to be as large as the largest of the fleet.
func (life *life) reachOf(p *participant) float64 {
	if p.isListed() {
		return p.spec.Reach()
	}
	if p.radius == 0 {
		for _, other := range life.listed {
			p.radius = max(p.radius, other.spec.Reach())
		}
	}
	return p.radius
}

// hearUnlisted follows the position of an unlisted vehicle.
func (life *life) hearUnlisted(p *participant, m *messages.State) {
	if m.Radius > 0 {
		p.radius = m.Radius
	}
	if !m.Located || p.gone() {
		return
	}
	p.onFloor = true
	// A controller without a spec commands nothing, so its drive has braked by itself.
	halted := p.joined && m.Lease == p.lease.Number && (m.Standing || m.Undescribed)
	at := m.Position.Geom()
	covered := slices.ContainsFunc(p.shapes, func(s geom.Shape) bool {
		return s.Nearest(at).Dist(at)+life.reachOf(p) <= s.Radius
	})
	switch {
	case halted && (p.lease.Phase != lease.Standing || !covered):
		p.shapes = nil
		p.lease.Phase, p.accounted, p.assumed = lease.Standing, true, false
		life.occupy(p, m)
	case !covered && !p.assumed:
		p.shapes = nil
		life.occupy(p, m)
	}
}

// occupy holds the space where a vehicle without a region says that it is, and
// halts those whose regions it is in.
func (life *life) occupy(p *participant, m *messages.State) {
	if !m.Located {
		return
	}
	disc := geom.Disc(m.Position.Geom(), life.reachOf(p)+unlistedSlack)
	life.assume(p, []geom.Shape{disc})
	for _, other := range life.listed {
		inTheWay := slices.ContainsFunc(life.held(other), func(s geom.Shape) bool { return s.Overlaps(&disc) })
		if other.lease.Phase == lease.Leased && inTheWay {
			life.challenge(other)
		}
	}
}

// assume says that a vehicle is somewhere within some shapes. With none, it is off the floor.
func (life *life) assume(p *participant, shapes []geom.Shape) {
	if p.isListed() {
		life.ledger.Assume(p.index, shapes)
		return
	}
	p.shapes = shapes
	var blocks []roadmap.Block
	for _, u := range life.unlisted() {
		if len(u.shapes) > 0 {
			blocks = append(blocks, roadmap.Block{Name: u.id, Vehicle: -1, Lasting: true, Shapes: u.shapes})
		}
	}
	life.ledger.Obstruct(blocks)
}

// held returns the space that no other vehicle may enter.
func (life *life) held(p *participant) []geom.Shape {
	if p.isListed() {
		return life.ledger.Held(p.index)
	}
	return p.shapes
}

// forgetUnlisted drops the unlisted vehicles that are neither on the floor nor heard.
func (c *Coordinator) forgetUnlisted(now float64, out *messages.Output) {
	life := c.life
	kept := slices.DeleteFunc(life.unlisted(), func(p *participant) bool {
		if p.counts() || now < max(p.heard, life.began)+unlistedMemory {
			return false
		}
		delete(life.byID, p.id)
		c.write(vehiclePrefix+p.id, nil, out)
		return true
	})
	life.participants = life.participants[:len(life.listed)+len(kept)]
}
