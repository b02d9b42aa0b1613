package planner

import (
	"math"

	"github.com/takt-fleet/takt/fleet/routing"
)

// dispatch gives each free vehicle the task that it can end soonest. Its first
// plan only foretells what the rule will do.
var dispatch = strategy{name: "dispatch", first: foretell, next: takeQuickest, oneByOne: true}

// tie is the share by which two times may differ through rounding alone.
const tie = 1e-9

func foretell(d *draft, _ routing.Options) (Plan, error) {
	plan, err := routing.Dispatch(&d.Problem)
	return Plan{Plan: plan}, err
}

// takeQuickest lets each free vehicle, in listed order, take the task with the
// least travel plus work from where it stands. Ties go to the task listed first.
func takeQuickest(d *draft, _ routing.Options) ([][]int, error) {
	routes := make([][]int, len(d.Vehicles))
	taken := make([]bool, len(d.Tasks))
	for i, v := range d.Vehicles {
		if len(d.fixed[d.vehicles[i]]) > 0 {
			continue
		}
		choice, least := -1, math.Inf(1)
		for t, places := range d.Tasks {
			time := v.Travel.At(v.Start, places.At) + v.Work[t]
			if taken[t] || math.IsInf(time, 1) {
				continue
			}
			if d.view.tasks[d.tasks[t]].overdue {
				choice = t
				break
			}
			if time < least*(1-tie) {
				choice, least = t, time
			}
		}
		if choice >= 0 {
			routes[i], taken[choice] = []int{choice}, true
		}
	}
	return routes, nil
}
