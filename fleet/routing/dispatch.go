package routing

import (
	"math"
	"slices"
)

// Dispatch plans by the greedy rule. Whenever vehicles are free, each in listed
// order takes the unstarted task with the least travel plus work from where it
// stands; ties go to the task listed first. With none left that it can do, it
// goes to its End.
func Dispatch(p *Problem) (Plan, error) {
	if err := p.check(); err != nil {
		return Plan{}, err
	}
	routes := make([][]int, len(p.Vehicles))
	free, places := make([]float64, len(routes)), make([]int, len(routes))
	for i, v := range p.Vehicles {
		routes[i], free[i], places[i] = []int{}, v.Ready, v.Start
	}
	started := make([]bool, len(p.Tasks))
	for left := len(started); left > 0; {
		now := slices.Min(free)
		if math.IsInf(now, 1) {
			return Plan{}, &TaskError{slices.Index(started, false)}
		}
		for i, v := range p.Vehicles {
			if free[i] > now*(1+tolerance) {
				continue
			}
			choice, least := -1, math.Inf(1)
			for t, task := range p.Tasks {
				if started[t] {
					continue
				}
				if time := v.Travel.At(places[i], task.At) + v.Work[t]; time < least*(1-tolerance) {
					choice, least = t, time
				}
			}
			free[i] += least
			if choice >= 0 {
				routes[i], places[i], started[choice] = append(routes[i], choice), p.Tasks[choice].To, true
				left--
			}
		}
	}
	makespan := p.Makespan(routes)
	if math.IsInf(makespan, 1) {
		return Plan{}, ErrNoPlan
	}
	return bounded(routes, makespan, newModel(p, nil).lowerBound(makespan, dispatchBoundSteps, func() bool { return false })), nil
}

// dispatchBoundSteps keeps the bound from costing much more than the rule itself.
const dispatchBoundSteps = 1e6
