package request

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

const (
	maxOpenTasks = 100_000 // bounds the planner's memory against a runaway client
	maxDuration  = 1e7     // s of work; more would upset the solver's sums
	endOfTime    = 1e12    // s on the job clock that a message can still hold
)

func (h *Handler) addTasks(list []messages.Task) error {
	known := &h.book.Tasks
	if known.Doable()+known.Hopeless+int64(len(list)) > maxOpenTasks {
		return fmt.Errorf("there would be more than %d open tasks", maxOpenTasks)
	}
	tasks := make([]task.Task, len(list))
	seen := map[string]bool{}
	for i := range list {
		id := list[i].ID
		if other := known.Find(id); other != nil {
			return fmt.Errorf("there is a task %q already, which is %s", id, other.State())
		}
		if seen[id] {
			return fmt.Errorf("task %q is given twice", id)
		}
		seen[id] = true
		var err error
		if tasks[i], err = h.readTask(&list[i]); err != nil {
			return fmt.Errorf("task %.80q: %w", id, err)
		}
	}
	if i, err := task.CheckOrder(tasks, func(id string) bool { return known.Find(id) != nil }); err != nil {
		return fmt.Errorf("task %.80q: %w", tasks[i].ID, err)
	}
	for _, t := range tasks {
		known.Add(&t)
	}
	return nil
}

// readTask looks up a task's places, puts its times on the job clock, and checks it.
func (h *Handler) readTask(m *messages.Task) (task.Task, error) {
	var clockErr error
	converted := m.OnJobClock(func(moment *messages.Moment) *messages.Moment {
		moment, err := h.onJobClock(moment)
		clockErr = cmp.Or(clockErr, err)
		return moment
	})
	t := converted.Task()
	if err := cmp.Or(clockErr, t.Check(h.atlas.Vehicles), t.Locate(h.atlas.Site)); err != nil {
		return t, err
	}
	if err := h.checkLimits(&t); err != nil {
		return t, err
	}
	if err := h.checkReach(&t); err != nil {
		return t, err
	}
	return t, h.Energy.CheckTask(&t)
}

// onJobClock converts a time of day. One from before the job began counts as its start.
func (h *Handler) onJobClock(m *messages.Moment) (*messages.Moment, error) {
	if m == nil || m.TimeOfDay == "" {
		return m, nil
	}
	if h.SecondsUntil == nil {
		return nil, errors.New("this planner has no clock for the time of day: give seconds on the job clock")
	}
	timeOfDay, err := time.Parse(time.RFC3339, m.TimeOfDay)
	return &messages.Moment{Seconds: min(max(h.job.Time()+h.SecondsUntil(timeOfDay), 0), endOfTime)}, err
}

func (h *Handler) checkLimits(t *task.Task) error {
	longest := max(t.Work, t.Unload)
	for _, w := range t.By {
		longest = max(longest, w.Seconds)
	}
	inTheAir := func(p geom.Vec) bool { return p.Z != 0 && h.atlas.Site.LevelAt(p) == nil }
	hasHeight := inTheAir(t.At) || inTheAir(t.End())
	for _, stop := range t.Stops {
		longest = max(longest, stop.Work)
		hasHeight = hasHeight || inTheAir(stop.At)
	}
	switch {
	case len(t.ID) > maxName:
		return fmt.Errorf("its id is longer than %d bytes", maxName)
	case longest > maxDuration:
		return fmt.Errorf("its work takes more than %.0f s", maxDuration)
	case h.atlas.Site.Levels != nil && hasHeight:
		return errors.New("it has a z that is no level's; name a place to reach another level")
	case h.atlas.Site.Dimensions == 2 && hasHeight:
		return errors.New("it has a z, but the site is flat")
	}
	return new(messages.TaskOf(t)).CheckSize()
}

// checkReach returns nil if a vehicle that may do the task has a way to every stop, and else why the first has none.
func (h *Handler) checkReach(t *task.Task) (cause error) {
	for i, v := range h.fleet.Vehicles {
		stops, allowed := t.StopsFor(v.Spec)
		if !allowed {
			continue
		}
		err := h.reachAll(i, stops, t.To != nil)
		if err == nil {
			err = h.atlas.CheckHeadings(i, t)
		}
		if err == nil {
			return nil
		}
		cause = cmp.Or(cause, err)
	}
	return cause
}

func (h *Handler) reachAll(vehicle int, stops []task.Stop, transport bool) error {
	for i, stop := range stops {
		switch err := h.atlas.Reach(vehicle, stop.At); {
		case err == nil:
		case transport && i == 1:
			return fmt.Errorf("where the load goes: %w", err)
		case transport || len(stops) == 1:
			return err
		default:
			return fmt.Errorf("stop %d: %w", i+1, err)
		}
	}
	return nil
}

// changeTask sets the priority or the due time of an open task.
func (h *Handler) changeTask(m *messages.Request) error {
	t := h.book.Tasks.Find(m.Task)
	if t == nil {
		return fmt.Errorf("there is no task %q", m.Task)
	}
	if t.Ended() {
		return fmt.Errorf("task %q is %s, so it cannot be changed", m.Task, t.State())
	}
	moment, err := h.onJobClock(m.Due)
	if err != nil {
		return fmt.Errorf("task %q: %w", m.Task, err)
	}
	priority, due := t.Priority, t.Due
	if m.Priority != nil {
		priority = int(*m.Priority)
	}
	if m.NoDue {
		due = nil
	} else if moment != nil {
		due = &moment.Seconds
	}
	h.book.Change(t, priority, due)
	return nil
}
