package site

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// piece is a convex part of what blocks a site. Distances to convex things are
// convex functions, which the index relies on.
type piece struct {
	a, b   geom.Vec // a box's least and greatest corner, or a wall's ends
	radius float64  // m around a box; a ball is a box of no size
	wall   bool     // a line on the floor, of full height
}

// away returns the vector to p from the nearest point of the piece's core.
func (c *piece) away(p geom.Vec) geom.Vec {
	if c.wall {
		p.Z = 0
		return p.Sub(geom.Nearest(p, c.a, c.b))
	}
	return geom.Vec{X: beyond(p.X, c.a.X, c.b.X), Y: beyond(p.Y, c.a.Y, c.b.Y), Z: beyond(p.Z, c.a.Z, c.b.Z)}
}

func beyond(x, low, high float64) float64 {
	switch {
	case x < low:
		return x - low
	case x > high:
		return x - high
	}
	return 0
}

// distance is negative inside a ball.
func (c *piece) distance(p geom.Vec) float64 { return c.away(p).Len() - c.radius }

// clear reports whether the segment ab stays at least r from the piece.
func (c *piece) clear(a, b geom.Vec, r float64) bool {
	r += c.radius
	if apart(a.X, b.X, c.a.X, c.b.X, r) || apart(a.Y, b.Y, c.a.Y, c.b.Y, r) {
		return true
	}
	if c.wall {
		a.Z, b.Z = 0, 0
		return geom.SegmentGap2(a, b, c.a, c.b) >= r*r
	}
	gap := c.away(a.Lerp(b, c.closest(a, b)))
	return gap.Dot(gap) >= r*r
}

// apart reports whether the intervals ab and cd, in either order, are r apart.
func apart(a, b, c, d, r float64) bool {
	if a > b {
		a, b = b, a
	}
	if c > d {
		c, d = d, c
	}
	return c-b >= r || a-d >= r
}

// closest returns the share of the way from a to b that is nearest to a box.
// The slope of the squared distance rises along the segment, and is linear
// between the planes of the box's faces; so find the stretch where it turns.
func (c *piece) closest(a, b geom.Vec) float64 {
	way := b.Sub(a)
	first, last := c.away(a).Dot(way), c.away(b).Dot(way)
	if first >= 0 {
		return 0
	}
	if last <= 0 {
		return 1
	}
	from, to := 0.0, 1.0
	for _, t := range [...]float64{
		(c.a.X - a.X) / way.X, (c.b.X - a.X) / way.X,
		(c.a.Y - a.Y) / way.Y, (c.b.Y - a.Y) / way.Y,
		(c.a.Z - a.Z) / way.Z, (c.b.Z - a.Z) / way.Z,
	} {
		if !(t > from && t < to) { // also where the segment runs along the face
			continue
		}
		if slope := c.away(a.Plus(t, way)).Dot(way); slope < 0 {
			from, first = t, slope
		} else {
			to, last = t, slope
		}
	}
	return from + (to-from)*first/(first-last)
}

// touch is the least clearance that is asked of a segment, in metres, so that
// one through an obstacle is never clear.
const touch = 1e-9

func finite(p geom.Vec) bool { return !math.IsNaN(p.Dot(p)) && !math.IsInf(p.Dot(p), 0) }
