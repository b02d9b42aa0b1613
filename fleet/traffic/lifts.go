package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// A lift's cabin is a zone with a capacity of 1 that lies on several levels at once
// (capacity.go). So its users are planned, ordered and granted as in any other space,
// and one that waits for the lift does so clear of the way out of those before it.
//
// A ride is two steps within a leg: the point at the stop, and the ride itself. While
// the vehicle holds only the point, it is wholly in the cabin and the lift may move.
// The ride is granted once the lift is open at its end.

func cabins(lifts []site.Lift) (limited []limitedZone) {
	for i := range lifts {
		limited = append(limited, limitedZone{Zone: &site.Zone{ID: lifts[i].ID, Capacity: 1}, lift: &lifts[i], box: boxAround(lifts[i].Cabin())})
	}
	return limited
}

func boxAround(shapes []geom.Shape) geom.Box {
	box := shapes[0].Bounds()
	for i := range shapes {
		more := shapes[i].Bounds()
		box = geom.BoxOf(box.Min, box.Max, more.Min, more.Max)
	}
	return box
}

// AddLifts tells the ledger of the site's lifts, so that it lets one vehicle at a time into each. It must follow Limit.
func (l *Ledger) AddLifts(lifts []site.Lift) {
	l.lifts, l.limited = lifts, append(l.limited, cabins(lifts)...)
}

// Landing returns the stop at which a lift must be open for a vehicle to take the step, or nil if it need not be.
func (s *Step) Landing(v *vehicle.Spec, lift *site.Lift) *site.LiftStop {
	shape := s.Shape(v.Reach())
	if s.Ride > 0 {
		return lift.Touched(&shape)
	}
	return roadmap.Crossing(v, lift, &shape)
}

// Turn is the next need that the plans have of a lift.
type Turn struct {
	Vehicle int
	Stop    *site.LiftStop
	In      float64 // s until the step is due, if nothing holds the vehicle up
	Inside  bool    // the vehicle holds the cabin already
}

// NextTurn returns where a lift is needed next: by the vehicle that holds its cabin, or
// else by the first to use it in the order of the plans, however near the others are.
func (l *Ledger) NextTurn(lift *site.Lift) (turn Turn, found bool) {
	entering := make([]int, len(l.entries)) // by vehicle, its first step in the cabin that it has not passed
	inCabin := func(shape geom.Shape) bool { return lift.Touched(&shape) != nil }
	for v := range l.entries {
		e, reach := &l.entries[v], l.vehicles[v].Reach()
		if slices.ContainsFunc(e.held, inCabin) {
			return l.turnOf(v, lift, true)
		}
		entering[v] = afterAllSteps
		for n := e.granted; l.Anchored(v) && n < e.end() && entering[v] == afterAllSteps; n++ {
			if inCabin(e.step(n).Shape(reach)) {
				entering[v] = n
			}
		}
	}
	for v, n := range entering {
		e := &l.entries[v]
		followsAnother := func(d dependency) bool { return int(d.step) <= n && int(d.on) >= entering[d.vehicle] }
		if n != afterAllSteps && !e.Stopped && !slices.ContainsFunc(e.dependenciesFrom(e.granted), followsAnother) {
			return l.turnOf(v, lift, false)
		}
	}
	return turn, false
}

func (l *Ledger) turnOf(v int, lift *site.Lift, inside bool) (turn Turn, found bool) {
	e, spec := &l.entries[v], &l.vehicles[v]
	if !l.Anchored(v) {
		return turn, false
	}
	due := e.currentStepNeeded(spec) - e.lookahead()
	for n := e.passed; n < e.end(); n++ {
		if stop := e.step(n).Landing(spec, lift); stop != nil && n >= e.granted {
			return Turn{Vehicle: v, Stop: stop, In: max(0, due), Inside: inside}, true
		}
		due += e.step(n).untilNext
	}
	return turn, false
}

// endsLeg reports whether the step is a point to rest at, and no part of a ride.
func (s *Step) endsLeg() bool { return s.Point() && !s.inLift }

// part returns the polyline from one point to another.
func (l *polyline) part(first, last int) *polyline {
	part := &polyline{points: l.points[first : last+1], arrival: l.arrival}
	if l.times != nil {
		part.times = l.times[first : last+1]
	}
	return part
}

// byLevel makes a path of a polyline from the candidate's end. On each level it has shape make
// the path of that part, for a candidate that has come so far, and says whether the part is the last.
func (c *candidate) byLevel(line *polyline, shape func(c *candidate, part *polyline, isLast bool) []path.Piece) []path.Piece {
	return c.roads.ByLevel(line.points, func(first, last int, before []path.Piece) []path.Piece {
		from := c
		if first > 0 {
			alighted := *c
			alighted.steps = []Step{{Piece: path.Line(line.points[first], line.points[first]), facing: path.FacingAfter(before, c.last().facing)}}
			from = &alighted
		}
		return shape(from, line.part(first, last), last+1 == len(line.points))
	})
}

// facingAtEnd returns how the vehicle is to face at the end of one level's part of the way to a target.
func (to *target) facingAtEnd(isLast bool) geom.Vec {
	if isLast {
		return to.Facing
	}
	return geom.Vec{}
}

// offerRides is offerPaths on a site with levels: it offers a searched polyline with round corners, and then with sharp ones.
func (c *candidate) offerRides(line *polyline, to *target, try offer) {
	round := c.byLevel(line, func(c *candidate, part *polyline, isLast bool) []path.Piece {
		if c.roads.GuidedAt(part.points[0]) {
			return guided{c}.path(part.points, to.facingAtEnd(isLast), guided{c}.vacantAlong(part))
		}
		smooth := smoother{c}
		return smooth.smoothPath(smooth.straighten(part, c.stepLength(to)), unpolished)
	})
	if try(round, neverThreshold) {
		return
	}
	try(c.byLevel(line, func(c *candidate, part *polyline, isLast bool) []path.Piece {
		if c.roads.GuidedAt(part.points[0]) {
			return guided{c}.path(part.points, to.facingAtEnd(isLast), nowhereFree)
		}
		return smoother{c}.sharpPath(part.corners().points)
	}), neverThreshold)
}

// span returns about how many metres a search must cover to a target. To another
// level that is the whole way by the lift, however near the two points are on the map.
func (c *candidate) span(to *target, free *freeFlowPath) float64 {
	if slices.ContainsFunc(free.pieces, func(p path.Piece) bool { return p.Ride > 0 }) {
		return free.driving * c.owner.spec.MaxSpeed.Least()
	}
	return c.last().To.Dist(to.At)
}
