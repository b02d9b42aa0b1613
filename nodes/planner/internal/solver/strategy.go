package solver

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
)

// Strategy is one way to choose routes.
type Strategy struct {
	name string
	// first makes the first plan.
	first func(p *problem, o routing.Options) (Plan, error)
	// next makes routes again, after tasks, vehicles or times have changed.
	next func(p *problem, o routing.Options) ([][]int, error)

	FollowsDrift bool // times that differ from the plan are a reason to solve again
	OneByOne     bool // a vehicle is told its next task only when it is free
	Rehearses    bool // it needs Config.Rehearse
}

// strategies has one line for each strategy, which has a file of its own. The first is the default.
var strategies = []*Strategy{
	&adaptive,
	&iterative,
	&dispatch,
	&robust,
}

// Given goes with routes that were made elsewhere, and changes them only when it must.
var Given = &Strategy{first: solveOnce, next: solveAgain}

// StrategyNames names the strategies. The first is the default.
func StrategyNames() (names []string) {
	for _, s := range strategies {
		names = append(names, s.name)
	}
	return names
}

// StrategyNamed returns the strategy with a name, or nil.
func StrategyNamed(name string) *Strategy {
	if i := slices.Index(StrategyNames(), name); i >= 0 {
		return strategies[i]
	}
	return nil
}

// Plan is a strategy's first plan. Package planner describes its fields, and
// those of the next two types, where users can read that.
type Plan struct {
	routing.Plan
	Times  []float64
	Rounds []float64
	Regret *messages.Regret
}

// Rehearsal is what became of routes in simulation.
type Rehearsal struct {
	Makespan float64
	Tasks    []messages.Finished
	Home     []float64
}

// Settings tune the strategies.
type Settings struct {
	Tolerance             float64
	Stop                  routing.StopRule
	Delay                 float64
	Iterations            int
	ChargeBelow, ChargeTo float64
}
