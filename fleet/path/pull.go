package path

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Skip returns the indices of the points of a polyline that are left when it
// goes straight wherever open allows. Neighbours always count as open.
func Skip(n int, open func(from, to int) bool) []int {
	kept := []int{0}
	for from := 0; from < n-1; {
		good, bad := from+1, n
		for stride := 1; good+1 < bad; {
			try := (good + bad) / 2
			if bad == n {
				try, stride = min(good+stride, n-1), 2*stride
			}
			if open(from, try) {
				good = try
			} else {
				bad = try
			}
		}
		kept, from = append(kept, good), good
	}
	return kept
}

// Pull shortens a polyline, as a string is pulled taut round the obstacles.
// size is the length in metres below which a change is not worth making.
func Pull(points []geom.Vec, size float64, open func(a, b geom.Vec) bool) []geom.Vec {
	var taut []geom.Vec
	for _, i := range Skip(len(points), func(from, to int) bool { return open(points[from], points[to]) }) {
		taut = append(taut, points[i])
	}
	// slide moves a corner along its line to one neighbour, while it sees the other.
	slide := func(at, towards, other geom.Vec) geom.Vec {
		for step := at.Dist(towards) / 2; step > size; step /= 2 {
			if try := at.Plus(step, towards.Sub(at).Unit()); open(try, other) {
				at = try
			}
		}
		return at
	}
	for pass := range 3 {
		for i := 1; i+1 < len(taut); i++ {
			before, after := taut[i-1], taut[i+1]
			if open(before, after) {
				taut, i = slices.Delete(taut, i, i+1), i-1
				continue
			}
			taut[i] = slide(slide(taut[i], before, after), after, before)
			if pass < 2 {
				if a, b, cut := cutCorner(before, taut[i], after, size, open); cut {
					taut, i = slices.Replace(taut, i, i+1, a, b), i+1
				}
			}
		}
	}
	return taut
}

// cutCorner finds two corners to stand in for one that spans two obstacles, or
// a wide one.
func cutCorner(before, at, after geom.Vec, size float64, open func(a, b geom.Vec) bool) (a, b geom.Vec, cut bool) {
	in, out := before.Sub(at).Unit(), after.Sub(at).Unit()
	for d := 0.7 * min(at.Dist(before), at.Dist(after)); ; d *= 0.6 {
		a, b = at.Plus(d, in), at.Plus(d, out)
		if 2*d-a.Dist(b) < 3*size {
			return a, b, false
		}
		if open(a, b) {
			return a, b, true
		}
	}
}

// Polish moves the corners of a polyline to where the vehicle loses least time
// on them: the shortest way hugs each obstacle, which leaves no room to round
// it. The first fixed points stay. The vehicle starts at the given speed.
func Polish(v *vehicle.Spec, points []geom.Vec, fixed int, speed float64, free Free) {
	const leastGain = 0.004 // s
	// cost returns the seconds that depend on a point, or +Inf as soon as they are bound to be above most.
	cost := func(i int, most float64) float64 {
		total := Cruise(v, points[i-1], points[i]) + Cruise(v, points[i], points[i+1])
		var corners [3]corner
		var least [3]float64
		count, spare := 0, most-total+1e-9
		for k := max(1, i-1); k <= min(i+1, len(points)-2); k++ {
			corners[count] = cornerAt(v, points, k, speed)
			least[count] = corners[count].leastLoss()
			spare -= least[count]
			count++
		}
		mustBeFree := !math.IsInf(most, 1)
		if spare < 0 || mustBeFree && !(free(geom.CoreOf(points[i-1], points[i]), i) && free(geom.CoreOf(points[i], points[i+1]), i)) {
			return math.Inf(1)
		}
		for k := range count {
			loss := corners[k].fit(free, least[k]+spare).loss
			if spare -= loss - least[k]; spare < 0 {
				return math.Inf(1)
			}
			total += loss
		}
		return total
	}
	for _, size := range [...]float64{1, 0.35, 0.12} {
		for i := max(1, fixed); i+1 < len(points); i++ {
			in, out := points[i].Sub(points[i-1]).Unit(), points[i+1].Sub(points[i]).Unit()
			outward := in.Sub(out).Unit()
			best := cost(i, math.Inf(1))
			for _, direction := range [...]geom.Vec{outward, in, out.Scale(-1), outward.Scale(-1)} {
				for range 4 {
					was := points[i]
					points[i] = was.Plus(size*v.Reach(), direction)
					try := cost(i, best-leastGain)
					if try > best-leastGain {
						points[i] = was
						break
					}
					best = try
				}
			}
		}
	}
}

// Estimate returns the seconds that a taut polyline takes from rest to rest
// once its corners are rounded, without working the arcs out.
func Estimate(v *vehicle.Spec, points []geom.Vec) float64 {
	var cruise, lost float64
	for i := 1; i < len(points); i++ {
		cruise += Cruise(v, points[i-1], points[i])
		// A right angle costs about a quarter of what stopping there would.
		lost += min(1, bend(points, i)/(2*math.Pi)) * v.MaxSpeed.Least() / v.MaxAccel.Least()
	}
	if cruise == 0 {
		return 0
	}
	last := len(points) - 1
	ends := RestToRest(v, cruise, points[1].Sub(points[0]).Unit()) + RestToRest(v, cruise, points[last].Sub(points[last-1]).Unit())
	// On average it must first turn through a right angle.
	return ends/2 + lost + math.Pi/2/v.Model().TurnRate()
}
