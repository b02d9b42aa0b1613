package coordinator

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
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
