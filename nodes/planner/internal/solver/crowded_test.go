package solver

import (
	"fmt"
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
)

// twoHalls has a fleet in one hall, and two tasks in the one-lane aisle that leads to the other.
func twoHalls(vehicles int) (*Solver, *Snapshot) {
	var carts []vehicle.Spec
	snapshot := &Snapshot{Blocks: new(floor.Blocks)}
	for i := range vehicles {
		bay := geom.Vec{X: 2 + 3*float64(i%7), Y: 2 + 3*float64(i/7)}
		carts = append(carts, vehicle.Spec{ID: fmt.Sprint("v", i), Bay: bay, Radius: 0.4, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
			Drive: vehicle.Omni, MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
		snapshot.Vehicles = append(snapshot.Vehicles, Vehicle{Position: bay})
	}
	for _, x := range []float64{30, 34} {
		snapshot.Tasks = append(snapshot.Tasks, Task{Task: &task.Task{ID: fmt.Sprint(x), At: geom.Vec{X: x, Y: 15.6}, Work: 5}, Holder: NoHolder})
	}
	rack := func(y0, y1 float64) site.Obstacle {
		return site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: 26, Y: y0}, Max: geom.Vec{X: 38, Y: y1}}}
	}
	atlas := roadmap.NewAtlas(site.New([]float64{46, 32}, rack(0, 15), rack(16.2, 32)), carts)
	return New(Config{Atlas: atlas, Vehicles: carts, Tick: 0.1, Strategy: &adaptive, Objective: task.Makespan, Settings: Settings{Tolerance: 1}}), snapshot
}

func TestOnlyACrowdedFleetExpectsADelayOnEnteringAnAisle(t *testing.T) {
	times := func(vehicles int) (into, within, out float64) {
		s, snapshot := twoHalls(vehicles)
		p := s.survey(snapshot)
		m, bay, first, second := p.travel.matrix(0), p.bays[0], p.places[0].At, p.places[1].At
		return m.At(bay, first), m.At(first, second), m.At(first, bay)
	}
	into, within, out := times(crowdedFleet)
	crowdedInto, crowdedWithin, crowdedOut := times(crowdedFleet + 1)
	if into != out || math.Abs(crowdedInto-crowdedOut-aisleDelay) > 1e-9 || crowdedWithin != within {
		t.Errorf("into, within and out of the aisle take %v, %v and %v s; with one vehicle more, %v, %v and %v s",
			into, within, out, crowdedInto, crowdedWithin, crowdedOut)
	}
}

func TestTheLastVehicleOfACrowdedFleetIsRelievedOfTheTaskThatItIsHeldUpFor(t *testing.T) {
	s, snapshot := twoHalls(crowdedFleet + 1)
	snapshot.Vehicles[0] = Vehicle{Position: geom.Vec{X: 3.5, Y: 3.5}, Route: []int{0}, Stops: []Stop{{}}, TimeToArrive: 200, TimeToFinish: 205}
	solution := s.SolveAgain(snapshot, routing.Options{Seed: 1})
	follow(t, snapshot, solution)
	if route := solution.Routes[0]; len(route) > 0 {
		t.Errorf("it keeps %+v", route)
	}
}
