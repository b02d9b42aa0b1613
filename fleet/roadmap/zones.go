package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// zoneRules are the directions and speeds that a site's zones set for one class of vehicle.
type zoneRules struct {
	oneWay, slow []boundedZone
	masked       *site.Site // nil if no floor has a speed mask
	topSpeed     float64
	stray        float64 // m by which the vehicle's true centre may be off its path
}

// boundedZone is a zone with a box that spares most lines the exact test.
type boundedZone struct {
	*site.Zone
	box geom.Box
}

func (z *boundedZone) near(a, b geom.Vec, r float64) bool {
	return z.box.Meets(geom.BoxOf(a, b).Grow(r)) && z.Near(a, b, r)
}

func zoneRulesFor(s *site.Site, v *vehicle.Spec) zoneRules {
	r := zoneRules{topSpeed: v.MaxSpeed.Most(), stray: v.Margin + v.Tracking}
	if slices.ContainsFunc(s.Floors(), func(floor *site.Site) bool { return floor.SpeedMask != nil }) {
		r.masked = s
	}
	for i := range s.Zones {
		z := boundedZone{&s.Zones[i], s.Zones[i].Shape.Bounds()}
		if z.Direction != nil {
			r.oneWay = append(r.oneWay, z)
		}
		if z.MaxSpeed > 0 && z.MaxSpeed < r.topSpeed {
			r.slow = append(r.slow, z)
		}
	}
	return r
}

func (r *zoneRules) limitSpeed() bool { return len(r.slow) > 0 || r.masked != nil }

// forbid reports whether a zone near the segment ab forbids moving in a direction.
func (r *zoneRules) forbid(a, b, direction geom.Vec) bool {
	const across = 0.02 // the cosine up to which a move against a zone counts as one across it
	for i := range r.oneWay {
		z := &r.oneWay[i]
		if direction.Dot(geom.Facing(*z.Direction)) < -across && z.near(a, b, r.stray) {
			return true
		}
	}
	return false
}

// against reports whether the line from a to b goes against a zone's direction.
func (r *zoneRules) against(a, b geom.Vec) bool {
	return len(r.oneWay) > 0 && r.forbid(a, b, b.Sub(a).Unit())
}

// againstCore is against for the core of a line or of an arc.
func (r *zoneRules) againstCore(core *geom.Core) bool {
	if len(r.oneWay) == 0 {
		return false
	}
	// An arc turns from its entry by at most twice the angle at the core's first corner.
	entry, middle := core.B.Sub(core.A).Unit(), core.C.Sub(core.A).Unit()
	furthest := middle.Scale(2 * middle.Dot(entry)).Sub(entry)
	sides, n := core.Sides()
	return slices.ContainsFunc(sides[:n], func(side [2]geom.Vec) bool {
		return r.forbid(side[0], side[1], entry) || r.forbid(side[0], side[1], furthest)
	})
}

// limitStep is how finely, in metres, speed limits are looked up along a line.
const limitStep = 0.2

// limitNear returns the lowest speed limit within a distance of a point, or 0 for none.
func (r *zoneRules) limitNear(p geom.Vec, distance float64) (limit float64) {
	distance += r.stray
	for i := range r.slow {
		if z := &r.slow[i]; z.near(p, p, distance) {
			limit = lower(limit, z.MaxSpeed)
		}
	}
	if r.masked == nil {
		return limit
	}
	if floor, at := r.masked.FloorAt(p); floor.SpeedMask != nil {
		masked := floor.SpeedMask.Least(at, distance)
		if floor.SpeedMask.Relative {
			masked *= r.topSpeed
		}
		if masked < r.topSpeed {
			limit = lower(limit, masked)
		}
	}
	return limit
}

// lower returns the stricter of two speed limits, of which 0 is none.
func lower(a, b float64) float64 {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// eachLimit cuts the line from a to b into stretches of one speed limit each, and visits them in order.
func (r *zoneRules) eachLimit(a, b geom.Vec, visit func(from, to geom.Vec, limit float64)) {
	if r.masked == nil && !slices.ContainsFunc(r.slow, func(z boundedZone) bool { return z.near(a, b, r.stray) }) {
		visit(a, b, 0)
		return
	}
	parts := max(1, math.Ceil(a.Dist(b)/limitStep))
	half := a.Dist(b) / parts / 2
	from, limit := a, r.limitNear(a.Lerp(b, 0.5/parts), half)
	for part := 1.0; part < parts; part++ {
		if next := r.limitNear(a.Lerp(b, (part+0.5)/parts), half); next != limit {
			to := a.Lerp(b, part/parts)
			visit(from, to, limit)
			from, limit = to, next
		}
	}
	visit(from, b, limit)
}

// cruiseUnder is Cruise on a lane with a known limit.
func (c *class) cruiseUnder(a, b geom.Vec, laneLimit float64) (seconds float64) {
	c.zones.eachLimit(a, b, func(from, to geom.Vec, limit float64) {
		took := path.Cruise(c.spec, from, to)
		if limit = lower(limit, laneLimit); limit > 0 {
			took = max(took, from.Dist(to)/limit)
		}
		seconds += took
	})
	return seconds
}

// Cruise returns the seconds from a to b at the highest speed that the vehicle, its lane and the zones allow.
func (c *class) Cruise(a, b geom.Vec) float64 {
	switch {
	case c.isRide(a, b):
		return c.rideSeconds(a, b)
	case c.lanes != nil && c.lanes.limited:
		return c.cruiseUnder(a, b, c.lanes.limitAlong(a, b))
	case c.zones.limitSpeed():
		return c.cruiseUnder(a, b, 0)
	}
	return path.Cruise(c.spec, a, b)
}

// Slowed reports whether a speed limit makes the line from a to b take longer.
func (c *class) Slowed(a, b geom.Vec) bool {
	return c.zones.limitSpeed() && c.Cruise(a, b) > path.Cruise(c.spec, a, b)+1e-6
}

// Regulate gives the pieces of a path the speed limits of the zones, and cuts its lines where those change.
func (c *class) Regulate(pieces []path.Piece) []path.Piece {
	if !c.zones.limitSpeed() {
		return pieces
	}
	regulated := make([]path.Piece, 0, len(pieces))
	for _, p := range pieces {
		if p.Point() {
			regulated = append(regulated, p)
			continue
		}
		if p.Curved() {
			middle, _ := p.At(p.Length / 2)
			p.Limit = lower(p.Limit, c.zones.limitNear(middle, p.Length/2))
			regulated = append(regulated, p)
			continue
		}
		c.zones.eachLimit(p.From, p.To, func(from, to geom.Vec, limit float64) {
			part := p.Part(from, to)
			part.Limit = lower(p.Limit, limit)
			regulated = append(regulated, part)
		})
	}
	return regulated
}

// Occupies reports whether a vehicle whose region has a core may have its centre in a zone.
func Occupies(v *vehicle.Spec, core *geom.Core, z *site.Zone) bool {
	stray := v.Margin + v.Tracking + core.Inradius()
	sides, n := core.Sides()
	return slices.ContainsFunc(sides[:n], func(side [2]geom.Vec) bool { return z.Near(side[0], side[1], stray) })
}

// Residents returns the vehicles whose bays take up some of a zone's capacity.
func Residents(vehicles []vehicle.Spec, z *site.Zone) (residents []int) {
	for i := range vehicles {
		if bay := geom.CoreOf(vehicles[i].Bay); !vehicles[i].SharesParking && Occupies(&vehicles[i], &bay, z) {
			residents = append(residents, i)
		}
	}
	return residents
}

// barredZones returns, for each vehicle, the zones that it may never enter: those that
// do not admit it, and those that are full when the others are in their bays.
func barredZones(s *site.Site, vehicles []vehicle.Spec) [][]int {
	barred := make([][]int, len(vehicles))
	for i := range s.Zones {
		z := &s.Zones[i]
		var residents []int
		if z.Capacity > 0 {
			residents = Residents(vehicles, z)
		}
		full := z.Capacity > 0 && len(residents) >= z.Capacity
		for v := range vehicles {
			if !z.Vehicles.Admits(vehicles[v].ID, vehicles[v].Group) || full && !slices.Contains(residents, v) {
				barred[v] = append(barred[v], i)
			}
		}
	}
	return barred
}
