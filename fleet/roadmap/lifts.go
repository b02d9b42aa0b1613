package roadmap

import (
	"iter"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// A ride is an edge of the map like any other, from a lift's stop on one level to
// its stop on another. So every search chooses between lifts as it does between ways.

// CabinNeeded returns the least radius of a cabin that a vehicle can ride in.
func CabinNeeded(v *vehicle.Spec) float64 { return v.Reach() + offTheStop(v) }

// offTheStop is how far, in metres, a vehicle may be from a lift's stop and still ride.
func offTheStop(v *vehicle.Spec) float64 { return v.Margin + v.Tracking }

// Crossing returns the stop at which a shape of a vehicle's region lies across the
// edge of a lift's cabin, or nil. While the vehicle holds such a shape, the lift must be open there.
func Crossing(v *vehicle.Spec, lift *site.Lift, shape *geom.Shape) *site.LiftStop {
	stop := lift.Touched(shape)
	if stop == nil {
		return nil
	}
	aboard := max(shape.A.Dist(stop.At), shape.B.Dist(stop.At), shape.C.Dist(stop.At)) <= offTheStop(v)
	if aboard && CabinNeeded(v) <= lift.Radius {
		return nil
	}
	return stop
}

// WithCabins returns a block with the whole cabin added of each lift that its shapes reach into.
// What stands in a cabin on one level keeps all others from that lift.
func WithCabins(b Block, lifts []site.Lift) Block {
	shapes := b.Shapes
	for i := range lifts {
		if slices.ContainsFunc(shapes, func(s geom.Shape) bool { return lifts[i].Touched(&s) != nil }) {
			b.Shapes = slices.Concat(b.Shapes, lifts[i].Cabin())
		}
	}
	return b
}

// blockTakenCabins has each vehicle that is not moving on block the lift that it is in.
func (c *Cut) blockTakenCabins() {
	if lifts := c.atlas.Site.Lifts; len(lifts) > 0 {
		c.blocks = slices.Clone(c.blocks)
		for i := range c.blocks {
			c.blocks[i] = WithCabins(c.blocks[i], lifts)
		}
	}
}

// isRide reports whether the line between two points of a way is a ride.
func (s *parkedSite) isRide(a, b geom.Vec) bool {
	return s.Levels != nil && site.LevelIndex(a) != site.LevelIndex(b)
}

// Sweep returns the space that a vehicle takes on the line between two points of a way.
// A ride takes only the stop that it ends at.
func Sweep(s *site.Site, a, b geom.Vec, reach float64) geom.Shape {
	if s.Levels != nil && site.LevelIndex(a) != site.LevelIndex(b) {
		a = b
	}
	return geom.Capsule(a, b, reach)
}

// rideSeconds returns the seconds to plan with for a ride between two stops.
func (s *parkedSite) rideSeconds(from, to geom.Vec) float64 {
	// A lift is called ahead, so the vehicle waits for it only when it has just served another.
	const shareOfFetch = 0.5
	const least = 0.1 // s, for the messages
	lift := s.LiftAt(from)
	start := lift.StopOn(from)
	return least + lift.Travel(start, lift.StopOn(to)) + shareOfFetch*lift.Fetch(start)
}

// usableLifts returns the lifts that the class fits in.
func (c *class) usableLifts() (lifts []*site.Lift) {
	for i := range c.Lifts {
		if CabinNeeded(c.spec) <= c.Lifts[i].Radius {
			lifts = append(lifts, &c.Lifts[i])
		}
	}
	return lifts
}

// roomBesideCabins returns the distance from a point to the nearest cabin, or limit if that is less.
func (s *parkedSite) roomBesideCabins(p geom.Vec, limit float64) float64 {
	for i := range s.Lifts {
		if stop := s.Lifts[i].StopOn(p); stop != nil {
			limit = min(limit, max(0, stop.At.Dist(p)-s.Lifts[i].Radius))
		}
	}
	return limit
}

// cutsThroughCabin reports whether a line comes within r of a cabin in which it neither begins nor ends.
// A vehicle that drives freely goes round a cabin, as it would else have to call the lift to get past.
func (s *parkedSite) cutsThroughCabin(a, b geom.Vec, r float64) bool {
	for i := range s.Lifts {
		lift := &s.Lifts[i]
		if stop := lift.Touched(new(geom.Capsule(a, b, r))); stop != nil && min(a.Dist(stop.At), b.Dist(stop.At)) >= lift.Radius+r {
			return true
		}
	}
	return false
}

// boarding is a node at a lift's stop, from which rides lead.
type boarding struct {
	node   int32
	facing geom.Vec // on driving in; only a long vehicle must keep to it
}

// liftMap is a map as far as its lifts go.
type liftMap struct{ *Map }

// cellsOutOfCabin returns within how many cells of a point in a cabin there are nodes, or 0 for
// a point elsewhere. The lattice leaves the cabin out, however large it is.
func (m liftMap) cellsOutOfCabin(p geom.Vec) int {
	for i := range m.Lifts {
		if stop, rim := m.Lifts[i].StopOn(p), m.Lifts[i].Radius+m.reach; stop != nil && stop.At.Dist(p) < rim {
			return int(math.Ceil(rim/m.spacing)) + 1
		}
	}
	return 0
}

// boardingsFrom returns the ways from a pose in a cabin to the nodes from which its rides lead.
func (m liftMap) boardingsFrom(from Pose, v int, admits func(n int32) bool) (links []Connector) {
	for _, b := range m.boardings {
		stop := m.At(b.node)
		atTheStop := stop.Dist(from.At) < onTheLine
		if !atTheStop && (m.roomBesideCabins(from.At, m.reach) >= m.reach || stop.Dist(from.At) >= m.LiftAt(stop).Radius+m.reach) {
			continue
		}
		facesSo := !m.spec.KeepsHeading() || path.Angle(from.Facing, b.facing) <= 2*vehicle.Swing
		if admits(b.node) && facesSo && (atTheStop || m.Open(from.At, stop, v)) {
			links = append(links, Connector{Node: b.node, Seconds: m.Cruise(from.At, stop)})
		}
	}
	return links
}

// ByLevel makes a path of a polyline that may have rides. It has drive make the path of each
// part that lies on one level, from points[first] to points[last], and returns nil if that does.
func (s *parkedSite) ByLevel(points []geom.Vec, drive func(first, last int, before []path.Piece) []path.Piece) (pieces []path.Piece) {
	if s.Levels == nil {
		return drive(0, len(points)-1, nil)
	}
	for first, last := range s.parts(points) {
		if first > 0 {
			from, to := points[first-1], points[first]
			pieces = append(pieces, path.Line(from, from), path.Ride(from, to, s.rideSeconds(from, to)))
		}
		if last == first {
			continue
		}
		part := drive(first, last, pieces)
		if goesSomewhere := points[first].Dist(points[last]) >= onTheLine; part == nil && goesSomewhere {
			return nil
		}
		pieces = append(pieces, part...)
	}
	return pieces
}

// parts yields the first and last index of each part of a polyline that lies on one level.
func (s *parkedSite) parts(points []geom.Vec) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		first := 0
		for last := range points {
			if last+1 < len(points) && !s.isRide(points[last], points[last+1]) {
				continue
			}
			if !yield(first, last) {
				return
			}
			first = last + 1
		}
	}
}
