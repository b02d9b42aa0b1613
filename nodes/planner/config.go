package planner

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/assigner"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// Config is all that a planner is given. It keeps the slices, and never changes them.
type Config struct {
	Atlas    *roadmap.Atlas
	Vehicles []vehicle.Spec // in the order that the Atlas has them
	Tasks    []task.Task    // the scenario's
	Tick     float64        // s
	Strategy string         // one of Strategies; empty for the first
	// Objective is what routes minimise; empty for task.DefaultObjective of Tasks.
	Objective task.Objective
	Settings  Settings
	Seed      uint64
	Boot      int64
	// Threads is the most cores that a re-plan uses; 0 means all. Routes do not depend on it.
	Threads int
	// Stored holds the store's records; it is empty with no store or a new one.
	Stored map[string][]byte
	// Copied says that the store is a restored copy. All vehicles are then asked
	// what they have done, before any gets a permit.
	Copied bool
	// PauseIfCopied has the fleet start paused on such a copy, so that an operator can first
	// cancel the open tasks which have been done since, and which the vehicles have forgotten.
	PauseIfCopied bool
	// SharedClock says that the time given to Step and the drives' clocks are all
	// the job clock. Otherwise that time must run on through restarts.
	SharedClock bool
	// SecondsUntil converts the times of day in requests: it returns the seconds of the job
	// clock from now until then. Without it, such requests are refused.
	SecondsUntil func(time.Time) float64
	// ConfirmsItself lets a stop that asks for confirmation end with its work, as when nobody is there to ask.
	ConfirmsItself bool
	// Rehearse drives routes, given as indices into Tasks, in simulation. The
	// iterative strategy needs it, and calls it in the background.
	Rehearse func(routes [][]int) (Rehearsal, error)
	// Routes, if not nil, are followed in place of a strategy's, as in a
	// rehearsal. Tasks that are in none of them are left out of the job.
	Routes [][]int
}

// Rehearsal is what became of routes in simulation, in seconds from their start.
type Rehearsal struct {
	Makespan float64
	Tasks    []messages.Finished
	Home     []float64 // when each vehicle was back in its bay
}

// Settings tune the strategies. A field left at zero has its default.
type Settings struct {
	// Tolerance is by how many seconds a task may end off its planned time and
	// still agree with it, and the least gain for which routes change. Default 1.
	Tolerance float64
	// Stop ends the iterative strategy's rounds. If it is zero as a whole, it is
	// routing.DefaultStopRule.
	Stop routing.StopRule
	// Delay is the seconds that the robust strategy allows for avoiding one other
	// vehicle on one leg. Default 1.
	Delay float64
	// Iterations bounds the search for the first plan; by default it goes by size.
	Iterations int
	// Under the dispatch strategy a vehicle charges once its level is below ChargeBelow,
	// and up to ChargeTo. Defaults 0.25 and 0.99.
	ChargeBelow, ChargeTo float64
}

// The defaults of Settings, in s.
const defaultTolerance, defaultDelay = 1, 1

// The defaults of the threshold rule, which have the least lead time among the rules of BenchmarkWeek.
const defaultChargeBelow, defaultChargeTo = 0.25, 0.99

// complete fills in the defaults, and returns the strategy.
func (c *Config) complete() (*solver.Strategy, error) {
	s := &c.Settings
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	s.Delay = cmp.Or(s.Delay, defaultDelay)
	s.ChargeBelow, s.ChargeTo = cmp.Or(s.ChargeBelow, defaultChargeBelow), cmp.Or(s.ChargeTo, defaultChargeTo)
	s.Stop = cmp.Or(s.Stop, routing.DefaultStopRule())
	c.Strategy = cmp.Or(c.Strategy, Strategies()[0])
	c.Objective = cmp.Or(c.Objective, task.DefaultObjective(c.Tasks))
	chosen := solver.StrategyNamed(c.Strategy)
	switch {
	case chosen == nil:
		return nil, fmt.Errorf("the strategy %q is not one of %q", c.Strategy, Strategies())
	case !slices.Contains(task.Objectives(), c.Objective):
		return nil, fmt.Errorf("the objective %q is not one of %q", c.Objective, task.Objectives())
	case c.Atlas == nil || len(c.Vehicles) == 0 || !(c.Tick > 0):
		return nil, errors.New("a planner needs an atlas, a vehicle and a tick")
	case !(s.Tolerance > 0 && s.Delay > 0) || math.IsInf(s.Tolerance+s.Delay, 0):
		return nil, errors.New("the tolerance and the delay per conflict must be finite and above 0")
	case !(0 < s.ChargeBelow && s.ChargeBelow < s.ChargeTo && s.ChargeTo <= 1):
		return nil, errors.New("the level to charge to must be above the level to charge below, and at most 1")
	case c.Routes != nil:
		return solver.Given, c.checkRoutes()
	case chosen.Rehearses && c.Rehearse == nil:
		return nil, fmt.Errorf("the %s strategy needs a way to rehearse", c.Strategy)
	}
	return chosen, s.Stop.Check()
}

// threshold returns the rule by which a strategy that plans nothing ahead charges, or nil.
func (c *Config) threshold(strategy *solver.Strategy) *energy.Threshold {
	if !strategy.OneByOne {
		return nil
	}
	return &energy.Threshold{Below: c.Settings.ChargeBelow, To: c.Settings.ChargeTo}
}

// forAssigner converts Settings and Rehearsal, which are declared here so that
// users see their fields. The compiler keeps the solver's in step with them.
func (c *Config) forAssigner(strategy *solver.Strategy, batteries *energy.Manager) assigner.Config {
	solving := solver.Config{Atlas: c.Atlas, Vehicles: c.Vehicles, Tick: c.Tick, Strategy: strategy, Objective: c.Objective, Settings: solver.Settings(c.Settings)}
	if rehearse := c.Rehearse; rehearse != nil {
		solving.Rehearse = func(routes [][]int) (solver.Rehearsal, error) {
			rehearsal, err := rehearse(routes)
			return solver.Rehearsal(rehearsal), err
		}
	}
	return assigner.Config{Config: solving, Seed: c.Seed, Threads: c.Threads, Routes: c.Routes, Energy: batteries}
}

func (c *Config) checkRoutes() error {
	if len(c.Routes) != len(c.Vehicles) {
		return fmt.Errorf("there are %d routes for %d vehicles", len(c.Routes), len(c.Vehicles))
	}
	seen := make([]bool, len(c.Tasks))
	for v, route := range c.Routes {
		for _, t := range route {
			if t < 0 || t >= len(seen) || seen[t] {
				return fmt.Errorf("the route of %s has task %d, which is unknown or given twice", c.Vehicles[v].ID, t)
			}
			if _, allowed := c.Tasks[t].WorkFor(&c.Vehicles[v]); !allowed {
				return fmt.Errorf("%s may not do task %q", c.Vehicles[v].ID, c.Tasks[t].ID)
			}
			seen[t] = true
		}
	}
	return nil
}
