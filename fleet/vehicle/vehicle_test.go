package vehicle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
)

func ExampleSpec_Model() {
	cart := Spec{MaxSpeed: Limit{Length: 2}, MaxAccel: Limit{Length: 1}}
	x := cart.Model().Step(State{}, Control{Velocity: geom.Vec{X: 9}}, 1)
	fmt.Println(x.Position, x.Velocity)
	// Output: (0.5, 0) (1, 0)
}

func TestModelsKeepTheirLimitsAndBrakeStraight(t *testing.T) {
	const dt = 0.1
	random := rand.New(rand.NewPCG(1, 1))
	wild := func() float64 { return 10*random.Float64() - 5 }
	for _, v := range []Spec{
		{MaxSpeed: Limit{Length: 2}, MaxAccel: Limit{Length: 1}},
		{MaxSpeed: LimitOf([]float64{2, 1, 0.5}), MaxAccel: LimitOf([]float64{0.5, 1, 2})},
		{MaxSpeed: Limit{Length: 2}, MaxAccel: Limit{Length: 1}, Drive: Differential, MaxTurnRate: 1.5},
	} {
		var x State
		var u Control
		for i := range 2000 {
			if i%30 == 0 {
				u = Control{geom.Vec{X: wild(), Y: wild(), Z: wild()}, wild(), wild()}
			}
			next := v.Model().Step(x, u, dt)
			slips := v.Drive == Differential && next.Velocity.Cross(geom.Facing(next.Heading)).Len() > 1e-9
			if v.MaxSpeed.Use(next.Velocity) > 1+1e-9 || v.MaxAccel.Use(next.Velocity.Sub(x.Velocity)) > dt+1e-9 ||
				math.Abs(geom.Turn(x.Heading, next.Heading)) > v.MaxTurnRate*dt+1e-9 || slips {
				t.Fatalf("%+v: from %+v to %+v", v, x, next)
			}
			x = next
			for next.Velocity.Len() > 0 {
				next = v.Model().Step(next, Control{}, dt)
			}
			way := x.Velocity.Unit()
			if want := x.Position.Plus(StopDistance(x.Velocity.Len(), v.MaxAccel.Along(way), dt), way); next.Position.Dist(want) > 1e-9 {
				t.Fatalf("%+v: from %+v it stops at %v, not %v", v, x, next.Position, want)
			}
		}
	}
}
