package routing

import (
	"errors"
	"fmt"
	"slices"
)

// RobustPlan is a plan for uncertain times. Its Makespan, LowerBound and
// Optimal are those at the lower times.
type RobustPlan struct {
	Plan
	// Regret is the worst relative loss against the best plan in hindsight (0.1 is
	// 10%), over the cases in which just the legs that one vehicle drives are slow.
	Regret float64
	// Estimate is set if a solve behind the plan or its regret was not exact.
	Estimate bool
	// WorstMakespan is the makespan, in s, with all times at their upper ends.
	WorstMakespan float64
}

// Robust plans for times that lie between those of low and high, which must
// otherwise be the same problem. For each vehicle it finds the best makespan
// with that vehicle alone slow. It then solves with each vehicle's upper times
// divided by that makespan, and measures the regret by one more solve a vehicle.
//
// The options bound the whole: a quarter goes to a first solve at the lower
// times, and a quarter to each of the three steps.
func Robust(low, high *Problem, o Options) (RobustPlan, error) {
	if err := checkIntervals(low, high); err != nil {
		return RobustPlan{}, err
	}
	r := robust{low: low, high: high, whole: o, total: float64(o.Iterations)}
	if o.Iterations <= 0 {
		r.total = 2 * float64(defaultIterations(low))
	}
	nominal, err := Solve(low, r.part(0.25, o.Warm))
	if err != nil {
		return RobustPlan{}, err
	}
	r.estimate = !nominal.Optimal
	each := 0.25 / float64(len(low.Vehicles))
	scale := make([]float64, len(low.Vehicles))
	for v := range scale {
		best, err := r.solve(r.with(v, high.Vehicles[v]), nil, each, nominal.Routes)
		if err != nil {
			return RobustPlan{}, err
		}
		// The common factor changes no choice, and keeps costs in the range of seconds.
		scale[v] = max(nominal.Makespan, instant) / max(best.Makespan, instant)
	}
	chosen, err := r.solve(high, scale, 0.25, nominal.Routes)
	if err != nil {
		return RobustPlan{}, err
	}
	regret, err := r.regret(chosen.Routes, nominal.Routes, each)
	return RobustPlan{bounded(chosen.Routes, low.Makespan(chosen.Routes), nominal.LowerBound),
		regret, r.estimate, high.Makespan(chosen.Routes)}, err
}

// instant, in s, stands for a makespan of zero where one is divided by.
const instant = 1e-6

func checkIntervals(low, high *Problem) error {
	if err := low.check(); err != nil {
		return err
	}
	if err := high.check(); err != nil {
		return err
	}
	if !slices.Equal(low.Tasks, high.Tasks) || !slices.EqualFunc(low.Vehicles, high.Vehicles, func(a, b Vehicle) bool {
		return a.Start == b.Start && a.End == b.End && a.Travel.size == b.Travel.size
	}) {
		return errors.New("the lower and the upper times are not for the same vehicles, tasks and places")
	}
	above := func(a, b float32) bool { return a > b }
	seen := map[[2]*Matrix]bool{}
	for i, a := range low.Vehicles {
		b := high.Vehicles[i]
		pair := [2]*Matrix{a.Travel, b.Travel}
		if a.Ready > b.Ready || anyPair(a.Work, b.Work, func(a, b float64) bool { return a > b }) ||
			!seen[pair] && anyPair(a.Travel.times, b.Travel.times, above) {
			return fmt.Errorf("vehicle %d has an upper time below its lower time", i)
		}
		seen[pair] = true
	}
	return nil
}

func anyPair[T any](a, b []T, holds func(a, b T) bool) bool {
	for i := range a {
		if holds(a[i], b[i]) {
			return true
		}
	}
	return false
}

// robust shares one budget among the solves of [Robust].
type robust struct {
	low, high *Problem
	whole     Options
	total     float64 // iterations
	spent     float64 // share of the budget
	estimate  bool
}

// part returns the options for the next share of the budget.
func (r *robust) part(share float64, warm [][]int) Options {
	o := r.whole
	o.Warm, o.Iterations = warm, max(1, int(r.total*share))
	o.exact = o.exact || r.whole.Iterations <= 0
	r.spent += share
	if progress := r.whole.Progress; progress != nil {
		from, to := progress(), r.spent
		o.Progress = func() float64 {
			if from >= to {
				return 1
			}
			return (progress() - from) / (to - from)
		}
	}
	return o
}

func (r *robust) solve(p *Problem, scale []float64, share float64, warm [][]int) (Plan, error) {
	plan, err := newModel(p, scale).solve(r.part(share, warm), false)
	r.estimate = r.estimate || !plan.Optimal
	return plan, err
}

// with returns the problem at the lower times, but for one vehicle.
func (r *robust) with(index int, v Vehicle) *Problem {
	p := &Problem{slices.Clone(r.low.Vehicles), r.low.Tasks}
	p.Vehicles[index] = v
	return p
}

// regret returns the worst relative regret of routes over one case a vehicle.
func (r *robust) regret(routes, nominal [][]int, share float64) (float64, error) {
	worst := 0.0
	var source, travel *Matrix // travel is a scratch copy of source
	for v, route := range routes {
		slow, upper := r.low.Vehicles[v], r.high.Vehicles[v]
		if source != slow.Travel {
			source, travel = slow.Travel, slow.Travel.Clone()
		}
		copyLegs := func(from *Matrix) {
			place := slow.Start
			for _, task := range route {
				at := r.low.Tasks[task].At
				travel.Set(place, at, from.At(place, at))
				place = r.low.Tasks[task].To
			}
			travel.Set(place, slow.End, from.At(place, slow.End))
		}
		copyLegs(upper.Travel)
		slow.Travel, slow.Ready, slow.Work = travel, upper.Ready, slices.Clone(slow.Work)
		for _, task := range route {
			slow.Work[task] = upper.Work[task]
		}
		p := r.with(v, slow)
		makespan, warm := p.Makespan(routes), routes
		if p.Makespan(nominal) < makespan {
			warm = nominal
		}
		best, err := r.solve(p, nil, share, warm)
		if err != nil {
			return 0, err
		}
		worst = max(worst, (makespan-best.Makespan)/max(best.Makespan, instant))
		copyLegs(source)
	}
	return worst, nil
}
