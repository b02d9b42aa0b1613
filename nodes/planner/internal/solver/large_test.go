package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
)

// largeJob is the least fleet and batch that start quickly, on an open floor.
func largeJob() (*Solver, *Snapshot) {
	var carts []vehicle.Spec
	snapshot := &Snapshot{Blocks: new(floor.Blocks)}
	for i := range largeFleet + 1 {
		bay := geom.Vec{X: 2 + 3*float64(i%26), Y: 2 + 3*float64(i/26)}
		carts = append(carts, vehicle.Spec{ID: fmt.Sprint("v", i), Bay: bay, Radius: 0.4, Margin: 0.05, Tracking: 0.1, Tolerance: 0.05,
			Drive: vehicle.Omni, MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
		snapshot.Vehicles = append(snapshot.Vehicles, Vehicle{Position: bay})
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range manyPlaces - largeFleet {
		at := geom.Vec{X: 1 + 78*random.Float64(), Y: 18 + 60*random.Float64()}
		snapshot.Tasks = append(snapshot.Tasks, Task{Task: &task.Task{ID: fmt.Sprint(i), At: at, Work: 10}, Holder: NoHolder})
	}
	atlas := roadmap.NewAtlas(site.New([]float64{80, 80}), carts)
	return New(Config{Atlas: atlas, Vehicles: carts, Tick: 0.1, Strategy: &adaptive, Objective: task.Makespan, Settings: Settings{Tolerance: 1}}), snapshot
}

// follow gives the snapshot's vehicles the routes of a solution, which must hold each task once.
func follow(t *testing.T, snapshot *Snapshot, solution *Solution) {
	t.Helper()
	routed := map[int]int{}
	for v, visits := range solution.Routes {
		state := &snapshot.Vehicles[v]
		state.Route, state.Stops = nil, nil
		for _, visit := range visits {
			routed[visit.Task]++
			state.Route = append(state.Route, visit.Task)
			state.Stops = append(state.Stops, Stop{Task: visit.Task})
			state.TimeToArrive = visits[0].Start
		}
	}
	for i := range snapshot.Tasks {
		if routed[i] != 1 {
			t.Fatalf("task %d is in %d routes; the solve's error is %v", i, routed[i], solution.Err)
		}
	}
}

func TestALargeFleetStartsOnEstimatesAndGoesOnSolving(t *testing.T) {
	s, snapshot := largeJob()
	first := s.SolveFirst(snapshot, routing.Options{Seed: 1})
	follow(t, snapshot, first)
	if !first.Rough || len(s.travel.estimates.points) <= manyPlaces {
		t.Fatalf("the first plan is rough: %v, and the times of %d places are estimated", first.Rough, len(s.travel.estimates.points))
	}

	route := snapshot.Vehicles[0].Route
	from, to := snapshot.Tasks[route[0]].At, snapshot.Tasks[route[1]].At
	m, a, b := s.travel.matrix(0), s.travel.places[from], s.travel.places[to]
	m.Set(a, b, 500)
	s.owed = 1
	next := s.SolveAgain(snapshot, routing.Options{Seed: 2})
	follow(t, snapshot, next)
	if want := s.config.Atlas.Travel(0, from, to); math.Abs(m.At(a, b)-want) > 1e-3 {
		t.Errorf("a wrong estimate on a route became %v s, and not %v s", m.At(a, b), want)
	}
	if next.Rough {
		t.Error("the routes are still rough, though no iterations are left")
	}
}
