package main

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner"
)

// planScenario prints the plan with which a run of a scenario would begin.
func (cmd *planCommand) planScenario(c *console) error {
	config, err := cmd.Planning.load(c, cmd.File)
	if err != nil {
		return err
	}
	config.Scenario = config.Scenario.Draw(config.Seed)
	s := config.Scenario
	plan, err := planner.FirstPlan(config.PlannerConfig(c.ctx), cmd.options(c))
	if err != nil {
		return fmt.Errorf("%s: %w", cmd.File, err)
	}
	shown := shownPlan{RobustPlan: routing.RobustPlan{Plan: plan.Plan}, times: plan.Times, rounds: plan.Rounds}
	if shown.bestRoutes = plan.Optimal; plan.LowerBound > 0 {
		shown.LowerBound = min(runBound(s), plan.Makespan)
		shown.Optimal = shown.LowerBound == plan.Makespan
	}
	if plan.Regret != nil {
		shown.Regret, shown.Estimate = plan.Regret.Share, plan.Regret.Estimate
	}
	for i := range s.Vehicles {
		shown.vehicles = append(shown.vehicles, s.Vehicles[i].ID)
	}
	later := 0
	for i := range s.Tasks {
		if shown.tasks = append(shown.tasks, s.Tasks[i].ID); s.Tasks[i].Release > 0 {
			later++
		}
	}
	if later > 0 {
		fmt.Fprintf(c.err, "takt: tasks that are released later are in no first plan: %d\n", later)
	}
	return cmd.print(c, shown)
}
