package coordinator

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

const (
	// shiftShare is how much of its tracking a vehicle's disc may be shifted from where
	// it stands. The rest is left for its controller, which must begin within its tracking.
	shiftShare = 0.9
	// A search for more room tries so many directions in the plane, and keeps one that gains so many metres.
	directions = 16
	leastGain  = 1e-3
	// touching is the overlap, in metres, that is only rounding.
	touching = 1e-9
)

// stand takes a vehicle's word that it has given its region up and rests at a position.
// It is then known by a disc around a point within its tracking of that. If the
// disc lies in another's region, the other is asked to halt and give that up.
func (life *life) stand(p *participant, position geom.Vec) {
	shift := shiftShare * p.spec.Tracking
	wasStanding := p.lease.Phase == lease.Standing
	at := p.stands
	if pushed := at.Dist(position) > p.spec.Tracking+p.spec.Margin/2; !wasStanding || pushed {
		at = life.footing(p, position, shift)
	}
	// A vehicle that drives whole lanes could not go on from beside its place.
	if life.clearance(p, at) < 0 && !p.drivesWholeLanes() {
		at = life.roomiest(p, position, at, shift)
	}
	if !wasStanding || at != p.stands {
		life.ledger.Stand(p.index, at)
	}
	p.lease.Phase, p.stands = lease.Standing, at
	p.accounted, p.assumed = true, false
	p.crowded = ""
	if v, found := life.ledger.Holder(p.index, geom.Disc(at, p.spec.Reach())); found {
		other := life.listed[v]
		p.crowded = other.id
		if other.lease.Phase == lease.Leased {
			life.challenge(other)
		}
	}
}

// footing returns the bay or the nearest point of the held cores, if that is close
// to a position: there the vehicle is in no one's way, and can keep its plan.
// A guided vehicle without one is put on the line of its lane.
func (life *life) footing(p *participant, position geom.Vec, shift float64) geom.Vec {
	if !life.ledger.Anchored(p.index) && p.spec.Bay.Dist(position) < shift {
		return p.spec.Bay
	}
	if at := life.sharedPlaceNear(position, shift); at != nil && !life.ledger.Anchored(p.index) {
		return at.At
	}
	if p.drivesWholeLanes() { // it can go on only from a place
		return life.config.Atlas.Map(p.index).Footing(position, shift)
	}
	at, least := position, shift
	for _, shape := range life.ledger.Held(p.index) {
		if nearest := shape.Nearest(position); nearest.Dist(position) < least {
			at, least = nearest, nearest.Dist(position)
		}
	}
	if keepsPlan := life.ledger.Anchored(p.index) && least < shift; p.spec.Guided && !keepsPlan {
		return life.config.Atlas.Map(p.index).Footing(position, shift)
	}
	return at
}

// clearance returns by how much a vehicle's disc at a point clears the
// obstacles and the regions of the others, up to its tracking.
func (life *life) clearance(p *participant, at geom.Vec) float64 {
	reach, atlas := p.spec.Reach(), life.config.Atlas
	room := atlas.Site.Clearance(at, reach+p.spec.Tracking)
	if p.spec.Guided {
		room = reach + p.spec.Tracking // its lane says how close it comes to the walls
	}
	life.ledger.Around(p.index, geom.BoxOf(at).Grow(reach+p.spec.Tracking), func(other int) {
		for _, shape := range life.ledger.Held(other) {
			room = min(room, shape.Nearest(at).Dist(at)-shape.Radius)
		}
	})
	return room - reach + touching
}

// roomiest returns the point near a position with most clearance, if it beats the one in use.
func (life *life) roomiest(p *participant, position, inUse geom.Vec, shift float64) geom.Vec {
	rises := []float64{0}
	if life.config.Atlas.Site.Dimensions == 3 {
		rises = []float64{-1, -0.5, 0, 0.5, 1}
	}
	best, most := inUse, life.clearance(p, inUse)+leastGain
	for _, rise := range rises {
		for i := range directions {
			level := geom.Facing(float64(i) * math.Pi / (directions / 2)).Scale(math.Sqrt(1 - rise*rise))
			at := position.Plus(shift, level.Add(geom.Vec{Z: rise}))
			if room := life.clearance(p, at); room > most {
				best, most = at, room
			}
		}
	}
	return best
}
