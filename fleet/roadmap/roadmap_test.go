package roadmap_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func xy(x, y float64) geom.Vec { return geom.Vec{X: x, Y: y} }

func cart(id string, bay geom.Vec, radius float64) vehicle.Spec {
	return vehicle.Spec{ID: id, Bay: bay, Radius: radius, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
		MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}}
}

func box(x0, y0, x1, y1 float64) site.Obstacle {
	return site.Obstacle{Box: &geom.Box{Min: xy(x0, y0), Max: xy(x1, y1)}}
}

func ExampleAtlas_Travel() {
	atlas := roadmap.NewAtlas(site.New([]float64{20, 10}), []vehicle.Spec{cart("a", xy(1, 5), 0.3)})
	fmt.Printf("%.1f s\n", atlas.Travel(0, xy(1, 5), xy(11, 5)))
	// Output: 11.0 s
}

// gapSite has a wall across it at any angle, with one gap.
func gapSite(rng *rand.Rand, gap float64) (s *site.Site, from, to geom.Vec) {
	centre := xy(10+rng.Float64(), 10+rng.Float64())
	along := geom.Facing(rng.Float64() * math.Pi)
	across := xy(-along.Y, along.X)
	depth := []float64{0.02, 0.3, 2.5}[rng.IntN(3)]
	var walls []site.Obstacle
	for _, side := range []float64{-1, 1} {
		near, far := centre.Plus(side*gap/2, across), centre.Plus(side*30, across)
		walls = append(walls, site.Obstacle{Polygon: []geom.Vec{
			near.Plus(-depth, along), near.Plus(depth, along), far.Plus(depth, along), far.Plus(-depth, along)}})
	}
	return site.New([]float64{21, 21}, walls...), centre.Plus(-6, along).Plus(3, across), centre.Plus(6, along).Plus(2, across)
}

func TestAGapTwentyCentimetresWiderThanAVehicleIsFound(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		radius := 0.15 + 0.8*rng.Float64()
		s, from, to := gapSite(rng, 2*radius+0.2)
		v := cart("a", from, radius)
		atlas := roadmap.NewAtlas(s, []vehicle.Spec{v})
		if err := atlas.CheckReachable(0, to); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		points, err := atlas.Map(0).Way(0, from, to)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for i := 1; i < len(points); i++ {
			if !s.Clear(points[i-1], points[i], v.Reach()-1e-9) {
				t.Fatalf("seed %d: the way grazes a wall after %v", seed, points[i-1])
			}
		}
	}
}

func TestAGapThatIsTooNarrowIsRefused(t *testing.T) {
	s, from, to := gapSite(rand.New(rand.NewPCG(1, 1)), 0.7)
	var why *roadmap.Unreachable
	if err := roadmap.NewAtlas(s, []vehicle.Spec{cart("a", from, 0.3)}).CheckReachable(0, to); !errors.As(err, &why) || *why != (roadmap.Unreachable{}) {
		t.Fatalf("got %v", err)
	}
}

func twoRooms() *site.Site { return site.New([]float64{20, 8}, box(8, 0, 12, 3.5), box(8, 4.5, 12, 8)) }

func TestABayInTheDoorBlocksAllButItsOwner(t *testing.T) {
	atlas := roadmap.NewAtlas(twoRooms(), []vehicle.Spec{cart("a", xy(2, 2), 0.3), cart("porter", xy(10, 4), 0.3)})
	var why *roadmap.Unreachable
	if err := atlas.CheckReachable(0, xy(18, 2)); !errors.As(err, &why) || why.Bay != "porter" {
		t.Errorf("a: got %v", err)
	}
	if seconds := atlas.Travel(1, xy(4, 7), xy(18, 2)); seconds > 18 {
		t.Errorf("the porter needs %g s through its own bay", seconds)
	}
}

func TestTimesAgreeWithTravel(t *testing.T) {
	atlas := roadmap.NewAtlas(twoRooms(), []vehicle.Spec{cart("a", xy(1, 1), 0.3)})
	places := []geom.Vec{xy(1, 1), xy(6, 7), xy(18, 1), xy(10, 4), xy(13, 7)}
	pairs := 0
	atlas.Times(0, places, 2, func(i, j int, seconds float64) {
		pairs++
		if want := atlas.Travel(0, places[i], places[j]); math.Abs(seconds-want) > 0.02*want {
			t.Errorf("%d to %d: %g s, and alone %g s", i, j, seconds, want)
		}
	})
	if pairs != 2+3+4 {
		t.Errorf("%d pairs", pairs)
	}
}

func TestCutNamesTheBlockInTheWay(t *testing.T) {
	atlas := roadmap.NewAtlas(twoRooms(), []vehicle.Spec{cart("a", xy(1, 1), 0.3), cart("b", xy(1, 7), 0.3)})
	area := box(14, 0, 20, 3)
	cut := atlas.Cut([]roadmap.Block{
		{Name: "wet", Vehicle: -1, Area: &area},
		{Name: "b", Vehicle: 1, Shapes: []geom.Shape{geom.Disc(xy(10, 4), 0.375)}},
	})
	for _, c := range []struct {
		vehicle  int
		from, to geom.Vec
		by       string
	}{
		{0, xy(1, 1), xy(6, 6), ""},
		{0, xy(1, 1), xy(18, 7), "b"},
		{1, xy(10, 4), xy(18, 7), ""},
		{1, xy(10, 4), xy(18, 1), "wet"},
		{1, xy(18, 1), xy(1, 7), ""},
	} {
		if open, by := cut.Between(c.vehicle, c.from, c.to); by != c.by || open != (c.by == "") {
			t.Errorf("%+v: open %v, by %q", c, open, by)
		}
	}
}
