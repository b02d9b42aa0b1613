package geom

import (
	"cmp"
	"math"
	"slices"
)

// Hull returns the corners of the convex hull of points in the plane, counter-clockwise.
func Hull(points []Vec) []Vec {
	sorted := slices.SortedFunc(slices.Values(points), func(a, b Vec) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
	var hull []Vec
	for range 2 { // the lower side, and then the upper
		start := len(hull)
		for _, p := range sorted {
			for n := len(hull); n >= start+2 && hull[n-1].Sub(hull[n-2]).Cross(p.Sub(hull[n-2])).Z <= 0; n-- {
				hull = hull[:n-1]
			}
			hull = append(hull, p)
		}
		hull = hull[:len(hull)-1]
		slices.Reverse(sorted)
	}
	return hull
}

// ConvexGap returns the distance between two convex polygons in the plane, and 0
// if they overlap. Either may be a single point.
func ConvexGap(these, those []Vec) float64 {
	if surrounds(these, those[0]) || surrounds(those, these[0]) {
		return 0
	}
	least := math.Inf(1)
	for i, a := range these {
		for k, c := range those {
			least = min(least, SegmentGap2(a, these[(i+1)%len(these)], c, those[(k+1)%len(those)]))
		}
	}
	return math.Sqrt(least)
}

// surrounds reports whether p is inside a convex polygon, whose corners are in either order.
func surrounds(corners []Vec, p Vec) bool {
	left, right := 0, 0
	for i, a := range corners {
		switch side := corners[(i+1)%len(corners)].Sub(a).Cross(p.Sub(a)).Z; {
		case side > 0:
			left++
		case side < 0:
			right++
		}
	}
	return left == len(corners) || right == len(corners)
}
