package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// A holding place is where a vehicle can stay for good and cut no one off. Its
// bay always is one, as is a shared place that is reserved for it (parking.go). Others are found on open floor, where the widest vehicle can
// drive round: they keep that much room from each other and from obstacles, and
// lie either as far from all walls or close beside one.
//
// Progress does not rest on that test. A vehicle that loses its holding place is
// like any other that is stranded, and one that turns out to be in the way is sent
// to its bay (makeway.go).

// standby is a wish to wait near a place, in a form that can be compared.
type standby struct {
	wanted bool
	near   geom.Vec
	place  string // or else to rest at this one
}

func (p *Progress) standby() standby {
	if p.RestAt != "" {
		return standby{place: p.RestAt}
	}
	if p.WaitAt == nil {
		return standby{}
	}
	return standby{wanted: true, near: *p.WaitAt}
}

// settled reports whether the plan ends in a holding place, be that the bay or another.
func (p *participant) settled() bool { return p.holding || p.homebound() }

// reviewHoldingPlaces takes from each vehicle a holding place that has ceased to be one.
func (t *Table) reviewHoldingPlaces() {
	// Stations further down a route are not kept free, as routes often change.
	const visitsAhead = 4
	t.wanted = t.wanted[:0]
	for v := range t.participants {
		visits := t.participants[v].Visits
		for _, visit := range visits[:min(len(visits), visitsAhead)] {
			t.wanted = append(t.wanted, wantedStation{at: visit.At, vehicle: v})
		}
	}
	for v := range t.participants {
		p := &t.participants[v]
		if p.plan == nil || !p.holding || p.Stopped {
			continue
		}
		if p.cutOff || t.hinders(v, p.destination()) {
			changed := *p.plan
			changed.holding = false
			p.plan = &changed
		}
	}
}

// wantedStation is a station that a vehicle will soon visit.
type wantedStation struct {
	at      geom.Vec
	vehicle int
}

// hinders reports whether a vehicle that stood at a place would be too close to
// another's station, or to an obstacle.
func (t *Table) hinders(v int, at geom.Vec) bool {
	reach := t.participants[v].reach
	for _, station := range t.wanted {
		if station.vehicle != v && closer(station.at, at, reach+t.places.stationRoom()) {
			return true
		}
	}
	surroundings := geom.Disc(at, reach+t.places.passingRoom())
	for i := range t.obstacles.blocks {
		if t.obstacles.blocks[i].Hits(&surroundings) {
			return true
		}
	}
	return false
}

// crowds reports whether a place leaves no way between it and where another vehicle will rest.
func (t *Table) crowds(v int, at geom.Vec) bool {
	room := t.participants[v].reach + t.places.passingRoom()
	for other := range t.participants {
		o := &t.participants[other]
		if other == v || o.plan == nil || o.withdrawnFrom < o.end() {
			continue
		}
		if closer(o.destination(), at, room+o.reach) && !o.homebound() {
			return true
		}
	}
	return false
}

func closer(a, b geom.Vec, distance float64) bool {
	apart := a.Sub(b)
	return apart.Dot(apart) < distance*distance
}

// driveToHoldingPlace adds a last leg to a holding place near a point. It reports
// false if it finds none that is nearer than the bay.
func (c *candidate) driveToHoldingPlace(near geom.Vec, provisional bool) bool {
	const attempts = 2 // if the way to these is taken, it is likely to be so for the rest
	places := c.freeHoldingPlaces(near, attempts)
	c.holding = slices.ContainsFunc(places, func(at geom.Vec) bool {
		return c.driveTo(&target{Visit: Visit{At: at}, final: true, provisional: provisional})
	})
	return c.holding
}

// freeHoldingPlaces returns the nearest few holding places that no plan leads over
// once the candidate could be there. Being off all planned ways, they are likely
// to be off those that are planned next.
func (c *candidate) freeHoldingPlaces(near geom.Vec, most int) (free []geom.Vec) {
	t := c.table
	c.keepOutOfAll()
	fromNowOn := interval{c.earliestDeparture(), math.Inf(1)}
	for _, at := range t.places.near(c.vehicle, near) {
		if t.crowds(c.vehicle, at) || t.hinders(c.vehicle, at) {
			continue
		}
		if !c.vacant(geom.Disc(at, 2*c.owner.reach), fromNowOn) {
			continue
		}
		if free = append(free, at); len(free) == most {
			break
		}
	}
	return free
}
