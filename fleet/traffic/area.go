package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// closure is the areas that are closed at one time. A step may touch one only
// if it was planned as the way out of just these areas. So a plan that was made
// earlier stops at an area even if its vehicle is already in it.
type closure struct {
	areas   []roadmap.Block
	edition int // counts the changes of the areas, so it is above 0 if there are any
}

// barringArea returns the closed area that keeps the vehicle from step n: one
// that the step touches, unless it is part of the way out and the vehicle has
// not left that area yet.
func (e *execution) barringArea(n int, reach float64, closed closure) *roadmap.Block {
	for i := range closed.areas {
		area := &closed.areas[i]
		shape := e.step(n).Shape(reach)
		if !area.Hits(&shape) {
			continue
		}
		before := e.step(n - 1).Shape(reach)
		leaving := e.step(n).wayOutOf == closed.edition && area.Hits(&before)
		if !leaving {
			return area
		}
	}
	return nil
}

// inArea reports whether a vehicle would touch a closed area at a place.
func (o *obstacles) inArea(v int, at geom.Vec) bool {
	return o.hasAreas && o.cut.Closed(v, at) != nil
}

// shutIn reports whether a place is in a closed area from which a vehicle has no way out.
func (o *obstacles) shutIn(v int, at geom.Vec) bool {
	return o.inArea(v, at) && o.cut.WayOut(v, at, nil) == nil
}

// leaveArea adds the shortest way out, if the candidate ends in a closed area.
// It reports whether the candidate now ends outside all of them.
func (c *candidate) leaveArea() bool {
	t := c.table
	from := c.last().To
	if !t.obstacles.inArea(c.vehicle, from) {
		return true
	}
	exit := areaExit{c}
	if exit.addWayOut(t.obstacles.cut.WayOut(c.vehicle, from, nil)) {
		return true
	}
	// Another vehicle may have come to rest on that way, such as one that left by it.
	var resting []geom.Shape
	for v := range t.participants {
		other := &t.participants[v]
		if v != c.vehicle && other.movable() && other.withdrawnFrom == afterAllSteps {
			resting = append(resting, other.restingShape())
		}
	}
	return len(resting) > 0 && exit.addWayOut(t.obstacles.cut.WayOut(c.vehicle, from, resting))
}

// areaExit is a candidate that ends in a closed area.
type areaExit struct{ *candidate }

func (c areaExit) addWayOut(points []geom.Vec) bool {
	if points == nil {
		return false
	}
	return c.addInArea(smoother(c).sharpPath(points), &target{Visit: Visit{At: points[len(points)-1]}})
}

// remain ends the candidate where it is, for a vehicle that is shut in.
func (c *candidate) remain() bool {
	return areaExit{c}.addInArea(nil, &target{Visit: Visit{At: c.last().To}, final: true})
}

// addInArea adds a leg whose steps may touch the areas that the candidate ends in.
func (c areaExit) addInArea(pieces []path.Piece, to *target) bool {
	c.keepOut = c.table.unplanned
	out := c.fit(pieces, to)
	if out == nil {
		return false
	}
	for i := 1; i < len(out.steps); i++ {
		out.steps[i].wayOutOf = c.table.closed.edition
	}
	c.add(out)
	return true
}
