package solver

import (
	"math"

	"github.com/takt-fleet/takt/fleet/routing"
)

// dispatch gives each free vehicle the task that it can end soonest. Its first
// plan only foretells what the rule will do.
var dispatch = Strategy{name: "dispatch", first: foretell, next: takeQuickest, OneByOne: true}

// tie is the share by which two times may differ through rounding alone.
const tie = 1e-9

func foretell(p *problem, _ routing.Options) (Plan, error) {
	plan, err := routing.Dispatch(&p.Problem)
	if err == nil && !p.empty() {
		plan = p.newStage().withWaits(plan.Routes, plan)
	}
	return Plan{Plan: plan}, err
}

// takeQuickest lets each free vehicle, in listed order, take the task with the
// least travel plus work from where it stands. Ties go to the task listed first.
func takeQuickest(p *problem, _ routing.Options) ([][]int, error) {
	routes := make([][]int, len(p.Vehicles))
	taken := make([]bool, len(p.Tasks))
	for i, v := range p.Vehicles {
		if len(p.fixed[p.vehicles[i]]) > 0 {
			continue
		}
		choice, least := -1, math.Inf(1)
		for t, places := range p.Tasks {
			time := v.Travel.At(v.Start, places.At) + v.Work[t]
			if taken[t] || math.IsInf(time, 1) {
				continue
			}
			if p.snapshot.Tasks[p.tasks[t]].Overdue {
				choice = t
				break
			}
			if time < least*(1-tie) {
				choice, least = t, time
			}
		}
		if choice >= 0 {
			routes[i] = []int{choice}
			taken[choice] = true
		}
	}
	return routes, nil
}
