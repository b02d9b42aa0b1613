package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// dispatch gives each free vehicle the task that it can end soonest. Its first
// plan only foretells what the rule will do.
var dispatch = Strategy{name: "dispatch", first: foretell, next: takeQuickest, OneByOne: true}

func foretell(p *problem, _ routing.Options) (Plan, error) {
	plan, err := routing.Dispatch(&p.Problem)
	if err == nil && !p.empty() {
		plan = p.newStage().withWaits(plan.Routes, plan)
	}
	return Plan{Plan: plan}, err
}

// takeQuickest gives each free vehicle its next task, by the scheduler's greedy rule.
func takeQuickest(p *problem, _ routing.Options) ([][]int, error) {
	free, vehicles := p.forFreeVehicles()
	routes := make([][]int, len(p.Vehicles))
	if len(vehicles) == 0 {
		return routes, nil
	}
	plan, _ := schedule.Dispatch(free, false)
	for i, visits := range plan.Routes {
		for _, visit := range visits {
			routes[vehicles[i]] = append(routes[vehicles[i]], visit.Task)
		}
	}
	return routes, nil
}

// forFreeVehicles puts the problem in the scheduler's terms, with one stop for each task,
// and with only the vehicles that have no task. It returns their indices in the problem too.
func (p *problem) forFreeVehicles() (free *schedule.Problem, vehicles []int) {
	free = &schedule.Problem{Tasks: make([]schedule.Task, len(p.Tasks))}
	for t, places := range p.Tasks {
		free.Tasks[t].Stops = []schedule.Stop{{Place: places.At, Latest: math.Inf(1), Due: math.Inf(1)}}
		if p.snapshot.Tasks[p.tasks[t]].Overdue {
			free.Tasks[t].Priority = schedule.Overdue
		}
	}
	rows := map[*float64][][]float64{} // equal vehicles go on sharing theirs
	for i, v := range p.Vehicles {
		if len(p.fixed[p.vehicles[i]]) > 0 {
			continue
		}
		key := &v.Work[0]
		if rows[key] == nil {
			rows[key] = slices.Collect(slices.Chunk(v.Work, 1))
		}
		vehicles = append(vehicles, i)
		free.Vehicles = append(free.Vehicles, schedule.Vehicle{
			Travel: v.Travel, Start: v.Start, End: schedule.Anywhere, Deadline: math.Inf(1), Work: rows[key],
		})
	}
	return free, vehicles
}
