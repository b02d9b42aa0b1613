package request

import (
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

const (
	maxOpenTasks = 100_000 // bounds the planner's memory against a runaway client
	maxDuration  = 1e7     // s of work; more would upset the solver's sums
)

func (h *Handler) addTasks(list []messages.Task) error {
	known := &h.book.Tasks
	if known.Doable()+known.Hopeless+int64(len(list)) > maxOpenTasks {
		return fmt.Errorf("there would be more than %d open tasks", maxOpenTasks)
	}
	tasks := make([]*task.Task, len(list))
	seen := map[string]bool{}
	for i := range list {
		t := new(list[i].Task())
		if m := &list[i]; m.Place+m.ToPlace+m.Action != "" || m.Params != "" || len(m.Stops)+len(m.After) > 0 || m.Priority != 0 || m.Size != 0 ||
			m.Due != nil || m.Earliest != nil || m.ReleaseAt != nil || m.ToHeading != nil {
			return fmt.Errorf("task %.80q: this planner takes only at, heading, work, by, vehicles, to, unload and release", t.ID)
		}
		for _, id := range t.Vehicles {
			t.By = append(t.By, task.Work{Vehicle: id, Seconds: t.Work})
		}
		t.Vehicles = nil
		if other := known.Find(t.ID); other != nil {
			return fmt.Errorf("there is a task %q already, which is %s", t.ID, other.State())
		}
		if seen[t.ID] {
			return fmt.Errorf("task %q is given twice", t.ID)
		}
		// Half of the message is left for the task's state.
		if len(messages.Marshal(new(messages.TaskOf(t)))) > messages.TaskTopic.MaxBytes/2 {
			return fmt.Errorf("task %q names too many vehicles; name their group", t.ID)
		}
		if err := h.checkTask(t); err != nil {
			return fmt.Errorf("task %.80q: %w", t.ID, err)
		}
		tasks[i] = t
		seen[t.ID] = true
	}
	for _, t := range tasks {
		known.Add(t)
	}
	return nil
}

func (h *Handler) checkTask(t *task.Task) error {
	longest := max(t.Work, t.Unload)
	for _, w := range t.By {
		named := func(v *fleet.Vehicle) bool { return v.ID == w.Vehicle || v.Group == w.Vehicle }
		if !slices.ContainsFunc(h.fleet.Vehicles, named) {
			return fmt.Errorf("there is no vehicle or group %q", w.Vehicle)
		}
		longest = max(longest, w.Seconds)
	}
	switch {
	case len(t.ID) > maxName:
		return fmt.Errorf("its id is longer than %d bytes", maxName)
	case longest > maxDuration:
		return fmt.Errorf("its work takes more than %.0f s", maxDuration)
	case h.atlas.Site.Dimensions == 2 && (t.At.Z != 0 || t.End().Z != 0):
		return errors.New("it has a z, but the site is flat")
	case t.To == nil && t.Unload > 0:
		return errors.New("it has a time to unload, but no station to carry the load to")
	}
	return h.checkReach(t)
}

// checkReach returns nil if a vehicle that may do the task has a way there, and else why the first has none.
func (h *Handler) checkReach(t *task.Task) (cause error) {
	for i, v := range h.fleet.Vehicles {
		if _, allowed := t.WorkFor(v.Spec); !allowed {
			continue
		}
		err := h.atlas.Reach(i, t.At)
		if err == nil && t.To != nil {
			if err = h.atlas.Reach(i, *t.To); err != nil {
				err = fmt.Errorf("where the load goes: %w", err)
			}
		}
		if err == nil {
			return nil
		}
		if cause == nil {
			cause = err
		}
	}
	return cause
}
