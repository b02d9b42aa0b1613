package solver

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

// iterative rehearses its first plan, and solves again with the measured times.
var iterative = Strategy{name: "iterative", first: rehearseRounds, next: solveAgain, Rehearses: true}

// rehearsed is routes, and what became of them.
type rehearsed struct {
	routes [][]int
	Rehearsal
}

// rehearseRounds keeps the best of the rehearsed plans. It returns that also if
// it is stopped or out of time, and with the error of a round that fails.
func rehearseRounds(p *problem, o routing.Options) (Plan, error) {
	if !p.rehearsable() {
		return solveOnce(p, o)
	}
	best, err := solveOnce(p, halfOfRest(o))
	if err != nil {
		return best, err
	}
	measured := newMeasuredTimes(p)
	bound := best.LowerBound
	routes := best.Routes
	var past []rehearsed // the same routes would go the same way again
	find := func(routes [][]int) int {
		return slices.IndexFunc(past, func(r rehearsed) bool { return slices.EqualFunc(r.routes, routes, slices.Equal) })
	}
	for {
		fresh := find(routes) < 0
		if fresh {
			rehearsal, err := p.config.Rehearse(p.scenarioRoutes(routes))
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
		changed := measured.enter(routes, &round.Rehearsal)
		if p.config.Settings.Stop.Done(best.Rounds, changed) || stopped(o) || outOfTime(o) {
			return best, nil
		}
		if !changed && !fresh { // the last solve had just these times
			continue
		}
		// The likely times lead to good routes in fewer rounds. Once they lead to
		// nothing new, legs that were never driven get the benefit of the doubt.
		o.Warm = routes
		for _, times := range measured.problems() {
			plan, err := routing.Solve(times, halfOfRest(o))
			if err != nil {
				return best, err
			}
			routes = plan.Routes
			if find(routes) < 0 {
				break
			}
		}
	}
}

// rehearsable reports whether the problem is the scenario's own: a rehearsal
// knows no other tasks, and starts every vehicle in its bay.
func (p *problem) rehearsable() bool {
	allTasksFree := len(p.Tasks) > 0 && len(p.Tasks) == len(p.snapshot.Tasks)
	anyAdded := slices.ContainsFunc(p.snapshot.Tasks, func(t Task) bool { return t.ScenarioIndex == book.Added })
	anyAway := slices.ContainsFunc(p.Vehicles, func(v routing.Vehicle) bool { return v.Start != v.End })
	return allTasksFree && !anyAdded && !anyAway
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

func outOfTime(o routing.Options) bool { return o.Progress != nil && o.Progress() >= 1 }

func stopped(o routing.Options) bool {
	select {
	case <-o.Stop:
		return true
	default:
		return false
	}
}
