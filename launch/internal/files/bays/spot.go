package bays

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// Inside returns the point nearest to p that is a millimetre within the site's bounds.
func Inside(s *site.Site, p geom.Vec) geom.Vec {
	inner, c := s.Bounds.Grow(-0.001), p.Array()
	for axis := range s.Dimensions {
		c[axis] = min(max(c[axis], inner.Min.Array()[axis]), inner.Max.Array()[axis])
	}
	return geom.FromSlice(c[:])
}

// NearestFree returns a point near p with at least the given clearance, in
// metres. It searches ever wider rings, so it is nearest to within some percent.
func NearestFree(s *site.Site, p geom.Vec, clearance float64) (geom.Vec, bool) {
	return nearest(s, p, func(q geom.Vec) bool { return s.Clear(q, q, clearance) })
}

// nearest returns a point that will do, in whole centimetres so that it can be
// typed as it is shown.
func nearest(s *site.Site, p geom.Vec, good func(geom.Vec) bool) (geom.Vec, bool) {
	const bearings = 96
	tilts := []float64{0}
	if s.Dimensions == 3 {
		tilts = []float64{0, 1, -1, 0.5, -0.5, 0.25, -0.25}
	}
	p = Inside(s, p)
	for radius := 0.0; radius <= s.Bounds.Min.Dist(s.Bounds.Max); radius += max(0.05, radius/32) {
		for _, tilt := range tilts {
			up, level := math.Sincos(tilt * math.Pi / 2)
			for i := range bearings {
				// Along the axes first, which gives the roundest numbers.
				direction := geom.Facing(2 * math.Pi * float64(i%4*bearings/4+i/4) / bearings).Scale(level)
				direction.Z = up
				if q := round(p.Plus(radius, direction)); good(q) {
					return q, true
				}
			}
		}
	}
	return geom.Vec{}, false
}

func round(p geom.Vec) geom.Vec {
	cm := func(x float64) float64 { return math.Round(x*100)/100 + 0 }
	return geom.Vec{X: cm(p.X), Y: cm(p.Y), Z: cm(p.Z)}
}
