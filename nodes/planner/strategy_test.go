package planner

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// rehearsed is routes, and what became of them.
type rehearsed struct {
	routes [][]int
	Rehearsal
}

// jammed returns an iterative planner whose rehearsals are worked out: every leg
// takes half as long again as a lone vehicle's, and some take 20 s more.
func jammed(stop routing.StopRule) (Config, *[]rehearsed) {
	c, past := carts(3, scattered(7, 3)), new([]rehearsed)
	c.Strategy, c.Settings.Stop = "iterative", stop
	c.Rehearse = func(routes [][]int) (r Rehearsal, _ error) {
		for v, route := range routes {
			at, clock := c.Vehicles[v].Bay, 0.0
			for _, t := range route {
				if clock += 1.5*c.Atlas.Travel(v, at, c.Tasks[t].At) + c.Tasks[t].Work; (t+v)%3 == 0 {
					clock += 20
				}
				at, r.Tasks = c.Tasks[t].At, append(r.Tasks, messages.Finished{ID: c.Tasks[t].ID, Finish: clock})
			}
			r.Home = append(r.Home, clock+1.5*c.Atlas.Travel(v, at, c.Vehicles[v].Bay))
		}
		r.Makespan = slices.Max(r.Home)
		*past = append(*past, rehearsed{routes, r})
		return r, nil
	}
	return c, past
}

func TestIterativeKeepsItsBestRoundAndRehearsesNothingTwice(t *testing.T) {
	config, past := jammed(routing.StopRule{MaxRounds: 100}) // enough for routes to come again
	plan, err := FirstPlan(config, routing.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if len(plan.Rounds) != 100 || len(*past) == 100 || plan.Makespan != slices.Min(plan.Rounds) || plan.Makespan >= plan.Rounds[0] {
		t.Errorf("chose %.1f s after %d rehearsals, of %.1f", plan.Makespan, len(*past), plan.Rounds)
	}
	seen := map[string]float64{}
	for _, r := range *past {
		seen[fmt.Sprint(r.routes)] = r.Makespan
	}
	if len(seen) != len(*past) || seen[fmt.Sprint(plan.Routes)] != plan.Makespan {
		t.Errorf("chose %v after %d rehearsals, of %v", plan.Routes, len(*past), seen)
	}
}

func TestIterativeEndsEarlyWithItsBestRound(t *testing.T) {
	for _, cause := range []string{"stop", "budget", "failure"} {
		config, past := jammed(routing.StopRule{MaxRounds: 10})
		stop, used, rehearse := make(chan struct{}), 0.0, config.Rehearse
		failure := errors.New("no vehicle moves")
		config.Rehearse = func(routes [][]int) (Rehearsal, error) {
			if len(*past) == 2 && cause != "budget" {
				if cause == "stop" {
					close(stop)
				}
				return Rehearsal{}, failure
			}
			used += 0.5
			return rehearse(routes)
		}
		options := routing.Options{Seed: 1, Stop: stop}
		if cause == "budget" {
			options.Progress = func() float64 { return used }
		}
		plan, err := FirstPlan(config, options)
		if cause == "failure" {
			if !errors.Is(err, failure) {
				t.Errorf("a rehearsal that failed gave %v", err)
			}
		} else if err != nil || len(plan.Rounds) != 2 || plan.Makespan != slices.Min(plan.Rounds) {
			t.Errorf("%s: %+v, %v", cause, plan, err)
		}
	}
}

// The slower cart would have been the better choice if all three legs of the
// quicker are delayed: out, with the load, and home.
func TestRobustAllowsForADelayWithALoad(t *testing.T) {
	load := carry("load", 3, 20, 3, 30)
	load.By = []task.Work{{Vehicle: "cart-1", Seconds: 1}, {Vehicle: "cart-2", Seconds: 2}}
	config := carts(2, []task.Task{load})
	config.Strategy, config.Settings.Delay = "robust", 4
	plan, err := FirstPlan(config, routing.Options{})
	if err != nil || !reflect.DeepEqual(plan.Routes, [][]int{{0}, nil}) {
		t.Fatal(plan, err)
	}
	if want := (plan.Makespan+3*4)/(plan.Makespan+1) - 1; math.Abs(plan.Regret.Share-want) > 1e-6 {
		t.Errorf("the regret is %v, want %v", plan.Regret.Share, want)
	}
}
