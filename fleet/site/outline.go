package site

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// ClearOutline reports whether all of a convex polygon is free, and at least r
// from every obstacle and edge. With r below a centimetre, it may miss an
// obstacle that lies wholly inside the polygon and is less than two wide.
func (s *Site) ClearOutline(corners []geom.Vec, r float64) bool {
	const finest = 0.01 // m
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		if !s.Clear(a, b, r) {
			return false
		}
		if i == 0 || i == len(corners)-1 {
			continue
		}
		// A fan of lines from the first corner covers the inside.
		lines := math.Ceil(a.Dist(b) / (2 * max(r, finest)))
		for line := 0.0; line < lines; line++ {
			if !s.Clear(corners[0], a.Lerp(b, line/lines), r) {
				return false
			}
		}
	}
	return true
}

// With returns the same site with further obstacles.
func (s *Site) With(obstacles ...Obstacle) *Site {
	if s.Levels != nil {
		return s.withOnLevels(obstacles)
	}
	more := *s
	more.Obstacles = slices.Concat(s.Obstacles, obstacles)
	more.polygons = nil
	var walls []piece
	if s.Grid != nil {
		walls = s.Grid.walls()
	}
	more.prepare(walls)
	return &more
}
