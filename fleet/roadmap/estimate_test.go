package roadmap_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestEstimatedTimesAreCloseToThoseSearchedFor(t *testing.T) {
	// Rows of racks, and beyond x = 51 a room without a door.
	obstacles := []site.Obstacle{box(50, 0, 51, 30)}
	for x := 4.0; x < 46; x += 11 {
		for y := 3.0; y < 27; y += 4 {
			obstacles = append(obstacles, box(x, y, x+9, y+2))
		}
	}
	floor := site.New([]float64{56, 30}, obstacles...)
	atlas := roadmap.NewAtlas(floor, []vehicle.Spec{cart("a", xy(1, 1), 0.3)})
	places := []geom.Vec{xy(53, 5), xy(54, 25)}
	for random := rand.New(rand.NewPCG(1, 1)); len(places) < 120; {
		places = append(places, xy(1+48*random.Float64(), float64(2+4*random.IntN(7))))
	}
	n := len(places)
	exact, estimated := make([]float64, n*n), make([]float64, n*n)
	atlas.TimesBetween(0, places, 0, func(from, to int, seconds float64) { exact[from*n+to] = seconds })
	if !atlas.EstimateTimes(0, places, func(from, to int, seconds float64) { estimated[from*n+to] = seconds }) {
		t.Fatal("a free floor has no estimates")
	}
	var off, sum float64
	for i := range exact {
		if math.IsInf(exact[i], 1) != math.IsInf(estimated[i], 1) || (exact[i] == 0) != (estimated[i] == 0) {
			t.Fatalf("from %v to %v takes %v s, but is estimated at %v s", places[i/n], places[i%n], exact[i], estimated[i])
		}
		if !math.IsInf(exact[i], 1) {
			off += math.Abs(estimated[i] - exact[i])
			sum += exact[i]
		}
	}
	if !math.IsInf(estimated[2], 1) || math.IsInf(estimated[1], 1) {
		t.Errorf("from within the shut room: %v s to another place in it, and %v s to one outside", estimated[1], estimated[2])
	}
	if off > 0.06*sum {
		t.Errorf("the estimates are off by %.1f%% on average", 100*off/sum)
	}
}
