package coordinator

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
)

// sharedPlaceNear returns the shared parking place or charger within a distance of a position, or nil.
func (life *life) sharedPlaceNear(position geom.Vec, within float64) *roadmap.SharedPlace {
	shared := life.config.Atlas.Shared
	for i := range shared {
		if shared[i].At.Dist(position) < within {
			return &shared[i]
		}
	}
	return nil
}

// startOf returns where a simulator is to take up: where the vehicle was last heard, or else where it
// starts. One that is put back on the floor goes to its bay, or to a shared place that is kept free
// for it. It returns nil while there is none.
func (life *life) startOf(p *participant) *messages.Start {
	start := cmp.Or(p.start, messages.StartOf(p.spec))
	putBack := p.start == nil && (p.rehomed || life.granting)
	switch {
	case p.gone(), !p.spec.SharesParking && !putBack:
		return start
	case !p.spec.SharesParking:
		return &messages.Start{Position: messages.Vec(p.spec.Bay), Heading: p.spec.Heading}
	case !putBack && !life.anotherStandsAt(p, start.Position.Geom()):
		return start
	}
	p.rehomed = true
	at := life.freePlaceFor(p)
	if at == nil {
		return nil
	}
	p.start = &messages.Start{Position: messages.Vec(at.At), Heading: p.spec.Heading}
	if at.Heading != nil {
		p.start.Heading = *at.Heading
	}
	life.assume(p, []geom.Shape{geom.Disc(at.At, p.spec.Reach())})
	return p.start
}

// anotherStandsAt reports whether a vehicle at a point would touch another, where that was last heard.
func (life *life) anotherStandsAt(p *participant, at geom.Vec) bool {
	return slices.ContainsFunc(life.listed, func(other *participant) bool {
		heard := other != p && !other.gone() && other.state != nil && other.state.Located && other.state.Status != messages.Blind
		return heard && other.state.Position.Geom().Dist(at) < p.spec.Radius+other.spec.Radius
	})
}

// freePlaceFor returns a shared place that a vehicle can use and no other holds, or nil. It prefers
// one at which no plan ends. A long vehicle needs one that says how to face, or the one that it began at.
func (life *life) freePlaceFor(p *participant) (found *roadmap.SharedPlace) {
	atlas := life.config.Atlas
	for i, usable := range atlas.Lot(p.index).Usable {
		at := &atlas.Shared[i]
		if headingUnknown := p.spec.KeepsHeading() && at.Heading == nil && at.At != p.spec.Bay; !usable || headingUnknown {
			continue
		}
		if _, held := life.ledger.Holder(p.index, geom.Disc(at.At, p.spec.Reach())); held || life.anotherStandsAt(p, at.At) {
			continue
		}
		found = at
		if !slices.ContainsFunc(life.listed, func(other *participant) bool { return life.ledger.ParkedAt(other.index) == at }) {
			break
		}
	}
	return found
}

// atHome reports whether a vehicle is where it is to rest: in its bay, or at the shared place that is reserved for it.
func (life *life) atHome(p *participant) bool {
	at := life.ledger.ParkedAt(p.index)
	if life.denial(p) != "" {
		return false
	}
	if at != nil {
		return p.at(at.At)
	}
	return !p.spec.SharesParking && p.at(p.spec.Bay)
}

// restHeading returns how a vehicle is to face at the end of its region, if that is the shared place at which it rests.
func (life *life) restHeading(p *participant) *float64 {
	at := life.ledger.ParkedAt(p.index)
	if at == nil {
		return nil
	}
	if _, _, rest := life.ledger.Steps(p.index); len(rest) > 0 {
		return nil
	}
	return at.Heading
}

// denial says why a vehicle does not go to the place that it was sent to, or returns "".
func (life *life) denial(p *participant) string {
	switch denied := life.ledger.Forecast(p.index).Denied; {
	case denied.Place == "":
		return ""
	case denied.Holder == "":
		return fmt.Sprintf("is to rest at %s, but cannot get there", denied.Place)
	default:
		return fmt.Sprintf("is to rest at %s, and waits for %s to leave it", denied.Place, denied.Holder)
	}
}

// cutOffText says that a vehicle has nowhere to rest.
func (p *participant) cutOffText() string {
	if p.spec.SharesParking {
		return "can get to no parking place that is free"
	}
	return "is cut off from its bay"
}
