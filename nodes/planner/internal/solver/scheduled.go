package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// scheduleEffort bounds one search of the scheduler.
type scheduleEffort struct {
	iterationsPerTask int // that may still change hands
	steps             int
	horizon           int // stops of each route; 0 for all
}

// The fleet stands during the first search, which shapes the whole job. Later ones
// come about every second and build on each other, so each can be short, and
// attends to the stops that are made soon. The rest get their turn as they come nearer.
var (
	firstSchedule = scheduleEffort{iterationsPerTask: 1500, steps: 40_000_000}
	laterSchedule = scheduleEffort{iterationsPerTask: 25, steps: 200_000, horizon: 12}
)

// Schedules reports whether a snapshot needs the scheduler. The min-max solver
// knows only the makespan, no charging, and tasks that are equal, independent and done one at a time.
func (c *Config) Schedules(snapshot *Snapshot) bool {
	if c.Strategy == Given {
		return false
	}
	hasBattery := func(v vehicle.Spec) bool { return v.Battery != nil }
	if c.Objective != task.Makespan || slices.ContainsFunc(c.Vehicles, hasBattery) {
		return true
	}
	sharesTrips := slices.ContainsFunc(snapshot.Vehicles, func(v Vehicle) bool { return v.Interleaves })
	return slices.ContainsFunc(snapshot.Tasks, func(t Task) bool {
		timed := t.Due != nil || t.Earliest > 0 || len(t.After) > 0
		return timed || t.Priority != 0 || len(t.Stops) > 0 || (sharesTrips && t.To != nil)
	})
}

// solve makes routes with the scheduler, or by its greedy rule.
func (p *scheduled) solve(o routing.Options, first bool) *Solution {
	var plan *schedule.Plan
	var decided []int
	switch {
	case len(p.vehicles) == 0:
		plan = new(schedule.Plan)
	case p.config.Strategy.OneByOne:
		plan, decided = schedule.Dispatch(&p.Problem, first || p.anyDeadline)
	case first:
		o.Iterations = cmp.Or(o.Iterations, p.config.Settings.Iterations)
		plan = schedule.Solve(&p.Problem, p.options(firstSchedule, o))
	default:
		plan = schedule.Solve(&p.Problem, p.options(laterSchedule, o))
	}
	solution := p.solution(plan, decided)
	if first && len(p.listed) > 0 {
		solution.First = p.firstPlan(solution)
	}
	return solution
}

func (p *scheduled) options(e scheduleEffort, o routing.Options) schedule.Options {
	options := schedule.Options{Seed: o.Seed, Iterations: o.Iterations, Horizon: e.horizon, Progress: o.Progress, Stop: o.Stop}
	options.Queues = p.queues()
	if o.Iterations == 0 {
		options.Iterations = e.iterationsPerTask * p.freeTasks()
		options.Steps = e.steps
	}
	return options
}

// freeTasks counts the Problem's tasks whose permit no vehicle holds.
func (p *scheduled) freeTasks() (count int) {
	for _, t := range p.listed {
		if p.snapshot.Tasks[t].Holder == NoHolder {
			count++
		}
	}
	return count
}

// solution puts a plan on the job clock, and in the snapshot's indices. Under the
// greedy rule, decided is how many visits of each route are given out now.
func (p *scheduled) solution(plan *schedule.Plan, decided []int) *Solution {
	now := p.snapshot.Time
	s := &Solution{Stops: make([][]StopVisit, len(p.aside)), Home: make([]float64, len(p.aside)), Blockages: p.blockages, CutOff: p.cutOff}
	for v, visits := range p.aside {
		for _, visit := range visits {
			visit.Start += now
			visit.Finish += now
			s.Stops[v] = append(s.Stops[v], visit)
		}
	}
	for i, v := range p.vehicles {
		vehicle := &p.Vehicles[i]
		place, clock := vehicle.Start, vehicle.Ready
		for n, visit := range plan.Routes[i] {
			place, clock = p.Tasks[visit.Task].Stops[visit.Stop].Place, visit.Finish
			if p.isCharging(visit.Task) {
				continue
			}
			t := p.listed[visit.Task]
			s.Stops[v] = append(s.Stops[v], StopVisit{
				Stop: Stop{Task: t, Index: p.snapshot.Tasks[t].Made + visit.Stop}, Start: now + visit.Start, Finish: now + visit.Finish,
				Idle: visit.Start - visit.Arrival, Foretold: decided != nil && n >= decided[i],
			})
		}
		if home := clock + vehicle.Travel.At(place, p.bays[v]); home > 0 && !math.IsInf(home, 1) {
			s.Home[v] = now + home
		}
	}
	for _, left := range plan.Left {
		if !p.config.Strategy.OneByOne && !p.isCharging(left) {
			s.Blockages[p.listed[left]] = passing("no route has room for it, or for a task that it follows")
		}
	}
	p.addQueues(s)
	s.Standbys = p.standbys(s.Stops)
	for _, stops := range s.Stops {
		s.Routes = append(s.Routes, tasksOf(stops))
	}
	return s
}

// tasksOf sums a route up by task.
func tasksOf(stops []StopVisit) (visits []Visit) {
	at := make(map[int]int, len(stops))
	for _, stop := range stops {
		i, seen := at[stop.Task]
		if !seen {
			at[stop.Task] = len(visits)
			visits = append(visits, Visit{Task: stop.Task, Start: stop.Start, Finish: stop.Finish, Foretold: stop.Foretold})
			continue
		}
		visits[i].CarryTime += stop.Start - visits[i].Finish
		visits[i].Finish = stop.Finish
	}
	return visits
}

// firstPlan describes a solution as a first plan, with routes in the scenario's indices.
func (p *scheduled) firstPlan(s *Solution) *Plan {
	plan := &Plan{Times: make([]float64, len(s.Routes))}
	plan.Routes = make([][]int, len(s.Routes))
	for v, visits := range s.Routes {
		for _, visit := range visits {
			plan.Routes[v] = append(plan.Routes[v], p.snapshot.Tasks[visit.Task].ScenarioIndex)
		}
		plan.Times[v] = max(s.Home[v]-p.snapshot.Time, 0)
		plan.Makespan = max(plan.Makespan, plan.Times[v])
	}
	return plan
}
