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

// enters returns the closed area that keeps the vehicle from step n: one that
// the step touches, unless it is part of the way out and the vehicle has not
// left that area yet.
func (c *course) enters(n int, reach float64, closed closure) *roadmap.Block {
	for i := range closed.areas {
		area, shape := &closed.areas[i], c.step(n).Shape(reach)
		if !area.Hits(&shape) {
			continue
		}
		before := c.step(n - 1).Shape(reach)
		if c.step(n).leaves != closed.edition || !area.Hits(&before) {
			return area
		}
	}
	return nil
}

// inArea reports whether a vehicle would touch a closed area at a place.
func (t *Table) inArea(v int, at geom.Vec) bool {
	return len(t.closed.areas) > 0 && t.obstacles.cut.Closed(v, at) != nil
}

// endsInArea reports whether a vehicle's plan leaves it standing in a closed area.
func (t *Table) endsInArea(v int) bool {
	l := &t.listings[v]
	return t.inArea(v, l.step(l.end()-1).To)
}

// shutIn reports whether a place is in a closed area from which a vehicle has no way out.
func (t *Table) shutIn(v int, at geom.Vec) bool {
	return t.inArea(v, at) && t.obstacles.cut.WayOut(v, at, nil) == nil
}

// leave adds the shortest way out, if the draft ends in a closed area. It
// reports whether the draft now ends outside all of them.
func (d *draft) leave() bool {
	t, from := d.table, d.last().To
	if !t.inArea(d.vehicle, from) {
		return true
	}
	if d.addWayOut(t.obstacles.cut.WayOut(d.vehicle, from, nil)) {
		return true
	}
	// Another vehicle may have come to rest on that way, such as one that left by it.
	var resting []geom.Shape
	for other := range t.listings {
		if o := &t.listings[other]; other != d.vehicle && o.loose() && o.visible > 0 {
			resting = append(resting, o.rest())
		}
	}
	return len(resting) > 0 && d.addWayOut(t.obstacles.cut.WayOut(d.vehicle, from, resting))
}

func (d *draft) addWayOut(points []geom.Vec) bool {
	if points == nil {
		return false
	}
	// Sharp corners take just the space that the search found free.
	pieces := path.Round(d.listing.spec, points, 0, func(geom.Core, int) bool { return false })
	return d.addInArea(pieces, &target{Visit: Visit{At: points[len(points)-1]}})
}

// remain ends the draft where it is, for a vehicle that is shut in.
func (d *draft) remain() bool {
	return d.addInArea(nil, &target{Visit: Visit{At: d.last().To}, final: true})
}

// addInArea adds a leg whose steps may touch the areas that the draft ends in.
func (d *draft) addInArea(pieces []path.Piece, to *target) bool {
	d.blocks = d.table.unsure
	g := d.fit(pieces, to)
	if g == nil {
		return false
	}
	for i := 1; i < len(g.steps); i++ {
		g.steps[i].leaves = d.table.closed.edition
	}
	d.add(g)
	return true
}
