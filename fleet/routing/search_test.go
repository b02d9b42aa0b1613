package routing

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

func TestSearchAndBoundAgainstEnumeration(t *testing.T) {
	for seed := range uint64(120) {
		p := awkwardProblem(seed, 1+int(seed/5%3), 2+int(seed%5))
		want := leastMakespan(p)
		if math.IsInf(want, 1) {
			continue
		}
		d := newModel(p, nil)
		s := newSearch(d, seed)
		s.build(nil)
		b := newBudget(d, Options{Iterations: 10_000})
		if got := p.Makespan(d.search(s.routes(), seed, 1, 0, b)); !near(got, want) {
			t.Errorf("seed %d: the search found %v, want %v", seed, got, want)
		}
		if bound := d.lowerBound(2*want, 1e6, b.over); bound > want*(1+tolerance) {
			t.Errorf("seed %d: the bound %v is above the optimum %v", seed, bound, want)
		}
		for i := range p.Vehicles { // so that relaxing joins classes
			p.Vehicles[i].Travel = p.Vehicles[0].Travel
		}
		if want = leastMakespan(p); !math.IsInf(want, 1) {
			if bound := newModel(p, nil).relaxed().lowerBound(2*want, 1e6, b.over); bound > want*(1+tolerance) {
				t.Errorf("seed %d: the relaxed bound %v is above the optimum %v", seed, bound, want)
			}
		}
	}
}

func TestSearchMatchesExactAtThePapersSize(t *testing.T) {
	for seed := range uint64(4) {
		p := floorProblem(seed, 4, 16)
		exact, searched := mustSolve(t, p, Options{}), mustSolve(t, p, Options{Iterations: 8000})
		if !exact.Optimal || searched.Optimal || searched.LowerBound > exact.Makespan ||
			searched.Makespan < exact.Makespan*(1-tolerance) || searched.Makespan > 1.01*exact.Makespan {
			t.Errorf("seed %d: exact %+v, searched %+v", seed, exact, searched)
		}
	}
}

// The search prices moves from running sums; they must agree with plain addition.
func TestMovesKeepTheBooks(t *testing.T) {
	for seed := range uint64(24) {
		p := awkwardProblem(seed, 1+int(seed%5), 40)
		if p.check() != nil {
			continue
		}
		s := newSearch(newModel(p, nil), seed)
		s.build(nil)
		energy := func() (sum float64) {
			for v, r := range s.tallies {
				var route []int
				for task := s.nodes[s.start(int32(v))].next; task < s.n; task = s.nodes[task].next {
					route = append(route, int(task))
				}
				if want := p.Cost(v, route); !near(r.cost, want) && r.cost < noWay && math.Abs(r.cost-want) > 0.01 || len(route) != int(r.tasks) {
					t.Fatalf("seed %d: route %v costs %v, not %v", seed, route, want, r.cost)
				}
				sum += r.energy
			}
			return sum
		}
		for i := range int32(300) {
			s.aim(10, 0.5)
			s.reprice()
			before := energy()
			s.ruinAndRecreate(5)
			between := energy()
			s.recount()
			if i%2 == 0 {
				s.exchange(i/2%s.n, 5)
			} else {
				s.trade(s.random.below(s.m), s.random.below(s.m), 5)
			}
			if after := energy(); between > before*1.0001+5 || after > between*1.0001+5 {
				t.Fatalf("seed %d: the energy rose from %v to %v to %v with an allowance of 5", seed, before, between, after)
			}
		}
	}
}

func TestOneSeedGivesOnePlanOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	// The first is searched in two runs, the second in two parts.
	for _, p := range []*Problem{floorProblem(1, 3, 24), floorProblem(1, 60, 500)} {
		one := mustSolve(t, p, Options{Seed: 7, Iterations: 15_000, Threads: 1})
		if many := mustSolve(t, p, Options{Seed: 7, Iterations: 15_000}); !reflect.DeepEqual(one, many) {
			t.Errorf("%v on one core, %v on four", one, many)
		}
	}
}

func TestWarmRoutesAreKeptOrBeaten(t *testing.T) {
	p := floorProblem(2, 8, 60)
	plan := mustSolve(t, p, Options{Iterations: 10_000})
	for seed := range uint64(20) {
		next := mustSolve(t, p, Options{Seed: seed, Warm: plan.Routes, Iterations: 1 + int(seed*seed)})
		if d := newModel(p, nil); !reflect.DeepEqual(next.Routes, plan.Routes) && !d.score(next.Routes).beats(d.score(plan.Routes)) {
			t.Fatalf("routes of %v were changed for ones of %v", plan.Makespan, next.Makespan)
		}
		plan = next
	}
}

func TestWarmRoutesMayBeBroken(t *testing.T) {
	p := floorProblem(3, 3, 30)
	p.Vehicles[0].Work = slices.Clone(p.Vehicles[0].Work)
	p.Vehicles[0].Work[4] = math.Inf(1)
	mustSolve(t, p, Options{Iterations: 1, Warm: [][]int{{4, -1, 7, 7}, {30, 7}, nil, {1, 2}}})
}

func TestRoutesWithTimeToSpareStayShort(t *testing.T) {
	p := floorProblem(4, 5, 60)
	alone := mustSolve(t, &Problem{p.Vehicles[1:], p.Tasks}, Options{Iterations: 20_000})
	p.Vehicles[0].Ready = 10 * alone.Makespan
	plan := mustSolve(t, p, Options{Iterations: 20_000})
	plan.Routes[0], p.Vehicles[0].Ready = nil, 0
	if rest := p.Makespan(plan.Routes); !plan.Optimal || rest > 1.15*alone.Makespan {
		t.Errorf("beside a late vehicle the others take %v, and %v without it", rest, alone.Makespan)
	}
}

func TestProgressAndStopEndTheSearch(t *testing.T) {
	p := floorProblem(5, 6, 50)
	stop := make(chan struct{})
	close(stop)
	first := mustSolve(t, p, Options{Stop: stop, Iterations: math.MaxInt})
	used := 0.0
	timed := mustSolve(t, p, Options{Progress: func() float64 { used += 0.0005; return used }})
	if timed.Makespan >= first.Makespan || used < 1 || used > 1.05 {
		t.Errorf("%v at once, %v after using %v of the budget", first.Makespan, timed.Makespan, used)
	}
}

func TestTheBoundIsUseful(t *testing.T) {
	for p, share := range map[*Problem]float64{floorProblem(6, 1, 40): 0.8, floorProblem(6, 40, 200): 0.8, mixedProblem(6, 60, 300): 0.6} {
		if plan := mustSolve(t, p, Options{Iterations: 10_000}); plan.LowerBound < share*plan.Makespan {
			t.Errorf("%d vehicles: a bound of %v for %v", len(p.Vehicles), plan.LowerBound, plan.Makespan)
		}
	}
}

func TestPackingBeatsInsertionForManyShortRoutes(t *testing.T) {
	s := newSearch(newModel(mixedProblem(9, 60, 300), nil), 1)
	s.build(nil)
	before := s.Makespan(s.routes())
	s.pack(func() bool { return false })
	if after := s.Makespan(s.routes()); after > 0.8*before || !near(after, s.top()) {
		t.Errorf("%v by insertion, %v packed, and the search holds routes of %v", before, after, s.top())
	}
}

func TestGraftTakesTheBetterStretchOfEachPlan(t *testing.T) {
	p := floorProblem(1, 1, 8)
	for k := range 64 { // the tasks lie in a row
		p.Vehicles[0].Travel.Set(k/8, k%8, math.Abs(float64(k/8-k%8)))
	}
	for _, donor := range [][]int{{0, 1, 2, 3, 4, 6, 5, 7}, {7, 5, 6, 4, 3, 2, 1, 0}} {
		routes := [][]int{{0, 2, 1, 3, 4, 5, 6, 7}}
		if newModel(p, nil).graft(routes, [][]int{donor}); !slices.Equal(routes[0], []int{0, 1, 2, 3, 4, 5, 6, 7}) {
			t.Errorf("with %v: got %v", donor, routes)
		}
	}
}

// Levels and temperatures are ratios of times, which must stay finite at both ends of their range.
func TestExtremeTimes(t *testing.T) {
	for _, travel := range []float64{0, 1e-12, 1, 1e9} {
		for _, work := range []float64{0, 1e-12, 1e9} {
			p := floorProblem(10, 3, 25)
			m := p.Vehicles[0].Travel
			for k := range m.size * m.size {
				m.Set(k/m.size, k%m.size, travel*m.At(k/m.size, k%m.size))
			}
			for task := range p.Tasks {
				p.Vehicles[0].Work[task] = work
			}
			mustSolve(t, p, Options{Iterations: 300})
		}
	}
}

func TestTasksThatShareStations(t *testing.T) {
	p := floorProblem(7, 20, 500)
	for i := range p.Tasks {
		p.Tasks[i] = Task{i % 7, i % 7}
	}
	greedy, err := Dispatch(p)
	if plan := mustSolve(t, p, Options{Iterations: 10_000}); err != nil || plan.Makespan >= greedy.Makespan {
		t.Errorf("%v against dispatch's %v, %v", plan.Makespan, greedy.Makespan, err)
	}
}

func TestMovesAllocateNothing(t *testing.T) {
	s := newSearch(newModel(floorProblem(8, 5, 60), nil), 1)
	s.build(nil)
	s.anneal(func(done int) float64 { return float64(done) / 5000 }, 1)
	s.aim(firstPower, firstBase)
	if allocations := testing.AllocsPerRun(50, func() { s.sweep(1) }); allocations != 0 {
		t.Errorf("%v allocations a sweep", allocations)
	}
}
