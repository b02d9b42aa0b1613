package control

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

const tick = 0.1

func cart() *vehicle.Spec {
	return &vehicle.Spec{Radius: 0.3, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05, MaxSpeed: vehicle.Limit{Length: 1.5}, MaxAccel: vehicle.Limit{Length: 1}}
}

// prompt is the prediction of a drive that does at once what it is told.
func prompt(x vehicle.State) *Prediction { return &Prediction{Seen: x, Likely: x, Hold: tick} }

func ExampleFollower() {
	v, goal := cart(), geom.Vec{X: 6}
	f := NewFollower(v, tick)
	f.Extend(path.Line(geom.Vec{}, goal))
	x, ticks := vehicle.State{}, 0
	for ; !f.arrived(x, goal); ticks++ {
		x = f.Steer(&Prediction{Seen: x, Likely: x, Hold: tick}, geom.Vec{}).Next
	}
	fmt.Printf("%.1f m in %d ticks\n", x.Position.X, ticks)
	// Output: 6.0 m in 55 ticks
}

// TestFollowerIsQuickAndCanAlwaysStop asserts equation (5) at each tick, and that
// the planned times are the driven ones.
func TestFollowerIsQuickAndCanAlwaysStop(t *testing.T) {
	kinds := map[string]func(*vehicle.Spec){
		"omni":     func(*vehicle.Spec) {},
		"weighted": func(v *vehicle.Spec) { v.Weights = []float64{1, 5, 3, 1} },
		"per axis": func(v *vehicle.Spec) {
			v.MaxSpeed, v.MaxAccel = vehicle.LimitOf([]float64{2, 0.8}), vehicle.LimitOf([]float64{0.6, 1})
		},
		"differential": func(v *vehicle.Spec) { v.Drive, v.MaxTurnRate = vehicle.Differential, 1.5 },
	}
	for name, change := range kinds {
		v, random := cart(), rand.New(rand.NewPCG(5, 6))
		change(v)
		var planned, driven float64
		for range 40 {
			points := make([]geom.Vec, 2+random.IntN(4))
			for i := range points {
				points[i] = geom.Vec{X: 10 * random.Float64(), Y: 10 * random.Float64()}
			}
			pieces := path.Split(path.Round(v, points, 0, func(geom.Core, int) bool { return true }), 0.6)
			f, x := NewFollower(v, tick), vehicle.State{Position: points[0], Heading: pieces[0].Entry().Heading()}
			f.Extend(pieces...)
			planned += path.Duration(v, pieces)
			for ; len(f.pieces) > 1 || !f.arrived(x, points[len(points)-1]); driven += tick {
				f.Advance(x, func(int) bool { return true })
				f.Release(prompt(x))
				x = v.Model().Step(x, f.Steer(prompt(x), geom.Vec{}).Control, tick)
				for stop := x; stop.Velocity.Len() > 0; {
					if stop = v.Model().Step(stop, vehicle.Control{}, tick); f.Distance(stop.Position, 0) > v.Tracking+1e-6 || driven > 2*planned+10 {
						t.Fatalf("%s on %v: after %.1f s, braking from %+v passes %v", name, points, driven, x, stop.Position)
					}
				}
			}
		}
		if math.Abs(driven/planned-1) > 0.04 {
			t.Errorf("%s: %.1f s driven, %.1f s planned", name, driven, planned)
		}
	}
}

func TestPieceIsKeptWhileALaggingVehicleStillNeedsIt(t *testing.T) {
	// The way back passes where the vehicle is now, and its drive is commanded far ahead of that.
	a, b, c, d := geom.Vec{}, geom.Vec{X: 2}, geom.Vec{X: 2, Y: 2}, geom.Vec{X: -1, Y: -1}
	f := NewFollower(cart(), tick)
	f.Extend(path.Line(a, b), path.Line(b, c), path.Line(c, d))
	f.on = 1
	ahead := vehicle.State{Position: b.Lerp(c, 0.1)}
	setOff := &Prediction{Seen: vehicle.State{Position: a}, Likely: ahead, pending: []pending{{Control: vehicle.Control{Velocity: geom.Vec{X: 1}}, until: 1}}}
	if f.Release(setOff) != 0 || f.Release(&Prediction{Seen: vehicle.State{Position: b}, Likely: ahead}) != 1 {
		t.Error("the first piece should be kept until the vehicle is at its end")
	}
}

func TestEstimatorSmoothsNoiseAndNoticesAJump(t *testing.T) {
	e, random := NewEstimator(cart(), tick), rand.New(rand.NewPCG(7, 8))
	truth, worst, now := vehicle.State{Velocity: geom.Vec{X: 1}}, 0.0, 0.0
	for i := range 500 {
		dt := tick * (0.3 + 2*random.Float64()) // uneven
		now, truth.Position = now+dt, truth.Position.Plus(dt, truth.Velocity)
		seen := truth
		seen.Position = seen.Position.Plus(0.045, geom.Facing(7*random.Float64()))
		if e.Measure(now, seen); i > 20 {
			worst = max(worst, e.State().Position.Dist(truth.Position))
		}
	}
	if worst > 0.03 || e.Unsteady() {
		t.Errorf("off by up to %g m; unsteady: %v", worst, e.Unsteady())
	}
	truth.Position.Y += 0.5
	if e.Measure(now+tick, truth); !e.Unsteady() || e.State().Position != truth.Position {
		t.Errorf("after a jump it is at %v; unsteady: %v", e.State().Position, e.Unsteady())
	}
}

func TestEstimatorTakesAGapInTheOdometryForNoJump(t *testing.T) {
	e := NewEstimator(cart(), tick)
	for i := range 50 {
		e.Measure(float64(i-49)*tick, vehicle.State{})
	}
	// Unseen, it speeds up for 0.45 s and brakes for as long.
	moved := geom.Vec{X: 0.2}
	if e.Measure(0.9, vehicle.State{Position: moved}); e.Unsteady() || e.State().Position != moved {
		t.Errorf("it is at %v; unsteady: %v", e.State().Position, e.Unsteady())
	}
	if e.Measure(1.8, vehicle.State{Position: geom.Vec{X: 0.6}}); !e.Unsteady() {
		t.Error("it cannot have gone so far by itself")
	}
}
