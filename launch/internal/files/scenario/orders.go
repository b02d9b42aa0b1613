package scenario

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/messages"
)

// checkOrders holds the tasks to the rules that a running planner holds requests to.
func (r *reader) checkOrders() {
	refuse := func(row tasklist.Row, why error) {
		r.problems.Errorf(row.Place, "%s: %v", row.Name(), why)
	}
	var tasks []task.Task
	for _, row := range r.tasks {
		if !row.OfFlow { // those are listed last, and nothing can come after them
			tasks = append(tasks, row.Task)
		}
	}
	// A task that was left out for an error of its own still exists.
	exists := func(id string) bool { return r.taskLines[id] > 0 || r.taskLines[""] > 0 || r.brokenList }
	if i, err := task.CheckOrder(tasks, exists); err != nil {
		refuse(r.tasks[i], err)
	}
	if !r.wholeFleet {
		return
	}
	fleet := r.fleet()
	r.tasks = slices.DeleteFunc(r.tasks, func(row tasklist.Row) bool {
		err := row.Task.Check(fleet)
		if err == nil && len(row.Task.Stops) > 0 { // only the params of many stops can outgrow a message
			err = new(messages.TaskOf(&row.Task)).CheckSize()
		}
		if err != nil {
			refuse(row, err)
		}
		return err != nil
	})
}

// fleet returns the vehicles that have been read, some perhaps still without a bay.
func (r *fleetReader) fleet() []vehicle.Spec {
	fleet := make([]vehicle.Spec, len(r.vehicles))
	for i := range r.vehicles {
		fleet[i] = r.vehicles[i].Spec
	}
	return fleet
}
