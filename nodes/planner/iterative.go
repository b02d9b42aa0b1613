package planner

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
)

// iterative rehearses its first plan, and solves again with the measured times.
var iterative = strategy{name: "iterative", first: rehearseRounds, next: solveAgain, rehearses: true}

// rehearsed is routes, and what became of them.
type rehearsed struct {
	routes [][]int
	Rehearsal
}

// rehearseRounds keeps the best of the rehearsed plans. It returns that also if
// it is stopped or out of time, and with the error of a round that fails.
func rehearseRounds(d *draft, o routing.Options) (Plan, error) {
	if !d.rehearsable() {
		return solveOnce(d, o)
	}
	best, err := solveOnce(d, halfOfRest(o))
	if err != nil {
		return best, err
	}
	sheet, bound, routes := newTimesheet(d), best.LowerBound, best.Routes
	var past []rehearsed // the same routes would go the same way again
	find := func(routes [][]int) int {
		return slices.IndexFunc(past, func(r rehearsed) bool { return slices.EqualFunc(r.routes, routes, slices.Equal) })
	}
	for {
		fresh := find(routes) < 0
		if fresh {
			rehearsal, err := d.config.Rehearse(d.listed(routes))
			if err != nil && stopped(o) {
				return best, nil
			} else if err != nil {
				return best, fmt.Errorf("rehearsal %d: %w", len(best.Rounds)+1, err)
			}
			past = append(past, rehearsed{routes, rehearsal})
		}
		round := &past[find(routes)]
		if len(best.Rounds) == 0 || round.Makespan < best.Makespan {
			best.Plan = routing.Plan{Routes: routes, Makespan: round.Makespan, LowerBound: min(bound, round.Makespan)}
		}
		best.Rounds = append(best.Rounds, round.Makespan)
		changed := sheet.enter(routes, &round.Rehearsal)
		if d.config.Settings.Stop.Done(best.Rounds, changed) || stopped(o) || o.Progress != nil && o.Progress() >= 1 {
			return best, nil
		}
		if !changed && !fresh { // the last solve had just these times
			continue
		}
		// The likely times lead to good routes in fewer rounds. Once they lead to
		// nothing new, legs that were never driven get the benefit of the doubt.
		o.Warm = routes
		for _, times := range sheet.problems() {
			plan, err := routing.Solve(times, halfOfRest(o))
			if err != nil {
				return best, err
			}
			if routes = plan.Routes; find(routes) < 0 {
				break
			}
		}
	}
}

// rehearsable reports whether the problem is the scenario's own: a rehearsal
// knows no other tasks, and starts every vehicle in its bay.
func (d *draft) rehearsable() bool {
	return len(d.Tasks) > 0 && len(d.Tasks) == len(d.view.tasks) &&
		!slices.ContainsFunc(d.view.tasks, func(t openTask) bool { return t.listed < 0 }) &&
		!slices.ContainsFunc(d.Vehicles, func(v routing.Vehicle) bool { return v.Start != v.End })
}

// halfOfRest leaves time for later rounds, if the options go by the clock.
func halfOfRest(o routing.Options) routing.Options {
	if whole := o.Progress; whole != nil {
		if from := whole(); from < 1 {
			o.Progress = func() float64 { return 2 * (whole() - from) / (1 - from) }
		}
	}
	return o
}

func stopped(o routing.Options) bool {
	select {
	case <-o.Stop:
		return true
	default:
		return false
	}
}
