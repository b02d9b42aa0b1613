package resource

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// To the event model a lift is a narrow way with one direction, whose headway is a
// whole use: driving in, the ride, driving out, and the way to the next vehicle.

// liftResources returns a resource for each lift. A vehicle need not wait for
// one for longer than it takes to drive to the nearest other.
func (m *Map) liftResources() (resources []Resource) {
	lifts, speed := m.atlas.Site.Lifts, math.Inf(1)
	for v := range m.atlas.Vehicles {
		speed = min(speed, m.atlas.Vehicles[v].MaxSpeed.Least())
	}
	for i := range lifts {
		r := Resource{At: lifts[i].Stops[0].At, Detour: math.Inf(1)}
		for k := range lifts {
			if apart, servesAll := standsIn(&lifts[k], &lifts[i]); k != i && servesAll {
				r.Detour = min(r.Detour, apart/speed+lifts[k].Fetch(&lifts[k].Stops[0]))
			}
		}
		resources = append(resources, r)
	}
	return resources
}

// standsIn reports whether one lift serves all the levels of another, and the most metres between their stops.
func standsIn(one, other *site.Lift) (apart float64, servesAll bool) {
	for _, stop := range other.Stops {
		instead := one.StopOn(stop.At)
		if instead == nil {
			return 0, false
		}
		apart = max(apart, instead.At.Dist(stop.At))
	}
	return apart, true
}

// isRide reports whether the line between two points of a way is a ride.
func (m *Map) isRide(a, b geom.Vec) bool { return m.atlas.Site.LevelAt(a) != m.atlas.Site.LevelAt(b) }

// crossLevels is cross for a polyline that may have rides.
func (m *Map) crossLevels(vehicle int, points []geom.Vec) (crossings []Crossing) {
	if m.atlas.Site.Levels == nil {
		return m.cross(vehicle, points)
	}
	roads := m.atlas.Map(vehicle)
	elapsed := make([]float64, len(points))
	for i := 1; i < len(points); i++ {
		elapsed[i] = elapsed[i-1] + roads.Cruise(points[i-1], points[i])
	}
	share := func(first, last int, of float64) float64 {
		return (elapsed[first] + of*(elapsed[last]-elapsed[first])) / elapsed[len(points)-1]
	}
	first := 0
	for last := range points {
		rides := last+1 < len(points) && m.isRide(points[last], points[last+1])
		if !rides && last+1 < len(points) {
			continue
		}
		if last > first {
			for _, c := range m.cross(vehicle, points[first:last+1]) {
				c.From, c.To = share(first, last, c.From), share(first, last, c.To)
				crossings = append(crossings, c)
			}
		}
		if first = last + 1; rides {
			c := m.ride(vehicle, points[last], points[first])
			c.From, c.To = share(last, first, 0), share(last, first, 1)
			crossings = append(crossings, c)
		}
	}
	return crossings
}

// ride returns the use of a lift from one of its stops to another.
func (m *Map) ride(vehicle int, from, to geom.Vec) Crossing {
	s, spec := m.atlas.Site, &m.atlas.Vehicles[vehicle]
	lift, id := s.LiftAt(from), len(m.ways.All)
	for &s.Lifts[id-len(m.ways.All)] != lift {
		id++
	}
	start := lift.StopOn(from)
	inOrOut := fromRest(spec, lift.Radius+2*spec.Reach()) + handover
	use := 2*inOrOut + lift.Travel(start, lift.StopOn(to)) + lift.Fetch(start)
	return Crossing{Resource: ID(id), Headway: use, Clear: use}
}
