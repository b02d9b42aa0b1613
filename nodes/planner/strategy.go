package planner

import (
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// Strategies names the strategies. The first is the default.
func Strategies() (names []string) { return solver.StrategyNames() }

// Plan is a strategy's first plan. Its Makespan includes the waits at shared
// stations and narrow ways; the iterative strategy's is the best rehearsed one.
type Plan struct {
	routing.Plan
	Times  []float64        // FirstPlan: of each route, with its waits
	Rounds []float64        // iterative: each rehearsal's makespan, in s
	Regret *messages.Regret // robust
}

// FirstPlan returns the plan with which a planner would begin, with routes as
// indices into config.Tasks. Tasks that are released later are in no route.
func FirstPlan(config Config, options routing.Options) (Plan, error) {
	config.Stored = nil
	config.Routes = nil
	p, err := New(config)
	if err != nil {
		return Plan{}, err
	}
	p.book.Tasks.Release(0)
	plan, err := p.assigner.FirstPlan(options)
	return Plan(plan), err
}
