package layouts

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// markRestingPlaces makes parking places and chargers of those that the file says are such.
func (l *layout) markRestingPlaces() {
	for i, u := range l.uses {
		p := &l.places[i]
		p.Parking, p.Charger = p.Parking || u.parking, p.Charger || u.charger
	}
}

// sharingFleet returns the vehicles without bays of their own, or nil if they must keep them: the
// file has given them some, one rests at a plain place, or a vehicle at every
// parking place and charger would cut off a place that the bays alone do not.
func (l *layout) sharingFleet() (fleet []vehicle.Spec) {
	if len(l.starts) > 0 {
		return nil
	}
	bays, resting := make([]bool, len(l.places)), make([]bool, len(l.places))
	for i := range l.places {
		resting[i] = l.places[i].ForResting()
	}
	for _, v := range l.vehicles {
		bay := slices.IndexFunc(l.places, func(p site.Place) bool { return p.At == v.Bay && p.ForResting() })
		if bay < 0 {
			return nil
		}
		bays[bay], v.SharesParking = true, true
		fleet = append(fleet, v)
	}
	steps := searchSteps
	for i, v := range l.vehicles {
		if i > 0 && !l.restrictsLanes() {
			break
		}
		if steps -= 2 * (len(l.places) + len(l.lanes)); steps < 0 {
			return nil
		}
		g, left := l.graphFor(v.ID), slices.Clone(resting)
		for _, place := range g.core(resting) {
			left[place] = true
		}
		// A place that only leads to or from a resting place may go, unless a station is served from it.
		lost := func(place int) bool {
			isApproach := len(l.uses[place].stations) == 0 && slices.ContainsFunc(slices.Concat(g.next[place], g.previous[place]), func(p int) bool { return resting[p] })
			return !left[place] && !isApproach
		}
		if slices.ContainsFunc(g.core(bays), lost) {
			return nil
		}
	}
	return fleet
}

// restrictsLanes reports whether some lane is only for some vehicles.
func (l *layout) restrictsLanes() bool {
	return slices.ContainsFunc(l.lanes, func(lane site.Lane) bool { return len(lane.Vehicles) > 0 })
}
