package planner

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
)

// strategy is one way to choose routes. Its functions run in the background.
type strategy struct {
	name string
	// first makes the first plan.
	first func(d *draft, o routing.Options) (Plan, error)
	// next makes routes again, after tasks, vehicles or times have changed.
	next func(d *draft, o routing.Options) ([][]int, error)

	compares  bool // times that differ from the plan are a reason to call next
	oneByOne  bool // a vehicle is told its next task only when it is free
	rehearses bool
}

var strategies = []*strategy{&adaptive, &iterative, &dispatch, &robust}

// Strategies names the strategies. The first is the default.
func Strategies() (names []string) {
	for _, s := range strategies {
		names = append(names, s.name)
	}
	return names
}

// given follows Config.Routes, and mends them only when it must.
var given = strategy{first: solveOnce, next: solveAgain}

func strategyNamed(name string) *strategy {
	if i := slices.Index(Strategies(), name); i >= 0 {
		return strategies[i]
	}
	return nil
}

// Plan is a strategy's first plan. Its Makespan is at the times of lone
// vehicles, except that the iterative strategy's is the best rehearsed one.
type Plan struct {
	routing.Plan
	Times  []float64        // FirstPlan: of each route, for a lone vehicle
	Rounds []float64        // iterative: each rehearsal's makespan, in s
	Regret *messages.Regret // robust
}

// FirstPlan returns the plan with which a planner would begin, with routes as
// indices into config.Tasks. Tasks that are released later are in no route.
func FirstPlan(config Config, options routing.Options) (Plan, error) {
	config.Stored, config.Routes = nil, nil
	p, err := New(config)
	if err != nil {
		return Plan{}, err
	}
	p.tasks.release(0)
	view := p.survey()
	d := p.desk.draft(view)
	for i, v := range d.verdicts {
		if v.reason != "" {
			return Plan{}, fmt.Errorf("task %q: %s", view.tasks[i].ID, v.reason)
		}
	}
	plan, err := p.strategy.first(d, d.bound(options))
	if err != nil {
		return Plan{}, err
	}
	plan.Times = make([]float64, len(config.Vehicles))
	for i, route := range plan.Routes {
		plan.Times[d.vehicles[i]] = d.Cost(i, route)
	}
	plan.Routes = d.listed(plan.Routes)
	return plan, nil
}
