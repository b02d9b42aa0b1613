package planner

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
)

// robust plans once, for travel times that are only known to lie in intervals.
var robust = strategy{name: "robust", first: leastRegret, next: solveAgain}

// leastRegret builds the intervals (11): each leg may take one delay more for
// each other vehicle.
func leastRegret(d *draft, o routing.Options) (Plan, error) {
	delay := d.config.Settings.Delay * float64(len(d.Vehicles)-1)
	high := routing.Problem{Vehicles: slices.Clone(d.Vehicles), Tasks: d.Tasks}
	delayed := map[*routing.Matrix]*routing.Matrix{}
	for i, v := range d.Vehicles {
		if delayed[v.Travel] == nil {
			delayed[v.Travel] = slower(v.Travel, delay)
		}
		high.Vehicles[i].Travel = delayed[v.Travel]
	}
	plan, err := routing.Robust(&d.Problem, &high, o)
	return Plan{Plan: plan.Plan, Regret: &messages.Regret{Share: plan.Regret, Estimate: plan.Estimate}}, err
}

func slower(lone *routing.Matrix, delay float64) *routing.Matrix {
	m := routing.NewMatrix(lone.Size())
	for from := range m.Size() {
		for to := range m.Size() {
			if from != to {
				m.Set(from, to, lone.At(from, to)+delay)
			}
		}
	}
	return m
}
