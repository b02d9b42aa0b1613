package tasklist

import (
	"cmp"
	"errors"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// CheckValues says which of a task's values is out of range, if one is. The error does not name the task.
func CheckValues(t messages.Task) error {
	request := messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{t}}
	err := request.Check()
	return cmp.Or(errors.Unwrap(err), err)
}

// CheckAll returns the index of the first task that a fleet would refuse wherever
// its stations are, and why. exists tells of tasks besides these, and may be nil.
func CheckAll(requests []messages.Task, s *site.Site, fleet []vehicle.Spec, exists func(id string) bool) (index int, err error) {
	tasks := make([]task.Task, len(requests))
	for i := range requests {
		tasks[i] = requests[i].Task()
		if err := cmp.Or(CheckValues(requests[i]), tasks[i].Locate(s)); err != nil {
			return i, err
		}
		if err := tasks[i].Check(fleet); err != nil {
			return i, err
		}
	}
	return task.CheckOrder(tasks, exists)
}
