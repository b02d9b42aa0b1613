package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
)

// adaptive solves (1), and then (8) whenever times differ from the plan.
var adaptive = Strategy{name: "adaptive", first: solveOnce, next: solveAgain, FollowsDrift: true}

// negligibleShare of the time still to go is not worth a change of routes.
const negligibleShare = 0.004

// A solve from the present routes must be quick, so its iterations go by the
// tasks, up to a cap. A task that is in no route yet needs many more, and raises the cap.
const (
	baseIterations        = 1500
	iterationsPerTask     = 22
	iterationsPerUnrouted = 200
	iterationCap          = 30_000
	capPerUnrouted        = 100
)

// solveOnce solves (1) on the times of lone vehicles, and repairs the routes if
// they would have vehicles wait for each other.
func solveOnce(p *problem, o routing.Options) (Plan, error) {
	plan, err := routing.Solve(&p.Problem, o)
	if err != nil || p.empty() {
		return Plan{Plan: plan}, err
	}
	stage, routes := p.newStage(), plan.Routes
	if startsAtOnce := p.owed > 0; !startsAtOnce && stage.putOff(routes, crowdedShare) {
		plans := [][][]int{routes}
		if greedy, err := routing.Dispatch(&p.Problem); err == nil {
			plans = append(plans, greedy.Routes)
		}
		routes = stage.repair(plans, firstRepair.within(o.Iterations), o)
	}
	return Plan{Plan: stage.withWaits(routes, plan)}, nil
}

// solveAgain is (8): it solves for the unstarted tasks, from the present
// routes. These stay if they hold every task and the gain is negligible.
func solveAgain(p *problem, o routing.Options) ([][]int, error) {
	unrouted := len(p.Tasks)
	for _, route := range p.present {
		unrouted -= len(route)
	}
	stage, routes := p.newStage(), p.present
	complete := unrouted == 0
	jammed := complete && stage.putOff(p.present, jammedShare)
	// In a queue every other route looks better, as its delays are not known yet.
	// So each change must gain twice as much as the last, until a task ends.
	negligible := math.Ldexp(p.config.Settings.Tolerance, p.snapshot.Changes)
	rough := p.owed > 0
	p.owed = max(p.owed-improvingIterations, 0)
	if p.crowded && complete && !rough && !jammed {
		routes = p.relieve(o)
	} else if !jammed {
		o.Warm = p.present
		o.Iterations = min(baseIterations+iterationsPerTask*len(p.Tasks)+iterationsPerUnrouted*unrouted, iterationCap+capPerUnrouted*unrouted)
		if rough {
			o.Iterations = max(o.Iterations, improvingIterations)
		}
		plan, err := routing.Solve(&p.Problem, o)
		if err != nil {
			return nil, err
		}
		negligible = max(negligible, negligibleShare*plan.Makespan)
		if !complete || p.Makespan(p.present)-plan.Makespan >= negligible {
			routes = plan.Routes
		}
	}
	switch crowded := jammed || stage.putOff(routes, crowdedShare); {
	case complete && (crowded || stage.putOff(p.present, crowdedShare)):
		routes = stage.repair([][][]int{p.present, routes}, laterRepair, o)
		if playout.SureGain(stage, p.present, routes) < negligible+p.upheaval(routes) {
			routes = p.present
		}
	case crowded:
		routes = stage.repair([][][]int{routes}, laterRepair, o)
	}
	return routes, nil
}

// upheaval returns the seconds that it is taken to cost to change the present routes. Each vehicle whose
// route changes loses its place in the traffic that has been planned. Any change needs two of them.
func (p *problem) upheaval(routes [][]int) float64 {
	const perRoute, least = 0.5, 2
	changed := 0
	for i := range routes {
		if !slices.Equal(routes[i], p.present[i]) {
			changed++
		}
	}
	return perRoute * float64(max(changed-least, 0))
}
