package starter

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// survey picks a base and stations on the largest stretch of floor that a
// vehicle of some reach can drive all over: the base where it is most open, the
// stations far from it and from each other. It returns none if there is no room.
func survey(s *site.Site, reach float64) (base geom.Vec, picked []geom.Vec) {
	floor := largestFloor(s, reach)
	if len(floor) <= stations {
		return base, nil
	}
	gaps := make([]float64, len(floor))
	for i, p := range floor {
		gaps[i] = s.Clearance(p, 10*reach)
	}
	base = floor[slices.Index(gaps, slices.Max(gaps))]
	// A station in a corner, hard against the walls, would look like a mistake.
	roomy := min(2*reach, slices.Max(gaps)/2)
	for i := range gaps {
		if gaps[i] >= roomy {
			gaps[i] = math.Inf(1)
		} else {
			gaps[i] = 0
		}
	}
	for last := base; len(picked) < stations; picked = append(picked, last) {
		for i, p := range floor {
			gaps[i] = min(gaps[i], p.Dist(last))
		}
		last = floor[slices.Index(gaps, slices.Max(gaps))]
	}
	return base, picked
}

// largestFloor returns the largest connected set of points on a lattice of
// round coordinates.
func largestFloor(s *site.Site, reach float64) (largest []geom.Vec) {
	size := s.Bounds.Max.Sub(s.Bounds.Min)
	step := 0.1 * math.Ceil(max(size.X, size.Y)/80)
	columns, rows := int(size.X/step)+2, int(size.Y/step)+2
	point := func(i int) geom.Vec {
		along := func(from float64, n int) float64 { return math.Round((math.Floor(from/step)+float64(n))*step*10) / 10 }
		return geom.Vec{X: along(s.Bounds.Min.X, i%columns), Y: along(s.Bounds.Min.Y, i/columns)}
	}
	seen := make([]bool, columns*rows)
	for first := range seen {
		if seen[first] || !s.Clear(point(first), point(first), reach) {
			continue
		}
		seen[first] = true
		var part []geom.Vec
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			part = append(part, point(i))
			for _, j := range [...]int{i - 1, i + 1, i - columns, i + columns} {
				if j >= 0 && j < len(seen) && !seen[j] && s.Clear(point(i), point(j), reach) {
					seen[j], queue = true, append(queue, j)
				}
			}
		}
		if len(part) > len(largest) {
			largest = part
		}
	}
	return largest
}
