package coordinator

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// stand takes a vehicle's word that it has given its region up and rests at p.
// It is then known by a disc around a point within its tracking room of p. If
// that lies in another's region, the other is asked to halt and give it up.
func (c *Coordinator) stand(l *link, p geom.Vec) {
	t, room := c.life, 0.9*l.spec.Tracking
	at := l.stands
	if l.phase != standing || at.Dist(p) > l.spec.Tracking+l.spec.Margin/2 {
		at = c.footing(l, p, room)
	}
	if c.elbowRoom(l, at) < 0 {
		at = c.roomiest(l, p, at, room)
	}
	if l.phase != standing || at != l.stands {
		t.ledger.Stand(l.index, at)
	}
	l.phase, l.stands, l.crowded = standing, at, ""
	l.accounted, l.assumed = true, false
	if v, found := t.ledger.Holder(l.index, geom.Disc(at, l.spec.Reach())); found {
		other := t.listed[v]
		if l.crowded = other.id; other.phase == leased {
			t.challenge(other)
		}
	}
}

// footing returns the bay or the nearest point of the held cores, if that is
// close to p: there the vehicle is in no one's way, and can keep its plan.
func (c *Coordinator) footing(l *link, p geom.Vec, room float64) geom.Vec {
	at, least := p, room
	for _, shape := range c.life.ledger.Held(l.index) {
		if q := shape.Nearest(p); q.Dist(p) < least {
			at, least = q, q.Dist(p)
		}
	}
	if !c.life.ledger.Anchored(l.index) && l.spec.Bay.Dist(p) < room {
		return l.spec.Bay
	}
	return at
}

// elbowRoom returns by how much a vehicle's disc at a point clears the
// obstacles and the regions of the others, up to a little.
func (c *Coordinator) elbowRoom(l *link, at geom.Vec) float64 {
	reach, atlas := l.spec.Reach(), c.config.Atlas
	room := atlas.Site.Clearance(at, reach+l.spec.Tracking)
	for v := range atlas.Vehicles {
		if v == l.index {
			continue
		}
		for _, shape := range c.life.ledger.Held(v) {
			room = min(room, shape.Nearest(at).Dist(at)-shape.Radius)
		}
	}
	return room - reach + 1e-9
}

// roomiest returns the point near p with most elbow room, if it beats the one in use.
func (c *Coordinator) roomiest(l *link, p, inUse geom.Vec, room float64) geom.Vec {
	best, most := inUse, c.elbowRoom(l, inUse)+1e-3
	for rise := -1.0; rise <= 1; rise += 0.5 {
		for i := 0.0; i < 16 && (rise == 0 || c.config.Atlas.Site.Dimensions == 3); i++ {
			q := p.Plus(room, geom.Facing(i*math.Pi/8).Scale(math.Sqrt(1-rise*rise)).Add(geom.Vec{Z: rise}))
			if there := c.elbowRoom(l, q); there > most {
				best, most = q, there
			}
		}
	}
	return best
}
