package geom

import "math"

// Core is a point, a line or a triangle: a line has C = B, and a point all three equal.
type Core struct{ A, B, C Vec }

// CoreOf makes a core of one, two or three points.
func CoreOf(points ...Vec) Core {
	last := len(points) - 1
	return Core{points[0], points[min(1, last)], points[min(2, last)]}
}

// Points is the inverse of CoreOf.
func (c *Core) Points() []Vec {
	switch {
	case c.B != c.C:
		return []Vec{c.A, c.B, c.C}
	case c.A != c.B:
		return []Vec{c.A, c.B}
	}
	return []Vec{c.A}
}

// Nearest returns the core's point that is closest to p.
func (c *Core) Nearest(p Vec) Vec {
	best := Nearest(p, c.A, c.B)
	if c.B == c.C {
		return best
	}
	if foot, inside := c.foot(p); inside {
		return foot
	}
	for _, q := range [2]Vec{Nearest(p, c.B, c.C), Nearest(p, c.C, c.A)} {
		if to, was := q.Sub(p), best.Sub(p); to.Dot(to) < was.Dot(was) {
			best = q
		}
	}
	return best
}

// foot drops p on the triangle's plane, and reports whether it lands inside.
func (c *Core) foot(p Vec) (Vec, bool) {
	u, v, w := c.B.Sub(c.A), c.C.Sub(c.A), p.Sub(c.A)
	uu, uv, vv, uw, vw := u.Dot(u), u.Dot(v), v.Dot(v), u.Dot(w), v.Dot(w)
	det, s, t := uu*vv-uv*uv, vv*uw-uv*vw, uu*vw-uv*uw
	if det <= 1e-12*uu*vv || s < 0 || t < 0 || s+t > det {
		return Vec{}, false
	}
	return c.A.Plus(s/det, u).Plus(t/det, v), true
}

// Inradius is how far a point of the core can be from its outline.
func (c *Core) Inradius() float64 {
	if c.B == c.C {
		return 0
	}
	return c.B.Sub(c.A).Cross(c.C.Sub(c.A)).Len() / (c.A.Dist(c.B) + c.B.Dist(c.C) + c.C.Dist(c.A))
}

// Sides returns the core's outline, as the first n pairs of points.
func (c *Core) Sides() (sides [3][2]Vec, n int) {
	if c.B == c.C {
		return [3][2]Vec{{c.A, c.B}}, 1
	}
	return [3][2]Vec{{c.A, c.B}, {c.B, c.C}, {c.C, c.A}}, 3
}

// Shape is all that lies within Radius of a core. Regions are made of shapes.
// A triangle must be slim, with an Inradius below Radius: then nothing can
// pierce it without coming near its outline.
type Shape struct {
	Core
	Radius float64
}

// Disc returns the shape around one point: a disc, or a ball in space.
func Disc(centre Vec, radius float64) Shape { return Shape{Core{centre, centre, centre}, radius} }

// Capsule returns the shape around a line.
func Capsule(a, b Vec, radius float64) Shape { return Shape{Core{a, b, b}, radius} }

// Bounds returns the box around the shape.
func (s *Shape) Bounds() Box {
	a, b, c := s.A, s.B, s.C
	return Box{
		Vec{least(a.X, b.X, c.X), least(a.Y, b.Y, c.Y), least(a.Z, b.Z, c.Z)},
		Vec{-least(-a.X, -b.X, -c.X), -least(-a.Y, -b.Y, -c.Y), -least(-a.Z, -b.Z, -c.Z)},
	}.Grow(s.Radius)
}

// least is min without its care for NaN, which costs much on a hot path.
func least(a, b, c float64) float64 {
	if b < a {
		a = b
	}
	if c < a {
		return c
	}
	return a
}

// grazing is the overlap, in metres, that is put down to rounding.
const grazing = 1e-9

// Overlaps reports whether two shapes share more than their boundaries.
func (s *Shape) Overlaps(o *Shape) bool {
	reach := s.Radius + o.Radius - grazing
	if apart := s.B.Sub(o.B); apart.Dot(apart) < reach*reach { // a quick answer for many
		return true
	}
	if s.B == s.C && o.B == o.C {
		return SegmentGap2(s.A, s.B, o.A, o.B) < reach*reach
	}
	mine, m := s.Sides()
	theirs, n := o.Sides()
	for _, a := range mine[:m] {
		for _, b := range theirs[:n] {
			if SegmentGap2(a[0], a[1], b[0], b[1]) < reach*reach {
				return true
			}
		}
	}
	return s.faceNear(&o.Core, reach) || o.faceNear(&s.Core, reach)
}

// faceNear reports whether a corner of o is within reach of the triangle's inside.
func (c *Core) faceNear(o *Core, reach float64) bool {
	if c.B == c.C {
		return false
	}
	for _, p := range [3]Vec{o.A, o.B, o.C} {
		if foot, inside := c.foot(p); inside && foot.Dist(p) < reach {
			return true
		}
	}
	return false
}

// Outlined returns the radius at which capsules along the core's sides cover
// the whole shape; in the plane that is the shape's own.
func (s *Shape) Outlined(dimensions int) float64 {
	if dimensions == 2 || s.B == s.C {
		return s.Radius
	}
	return math.Hypot(s.Radius, s.Inradius())
}
