package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// yardWithAlley has a blind alley, one vehicle wide and ten metres deep, along y = 4.
const yardWithAlley = `
site:
  size: [17, 8]
  obstacles: [{box: [[7, 0], [17, 3.4]]}, {box: [[7, 4.6], [17, 8]]}]
vehicles:
  - {id: a, bay: [1, 3], radius: 0.35, max_speed: 1.5, max_accel: 1}
  - {id: b, bay: [1, 5], radius: 0.35, max_speed: 1.5, max_accel: 1}
`

// drivenRoutes is a job that is done, with its routes as indices into the scenario's tasks.
type drivenRoutes struct {
	*messages.Job
	routes [][]int
}

func (d drivenRoutes) String() string { return fmt.Sprintf("%v in %.1f s", d.routes, d.Makespan) }

func (d drivenRoutes) follows(routes [][]int) bool {
	return slices.EqualFunc(d.routes, routes, slices.Equal)
}

func strategyCase(t *testing.T, strategy, text string) Config {
	t.Helper()
	return Config{Scenario: parse(t, text), Strategy: strategy, Seed: 1}
}

func driveRoutes(t *testing.T, c Config) drivenRoutes {
	t.Helper()
	outcome, err := Run(t.Context(), c)
	if err != nil || outcome.Job.Status != messages.JobDone || len(outcome.Job.Tasks) != len(c.Scenario.Tasks) {
		t.Fatalf("seed %d: %v: %+v", c.Seed, err, outcome)
	}
	d := drivenRoutes{outcome.Job, make([][]int, len(c.Scenario.Vehicles))}
	for _, done := range d.Tasks {
		for v := range d.routes {
			for i := range c.Scenario.Tasks {
				if c.Scenario.Vehicles[v].ID == done.Vehicle && c.Scenario.Tasks[i].ID == done.ID {
					d.routes[v] = append(d.routes[v], i)
				}
			}
		}
	}
	return d
}

// loneProblem takes each vehicle to be alone on the floor. No task may carry a load.
func loneProblem(c planner.Config) *routing.Problem {
	problem := &routing.Problem{}
	var places []geom.Vec
	for i, t := range c.Tasks {
		problem.Tasks = append(problem.Tasks, routing.Task{At: i, To: i})
		places = append(places, t.At)
	}
	bay := len(places)
	for v := range c.Vehicles {
		lone := routing.Vehicle{Travel: routing.NewMatrix(bay + 1), Start: bay, End: bay}
		places = append(places[:bay], c.Vehicles[v].Bay)
		for i, from := range places {
			for j, to := range places {
				lone.Travel.Set(i, j, c.Atlas.Travel(v, from, to))
			}
		}
		for _, t := range c.Tasks {
			work, allowed := t.WorkFor(&c.Vehicles[v])
			if !allowed {
				work = math.Inf(1)
			}
			lone.Work = append(lone.Work, work)
		}
		problem.Vehicles = append(problem.Vehicles, lone)
	}
	return problem
}

// againstPlainPlan drives a case by its strategy, and again in the same world by
// the optimal plan for lone vehicles.
func againstPlainPlan(t *testing.T, c Config) (own, plain drivenRoutes) {
	t.Helper()
	own, c.Strategy = driveRoutes(t, c), "adaptive"
	plan, err := routing.Solve(loneProblem(c.edgeConfig().PlannerConfig(t.Context())), routing.Options{Seed: c.Seed})
	if err != nil || !plan.Optimal {
		t.Fatalf("%v: %+v", err, plan)
	}
	c.routes = plan.Routes
	if plain = driveRoutes(t, c); !plain.follows(plan.Routes) {
		t.Fatalf("the plain plan is %v, but the fleet drove %v", plan.Routes, plain)
	}
	t.Logf("seed %d: %v, against the plain %v", c.Seed, own, plain)
	return own, plain
}

// Lone vehicles would share the two tasks, but one must leave the alley before
// the other can go in.
func TestIterativeBeatsThePlainPlan(t *testing.T) {
	c := strategyCase(t, "iterative", yardWithAlley+`
tasks:
  - {id: drain, at: [16, 4], work: 4}
  - {id: fill, at: [16, 4], work: 4}`)
	own, plain := againstPlainPlan(t, c)
	if len(plain.routes[0]) != 1 || len(own.routes[0]) == 1 || own.Makespan > 0.9*plain.Makespan {
		t.Error("one vehicle should take both tasks, and gain a tenth")
	}
	if math.Abs(slices.Min(own.Rounds)-own.Makespan) > c.Scenario.Tick {
		t.Errorf("the best of the rounds %v should be what was driven", own.Rounds)
	}
}

// Work lasts up to five times as long as stated, which no plan can know. Luck
// may even that out between the vehicles, so the gain is over several seeds.
func TestAdaptiveBeatsThePlainPlan(t *testing.T) {
	text := yardWithAlley + "simulation: {overrun: 4}\ntasks:\n"
	for i := range 8 {
		text += fmt.Sprintf("  - {id: t%d, at: [%v, %v], work: %d}\n", i, 3.5+2*float64(i/4), 1+2*(i%4), 3+12*(i%2))
	}
	c := strategyCase(t, "adaptive", text)
	total, gain, wins := 0.0, 0.0, 0
	for c.Seed = 1; c.Seed <= 5; c.Seed++ {
		own, plain := againstPlainPlan(t, c)
		total, gain = total+plain.Makespan, gain+plain.Makespan-own.Makespan
		if !own.follows(plain.routes) && own.Replans > 0 && own.Makespan < 0.95*plain.Makespan {
			wins++
		}
	}
	if wins == 0 || gain < 0.02*total {
		t.Errorf("%d runs gained a twentieth by other routes, and all gained %.1f s of %.1f s", wins, gain, total)
	}
}

// By a hair, lone vehicles do best if b takes three tasks. That leaves it no
// time for delays on its four legs, and one comes when it meets a in the alley.
func TestRobustBeatsThePlainPlan(t *testing.T) {
	c := strategyCase(t, "robust", yardWithAlley+`
tasks:
  - {id: near, at: [15, 4], work: {a: 12}}
  - {id: far, at: [16, 4], work: 4}
  - {id: north, at: [3, 7], work: {b: 2}}
  - {id: south, at: [5, 1], work: {b: 2}}`)
	c.Settings.Delay = 5
	own, plain := againstPlainPlan(t, c)
	if len(plain.routes[1]) != 3 || len(own.routes[1]) != 2 || own.Makespan > 0.9*plain.Makespan {
		t.Error("b should be left two tasks, and that gain a tenth")
	}
	if own.Replans != 0 || own.Regret == nil || own.Regret.Estimate {
		t.Errorf("routes changed %d times on the way, and the regret is %+v", own.Replans, own.Regret)
	}
}

// Overruns and traffic change who is free first, so the choices cannot be those
// that were foretold. The twins tie, and all vehicles would begin with them.
func TestDispatchChoosesByItsRule(t *testing.T) {
	c := strategyCase(t, "dispatch", yardWithAlley+`
  - {id: slow, bay: [1, 7], radius: 0.35, max_speed: 0.7, max_accel: 0.5}
simulation: {overrun: 2}
tasks:
  - {id: long, at: [3, 3], work: 9}
  - {id: twin-1, at: [3, 5], work: 1}
  - {id: twin-2, at: [3, 5], work: 1}
  - {id: skilled, at: [6, 7], work: {a: 12, b: 9, slow: 1}}
  - {id: only-b, at: [5, 1], work: {b: 2}}
  - {id: mouth, at: [8, 4], work: 3}
  - {id: deep, at: [15, 4], work: 1}
  - {id: corner, at: [3, 7], work: 5}
  - {id: middle, at: [5, 3], work: 4}
  - {id: edge, at: [3, 1], work: 6}`)
	foretold, err := planner.FirstPlan(c.edgeConfig().PlannerConfig(t.Context()), routing.Options{})
	if err != nil {
		t.Fatal(err)
	}
	surprises := 0
	for c.Seed = 1; c.Seed <= 3; c.Seed++ {
		got := driveRoutes(t, c)
		if want := dispatchedByRule(c.Scenario, got.Tasks); !got.follows(want) {
			t.Errorf("seed %d: drove %v, where the rule gives %v", c.Seed, got, want)
		}
		if !got.follows(foretold.Routes) {
			surprises++
		}
	}
	if surprises == 0 {
		t.Error("every run went as foretold, so this shows nothing of the choices on the way")
	}
}

// dispatchedByRule applies the method's rule at the ticks at which a run's
// vehicles became free.
func dispatchedByRule(s *scenario.Scenario, done []messages.Finished) [][]int {
	ended := map[string]float64{}
	for _, f := range done {
		ended[f.ID] = math.Ceil(f.Finish/s.Tick - 1e-6)
	}
	routes, free := make([][]int, len(s.Vehicles)), make([]float64, len(s.Vehicles))
	var places []geom.Vec
	for v := range s.Vehicles {
		places = append(places, s.Vehicles[v].Bay)
	}
	taken := make([]bool, len(s.Tasks))
	for !math.IsInf(slices.Min(free), 1) {
		v := slices.Index(free, slices.Min(free))
		choice, least := -1, math.Inf(1)
		for i := range s.Tasks {
			work, allowed := s.Tasks[i].WorkFor(&s.Vehicles[v])
			if time := work + s.Atlas.Travel(v, places[v], s.Tasks[i].At); allowed && !taken[i] && time < least {
				choice, least = i, time
			}
		}
		if free[v] = math.Inf(1); choice >= 0 {
			routes[v], taken[choice] = append(routes[v], choice), true
			places[v], free[v] = s.Tasks[choice].At, ended[s.Tasks[choice].ID]
		}
	}
	return routes
}
