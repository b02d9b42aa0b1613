package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
)

// iterative rehearses its first plan, and solves again with the measured times.
var iterative = strategy{name: "iterative", first: rehearseRounds, next: solveAgain, rehearses: true}

// ownEntries is the most matrix entries for which each vehicle gets a matrix of
// its own for its measured times. Above it, equal vehicles share theirs.
const ownEntries = 4 << 20

// rehearseRounds keeps the best of the rehearsed plans.
func rehearseRounds(d *draft, o routing.Options) (Plan, error) {
	best, err := solveOnce(d, o)
	if err != nil || !d.rehearsable() {
		return best, err
	}
	measured := copyTimes(&d.Problem)
	lone, routes := best.Plan, best.Routes
	var rehearsed [][]int
	var rehearsal Rehearsal
	for {
		if !slices.EqualFunc(routes, rehearsed, slices.Equal) { // the same routes would go the same way
			if rehearsal, err = d.config.Rehearse(d.listed(routes)); err != nil {
				return Plan{}, fmt.Errorf("rehearsal %d: %w", len(best.Rounds)+1, err)
			}
			rehearsed = routes
		}
		if len(best.Rounds) == 0 || rehearsal.Makespan < best.Makespan {
			best.Plan = routing.Plan{Routes: routes, Makespan: rehearsal.Makespan, LowerBound: min(lone.LowerBound, rehearsal.Makespan)}
		}
		best.Rounds = append(best.Rounds, rehearsal.Makespan)
		changed := d.enterTimes(measured, routes, &rehearsal)
		if d.config.Settings.Stop.Done(best.Rounds, changed) {
			return best, nil
		}
		o.Warm = routes
		plan, err := routing.Solve(measured, o)
		if err != nil {
			return Plan{}, err
		}
		routes = plan.Routes
	}
}

// rehearsable reports whether the problem is the scenario's own: a rehearsal
// knows no other tasks, and starts every vehicle in its bay.
func (d *draft) rehearsable() bool {
	return len(d.Tasks) > 0 && len(d.Tasks) == len(d.view.tasks) &&
		!slices.ContainsFunc(d.view.tasks, func(t openTask) bool { return t.listed < 0 }) &&
		!slices.ContainsFunc(d.Vehicles, func(v routing.Vehicle) bool { return v.Start != v.End })
}

func copyTimes(p *routing.Problem) *routing.Problem {
	c := &routing.Problem{Vehicles: slices.Clone(p.Vehicles), Tasks: p.Tasks}
	copies := map[*routing.Matrix]*routing.Matrix{}
	for i, v := range p.Vehicles {
		if size := v.Travel.Size(); copies[v.Travel] == nil || size*size*len(p.Vehicles) <= ownEntries {
			copies[v.Travel] = v.Travel.Clone()
		}
		c.Vehicles[i].Travel = copies[v.Travel]
	}
	return c
}

// enterTimes puts the measured times of the driven legs into the matrices, and
// reports whether one changed by more than a tick. Time lost while carrying a
// load counts towards the leg before it.
func (d *draft) enterTimes(p *routing.Problem, routes [][]int, r *Rehearsal) (changed bool) {
	finish := make(map[string]float64, len(r.Tasks))
	for _, t := range r.Tasks {
		finish[t.ID] = t.Finish
	}
	for i, route := range routes {
		v := p.Vehicles[i]
		place, clock := v.Start, 0.0
		enter := func(to int, seconds float64) {
			if seconds = max(seconds, 0); math.Abs(seconds-v.Travel.At(place, to)) > d.config.Tick {
				v.Travel.Set(place, to, seconds)
				changed = true
			}
		}
		for _, t := range route {
			end := finish[d.view.tasks[d.tasks[t]].ID]
			if at := p.Tasks[t].At; at != place { // staying at a station is no leg
				enter(at, end-clock-v.Work[t])
			}
			place, clock = p.Tasks[t].To, end
		}
		if index := d.vehicles[i]; place != v.End && index < len(r.Home) {
			enter(v.End, r.Home[index]-clock)
		}
	}
	return changed
}
