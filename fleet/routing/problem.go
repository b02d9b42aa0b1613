// Package routing decides which vehicle does which task, and in which order,
// so that the last vehicle is home as early as possible: the min-max routing
// problem for unrelated vehicles with one-way travel times.
//
// [Solve] is exact for small problems, and searches otherwise. [Dispatch] is the
// greedy rule, [Robust] plans for travel times that are only known to lie in
// intervals, and [StopRule] ends the rounds of the iterative strategy.
//
// Every plan holds each task exactly once, with a vehicle that can do it. The
// package has no clock and no global randomness: a search that is bounded by a
// count gives the same plan for the same seed, on any number of cores.
package routing

import (
	"errors"
	"fmt"
	"math"
)

// Vehicle is what the solver knows of one vehicle. Equal vehicles should share
// Travel and Work, which saves memory and time.
type Vehicle struct {
	Travel     *Matrix
	Start, End int       // places
	Ready      float64   // s at which it can leave Start
	Work       []float64 // s for each task; +Inf if it cannot do that task
}

// Task begins at the place At and leaves the vehicle at To. They are equal
// unless it is a transport, whose drive counts as work.
type Task struct{ At, To int }

// Problem is a fleet and its tasks. Tasks may share places, and a matrix may
// hold places that nothing uses.
type Problem struct {
	Vehicles []Vehicle
	Tasks    []Task
}

// Plan is a solution.
type Plan struct {
	Routes     [][]int // for each vehicle, its tasks in order
	Makespan   float64 // s; the cost of the costliest route
	LowerBound float64 // s; no plan has a smaller makespan
	Optimal    bool    // the makespan is proved to be the least
}

// ErrNoPlan says that no routes were found that avoid all legs with no way.
var ErrNoPlan = errors.New("found no routes that do every task and bring every vehicle home")

// TaskError names a task that no vehicle can do, or none can get to.
type TaskError struct{ Task int }

func (e *TaskError) Error() string { return fmt.Sprintf("no vehicle can do task %d", e.Task) }

// Cost returns the time at which the vehicle is at its End, having done the
// tasks of route in order; +Inf if it cannot.
func (p *Problem) Cost(vehicle int, route []int) float64 {
	v := &p.Vehicles[vehicle]
	if len(route) == 0 && v.Start == v.End {
		return v.Ready
	}
	cost, place := v.Ready, v.Start
	for _, task := range route {
		cost += v.Travel.At(place, p.Tasks[task].At) + v.Work[task]
		place = p.Tasks[task].To
	}
	return cost + v.Travel.At(place, v.End)
}

// Makespan returns the largest Cost of the routes, one for each vehicle.
func (p *Problem) Makespan(routes [][]int) float64 {
	makespan := 0.0
	for vehicle, route := range routes {
		makespan = max(makespan, p.Cost(vehicle, route))
	}
	return makespan
}

// check finds what would make the problem meaningless.
func (p *Problem) check() error {
	lowest, highest := 0, 0
	for _, t := range p.Tasks {
		lowest, highest = min(lowest, t.At, t.To), max(highest, t.At, t.To)
	}
	possible := make([]bool, len(p.Tasks))
	seen := map[*float64]bool{}
	for i, v := range p.Vehicles {
		switch {
		case v.Travel == nil:
			return fmt.Errorf("vehicle %d has no travel matrix", i)
		case min(lowest, v.Start, v.End) < 0 || max(highest, v.Start, v.End) >= v.Travel.size:
			return fmt.Errorf("vehicle %d: its start, its end or a task is not among the %d places of its matrix", i, v.Travel.size)
		case !(v.Ready >= 0 && v.Ready < noWay):
			return fmt.Errorf("vehicle %d is ready at %v s; that must be finite and not negative", i, v.Ready)
		case len(v.Work) != len(p.Tasks):
			return fmt.Errorf("vehicle %d has %d work times for %d tasks", i, len(v.Work), len(p.Tasks))
		case len(v.Work) == 0 || seen[&v.Work[0]]:
			continue
		}
		seen[&v.Work[0]] = true
		for task, work := range v.Work {
			if work < 0 || math.IsNaN(work) {
				return fmt.Errorf("vehicle %d needs %v s for task %d; that must be zero or more", i, work, task)
			}
			possible[task] = possible[task] || work < noWay
		}
	}
	for task, ok := range possible {
		if !ok {
			return &TaskError{task}
		}
	}
	return nil
}
