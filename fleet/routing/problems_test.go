package routing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// floorProblem is a hall of equal vehicles with bays along one wall, and tasks strewn over it.
func floorProblem(seed uint64, vehicles, tasks int) *Problem {
	rng := rand.New(rand.NewPCG(seed, 2))
	side := 4 * math.Sqrt(float64(tasks))
	spots := make([][2]float64, tasks+vehicles)
	travel, work := NewMatrix(len(spots)), make([]float64, tasks)
	p := &Problem{}
	for i := range spots {
		if spots[i] = [2]float64{0.6 * side * rng.Float64(), side * rng.Float64()}; i < tasks {
			p.Tasks, work[i] = append(p.Tasks, Task{i, i}), 5+25*rng.Float64()
		} else {
			p.Vehicles, spots[i][0] = append(p.Vehicles, Vehicle{Travel: travel, Start: i, End: i, Work: work}), 0
		}
	}
	for i, a := range spots {
		for j, b := range spots {
			travel.Set(i, j, math.Abs(a[0]-b[0])+math.Abs(a[1]-b[1]))
		}
	}
	return p
}

// mixedProblem is that hall with three speeds of vehicle. Each vehicle has work
// times of its own, and each kind cannot do a tenth of the tasks.
func mixedProblem(seed uint64, vehicles, tasks int) *Problem {
	p, rng := floorProblem(seed, vehicles, tasks), rand.New(rand.NewPCG(seed, 9))
	kinds := []*Matrix{p.Vehicles[0].Travel}
	for _, factor := range []float64{0.7, 1.5} {
		m := NewMatrix(kinds[0].size)
		for from := range m.size {
			for to := range m.size {
				m.Set(from, to, factor*kinds[0].At(from, to)+2)
			}
			m.Set(from, from, 0)
		}
		kinds = append(kinds, m)
	}
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		v.Travel, v.Work = kinds[i%3], slices.Clone(v.Work)
		for t := range v.Work {
			if v.Work[t] *= 0.7 + 0.6*rng.Float64(); t%10 == i%3 {
				v.Work[t] = math.Inf(1)
			}
		}
	}
	return p
}

func mustSolve(t testing.TB, p *Problem, o Options) Plan {
	t.Helper()
	plan, err := Solve(p, o)
	if err != nil {
		t.Fatal(err)
	}
	checkPlan(t, p, plan)
	return plan
}
