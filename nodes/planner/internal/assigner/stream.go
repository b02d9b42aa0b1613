package assigner

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

const (
	// recentOrders is how many orders show where and how often the next will come.
	recentOrders = 32
	// Orders count as a stream once they have come at leastArrivals different times.
	leastArrivals = 3
	// A stream has dried up after a lull of lullGaps of its usual gaps, within these seconds.
	lullGaps, shortestLull, longestLull = 5, 10.0, 180.0
	// donePerPromotion is how many tasks must end between two that go first for being
	// overdue, so that a backlog of old tasks cannot hold up urgent ones in its turn.
	donePerPromotion = 3
)

// stream is what the recent orders say about those to come.
type stream struct {
	stations []geom.Vec // where each began, oldest first
	arrivals []float64  // the different job times at which they came
	anyAdded bool       // some were not the scenario's, so more of those may come

	nextPromotion int64 // the count of done tasks from which another overdue one may go first
}

// hear notes a task that the assigner sees for the first time.
func (s *stream) hear(t *book.Task, time float64) {
	s.stations = lastOf(append(s.stations, t.At))
	if !slices.Contains(s.arrivals, time) {
		s.arrivals = lastOf(append(s.arrivals, time))
	}
	s.anyAdded = s.anyAdded || t.ScenarioIndex == book.Added
}

func lastOf[T any](all []T) []T { return all[max(len(all)-recentOrders, 0):] }

// flows reports whether another order is to be expected.
func (s *stream) flows(time float64) bool {
	if len(s.arrivals) < leastArrivals {
		return false
	}
	last := s.arrivals[len(s.arrivals)-1]
	usualGap := (last - s.arrivals[0]) / float64(len(s.arrivals)-1)
	return time-last < min(max(lullGaps*usualGap, shortestLull), longestLull)
}

// promotes reports whether an overdue task goes before all others. They take turns, oldest first.
func (s *stream) promotes(t *book.Task, done int64) bool {
	if !t.Promoted && !t.Started && done >= s.nextPromotion {
		t.Promoted = true
		s.nextPromotion = done + donePerPromotion
	}
	return t.Promoted
}

// OrdersMayCome reports whether the job is not limited to the tasks that are known.
func (a *Assigner) OrdersMayCome() bool { return a.stream.anyAdded || a.book.Tasks.AnyUnreleased() }

// expectsOrders reports whether idle vehicles are to wait for orders, and not go home.
func (a *Assigner) expectsOrders() bool {
	waitsOut := a.config.Objective != task.Makespan && !a.config.Strategy.OneByOne
	return waitsOut && a.OrdersMayCome() && a.stream.flows(a.job.Time())
}

// Standby returns where a vehicle is to wait once its route ends; nil for its bay.
func (a *Assigner) Standby(v *book.Assignee) *geom.Vec {
	if a.standbys[v.Index] != nil && (v.Availability != fleet.Available || !a.expectsOrders()) {
		a.standbys[v.Index] = nil
	}
	return a.standbys[v.Index]
}

// completeForScheduler adds to a snapshot what only the scheduler reads. index gives each open task's place in it.
func (a *Assigner) completeForScheduler(s *solver.Snapshot, open []*book.Task, index map[*book.Task]int) {
	for i, t := range open {
		copied := &s.Tasks[i]
		copied.Overdue = copied.Overdue && a.stream.promotes(t, a.book.Tasks.Counts.Done)
		for _, id := range t.After {
			before := a.book.Tasks.Find(id)
			if at, isOpen := index[before]; isOpen {
				copied.Follows = append(copied.Follows, at)
			} else if before != nil && before.FinalState != messages.TaskDone {
				copied.Unready = true
			}
		}
	}
	if !a.expectsOrders() {
		return
	}
	s.Demand = slices.Clone(a.stream.stations)
	for i, v := range a.book.Assignees {
		s.Vehicles[i].Standby = a.Standby(v)
	}
}
