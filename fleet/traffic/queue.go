package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// A station stands unused while the next vehicle drives in from where it has waited, and all who
// queue lose that time. The search knows only the roadmap's nodes, and values only the vehicle's own time.
// So a leg that waits for its station is also tried by way of places right beside that.

// These distances from the station are in reaches.
const (
	// besideStation is where the line into the station begins. That is a step further out than the vehicle
	// can wait, so that it has already turned when the station is free.
	besideStation = 2.65
	// roundStation is where it drives round the station, and leavesPath where it turns off its path for that.
	roundStation, leavesPath = 3.2, 5
)

// queuer is a candidate that looks for the best place to wait for a station.
type queuer struct{ *candidate }

// closeUp returns a leg like the given one that waits closer to its station, if that pays. Else it returns the given one.
func (c queuer) closeUp(best *leg, to *target) *leg {
	// Driving counts for less here, since the vehicle would otherwise stand.
	const priceShare = 0.2
	const sides, angle = 3, 2 * math.Pi / 9 // places on each side of the way in, and the radians between them
	freeToChoose := !c.owner.directed && c.roads.Levels == nil
	if to.Task == "" || !freeToChoose {
		return best
	}
	kept := c.untilNear(best, to.At)
	from := c.last().To
	if len(kept) > 0 {
		from = kept[len(kept)-1].To
	}
	if closer(from, to.At, roundStation*c.owner.reach) {
		return best
	}
	cost := func(l *leg) float64 { return c.arrival(l) + priceShare*c.owner.price(to.Loaded)*l.driving }
	soonest := c.soonestArrival(best, to)
	if c.arrival(best) < soonest+negligibleDelay {
		return best
	}
	wayIn := from.Sub(to.At).Heading()
	around := func(turn, reaches float64) geom.Vec {
		return to.At.Plus(reaches*c.owner.reach, geom.Facing(wayIn+turn))
	}
	for side := 1.0; side <= sides; side++ {
		for _, turn := range []float64{side * angle, -side * angle} {
			points := []geom.Vec{from, around(turn, besideStation), to.At}
			if side > 1 {
				points = slices.Insert(points, 1, around(turn/2, roundStation))
			}
			if l := c.fitLines(kept, points, to); l != nil && cost(l) < cost(best)-sameTime {
				best = l
			}
		}
		if c.arrival(best) < soonest+negligibleDelay {
			break
		}
	}
	return best
}

// soonestArrival returns when a vehicle that waited right beside the station would be there, in the
// turn that a leg has. It is +Inf unless the leg comes just after another vehicle.
func (c queuer) soonestArrival(l *leg, to *target) float64 {
	const justAfter = 5 // s
	arrival := c.arrival(l)
	safe := c.safeIntervals(geom.Disc(to.At, c.owner.reach), 0)
	i := slices.IndexFunc(safe, func(i interval) bool { return i.to > arrival })
	if i < 0 || safe[i].from == 0 || safe[i].from < arrival-justAfter {
		return math.Inf(1)
	}
	return safe[i].from + l.steps[len(l.steps)-1].approach
}

// untilNear returns the pieces of a leg before it comes near a station.
func (c queuer) untilNear(l *leg, station geom.Vec) (pieces []path.Piece) {
	for _, s := range l.steps[1:] {
		if closer(s.To, station, leavesPath*c.owner.reach) {
			break
		}
		pieces = append(pieces, s.Piece)
	}
	return pieces
}

// fitLines fits some pieces and then a polyline, unless a wall is in the way of that.
func (c queuer) fitLines(pieces []path.Piece, points []geom.Vec, to *target) *leg {
	pieces = slices.Clip(pieces)
	for i := 1; i < len(points); i++ {
		if !c.roads.Open(points[i-1], points[i], c.vehicle) {
			return nil
		}
		pieces = append(pieces, path.Line(points[i-1], points[i]))
	}
	return c.fit(pieces, to)
}
