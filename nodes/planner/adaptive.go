package planner

import (
	"math"

	"github.com/takt-fleet/takt/fleet/routing"
)

// adaptive solves (1), and then (8) whenever times differ from the plan.
var adaptive = strategy{name: "adaptive", first: solveOnce, next: solveAgain, compares: true}

// negligibleShare of the time still to go is not worth a change of routes.
const negligibleShare = 0.004

func solveOnce(d *draft, o routing.Options) (Plan, error) {
	plan, err := routing.Solve(&d.Problem, o)
	return Plan{Plan: plan}, err
}

// solveAgain is (8): it solves for the unstarted tasks, from the present
// routes. These stay if they hold every task and the gain is negligible.
func solveAgain(d *draft, o routing.Options) ([][]int, error) {
	loose := len(d.Tasks)
	for _, route := range d.warm {
		loose -= len(route)
	}
	o.Warm, o.Iterations = d.warm, min(1500+22*len(d.Tasks)+200*loose, 30_000+100*loose)
	plan, err := routing.Solve(&d.Problem, o)
	if err != nil {
		return nil, err
	}
	// In a queue every other route looks better, as its delays are not known yet.
	// So each change must gain twice as much as the last, until a task ends.
	negligible := max(math.Ldexp(d.config.Settings.Tolerance, d.view.changes), negligibleShare*plan.Makespan)
	if loose == 0 && d.Makespan(d.warm)-plan.Makespan < negligible {
		return d.warm, nil
	}
	return plan.Routes, nil
}
