package assigner

import (
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// adopt enters a solution in the book.
func (a *Assigner) adopt(s *solve) {
	j, solution := a.job, s.solution
	a.noteTrouble(solution)
	a.delays.SetWays(solution.Ways)
	for _, i := range solution.CutOff {
		if t := s.tasks[i]; t.Permit != "" && !t.Started && !t.Assignee.Withdrawing {
			a.book.Withdraw(t.Assignee)
			j.Due.Solve = true
		}
	}
	routes := make([][]*book.Task, len(a.book.Assignees))
	for i, v := range a.book.Assignees {
		routes[i] = a.adoptVisits(v, solution.Routes[i], s.tasks)
		a.expectedHome[i] = solution.Home[i]
		if !j.Due.Solve { // no later solve has a task for it
			a.choosing[i] = false
		}
	}
	changed := a.book.SetRoutes(s.tasks, routes)
	a.adoptBlockages(s)
	a.foretellLateness(s)
	clear(a.standbys)
	copy(a.standbys, solution.Standbys)
	if plan := solution.First; plan != nil {
		makespan := plan.Makespan
		if makespan > 0 {
			makespan += s.time
		}
		j.SetFirstPlan(makespan, plan.Rounds, plan.Regret)
	} else if changed && !a.config.Strategy.OneByOne {
		j.Replans++
		j.Due.SaveJob = true
		a.changes = min(a.changes+1, maxChanges)
	}
}

func (a *Assigner) noteTrouble(solution *solver.Solution) {
	a.trouble = ""
	if solution.Err == nil {
		return
	}
	a.trouble = "planning failed: " + solution.Err.Error()
	a.retryAt = a.job.Now + solver.RetryAfter
	a.job.Out.Note("%s", a.trouble)
	if solution.First != nil {
		a.firstTrouble = "the first plan is a fallback: " + solution.Err.Error()
	}
}

// adoptVisits notes the times of a vehicle's visits, and returns its new route.
func (a *Assigner) adoptVisits(v *book.Assignee, visits []solver.Visit, tasks []*book.Task) (route []*book.Task) {
	if v.Held != nil && !v.Withdrawing {
		route = append(route, v.Held)
	}
	for _, visit := range visits {
		t := tasks[visit.Task]
		heldByOther := t.Permit != "" && t != v.Held
		if t.Ended() || heldByOther {
			continue
		}
		forecast(t, v, visit)
		routeIsFull := a.config.Strategy.OneByOne && len(route) > 0
		if t.Permit == "" && v.Availability == fleet.Available && !routeIsFull && !visit.Foretold {
			route = append(route, t)
		}
	}
	return route
}

func forecast(t *book.Task, v *book.Assignee, visit solver.Visit) {
	t.Expected = messages.Planned{Task: t.ID, Start: visit.Start, Finish: visit.Finish}
	if t.Started {
		t.Expected.Start = t.Start
	}
	t.CarryTime = visit.CarryTime
	t.Pinned = visit.Pinned
	if t.PlannedVehicle == "" {
		t.PlannedVehicle = v.ID
		t.Planned = t.Expected
	}
}

func (a *Assigner) adoptBlockages(s *solve) {
	a.backlog = false
	for i, t := range s.tasks {
		if t.Ended() || t.Stranded() {
			continue
		}
		a.book.SetBlockage(t, s.solution.Blockages[i])
		if t.Reason != "" {
			a.retryAt = a.job.Now + solver.RetryAfter
		} else if t.Assignee == nil {
			a.backlog = true
		}
	}
	if a.backlog && a.scheduled { // the time of a task may come with nothing else to announce it
		a.retryAt = min(a.retryAt, a.job.Now+solver.RetryAfter/2)
	}
}
