package geom

// Nearest returns the point of the segment ab that is closest to p.
func Nearest(p, a, b Vec) Vec {
	ab := b.Sub(a)
	along, square := p.Sub(a).Dot(ab), ab.Dot(ab)
	switch {
	case along <= 0:
		return a
	case along >= square:
		return b
	}
	return a.Plus(along/square, ab)
}

// SegmentGap2 returns the squared distance between the segments ab and cd.
// Either may be a single point.
func SegmentGap2(a, b, c, d Vec) float64 {
	u, v, w := b.Sub(a), d.Sub(c), a.Sub(c)
	uu, uv, vv, uw, vw := u.Dot(u), u.Dot(v), v.Dot(v), u.Dot(w), v.Dot(w)
	var s, t float64
	if det := uu*vv - uv*uv; det > 1e-14*uu*vv {
		s = share(uv*vw-vv*uw, det)
	}
	// Clamping one parameter moves the best value of the other.
	t = share(uv*s+vw, vv)
	s = share(uv*t-uw, uu)
	gap := w.Plus(s, u).Plus(-t, v)
	return gap.Dot(gap)
}

// share returns part/whole, kept within [0, 1].
func share(part, whole float64) float64 {
	switch {
	case part <= 0:
		return 0
	case part >= whole:
		return 1
	}
	return part / whole
}
