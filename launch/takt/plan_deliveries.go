package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/files/lilim"
	"github.com/takt-fleet/takt/nodes/planner"
)

// planDeliveries prints routes for a file in Li and Lim's format. Routes that
// miss a window are printed too, and the command then fails.
func (cmd *planCommand) planDeliveries(c *console, text string) error {
	instance, err := lilim.Parse(cmd.File, text)
	if err != nil {
		return badInput(err)
	}
	if cmd.Planning.Strategy != planner.Strategies()[0] {
		return badInput(errors.New("--strategy does not apply to a file in Li and Lim's format, which is always solved by the scheduler"))
	}
	if cmd.Vehicles != nil {
		instance.Vehicles = *cmd.Vehicles
	}
	plan, err := planner.PlanDeliveries(deliveriesOf(instance), cmd.options(c))
	if err != nil {
		return fmt.Errorf("%s: %w", cmd.File, err)
	}
	shown := shownPlan{times: plan.Ends, totals: &planTotals{Distance: plan.Travel, Lateness: plan.Lateness}}
	shown.Routes = plan.Routes
	shown.Makespan = slices.Max(plan.Ends)
	for v := range instance.Vehicles {
		shown.vehicles = append(shown.vehicles, strconv.Itoa(v+1))
	}
	for number := range instance.Stops {
		shown.tasks = append(shown.tasks, strconv.Itoa(number))
	}
	if err := cmd.print(c, shown); err != nil || plan.Lateness == 0 {
		return err
	}
	return fmt.Errorf("%s: no routes were found that keep every window; try more --vehicles, or a longer search", cmd.File)
}

func deliveriesOf(instance *lilim.Instance) planner.Deliveries {
	call := func(number int) planner.Call {
		stop := &instance.Stops[number]
		return planner.Call{Place: number, Earliest: stop.Earliest, Latest: stop.Latest, Work: stop.Work}
	}
	d := planner.Deliveries{Travel: routing.NewMatrix(len(instance.Stops)), Vehicles: instance.Vehicles, Capacity: instance.Capacity, Base: call(0)}
	for i, from := range instance.Stops {
		for j, to := range instance.Stops {
			d.Travel.Set(i, j, math.Hypot(to.X-from.X, to.Y-from.Y))
		}
		if from.Delivery != 0 {
			d.Loads = append(d.Loads, planner.Delivery{Pickup: call(i), Drop: call(from.Delivery), Size: from.Load})
		}
	}
	return d
}
