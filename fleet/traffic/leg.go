package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

const (
	// negligibleDelay is the delay, in seconds, for which no other path is sought.
	negligibleDelay = 0.25
	// sameTime is the seconds within which two arrivals count as equally good.
	sameTime = 0.02
)

// offer fits a path, and reports whether the search for a leg can end, as one
// that arrives before goodEnough is in hand.
type offer func(pieces []path.Piece, goodEnough float64) bool

// driveTo adds the cheapest leg that it finds to a target. It tries the old
// plan's path, then the free-flow path, and only then searches round the traffic.
func (c *candidate) driveTo(to *target) bool {
	// A provisional leg may be late by these seconds and half its length.
	const provisionalDelay = 5
	c.keepOutOfAll()
	free := c.freeFlow(to)
	if free == nil {
		return false
	}
	ideal := c.earliestDeparture() + free.driving
	if !c.last().Point() {
		ideal += c.last().clearing - c.owner.reportDelay() // it has yet to drive to the end of that step
	}
	goodEnough := ideal + negligibleDelay
	if to.provisional {
		goodEnough += provisionalDelay + free.driving/2
	}

	var best *leg
	try := func(pieces []path.Piece, goodEnough float64) bool {
		if fitted := c.fit(pieces, to); c.cost(fitted, to) < c.cost(best, to)-sameTime {
			best = fitted
		}
		return c.arrival(best) < goodEnough
	}
	old := c.oldPath(to)
	settled := old != nil && try(old, goodEnough)
	if !settled {
		settled = try(free.pieces, goodEnough)
	}
	if !settled {
		if line := c.searchTarget(to, free, c.cost(best, to)); line != nil {
			c.offerPaths(line, to, try)
		}
	}
	if best == nil {
		return false
	}
	if waits := c.arrival(best) > goodEnough+worthImproving; waits {
		best = queuer{c}.closeUp(best, to)
	}
	best.steps[len(best.steps)-1].detour = max(0, best.driving-free.driving)
	c.add(best)
	return true
}

// offerPaths offers a searched polyline as a path: first smooth, then ever
// closer to what the search found to be free.
func (c *candidate) offerPaths(line *polyline, to *target, try offer) {
	// The search's times are a cruising vehicle's, so real corners may add these seconds.
	const cornerDelay = 2
	if c.roads.Levels != nil {
		c.offerRides(line, to, try)
		return
	}
	if c.roads.Guided() {
		guided{c}.offerPaths(line, to, try)
		return
	}
	goodEnough := line.arrival + negligibleDelay
	if to.provisional {
		goodEnough = neverThreshold
	}
	smooth := smoother{c}
	straight := smooth.straighten(line, c.stepLength(to))
	worthPolishing := !to.provisional && len(straight.points) > 2
	if worthPolishing && try(smooth.smoothPath(straight, polished), goodEnough) {
		return
	}
	if queueing := smooth.queueingPath(straight, to); queueing != nil && try(queueing, goodEnough) {
		return
	}
	if try(smooth.smoothPath(straight, unpolished), goodEnough+cornerDelay) {
		return
	}
	if try(smooth.smoothPath(line.corners(), unpolished), neverThreshold) {
		return
	}
	try(smooth.sharpPath(line.corners().points), neverThreshold)
}

// oldPath returns the old plan's path from the branch, if that leads to the target.
func (c *candidate) oldPath(to *target) (pieces []path.Piece) {
	if len(c.newSteps()) > 0 {
		return nil
	}
	for n := c.branch; n < c.owner.end(); n++ {
		s := c.owner.step(n)
		if s.endsLeg() {
			if s.To == to.At {
				return pieces
			}
			return nil
		}
		pieces = append(pieces, s.Piece)
	}
	return nil
}

// trip is the key under which answers about a vehicle and two places are cached.
type trip struct {
	vehicle  int
	from, to geom.Vec
}

// freeFlowPath is the path of a vehicle that has the floor to itself.
type freeFlowPath struct {
	pieces  []path.Piece
	driving float64 // s
	finish  finish
}

// freeFlow returns the free-flow path from the candidate's end, or nil if there is none.
func (c *candidate) freeFlow(to *target) *freeFlowPath {
	t := c.table
	last := c.last()
	fromRest := last.Point() // else the path depends on the speed, and is not cached
	key := trip{c.vehicle, last.To, to.At}
	if known, found := t.freeFlowPaths.get(key); found && fromRest {
		if (known.finish == polished || to.provisional) && c.roads.Allows(c.last().pose(), known.pieces, to.pose()) {
			return known
		}
	}
	free := &freeFlowPath{finish: polished}
	if to.provisional {
		free.finish = unpolished
	}
	if last.To.Dist(to.At) > noLength {
		if free.pieces = lonePath(c, to, free.finish); free.pieces == nil {
			return nil
		}
		start := path.Start{Facing: last.facing}
		if !fromRest {
			start.Speed = last.meanSpeed()
		}
		free.driving = path.Times(c.owner.spec, free.pieces, start, nil)[len(free.pieces)-1].Exit
	}
	if fromRest {
		t.freeFlowPaths.put(key, free)
	}
	return free
}
