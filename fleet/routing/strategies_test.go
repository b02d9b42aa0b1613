package routing

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// dispatchByTicks plays the rule second by second, for times that are whole and positive.
func dispatchByTicks(p *Problem) [][]int {
	routes, busyUntil := slices.Repeat([][]int{{}}, len(p.Vehicles)), map[int]float64{}
	for now := 0.0; len(slices.Concat(routes...)) < len(p.Tasks); now++ {
		for i, v := range p.Vehicles {
			if now < max(v.Ready, busyUntil[i]) {
				continue
			}
			place := v.Start
			if n := len(routes[i]); n > 0 {
				place = p.Tasks[routes[i][n-1]].To
			}
			times := make([]float64, len(p.Tasks))
			for t, task := range p.Tasks {
				if times[t] = v.Travel.At(place, task.At) + v.Work[t]; slices.Contains(slices.Concat(routes...), t) {
					times[t] = math.Inf(1)
				}
			}
			if least := slices.Min(times); !math.IsInf(least, 1) {
				routes[i], busyUntil[i] = append(routes[i], slices.Index(times, least)), now+least
			}
		}
	}
	return routes
}

func TestDispatchFollowsTheRule(t *testing.T) {
	for seed := uint64(2); seed < 600; seed += 6 { // these seeds give whole times
		p := awkwardProblem(seed, 1+int(seed%5), 5)
		for i, v := range p.Vehicles {
			p.Vehicles[i].Work = make([]float64, 5)
			for task, work := range v.Work {
				if p.Vehicles[i].Work[task] = work + 1; i > 0 && (i+task)%4 == 0 {
					p.Vehicles[i].Work[task] = math.Inf(1)
				}
			}
		}
		plan, err := Dispatch(p)
		if want := dispatchByTicks(p); err != nil || !reflect.DeepEqual(plan.Routes, want) {
			t.Fatalf("seed %d: got %v, %v; want %v", seed, plan.Routes, err, want)
		}
		checkPlan(t, p, plan)
		if least := leastMakespan(p); plan.LowerBound > least*(1+tolerance) {
			t.Fatalf("seed %d: the bound %v is above the optimum %v", seed, plan.LowerBound, least)
		}
	}
}

// slower returns p with each travel time raised by up to so many seconds.
func slower(p *Problem, seed uint64, seconds float64) *Problem {
	rng := rand.New(rand.NewPCG(seed, 3))
	high := &Problem{slices.Clone(p.Vehicles), p.Tasks}
	for i, v := range p.Vehicles {
		m := v.Travel.Clone()
		for k := range m.size * m.size {
			m.Set(k/m.size, k%m.size, m.At(k/m.size, k%m.size)+seconds*rng.Float64())
		}
		high.Vehicles[i].Travel = m
	}
	return high
}

func TestRobustMatchesEnumeration(t *testing.T) {
	changed := 0
	for seed := uint64(1); seed < 240; seed += 6 {
		low := awkwardProblem(seed, 2+int(seed/6%2), 4)
		high := slower(low, seed, 20)
		plan, err := Robust(low, high, Options{Seed: seed})
		if err != nil || plan.Estimate {
			t.Fatalf("seed %d: %+v, %v", seed, plan, err)
		}
		checkPlan(t, low, plan.Plan)

		best, regret := make([]float64, len(low.Vehicles)), 0.0
		for v, route := range plan.Routes {
			p := &Problem{slices.Clone(low.Vehicles), low.Tasks}
			p.Vehicles[v] = high.Vehicles[v]
			best[v] = leastMakespan(p)

			stops := []int{p.Vehicles[v].Start}
			for _, task := range route {
				stops = append(stops, p.Tasks[task].At, p.Tasks[task].To)
			}
			p.Vehicles[v].Travel = low.Vehicles[v].Travel.Clone()
			for leg := range slices.Chunk(append(stops, p.Vehicles[v].End), 2) {
				p.Vehicles[v].Travel.Set(leg[0], leg[1], high.Vehicles[v].Travel.At(leg[0], leg[1]))
			}
			regret = max(regret, p.Makespan(plan.Routes)/leastMakespan(p)-1)
		}
		ratio := func(routes [][]int) (worst float64) {
			for v, route := range routes {
				worst = max(worst, high.Cost(v, route)/best[v])
			}
			return worst
		}
		least := math.Inf(1)
		everyPlan(low, func(routes [][]int) { least = min(least, ratio(routes)) })
		if !near(ratio(plan.Routes), least) || !near(plan.Regret, regret) {
			t.Fatalf("seed %d: step 2 gave %v with regret %v; want %v and %v", seed, ratio(plan.Routes), plan.Regret, least, regret)
		}
		if plain := mustSolve(t, low, Options{}); high.Makespan(plain.Routes) > plan.WorstMakespan {
			changed++
		}
	}
	if changed == 0 {
		t.Error("the robust plan never beat the plain one at the upper times")
	}
}

func TestRobustBySearchIsAnEstimate(t *testing.T) {
	low := floorProblem(1, 3, 30)
	high := slower(low, 1, 5)
	used := 0.0
	for _, o := range []Options{{Iterations: 8000}, {Progress: func() float64 { used += 0.001; return used }}} {
		plan, err := Robust(low, high, o)
		if err != nil || !plan.Estimate || !(plan.Regret > 0 && plan.Regret < 0.3) || used > 1.1 {
			t.Fatalf("%+v, %v, having used %v", plan, err, used)
		}
		checkPlan(t, low, plan.Plan)
	}
	if _, err := Robust(high, low, Options{}); err == nil {
		t.Error("upper times below the lower ones were taken")
	}
}

func TestStopRules(t *testing.T) {
	nine := StopRule{SmallGain: true, Memory: 0.5, Window: 2, Epsilon: 2, MaxRounds: 8}
	ten := StopRule{SameTimes: true, MaxRounds: 8}
	both := nine
	both.SameTimes = true
	q := []float64{100, 92, 88, 87, 86.5, 88, 80, 70}
	// After four rounds: 8/4 + 4/2 + 1. After five: 4/4 + 1/2 + 0.5. After six: 1/4 + 0.5/2 − 1.5.
	for rounds, want := range map[int]float64{0: math.Inf(1), 3: math.Inf(1), 4: 5, 5: 2, 6: -1} {
		if got := nine.gain(q[:rounds]); got != want {
			t.Errorf("the gain after %d rounds is %v, want %v", rounds, got, want)
		}
	}
	for _, c := range []struct {
		rule          StopRule
		rounds        int
		changed, want bool
	}{
		{nine, 5, false, false}, {nine, 6, true, true}, {nine, 7, true, false}, {nine, 8, true, true},
		{ten, 0, false, false}, {ten, 1, false, true}, {ten, 6, true, false},
		{both, 5, false, false}, {both, 6, true, false}, {both, 6, false, true},
		{StopRule{MaxRounds: 8}, 7, false, false},
	} {
		if got := c.rule.Done(q[:c.rounds], c.changed); got != c.want || c.rule.Check() != nil {
			t.Errorf("%+v: done is %v", c, got)
		}
	}
	if nine.Memory = 0; nine.Check() == nil || (StopRule{}).Check() == nil || DefaultStopRule().Check() != nil {
		t.Error("Check is wrong about a rule")
	}
}
