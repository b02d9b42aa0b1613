package fleet

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// UsePlaces tells the fleet of the site's places, among which are those to rest at.
func (f *Fleet) UsePlaces(places []site.Place) {
	f.resting = nil
	for i := range places {
		if p := &places[i]; p.ForResting() {
			f.resting = append(f.resting, p)
		}
	}
}

// SendToRest has the vehicle rest at a parking place or charger whenever its route
// ends. With an empty id it rests in its bay or, without one, where traffic finds room.
func (v *Vehicle) SendToRest(place string) { v.RestAt = place }

// RestingPlace returns the parking place or charger at which the vehicle was last heard, or nil.
func (v *Vehicle) RestingPlace() *site.Place {
	for _, p := range v.fleet.resting {
		if v.Near(p.At) {
			return p
		}
	}
	return nil
}

// Home returns where the vehicle is expected to rest: where its path ends at a shared place, and else its Bay.
func (v *Vehicle) Home() geom.Vec {
	if v.Progress.Place == "" {
		return v.Bay
	}
	for _, p := range v.fleet.resting {
		if p.ID == v.Progress.Place {
			return p.At
		}
	}
	return v.Bay
}

// AtHome reports whether the vehicle is where it may stay for good: in its bay, at
// the place that it was sent to or, if it has no bay, at any parking place or charger.
func (v *Vehicle) AtHome() bool {
	if p := v.RestingPlace(); p != nil && (v.SharesParking || p.ID == v.RestAt) {
		return true
	}
	return !v.SharesParking && v.Near(v.Bay)
}
