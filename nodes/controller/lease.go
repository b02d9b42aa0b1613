package controller

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// acceptRegion hands the follower the pieces that a region adds to the lease.
func (c *Controller) acceptRegion(now float64, m *messages.Region, out *messages.Output) {
	if !c.lease.IsNews(m, c.boot) {
		out.Drop("stale")
		return
	}
	if m.Unlisted {
		c.raise(now, newcomer.Unlisted, out)
	}
	added, usable := c.lease.Accept(m, !c.lease.Holds(), c.spec.Reach())
	if !usable {
		out.Drop("unusable region")
	}
	if len(added) == 0 {
		return
	}
	pieces := make([]path.Piece, len(added))
	for i := range added {
		pieces[i] = added[i].Path()
	}
	c.follower.Extend(pieces...)
}

// drop gives up all that is held, once the vehicle is at rest.
func (c *Controller) drop() {
	c.follower.Drop()
	c.lease.Pieces = nil
}

// onward returns the way to face for the path after the region. A long vehicle
// does not turn ahead of time, as that path may yet change.
func (c *Controller) onward() geom.Vec {
	ahead := c.lease.Ahead
	if len(ahead) < 2 || c.spec.KeepsHeading() {
		return geom.Vec{}
	}
	direction := ahead[1].Geom().Sub(ahead[0].Geom()).Unit()
	if c.lease.AheadReverse {
		return direction.Scale(-1)
	}
	return direction
}

// facingInBay returns the heading of the bay, parking place or charger if its path ends there, and else
// the zero vector. A long vehicle that has no room to turn there arrives at that heading.
func (c *Controller) facingInBay() geom.Vec {
	held, on := c.follower.Pieces()
	pathEnds := on+1 == len(held) && len(c.lease.Ahead) == 0
	if pathEnds && c.lease.RestHeading != nil {
		return geom.Facing(*c.lease.RestHeading)
	}
	if !pathEnds || c.spec.SharesParking || held[on].To.Dist(c.spec.Bay) > c.spec.Tolerance {
		return geom.Vec{}
	}
	return geom.Facing(c.spec.Heading)
}
