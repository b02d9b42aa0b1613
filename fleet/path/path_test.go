package path

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

var cart = &vehicle.Spec{Radius: 0.3, Margin: 0.05, Tracking: 0.025, MaxSpeed: vehicle.Limit{Length: 1.5}, MaxAccel: vehicle.Limit{Length: 1}}

func ExampleRound() {
	corner := []geom.Vec{{}, {X: 10}, {X: 10, Y: 10}}
	for _, room := range []bool{false, true} {
		fmt.Printf("%.1f s\n", Duration(cart, Round(cart, corner, 0, func(geom.Core, int) bool { return room })))
	}
	// Output:
	// 16.4 s
	// 13.7 s
}

func TestEveryStraightStopEndsWithinTheCores(t *testing.T) {
	random, arcs := rand.New(rand.NewPCG(3, 4)), 0
	for range 200 {
		points := make([]geom.Vec, 3+random.IntN(3))
		for i := range points {
			points[i] = geom.Vec{X: 10 * random.Float64(), Y: 10 * random.Float64()}
		}
		pieces := Split(Round(cart, points, 0, func(geom.Core, int) bool { return true }), 0.6)
		if pieces[0].From != points[0] || pieces[len(pieces)-1].To != points[len(points)-1] {
			t.Fatalf("the path of %v has other ends", points)
		}
		for i := range pieces {
			p := &pieces[i]
			if i > 0 && pieces[i-1].To != p.From {
				t.Fatalf("the path of %v has a gap", points)
			}
			for share := 0.0; share <= 1 && p.Curved(); share += 0.125 {
				at, direction := p.At(share * p.Length)
				stop := at.Plus(p.Speed*p.Speed/2, direction)
				if arcs++; p.Core.Nearest(stop).Dist(stop) > 1e-6 || math.Abs(p.Project(at)-share*p.Length) > 1e-6 || p.Core.Inradius() >= cart.Reach() {
					t.Fatalf("on %+v, the stop from %v ends at %v", p, at, stop)
				}
			}
		}
	}
	if arcs == 0 {
		t.Error("no corner was rounded")
	}
}

func TestPiecesAreNeededOneBrakingTimeAhead(t *testing.T) {
	times := Times(cart, Split([]Piece{Line(geom.Vec{}, geom.Vec{X: 30})}, 1), Start{}, nil)
	accel := cart.Effort()
	if lead, whole := times[15].Enter-times[15].Need, times[29].Exit; math.Abs(lead-1.5/(2*accel)) > 1e-6 || math.Abs(whole-(30/1.5+1.5/accel)) > 1e-6 {
		t.Errorf("needed %g s ahead, and %g s in all", lead, whole)
	}
}

func TestPullGoesTautRoundAnObstacle(t *testing.T) {
	post := geom.Vec{X: 5}
	open := func(a, b geom.Vec) bool { return geom.Nearest(post, a, b).Dist(post) >= 1 }
	taut := Pull([]geom.Vec{{}, {Y: 4}, {X: 5, Y: 4}, {X: 10, Y: 4}, {X: 10}}, 0.02, open)
	length := 0.0
	for i := range taut[1:] {
		if length += taut[i].Dist(taut[i+1]); !open(taut[i], taut[i+1]) {
			t.Fatalf("%v cuts the obstacle", taut)
		}
	}
	if least := 2*math.Sqrt(24) + 2*math.Asin(0.2); length > 1.01*least || !slices.Contains(taut, geom.Vec{X: 10}) {
		t.Errorf("%v is %g long; the shortest way is %g", taut, length, least)
	}
}
