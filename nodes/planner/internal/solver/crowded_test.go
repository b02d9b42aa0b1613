package solver

import (
	"fmt"
	"math"
	"slices"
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
	if into != out || math.Abs(crowdedInto-crowdedOut-aisleDelay-tightCorners) > 1e-9 || crowdedWithin != within {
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

func TestRelievingALateVehicleChangesFewRoutes(t *testing.T) {
	const vehicles, late = crowdedFleet + 1, 20
	s, snapshot := twoHalls(vehicles)
	snapshot.Tasks = nil
	give := func(v int, at geom.Vec) {
		state, n := &snapshot.Vehicles[v], len(snapshot.Tasks)
		state.Route, state.Stops = append(state.Route, n), append(state.Stops, Stop{Task: n})
		snapshot.Tasks = append(snapshot.Tasks, Task{Task: &task.Task{ID: fmt.Sprint(n), At: at, Work: 20}, Holder: NoHolder})
	}
	// Each has tasks beside other vehicles' bays, so a solve for all would find much to change.
	beside := func(v int) geom.Vec { return snapshot.Vehicles[v%vehicles].Position.Add(geom.Vec{X: 1.5, Y: 1.5}) }
	for v := range vehicles {
		give(v, beside(v))
		give(v, beside(v+7))
	}
	for n := range 3 {
		give(late, beside(late+n))
	}
	p := s.newProblem(snapshot)
	changed := func(routes [][]int) (count int) {
		for i := range routes {
			if !slices.Equal(routes[i], p.present[i]) {
				count++
			}
		}
		return count
	}
	routes := p.relieve(routing.Options{Seed: 1})
	whole, _ := routing.Solve(&p.Problem, routing.Options{Seed: 1, Warm: p.present, Iterations: 5000})
	if before, after := p.Makespan(p.present), p.Makespan(routes); after > before/2 || changed(routes) > changed(whole.Routes)/2 {
		t.Errorf("%d routes have changed, against %d in a solve for all, and the makespan from %.0f s to %.0f s",
			changed(routes), changed(whole.Routes), before, after)
	}
	if len(slices.Concat(routes...)) != len(p.Tasks) {
		t.Errorf("the routes do not hold each of %d tasks: %v", len(p.Tasks), routes)
	}
}
