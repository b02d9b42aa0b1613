package solver

import (
	"fmt"
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
)

// One column of bays stands at the edge of the floor. The other cuts it in two, and only its vehicles can get to both halves.
func TestAWallOfBaysLetsAllOfItsOwnersThrough(t *testing.T) {
	const left, right = 1.0, 12.0
	for name, columns := range map[string][]float64{
		"one column after the other": {left, left, left, right, right, right},
		"first and last in the same": {left, left, right, right, right, left},
	} {
		t.Run(name, func(t *testing.T) {
			var carts []vehicle.Spec
			snapshot := &Snapshot{Blocks: new(floor.Blocks)}
			filled := map[float64]float64{}
			for i, x := range columns {
				bay := geom.Vec{X: x, Y: 1 + 2*filled[x]}
				filled[x]++
				carts = append(carts, vehicle.Spec{ID: fmt.Sprint("v", i), Bay: bay, Radius: 0.4, Margin: 0.05, Tracking: 0.1, Tolerance: 0.05,
					Drive: vehicle.Omni, MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
				snapshot.Vehicles = append(snapshot.Vehicles, Vehicle{Position: bay})
			}
			for _, x := range []float64{6, 18} {
				snapshot.Tasks = append(snapshot.Tasks, Task{Task: &task.Task{ID: fmt.Sprint(x), At: geom.Vec{X: x, Y: 3}}, Holder: NoHolder})
			}
			atlas := roadmap.NewAtlas(site.New([]float64{20, 6}), carts)
			p := New(Config{Atlas: atlas, Vehicles: carts, Tick: 0.1, Strategy: &iterative}).newProblem(snapshot)
			for v, cart := range carts {
				for i, job := range snapshot.Tasks {
					besideItsColumn := math.Abs(job.At.X-cart.Bay.X) < right-left
					if canDo := !math.IsInf(p.work[v][i], 1); canDo != besideItsColumn {
						t.Errorf("from its bay at %v, %s can do the task at %v: %v", cart.Bay, cart.ID, job.At, canDo)
					}
				}
			}
		})
	}
}
