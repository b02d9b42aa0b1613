package roadmap

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// Chargers returns the chargers that a vehicle can rest at: the shared ones
// that it fits and can get to and from, and its bay if that is one.
func (a *Atlas) Chargers(vehicle int) (chargers []*site.Place) {
	for i := range a.Site.Places {
		if p := &a.Site.Places[i]; p.Charger && a.CheckStop(vehicle, poseAt(p)) == nil {
			chargers = append(chargers, p)
		}
	}
	return chargers
}

func poseAt(p *site.Place) Pose {
	if p.Heading == nil {
		return Pose{At: p.At}
	}
	return Pose{p.At, geom.Facing(*p.Heading)}
}
