package roadmap

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// SecondsToShared estimates a vehicle's seconds from a point to each shared place, on an empty floor.
func (a *Atlas) SecondsToShared(vehicle int, from geom.Vec) []float64 {
	m := a.Map(vehicle)
	if !m.directed {
		return a.SecondsFromShared(vehicle, from)
	}
	s := m.spread(m.Departures(Pose{At: from}, anyone))
	defer m.searches.Put(s)
	seconds := make([]float64, len(a.Shared))
	for i := range a.Shared {
		if at := a.Shared[i].At; at.Dist(from) > m.spec.Tolerance {
			_, seconds[i] = s.nearest(a.sharedLinks[a.class[vehicle]]()[i].arrivals)
			if m.Open(from, at, anyone) {
				seconds[i] = min(seconds[i], m.Cruise(from, at))
			}
		}
	}
	return seconds
}

// SecondsFromShared estimates a vehicle's seconds from each shared place to a point, on an empty floor.
func (a *Atlas) SecondsFromShared(vehicle int, to geom.Vec) []float64 {
	m := a.Map(vehicle)
	goal := m.Goal(to, anyone)
	seconds := make([]float64, len(a.Shared))
	for i, links := range a.sharedLinks[a.class[vehicle]]() {
		at := a.Shared[i].At
		if at.Dist(to) <= m.spec.Tolerance {
			continue
		}
		seconds[i] = math.Inf(1)
		for _, link := range links.departures {
			seconds[i] = min(seconds[i], link.Seconds+goal.Least(link.Node))
		}
	}
	return seconds
}

// placeLinks is the ways between one place and a map.
type placeLinks struct{ arrivals, departures []Connector }

func linkShared(m *Map, shared []SharedPlace) []placeLinks {
	links := make([]placeLinks, len(shared))
	for i := range shared {
		at := Pose{At: shared[i].At}
		links[i] = placeLinks{m.arrivals(at, anyone), m.Departures(at, anyone)}
	}
	return links
}

// NearestShared returns the nearest shared place that a vehicle fits and can get to from a point, or nil.
func (a *Atlas) NearestShared(vehicle int, from geom.Vec) (nearest *SharedPlace) {
	if len(a.Shared) == 0 {
		return nil
	}
	least := math.Inf(1)
	for i, seconds := range a.SecondsToShared(vehicle, from) {
		p := &a.Shared[i]
		if seconds >= least || !p.Serves(&a.Vehicles[vehicle]) {
			continue
		}
		// On one-way lanes the times are exact, and there need be no way back to the point.
		if a.Map(vehicle).directed || a.Leads(vehicle, from, p.At) {
			nearest, least = p, seconds
		}
	}
	return nearest
}

// Leads reports whether a vehicle has a way from one point to another, past the other vehicles' bays.
func (a *Atlas) Leads(vehicle int, from, to geom.Vec) bool {
	_, err := a.Map(vehicle).Way(vehicle, from, to)
	return err == nil
}
