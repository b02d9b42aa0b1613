package planner

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

func routesOf(config Config, m *messages.Job) [][]int {
	routes := make([][]int, len(config.Vehicles))
	for _, done := range m.Tasks {
		v := slices.IndexFunc(m.Vehicles, func(a messages.Assignment) bool { return a.Vehicle == done.Vehicle })
		routes[v] = append(routes[v], slices.IndexFunc(config.Tasks, func(t task.Task) bool { return t.ID == done.ID }))
	}
	return routes
}

func TestAnUndisturbedJobFollowsItsFirstPlan(t *testing.T) {
	eachStrategy(t, carts(3, append(scattered(8, 1), carry("load", 10, 30, 50, 10))), func(t *testing.T, r *rig) {
		plan, err := FirstPlan(r.config, routing.Options{Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		m := r.finish(messages.JobDone)
		if got := routesOf(r.config, m); !reflect.DeepEqual(got, plan.Routes) || m.Replans != 0 {
			t.Errorf("drove %v after %d changes; planned %v", got, m.Replans, plan.Routes)
		}
		if m.PlannedMakespan != plan.Makespan || math.Abs(m.Makespan-plan.Makespan) > 1.5 {
			t.Errorf("took %.1f s; planned %.1f s, and %.1f s beforehand", m.Makespan, m.PlannedMakespan, plan.Makespan)
		}
		if (len(m.Rounds) > 0) != (m.Strategy == "iterative") || (m.Regret != nil) != (m.Strategy == "robust") {
			t.Errorf("rounds %v, regret %v", m.Rounds, m.Regret)
		}
	})
}

func TestTheSameInputsGiveTheSameJob(t *testing.T) {
	run := func() *messages.Job {
		r := newRig(t, carts(4, scattered(25, 2)))
		r.loss, r.delay, r.puppets[1].slow = 0.3, 1, 2
		return r.finish(messages.JobDone)
	}
	if a, b := run(), run(); !reflect.DeepEqual(a, b) {
		t.Errorf("first %+v\nthen %+v", a, b)
	}
}

func TestTasksAtOneStationFollowWithinATick(t *testing.T) {
	m := newRig(t, carts(1, []task.Task{workAt("a", 9, 9, 3), workAt("b", 9, 9, 3)})).finish(messages.JobDone)
	if gap := m.Tasks[1].Start - m.Tasks[0].Finish; gap > 1.5*tick {
		t.Errorf("the second began %.1f s after the first", gap)
	}
}

func TestAPermitIsStoredFirstAndGoesOutJustAheadOfNeed(t *testing.T) {
	r := newRig(t, carts(1, []task.Task{workAt("far", 50, 30, 3)}))
	v := r.permitted("far")
	if left := v.state.Position.Geom().Dist(r.config.Tasks[0].At) / 2; left < 1 || left > 4 {
		t.Errorf("permitted %.1f s before its arrival", left)
	}
	if !strings.Contains(string(r.store["task/far"]), v.route.Stops[0].Permit) {
		t.Error("the permit is not in the store")
	}
}

func TestATaskIsUnknownUntilItsRelease(t *testing.T) {
	late := workAt("late", 5, 6, 1)
	late.Release = 40
	eachStrategy(t, carts(2, []task.Task{workAt("now", 9, 9, 1), late}), func(t *testing.T, r *rig) {
		if plan, _ := FirstPlan(r.config, routing.Options{}); !slices.Equal(slices.Concat(plan.Routes...), []int{0}) {
			t.Errorf("the first plan is %v", plan.Routes)
		}
		r.wait(39)
		r.expect("late", "", "")
		if m := r.finish(messages.JobDone); len(m.Tasks) != 2 || m.Tasks[1].Start < 40 || m.Tasks[1].Start > 44 {
			t.Errorf("did %+v", m.Tasks)
		}
	})
}

func TestAVehicleTurnsRoundAtEachStageOfItsWayHome(t *testing.T) {
	for _, strategy := range []string{"adaptive", "dispatch"} {
		for stage := 0.0; stage < 14; stage += 1.3 {
			config := carts(1, []task.Task{workAt("first", 22, 12, 1)})
			config.Strategy = strategy
			r := newRig(t, config)
			r.until("the first is done", func() bool { return r.finishes["first"] > 0 })
			r.wait(stage)
			second := workAt("second", 24, 14, 1)
			latest := r.now + r.puppets[0].state.Position.Geom().Dist(second.At)/2 + 1
			r.order(adding(second))
			if m := r.finish(messages.JobDone); len(m.Tasks) != 2 || m.Tasks[1].Start > latest {
				t.Errorf("%s, %.1f s on its way: did %+v; the second could begin by %.1f", strategy, stage, m.Tasks, latest)
			}
		}
	}
}

func TestNoTaskWaitsForEverInASteadyStream(t *testing.T) {
	eachStrategy(t, carts(1, []task.Task{workAt("near", 4, 6, 3), workAt("far", 58, 38, 3)}), func(t *testing.T, r *rig) {
		for _, next := range scattered(80, 3) {
			if r.finishes["far"] > 0 {
				return
			}
			next.At.X, next.At.Y, next.Work = 2+next.At.X/20, 5+next.At.Y/20, 3
			r.order(adding(next))
			r.wait(2.5)
		}
		t.Error("the far task was overtaken 80 times")
	})
}

func TestTheJobClockStartsWithTheJobAndRunsOnThroughARestart(t *testing.T) {
	config := carts(2, scattered(6, 4))
	want := newRig(t, config).finish(messages.JobDone)
	config.SharedClock = false
	for _, withStore := range []bool{true, false} {
		r := newRig(t, config)
		for i, v := range r.puppets {
			v.clock, v.silent = 1000*float64(i+1), true
		}
		r.wait(30)
		r.puppets[0].silent, r.puppets[1].silent = false, false
		r.wait(20)
		r.restart(withStore)
		m := r.finish(messages.JobDone)
		if math.Abs(m.Makespan-want.Makespan) > 6 || math.Abs(m.Tasks[0].Start-want.Tasks[0].Start) > 0.5 || m.PlannedMakespan != want.PlannedMakespan {
			t.Errorf("with a store: %v; got %+v\nwant %+v", withStore, m, want)
		}
	}
}

func TestAStationInABayIsLeftToItsOwner(t *testing.T) {
	tasks := []task.Task{workAt("long", 4, 5, 1), workAt("at-1", 2, 2.2, 1), workAt("at-2", 4, 2.2, 1), workAt("at-3", 6, 2.2, 1), workAt("too", 4.2, 2, 40)}
	eachStrategy(t, carts(3, tasks), func(t *testing.T, r *rig) {
		r.finish(messages.JobDone)
		for id, owner := range map[string]string{"at-1": "cart-1", "at-2": "cart-2", "at-3": "cart-3", "too": "cart-2"} {
			if got := r.task(id).Vehicle; got != owner {
				t.Errorf("%s was done by %s", id, got)
			}
		}
	})
}

func TestBadConfigurationsAreRefused(t *testing.T) {
	for complaint, spoil := range map[string]func(*Config){
		"not one of":       func(c *Config) { c.Strategy = "greedy" },
		"way to rehearse":  func(c *Config) { c.Strategy, c.Rehearse = "iterative", nil },
		"above 0":          func(c *Config) { c.Settings.Delay = -1 },
		"cap on rounds":    func(c *Config) { c.Settings.Stop.SameTimes = true },
		"given twice":      func(c *Config) { c.Routes = [][]int{{0, 0}} },
		"job is missing":   func(c *Config) { c.Stored = map[string][]byte{"task/a": nil} },
		`"job" is damaged`: func(c *Config) { c.Stored = map[string][]byte{"job": []byte("junk")} },
		"of version 2":     func(c *Config) { c.Stored = map[string][]byte{"job": messages.Marshal(job.Record{Version: 2})} },
	} {
		config := carts(1, scattered(1, 1))
		spoil(&config)
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q", err, complaint)
		}
	}
}
