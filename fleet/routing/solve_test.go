package routing

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// awkwardProblem has unrelated and equal vehicles, one-way times that break the
// triangle inequality, transports, shared places, and legs and work that cannot be.
func awkwardProblem(seed uint64, vehicles, tasks int) *Problem {
	rng := rand.New(rand.NewPCG(seed, 1))
	places := tasks + 3
	draw := func(most float64) float64 {
		if seed%3 == 0 && rng.IntN(8) == 0 {
			return math.Inf(1)
		}
		if seed%2 == 0 {
			return float64(rng.IntN(int(most)))
		}
		return most * rng.Float64()
	}
	p := &Problem{}
	for range tasks {
		task := Task{rng.IntN(places), rng.IntN(places)}
		if rng.IntN(4) > 0 {
			task.To = task.At
		}
		p.Tasks = append(p.Tasks, task)
	}
	var v Vehicle
	for i := range vehicles {
		if i == 0 || rng.IntN(2) == 0 {
			v = Vehicle{Travel: NewMatrix(places), Work: make([]float64, tasks)}
			for k := range places * places {
				v.Travel.Set(k/places, k%places, draw(30))
			}
			for t := range v.Work {
				v.Work[t] = draw(15)
			}
		}
		v.Start, v.End, v.Ready = rng.IntN(places), rng.IntN(places), float64(rng.IntN(3)*rng.IntN(10))
		p.Vehicles = append(p.Vehicles, v)
	}
	return p
}

// everyPlan calls visit with every way to share out and order the tasks.
func everyPlan(p *Problem, visit func(routes [][]int)) {
	routes := make([][]int, len(p.Vehicles))
	var place func(task int)
	place = func(task int) {
		if task == len(p.Tasks) {
			visit(routes)
			return
		}
		for v, route := range routes {
			for i := range len(route) + 1 {
				routes[v] = slices.Insert(slices.Clone(route), i, task)
				place(task + 1)
			}
			routes[v] = route
		}
	}
	place(0)
}

func leastMakespan(p *Problem) float64 {
	least := math.Inf(1)
	everyPlan(p, func(routes [][]int) { least = min(least, p.Makespan(routes)) })
	return least
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*(1+math.Abs(b)) }

// checkPlan checks what holds for every plan.
func checkPlan(t testing.TB, p *Problem, plan Plan) {
	t.Helper()
	tasks := slices.Sorted(slices.Values(slices.Concat(plan.Routes...)))
	if len(plan.Routes) != len(p.Vehicles) || len(tasks) != len(p.Tasks) || len(slices.Compact(tasks)) != len(p.Tasks) {
		t.Fatalf("routes %v do not hold each of %d tasks once", plan.Routes, len(p.Tasks))
	}
	if got := p.Makespan(plan.Routes); got != plan.Makespan || math.IsInf(got, 1) {
		t.Fatalf("the routes take %v, the plan says %v", got, plan.Makespan)
	}
	if !(plan.LowerBound <= plan.Makespan) || plan.Optimal != (plan.LowerBound == plan.Makespan) {
		t.Fatalf("makespan %v, bound %v, optimal %v", plan.Makespan, plan.LowerBound, plan.Optimal)
	}
}

func TestExactMatchesEnumeration(t *testing.T) {
	for seed := range uint64(300) {
		p := awkwardProblem(seed, 1+int(seed/7%4), int(seed%7))
		want := leastMakespan(p)
		plan, err := Solve(p, Options{Seed: seed})
		if math.IsInf(want, 1) {
			if err == nil {
				t.Fatalf("seed %d: a plan %v where there is none", seed, plan)
			}
			continue
		}
		if err != nil || !plan.Optimal || !near(plan.Makespan, want) {
			t.Fatalf("seed %d: got %+v, %v; want %v", seed, plan, err, want)
		}
		checkPlan(t, p, plan)
		d := newModel(p, nil)
		got := d.score(plan.Routes)
		everyPlan(p, func(routes [][]int) {
			if s := d.score(routes); s.makespan <= got.makespan && s.squares < got.squares*(1-1e-6) {
				t.Fatalf("seed %d: %v is as quick as %v, and shorter", seed, routes, plan.Routes)
			}
		})
	}
}

func TestMeaninglessProblemsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(p *Problem){
		"no travel matrix":         func(p *Problem) { p.Vehicles[1].Travel = nil },
		"not among the 5 places":   func(p *Problem) { p.Tasks[0].To = 5 },
		"ready at NaN":             func(p *Problem) { p.Vehicles[0].Ready = math.NaN() },
		"2 work times for 3 tasks": func(p *Problem) { p.Vehicles[0].Work = []float64{1, 2} },
		"needs -1 s for task 1":    func(p *Problem) { p.Vehicles[0].Work[1] = -1 },
		"no vehicle can do task 2": func(p *Problem) { p.Vehicles[0].Work[2] = math.Inf(1) },
		"no vehicle can do task 0": func(p *Problem) { p.Vehicles = nil },
		"found no routes": func(p *Problem) {
			for from := range 5 {
				p.Vehicles[0].Travel.Set(from, 1, math.Inf(1))
			}
		},
	} {
		p := floorProblem(1, 2, 3)
		spoil(p)
		if _, err := Solve(p, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if plan, err := Solve(&Problem{}, Options{}); err != nil || !plan.Optimal {
		t.Errorf("nothing to do: %v, %v", plan, err)
	}
}

func TestSetForgetsNearPlaces(t *testing.T) {
	m := floorProblem(1, 1, 200).Vehicles[0].Travel
	before := m.nearest(outward, 0)[1]
	m.nearest(inward, before)
	c := m.Clone()
	c.Set(0, int(before), math.Inf(1))
	if slices.Contains(c.nearest(outward, 0), before) || slices.Contains(c.nearest(inward, before), 0) ||
		m.nearest(outward, 0)[1] != before || m.Equal(c) || !math.IsInf(c.At(0, int(before)), 1) {
		t.Error("a changed time shows in the wrong matrix")
	}
}
