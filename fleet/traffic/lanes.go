package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// pose returns where the step ends, and how the vehicle faces there.
func (s *Step) pose() roadmap.Pose { return roadmap.Pose{At: s.To, Facing: s.facing} }

func (v *Visit) pose() roadmap.Pose { return roadmap.Pose{At: v.At, Facing: v.Facing} }

// guided is the candidate of a vehicle that keeps to the lanes.
type guided struct{ *candidate }

// path makes a path of a polyline along the lanes, and rounds the corners that
// free allows. It returns nil if there is no room for a turn.
func (c guided) path(points []geom.Vec, facing geom.Vec, free path.Free) []path.Piece {
	trip := roadmap.LaneTrip{Vehicle: c.vehicle, Points: points, From: c.last().facing, To: facing}
	if last := c.last(); !last.Point() {
		trip.Speed = last.meanSpeed()
	}
	if c.owner.WholeLanes {
		free = nowhereFree // it must pass over each place
	}
	return c.roads.LanePath(trip, free)
}

func anywhere(geom.Core, int) bool    { return true }
func nowhereFree(geom.Core, int) bool { return false }

// offerPaths offers a searched polyline with round corners, and then with sharp ones. They cannot be moved.
func (c guided) offerPaths(line *polyline, to *target, try offer) {
	if !try(c.path(line.points, to.Facing, c.vacantAlong(line)), neverThreshold) {
		try(c.path(line.points, to.Facing, nowhereFree), neverThreshold)
	}
}

// vacantAlong allows the arcs that are free when a searched polyline comes to their corners.
func (c guided) vacantAlong(line *polyline) path.Free {
	clearing := c.cruiseClearing()
	return func(core geom.Core, corner int) bool {
		shape := geom.Shape{Core: core, Radius: c.owner.reach}
		return c.vacant(shape, interval{line.times[corner], line.times[corner] + clearing})
	}
}

// lonePath returns the path to a target for a vehicle that has the floor to itself, or nil if there is none.
func lonePath(c *candidate, to *target, how finish) []path.Piece {
	points, err := c.roads.WayBetween(c.vehicle, c.last().pose(), to.pose())
	if err != nil {
		return nil
	}
	return c.roads.Regulate(c.byLevel(&polyline{points: points}, func(c *candidate, part *polyline, isLast bool) []path.Piece {
		if c.roads.GuidedAt(part.points[0]) {
			return guided{c}.path(part.points, to.facingAtEnd(isLast), anywhere)
		}
		return smoother{c}.smoothPath(part, how)
	}))
}

// leadsBack reports whether a vehicle that stands in a step would have to go against its
// direction to get to the step's end. That can be so after it has braked on an arc.
func (s *Step) leadsBack(at geom.Vec) bool {
	const onwards = 0.9 // the cosine of a bend that an arc's chord can have
	return s.Curved() && s.To.Sub(at).Unit().Dot(s.Exit()) < onwards
}

// slower reports whether speed limits make the straight line between a polyline's ends the slower way.
func slower(roads *roadmap.Map, points []geom.Vec) bool {
	a, b := points[0], points[len(points)-1]
	if !roads.Slowed(a, b) {
		return false
	}
	var seconds float64
	for i := 1; i < len(points); i++ {
		seconds += roads.Cruise(points[i-1], points[i])
	}
	return roads.Cruise(a, b) > seconds+negligibleDelay
}

// wholeLanes returns a path as one piece for each lane, if the vehicle must drive it so and can.
func (p *Progress) wholeLanes(roads *roadmap.Map, pieces []path.Piece) (lanes []path.Piece, ok bool) {
	if !p.WholeLanes {
		return nil, false
	}
	return roads.WholeLanes(pieces)
}

// turnsBack reports whether a vehicle that is on its way would reverse before its leg ends.
func (c guided) turnsBack() bool {
	const reversal = -0.9 // the cosine of a turn that leads back along the lane
	steps := c.steps[c.branch-1-c.owner.passed:]
	for i := 1; i < len(steps) && !steps[i-1].endsLeg(); i++ {
		if steps[i-1].Exit().Dot(steps[i].Entry()) < reversal {
			return true
		}
	}
	return false
}
