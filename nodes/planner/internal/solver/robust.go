package solver

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
)

// robust plans once, for travel times that are only known to lie in intervals.
var robust = Strategy{name: "robust", first: leastRegret, next: solveAgain}

// leastRegret builds the intervals (11): each leg may take one delay more for
// each other vehicle. So may the drive with a load, which counts as work.
func leastRegret(p *problem, o routing.Options) (Plan, error) {
	delay := p.config.Settings.Delay * float64(len(p.Vehicles)-1)
	high, _ := slowDown(&p.Problem, func(seconds float64) float64 { return seconds + delay })
	rows := map[*float64][]float64{} // equal vehicles go on sharing theirs
	for i, v := range p.Vehicles {
		if len(v.Work) == 0 {
			continue
		}
		if rows[&v.Work[0]] == nil {
			row := slices.Clone(v.Work)
			for t, places := range p.Tasks {
				if places.To != places.At {
					row[t] += delay
				}
			}
			rows[&v.Work[0]] = row
		}
		high.Vehicles[i].Work = rows[&v.Work[0]]
	}
	plan, err := routing.Robust(&p.Problem, high, o)
	if err == nil && !p.empty() {
		plan.Plan = p.newStage().withWaits(plan.Routes, plan.Plan)
	}
	return Plan{Plan: plan.Plan, Regret: &messages.Regret{Share: plan.Regret, Estimate: plan.Estimate}}, err
}

// slowDown returns a problem with other travel times, and its matrix for each of p's.
func slowDown(p *routing.Problem, slower func(seconds float64) float64) (*routing.Problem, map[*routing.Matrix]*routing.Matrix) {
	slowed := &routing.Problem{Vehicles: slices.Clone(p.Vehicles), Tasks: p.Tasks}
	matrices := map[*routing.Matrix]*routing.Matrix{}
	for i, v := range p.Vehicles {
		if matrices[v.Travel] == nil {
			m := routing.NewMatrix(v.Travel.Size())
			for from := range m.Size() {
				for to := range m.Size() {
					if from != to {
						m.Set(from, to, slower(v.Travel.At(from, to)))
					}
				}
			}
			matrices[v.Travel] = m
		}
		slowed.Vehicles[i].Travel = matrices[v.Travel]
	}
	return slowed, matrices
}
