package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
)

func TestLegsNeverDrivenAreLikelyAsSlowAsTheOthers(t *testing.T) {
	cart := vehicle.Spec{ID: "cart", Bay: geom.Vec{X: 2, Y: 2}, Radius: 0.3, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
		Drive: vehicle.Omni, MaxSpeed: vehicle.Limit{Length: 2}, MaxAccel: vehicle.Limit{Length: 20}}
	carts := []vehicle.Spec{cart}
	s := New(Config{Atlas: roadmap.NewAtlas(site.New([]float64{60, 40}), carts), Vehicles: carts, Tick: 0.1, Strategy: &iterative})
	p := s.newProblem(&Snapshot{Blocks: new(floor.Blocks), Vehicles: []Vehicle{{Position: cart.Bay}}, Tasks: []Task{
		{Task: &task.Task{ID: "a", At: geom.Vec{X: 22, Y: 2}, Work: 1}, Holder: NoHolder},
		{Task: &task.Task{ID: "b", At: geom.Vec{X: 22, Y: 22}, Work: 1}, Holder: NoHolder},
	}})
	lone, bay, a, b := p.Vehicles[0].Travel, p.Vehicles[0].Start, p.Tasks[0].At, p.Tasks[1].At
	out, back := 3*lone.At(bay, a), lone.At(a, bay) // twice the lone time together
	measured := newMeasuredTimes(p)
	rehearsal := &Rehearsal{Tasks: []messages.Finished{{ID: "a", Finish: out + 1}}, Home: []float64{out + 1 + back}}
	if !measured.enter([][]int{{0}}, rehearsal) || measured.enter([][]int{{0}}, rehearsal) {
		t.Error("the times should change the first time, and only then")
	}
	var got []float64
	for _, times := range measured.problems() {
		m := times.Vehicles[0].Travel
		got = append(got, m.At(bay, a), m.At(a, bay), m.At(a, b))
	}
	want := []float64{out, back, 2 * lone.At(a, b), out, back, lone.At(a, b)}
	if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) < 1e-9 }) {
		t.Errorf("the likely and the measured times are %.2f, want %.2f", got, want)
	}
}
