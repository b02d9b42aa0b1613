package planner

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// iterationsPerDelivery bounds the search of PlanDeliveries, unless its options do.
const iterationsPerDelivery, maxDeliveryIterations = 1000, 200_000

// Deliveries is a problem of pickup and delivery with time windows, given by
// its travel times alone. Equal vehicles start and end at a base.
type Deliveries struct {
	Travel   *routing.Matrix
	Vehicles int
	Capacity float64
	Base     Call // its window bounds when vehicles leave and return
	Loads    []Delivery
}

// Delivery is one load, which one vehicle picks up and later drops.
type Delivery struct {
	Pickup, Drop Call
	Size         float64
}

// Call is a stay at a place of the matrix, which is to start within a window.
type Call struct {
	Place                  int
	Earliest, Latest, Work float64 // s
}

// DeliveryPlan is the result of PlanDeliveries.
type DeliveryPlan struct {
	Routes   [][]int   // the places that each vehicle calls at, without the base
	Ends     []float64 // when each is back
	Travel   float64   // s of driving, in all
	Lateness float64   // s by which windows are missed, in all
}

// PlanDeliveries uses the planner's scheduler to keep every window with the least
// travel. If it finds no such routes, it returns those that are least late. It
// uses one core, and no warm routes.
func PlanDeliveries(d Deliveries, o routing.Options) (DeliveryPlan, error) {
	if err := d.check(); err != nil {
		return DeliveryPlan{}, err
	}
	p := d.problem()
	iterations := cmp.Or(o.Iterations, min(iterationsPerDelivery*len(d.Loads), maxDeliveryIterations))
	plan := schedule.Solve(p, schedule.Options{Seed: o.Seed, Iterations: iterations, Progress: o.Progress, Stop: o.Stop})
	if len(plan.Left) > 0 {
		return DeliveryPlan{}, fmt.Errorf("no vehicle can hold load %d and get to its places", plan.Left[0])
	}
	result := DeliveryPlan{Routes: make([][]int, d.Vehicles), Ends: plan.Ends, Travel: plan.Travel, Lateness: plan.Lateness}
	for v, route := range plan.Routes {
		for _, visit := range route {
			result.Routes[v] = append(result.Routes[v], p.Tasks[visit.Task].Stops[visit.Stop].Place)
		}
	}
	return result, nil
}

func (d *Deliveries) check() error {
	if d.Travel == nil || d.Vehicles < 1 {
		return errors.New("deliveries need travel times and a vehicle")
	}
	calls := []Call{d.Base}
	for _, load := range d.Loads {
		calls = append(calls, load.Pickup, load.Drop)
	}
	for _, call := range calls {
		if call.Place < 0 || call.Place >= d.Travel.Size() {
			return fmt.Errorf("the travel times have no place %d", call.Place)
		}
	}
	return nil
}

func (d *Deliveries) problem() *schedule.Problem {
	stop := func(c Call, load float64) schedule.Stop {
		return schedule.Stop{Place: c.Place, Load: load, Earliest: c.Earliest, Latest: c.Latest, Due: math.Inf(1)}
	}
	p := &schedule.Problem{Objective: task.Travel}
	var work [][]float64
	for _, load := range d.Loads {
		p.Tasks = append(p.Tasks, schedule.Task{Stops: []schedule.Stop{stop(load.Pickup, load.Size), stop(load.Drop, -load.Size)}})
		work = append(work, []float64{load.Pickup.Work, load.Drop.Work})
	}
	for range d.Vehicles {
		p.Vehicles = append(p.Vehicles, schedule.Vehicle{
			Travel: d.Travel, Start: d.Base.Place, End: d.Base.Place, Ready: d.Base.Earliest, Deadline: d.Base.Latest,
			Speed: 1, Capacity: d.Capacity, Interleaves: true, Work: work,
		})
	}
	return p
}
