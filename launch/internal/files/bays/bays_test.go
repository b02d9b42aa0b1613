package bays_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/bays"
)

func ExampleLayOut() {
	fleet, all := fleetOf(3, 0.3)
	bays.LayOut(site.New([]float64{20, 20}), geom.Vec{X: 5, Y: 5}, fleet, all, nil)
	fmt.Println(fleet[0].Bay, fleet[1].Bay, fleet[2].Bay)
	// Output: (5, 5) (5, 3.2) (3.2, 5)
}

// fleetOf returns n vehicles of each radius, and all their positions.
func fleetOf(n int, radii ...float64) (fleet []vehicle.Spec, all []int) {
	for i := range n * len(radii) {
		fleet = append(fleet, vehicle.Spec{Radius: radii[i%len(radii)], Margin: vehicle.DefaultMargin, Tracking: vehicle.DefaultTracking})
		all = append(all, i)
	}
	return fleet, all
}

func box(x0, y0, x1, y1 float64) site.Obstacle {
	return site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: x0, Y: y0}, Max: geom.Vec{X: x1, Y: y1}}}
}

// drives reports whether a disc gets from one point to another, in steps of 5 cm.
func drives(s *site.Site, from, to geom.Vec, reach float64) bool {
	point := func(c [2]int) geom.Vec { return from.Plus(0.05, geom.Vec{X: float64(c[0]), Y: float64(c[1])}) }
	seen := map[[2]int]bool{{}: true}
	for stack := [][2]int{{}}; len(stack) > 0; {
		c := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; s.Clear(point(c), to, reach) {
			return true
		}
		next := [][2]int{{c[0] + 1, c[1]}, {c[0] - 1, c[1]}, {c[0], c[1] + 1}, {c[0], c[1] - 1}}
		slices.SortFunc(next, func(a, b [2]int) int { return int(1000 * (point(b).Dist(to) - point(a).Dist(to))) })
		for _, n := range next {
			if !seen[n] && s.Clear(point(c), point(n), reach) {
				seen[n], stack = true, append(stack, n)
			}
		}
	}
	return false
}

// hold checks the package's promises: each bay is near the base, and from each
// its vehicle reaches every station that it could without the others.
func hold(t *testing.T, s *site.Site, base geom.Vec, fleet []vehicle.Spec, stations []geom.Vec) {
	t.Helper()
	for i, v := range fleet {
		obstacles := slices.Clone(s.Obstacles)
		for j, other := range fleet {
			if j != i {
				obstacles = append(obstacles, site.Obstacle{Centre: other.Bay, Radius: other.Reach()})
			}
		}
		parked := site.New([]float64{s.Bounds.Max.X, s.Bounds.Max.Y, s.Bounds.Max.Z}[:s.Dimensions], obstacles...)
		if !parked.Clear(v.Bay, v.Bay, v.Reach()) || v.Bay.Dist(base) > 2+6*v.Radius*math.Sqrt(float64(len(fleet))) {
			t.Fatalf("bay %d at %v is cramped or far off", i, v.Bay)
		}
		for _, p := range stations {
			if !drives(parked, v.Bay, p, v.Reach()) && drives(s, v.Bay, p, v.Reach()+vehicle.Leeway) {
				t.Fatalf("the vehicle at %v is cut off from %v", v.Bay, p)
			}
		}
	}
}

func TestLayOut(t *testing.T) {
	door := []site.Obstacle{box(6, 0, 6.1, 2.5), box(6, 3.5, 6.1, 12)}
	for _, c := range []struct {
		name      string
		obstacles []site.Obstacle
		base      geom.Vec
		n         int
		radii     []float64
		maxX      float64
	}{
		{"in the very corner", nil, geom.Vec{X: 0.001, Y: 0.001}, 16, []float64{0.35}, 20},
		{"many tiny ones", nil, geom.Vec{X: 0.5, Y: 0.5}, 30, []float64{0.08}, 20},
		{"two sizes", nil, geom.Vec{X: 2, Y: 2}, 4, []float64{0.2, 0.9}, 20},
		{"beside a thin wall", door, geom.Vec{X: 5.8, Y: 8}, 6, []float64{0.35}, 6},
		{"in a doorway", door, geom.Vec{X: 6.05, Y: 3}, 12, []float64{0.39}, 20},
		{"a full room", door, geom.Vec{X: 3, Y: 3}, 20, []float64{0.35}, 6},
		{"in a lane", []site.Obstacle{box(5, 0, 11, 2.5), box(5, 3.5, 11, 12)}, geom.Vec{X: 8, Y: 3}, 5, []float64{0.35}, 20},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, stations := site.New([]float64{20, 12}, c.obstacles...), []geom.Vec{{X: 18, Y: 10}, {X: 3, Y: 4}}
			fleet, all := fleetOf(c.n, c.radii...)
			if placed := bays.LayOut(s, c.base, fleet, all, stations); placed != len(all) {
				t.Fatalf("%d of %d are placed", placed, len(all))
			}
			hold(t, s, c.base, fleet, stations)
			if i := slices.IndexFunc(fleet, func(v vehicle.Spec) bool { return v.Bay.X > c.maxX }); i >= 0 {
				t.Errorf("the bay at %v is behind the wall", fleet[i].Bay)
			}
		})
	}
}

func TestRandomClutter(t *testing.T) {
	r, full := rand.New(rand.NewPCG(1, 2)), 0
	const cases = 25
	for range cases {
		var obstacles []site.Obstacle
		for range 10 {
			x, y := 12*r.Float64(), 10*r.Float64()
			obstacles = append(obstacles, box(x, y, x+3*r.Float64(), y+r.Float64()))
		}
		s := site.New([]float64{12, 10}, obstacles...)
		var points [4]geom.Vec
		for i := range points {
			points[i], _ = bays.NearestFree(s, geom.Vec{X: 12 * r.Float64(), Y: 10 * r.Float64()}, 0.55)
		}
		fleet, all := fleetOf(1+r.IntN(5), 0.15+0.3*r.Float64(), 0.15+0.3*r.Float64())
		if bays.LayOut(s, points[0], fleet, all, points[1:]) == len(all) {
			hold(t, s, points[0], fleet, points[1:])
			full++
		}
	}
	if full < cases*9/10 {
		t.Errorf("only %d of %d fleets found room", full, cases)
	}
}

func TestGivenBaysStayAndDronesStack(t *testing.T) {
	s, base := site.New([]float64{5, 5, 9}), geom.Vec{X: 2.5, Y: 2.5, Z: 0.001}
	fleet, all := fleetOf(20, 0.3)
	fleet[0].Bay = geom.Vec{X: 2.5, Y: 2.5, Z: 0.5}
	if placed := bays.LayOut(s, base, fleet, all[1:], nil); placed != 19 || fleet[0].Bay.Z != 0.5 {
		t.Fatalf("%d are placed, and the given bay is at %v", placed, fleet[0].Bay)
	}
	hold(t, s, base, fleet, nil)
}

func TestTooSmallARoomSaysHowManyFit(t *testing.T) {
	fleet, all := fleetOf(30, 0.35)
	if placed := bays.LayOut(site.New([]float64{4, 4}), geom.Vec{X: 2, Y: 2}, fleet, all, nil); placed < 2 || placed > 16 {
		t.Errorf("%d are placed", placed)
	}
}

func BenchmarkLayOut500(b *testing.B) {
	s := site.New([]float64{200, 200})
	for b.Loop() {
		fleet, all := fleetOf(500, 0.3)
		if placed := bays.LayOut(s, geom.Vec{X: 2, Y: 2}, fleet, all, nil); placed != len(all) {
			b.Fatalf("%d are placed", placed)
		}
	}
}
