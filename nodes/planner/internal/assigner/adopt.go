package assigner

import (
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

// adopt enters a solution in the book.
func (a *Assigner) adopt(s *solve) {
	j, solution := a.job, s.solution
	a.noteTrouble(solution)
	a.delays.SetWays(solution.Ways)
	if solution.Rough { // solve again as soon as drift would allow
		a.drifted = true
		a.gap = 0
	}
	for _, i := range solution.CutOff {
		if t := s.tasks[i]; t.Permit != "" && !t.Started && !t.Assignee.Withdrawing {
			a.book.Withdraw(t.Assignee)
			j.Due.Solve = true
		}
	}
	routes := make([][]book.Stop, len(a.book.Assignees))
	a.expectedStops = map[book.Stop]solver.StopVisit{}
	for i, v := range a.book.Assignees {
		routes[i] = a.adoptVisits(v, solution.Routes[i], s.tasks)
		if solution.Stops != nil {
			routes[i] = a.adoptStops(solution.Stops[i], s.tasks)
		}
		a.expectedHome[i] = solution.Home[i]
		if !j.Due.Solve { // no later solve has a task for it
			a.choosing[i] = false
		}
	}
	changed := a.book.SetRoutes(s.tasks, routes)
	a.adoptBlockages(s)
	a.foretellLateness(s)
	a.book.FollowChains()
	clear(a.standbys)
	copy(a.standbys, solution.Standbys)
	if plan := solution.First; plan != nil {
		a.addCharging(plan, s.tasks)
		makespan := plan.Makespan
		if makespan > 0 {
			makespan += s.time
		}
		j.SetFirstPlan(makespan, plan.Rounds, plan.Regret)
	} else if changed && !a.config.Strategy.OneByOne {
		j.Replans++
		j.Due.SaveJob = true
		if !solution.Rough {
			a.changes = min(a.changes+1, maxChanges)
		}
	}
}

// addCharging puts the times of a first plan off by the charging that its routes will need.
func (a *Assigner) addCharging(plan *solver.Plan, tasks []*book.Task) {
	if plan.Times == nil { // it is not the scheduler's, so there are no batteries
		return
	}
	ofScenario := map[int]*task.Task{}
	for _, t := range tasks {
		if t.ScenarioIndex != book.Added {
			ofScenario[t.ScenarioIndex] = t.Task
		}
	}
	routes := make([][]*task.Task, len(plan.Times))
	for v, route := range plan.Routes {
		for _, index := range route {
			if t := ofScenario[index]; t != nil {
				routes[v] = append(routes[v], t)
			}
		}
	}
	for v, delay := range a.config.Energy.ChargingDelays(routes) {
		if delay > 0 {
			plan.Times[v] += delay
			plan.Makespan = max(plan.Makespan, plan.Times[v])
		}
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

// adoptVisits notes the times of a vehicle's visits, and returns the route that makes them one after the other.
func (a *Assigner) adoptVisits(v *book.Assignee, visits []solver.Visit, tasks []*book.Task) (route []book.Stop) {
	if v.Held != nil && !v.Withdrawing {
		route = v.Held.Remaining()
	}
	for _, visit := range visits {
		t := tasks[visit.Task]
		heldByOther := t.InHand() && t.Assignee != v
		if t.Ended() || heldByOther {
			continue
		}
		forecast(t, v, visit)
		routeIsFull := a.config.Strategy.OneByOne && len(route) > 0
		if t != v.Held && !routeIsFull && !visit.Foretold {
			route = append(route, t.Remaining()...)
		}
	}
	return route
}

// timedStops is of how many stops of a route the times are kept. A later solve has the rest.
const timedStops = 8

// adoptStops returns the route that the scheduler has made.
func (a *Assigner) adoptStops(visits []solver.StopVisit, tasks []*book.Task) (route []book.Stop) {
	for _, visit := range visits {
		stop := book.Stop{Task: tasks[visit.Task], Index: visit.Index}
		if visit.Foretold {
			continue
		}
		if len(route) < timedStops {
			a.expectedStops[stop] = visit
		}
		route = append(route, stop)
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
		a.book.Tasks.SetBlockage(t, s.solution.Blockages[i])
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
