package site

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Obstacle is one of three shapes: a box, a circle (a ball in space) or a polygon.
type Obstacle struct {
	Box     *geom.Box
	Centre  geom.Vec
	Radius  float64    // m; a circle or ball if above 0
	Polygon []geom.Vec // corners in either order, z ignored; may be concave; of full height

	OneLevel bool // it is on the level that its z names alone, even if it is a polygon
}

// maxCorners is the most corners that a polygon may have.
const maxCorners = 2000

// fullHeight stands for the reach of a polygon above and below the floor, in metres.
const fullHeight = 1e6

// Validate says why the obstacle is not a shape, if it is not. The other
// methods need one that is.
func (o *Obstacle) Validate() error {
	shapes := 0
	for _, given := range []bool{o.Box != nil, o.Radius != 0, len(o.Polygon) > 0} {
		if given {
			shapes++
		}
	}
	if shapes != 1 {
		return errors.New("an obstacle is exactly one of a box, a circle with a radius, and a polygon")
	}
	if b := o.Bounds(); !finite(b.Min) || !finite(b.Max) {
		return errors.New("an obstacle's coordinates must be finite numbers")
	}
	switch b := o.Box; {
	case b != nil && (b.Min.X > b.Max.X || b.Min.Y > b.Max.Y || b.Min.Z > b.Max.Z):
		return errors.New("a box's first corner must be its least and the second its greatest")
	case o.Radius < 0:
		return errors.New("a circle's radius must be above 0")
	case len(o.Polygon) > 0 && (len(o.Polygon) < 3 || len(o.Polygon) > maxCorners):
		return fmt.Errorf("a polygon needs from 3 to %d corners, not %d", maxCorners, len(o.Polygon))
	}
	return nil
}

// Bounds returns the smallest box around the obstacle. A polygon's reaches
// far above and below any site.
func (o *Obstacle) Bounds() geom.Box {
	switch {
	case o.Box != nil:
		return *o.Box
	case len(o.Polygon) > 0:
		b := geom.BoxOf(o.Polygon[0], o.Polygon[1:]...)
		if !o.OneLevel {
			b.Min.Z, b.Max.Z = -fullHeight, fullHeight
		}
		return b
	}
	return geom.BoxOf(o.Centre).Grow(o.Radius)
}

// Distance returns how far p is from the obstacle; 0 inside it.
func (o *Obstacle) Distance(p geom.Vec) float64 {
	if o.elsewhere(p) {
		return LevelGap
	}
	if encloses(o.Polygon, p) {
		return 0
	}
	least := math.Inf(1)
	for c := range o.pieces() {
		least = min(least, c.distance(p))
	}
	return max(least, 0)
}

// Clear reports whether every point of the segment ab is outside the obstacle
// and at least r from it.
func (o *Obstacle) Clear(a, b geom.Vec, r float64) bool {
	if o.elsewhere(a) && o.elsewhere(b) {
		return true
	}
	for c := range o.pieces() {
		if !c.clear(a, b, max(r, touch)) {
			return false
		}
	}
	return !encloses(o.Polygon, a)
}

// pieces yields a box or a ball whole, and a polygon's outline.
func (o *Obstacle) pieces() iter.Seq[piece] {
	return func(yield func(piece) bool) {
		if o.Box != nil {
			yield(piece{a: o.Box.Min, b: o.Box.Max})
			return
		}
		if len(o.Polygon) == 0 {
			yield(piece{a: o.Centre, b: o.Centre, radius: o.Radius})
			return
		}
		for i, a := range o.Polygon {
			b := o.Polygon[(i+1)%len(o.Polygon)]
			a.Z, b.Z = 0, 0
			if !yield(piece{a: a, b: b, wall: true}) {
				return
			}
		}
	}
}

// encloses reports whether p is inside a polygon, by the even-odd rule.
func encloses(polygon []geom.Vec, p geom.Vec) bool {
	inside := false
	for i, j := 0, len(polygon)-1; i < len(polygon); i, j = i+1, i {
		a, b := polygon[i], polygon[j]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*(b.X-a.X)/(b.Y-a.Y) {
			inside = !inside
		}
	}
	return inside
}
