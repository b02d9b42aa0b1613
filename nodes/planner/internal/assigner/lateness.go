package assigner

import (
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// foretellLateness notes by how much each task is expected to miss its limits.
func (a *Assigner) foretellLateness(s *solve) {
	lateness := make([]float64, len(s.tasks))
	for _, visits := range s.solution.Stops {
		for _, visit := range visits {
			lateness[visit.Task] = max(lateness[visit.Task], lateBy(s, visit))
		}
	}
	for i, t := range s.tasks {
		if !t.Ended() {
			a.book.Tasks.ExpectLate(t, lateness[i])
		}
	}
}

// lateBy returns the seconds by which a visit is past its stop's latest start or its task's due time.
func lateBy(s *solve, visit solver.StopVisit) (seconds float64) {
	t := s.tasks[visit.Task]
	if t.Due != nil {
		seconds = max(seconds, visit.Finish-*t.Due)
	}
	if len(t.Stops) > 0 && t.Stops[visit.Index].Latest != nil {
		seconds = max(seconds, visit.Start-*t.Stops[visit.Index].Latest)
	}
	return seconds
}
