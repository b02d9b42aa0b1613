package planner

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

func TestAStoppedOrSilentVehicleLosesItsTasksAndGetsWorkWhenBack(t *testing.T) {
	for _, how := range []string{messages.Stalled, messages.Broken, messages.Silent} {
		eachStrategy(t, carts(2, scattered(6, 5)), func(t *testing.T, r *rig) {
			r.wait(1)
			v := r.puppets[0]
			if v.silent = how == messages.Silent; !v.silent {
				v.status = how
			}
			r.until("the other has done all", func() bool { return len(r.finishes) == 6 })
			v.silent, v.status = false, ""
			own := workAt("own", 9, 9, 1)
			own.By = []task.Work{{Vehicle: v.ID, Seconds: 1}}
			r.order(adding(own))
			if m := r.finish(messages.JobDone); len(routesOf(r.config, m)[0]) != 1 {
				t.Errorf("%s: did %+v", how, m.Tasks)
			}
		})
	}
}

func TestAPauseOfTheWholeFleetKeepsThePlan(t *testing.T) {
	config := carts(3, scattered(9, 6))
	config.Strategy = "robust"
	want := routesOf(config, newRig(t, config).finish(messages.JobDone))
	r := newRig(t, config)
	r.wait(3)
	r.order(messages.Request{Action: messages.Pause})
	r.wait(60)
	if len(r.finishes) > 0 {
		t.Fatal("the fleet went on")
	}
	r.order(messages.Request{Action: messages.Resume})
	if m := r.finish(messages.JobDone); fmt.Sprint(routesOf(config, m)) != fmt.Sprint(want) {
		t.Errorf("drove %v, not %v", routesOf(config, m), want)
	}
}

func TestAVehicleDropsOffTheNetworkAroundAPickUp(t *testing.T) {
	config := carts(2, []task.Task{carry("load", 20, 20, 40, 20)})
	remove := func(r *rig, v *puppet) { r.order(messages.Request{Action: messages.RemoveDead, Vehicle: v.ID}) }
	t.Run("before", func(t *testing.T) {
		r := newRig(t, config)
		v := r.permitted("load")
		v.silent, v.status = true, messages.Stalled
		r.wait(60)
		r.expect("load", messages.TaskBlocked, v.ID+" may have begun it")
		if r.starts["load"] > 0 {
			t.Fatal("another took the task while the first could still start it")
		}
		remove(r, v)
		if m := r.finish(messages.JobDone); m.Tasks[0].Vehicle == v.ID {
			t.Errorf("did %+v", m.Tasks)
		}
	})
	t.Run("after", func(t *testing.T) {
		r := newRig(t, config)
		v := r.permitted("load")
		r.until("it has loaded", func() bool { return v.state.Work.Carrying() })
		v.silent, v.status = true, messages.Stalled
		r.wait(60)
		r.expect("load", messages.TaskBlocked, v.ID+" began it")
		remove(r, v)
		r.finish(messages.JobIncomplete)
		r.expect("load", messages.TaskFailed, "with the load on board")
		if r.starts["load"] != 1 || !slices.Equal(r.floor.Removed, []string{v.ID}) {
			t.Errorf("begun %d times; removed %v", r.starts["load"], r.floor.Removed)
		}
	})
	t.Run("and does it unheard", func(t *testing.T) {
		r := newRig(t, config)
		v := r.permitted("load")
		v.silent = true
		r.wait(60)
		v.silent = false
		if r.finish(messages.JobDone); r.starts["load"] != 1 {
			t.Errorf("begun %d times", r.starts["load"])
		}
	})
}

func TestWorkCutShortIsDoneAgainOnceTheWreckIsGone(t *testing.T) {
	eachStrategy(t, carts(2, []task.Task{workAt("weld", 20, 20, 10)}), func(t *testing.T, r *rig) {
		v := r.permitted("weld")
		r.until("it works", func() bool { return v.state.Work.Running() })
		v.status = messages.Broken
		if m := r.finish(messages.JobIncomplete); !strings.Contains(m.Unfinished[0].Reason, v.ID+" is broken down at the station") {
			t.Fatalf("reported %+v", m.Unfinished)
		}
		r.order(messages.Request{Action: messages.RemoveDead, Vehicle: v.ID})
		r.wait(1)
		r.finish(messages.JobDone)
	})
}

func TestWorkThatASilentVehicleFinishedCanBeKeptFromBeingDoneAgain(t *testing.T) {
	r := newRig(t, carts(2, []task.Task{workAt("weld", 20, 20, 10)}))
	v := r.permitted("weld")
	r.until("it works", func() bool { return v.state.Work.Running() })
	r.wait(1)
	v.silent = true
	r.wait(60)
	r.order(messages.Request{Action: messages.CancelTask, Task: "weld"})
	r.restart(true)
	r.order(messages.Request{Action: messages.RemoveDead, Vehicle: v.ID})
	r.wait(60)
	if r.expect("weld", messages.TaskCancelled, ""); r.starts["weld"] != 1 {
		t.Errorf("begun %d times", r.starts["weld"])
	}
}

func TestALoadOnABrokenVehicleIsReportedUntilThatIsMended(t *testing.T) {
	r := newRig(t, carts(2, []task.Task{carry("load", 20, 20, 40, 20)}))
	v := r.permitted("load")
	r.until("it has loaded", func() bool { return v.state.Work.Carrying() })
	v.status = messages.Broken
	r.finish(messages.JobIncomplete)
	r.expect("load", messages.TaskBlocked, "its load is on "+v.ID)
	v.status = ""
	r.wait(1)
	r.finish(messages.JobDone)
}

func TestAClosedDoorDefersTasksAndOutlivesARestart(t *testing.T) {
	wall := site.Obstacle{Box: new(geom.BoxOf(geom.Vec{X: 30}, geom.Vec{X: 31, Y: 37}))}
	door := &messages.Area{ID: "door", Obstacle: messages.Obstacle{Box: []messages.Vec{{X: 29, Y: 36}, {X: 32, Y: 40}}}}
	for _, withStore := range []bool{true, false} {
		r := newRig(t, carts(2, []task.Task{workAt("near", 10, 10, 1), workAt("beyond", 50, 20, 1)}, wall))
		r.order(messages.Request{Action: messages.CloseArea, Area: door})
		r.wait(5)
		r.restart(withStore)
		for range 600 {
			if r.step(); len(r.floor.Closed) != 1 {
				t.Fatal("a Floor reopened the door")
			}
		}
		r.expect("near", messages.TaskDone, "")
		r.expect("beyond", messages.TaskBlocked, "the closed area door")
		if r.planner.Status() != messages.JobRunning {
			t.Fatal("the job has ended")
		}
		r.order(messages.Request{Action: messages.ReopenArea, Area: &messages.Area{ID: "door"}})
		r.finish(messages.JobDone)
	}
}

func TestAParkedVehicleEndsItsWorkAndGoesHome(t *testing.T) {
	own := workAt("own", 30, 30, 1)
	own.By, own.Release = []task.Work{{Vehicle: "cart-1", Seconds: 1}}, 30
	r := newRig(t, carts(1, []task.Task{workAt("weld", 9, 9, 10), own}))
	r.until("it works", func() bool { return r.starts["weld"] > 0 })
	r.order(messages.Request{Action: messages.Park, Vehicle: "cart-1"})
	r.finish(messages.JobIncomplete)
	r.expect("weld", messages.TaskDone, "")
	r.expect("own", messages.TaskBlocked, "cart-1 is out of service")
	r.order(messages.Request{Action: messages.RestoreToUse, Vehicle: "cart-1"})
	r.wait(1)
	r.finish(messages.JobDone)
}

func TestLateStatesOfOldControllersReturnNoPermit(t *testing.T) {
	r := newRig(t, carts(2, []task.Task{workAt("weld", 20, 20, 30)}))
	v := r.permitted("weld")
	old := v.state
	v.silent = true
	r.wait(10) // the planner asks for the permit back, while the vehicle works
	for i, boot := range []int64{old.Boot + 1, old.Boot, old.Boot + 2} {
		late := old
		late.Boot, late.Seq = boot, old.Seq+1+int64(i)
		r.tell(messages.StateTopic, v.ID, &late)
		r.wait(2)
	}
	r.wait(60)
	v.silent = false
	if r.finish(messages.JobDone); r.starts["weld"] != 1 {
		t.Errorf("begun %d times", r.starts["weld"])
	}
}

func TestEveryTaskIsDoneOnceWheneverThePlannerRestarts(t *testing.T) {
	for _, lost := range []string{"nothing", "the store", "the store and the broker's memory"} {
		for at := 0.3; at < 45; at += 3.7 {
			r := newRig(t, carts(2, append(scattered(4, 8), carry("load", 8, 8, 20, 20))))
			want := 5
			if !strings.Contains(lost, "broker") {
				r.order(adding(workAt("added", 12, 12, 4)))
				want++
			}
			r.wait(at)
			r.planner = nil
			if r.wait(4); strings.Contains(lost, "broker") {
				clear(r.retained)
			}
			r.restart(lost == "nothing")
			if m := r.finish(messages.JobDone); len(m.Tasks) != want {
				t.Errorf("losing %s at %.1f s: did %+v", lost, at, m.Tasks)
			}
		}
	}
}

func TestWithoutAStoreNoPermitGoesOutUntilAllHaveAnswered(t *testing.T) {
	r := newRig(t, carts(2, []task.Task{workAt("weld", 20, 20, 5)}))
	v := r.permitted("weld")
	v.silent = true
	r.restart(false)
	r.wait(90)
	if alarms := r.planner.Job().Alarms; r.starts["weld"] != 1 || len(alarms) != 1 || alarms[0].Vehicle != v.ID {
		t.Fatalf("begun %d times, with alarms %v", r.starts["weld"], alarms)
	}
	v.silent = false
	r.finish(messages.JobDone)
}

func TestOfTwoPlannersOneStandsByAndTakesOverWhenTheOtherIsGone(t *testing.T) {
	for seed := range uint64(8) {
		config := carts(3, scattered(12, seed))
		config.Seed = seed
		r := newRig(t, config)
		r.loss, r.delay = 0.2, 0.5
		r.wait(float64(seed) * 3)
		r.config.Seed++
		r.second = r.start(nil)
		r.wait(25)
		if r.planner.takeover.StandsBy() == r.second.takeover.StandsBy() || len(r.planner.Job().Alarms) == 0 || len(r.second.Job().Alarms) == 0 {
			t.Fatalf("seed %d: alarms %v and %v", seed, r.planner.Job().Alarms, r.second.Job().Alarms)
		}
		if r.second.takeover.StandsBy() {
			r.planner = r.second
		}
		r.second = nil
		if m := r.finish(messages.JobDone); len(m.Tasks) != 12 {
			t.Errorf("seed %d: did %+v", seed, m.Tasks)
		}
	}
}

var cases = flag.Uint64("cases", 40, "how many random histories to try")

func TestEveryAcceptedTaskIsDoneOnceOrCancelledWhateverHappens(t *testing.T) {
	base := carts(3, nil)
	for seed := range *cases {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			config := base
			config.Seed, config.SharedClock = seed, seed%3 > 0
			config.Strategy = []string{"adaptive", "dispatch", "robust"}[seed/3%3]
			config.Tasks = append(scattered(5, seed), carry("load", 8, 8, 20, 20))
			r := newRig(t, config)
			r.loss, r.delay, r.slowness = 0.8*r.random.Float64(), 3*r.random.Float64(), r.random.IntN(15)
			tasks := len(config.Tasks)
			for _, extra := range scattered(20, seed+1) {
				v := r.puppets[r.random.IntN(len(r.puppets))]
				switch extra.ID += "-added"; r.random.IntN(9) {
				case 0:
					v.silent = !v.silent
				case 1:
					v.status = messages.Stalled
				case 2:
					v.status, v.silent = "", false
				case 3:
					v.restart(r.boot())
				case 4:
					r.restart(true)
				case 5:
					id := config.Tasks[r.random.IntN(len(config.Tasks))].ID
					if a := r.ask(messages.Request{Action: messages.CancelTask, Task: id}); a.Accepted && a.Reason == "" {
						defer func() { r.expect(id, messages.TaskCancelled, "") }()
					}
				case 6:
					r.order(messages.Request{Action: messages.Park, Vehicle: v.ID})
					r.wait(3 * r.random.Float64())
					r.order(messages.Request{Action: messages.RestoreToUse, Vehicle: v.ID})
				default:
					r.order(adding(extra))
					tasks++
				}
				r.wait(8 * r.random.Float64())
			}
			for _, v := range r.puppets {
				v.status, v.silent = "", false
			}
			r.wait(5)
			if m := r.finish(messages.JobDone); m.Counts != (messages.Counts{Done: int64(len(r.starts)), Cancelled: int64(tasks - len(r.starts))}) {
				t.Errorf("%d of %d tasks were begun, and the counts are %+v", len(r.starts), tasks, m.Counts)
			}
			for id, n := range r.starts {
				if n != 1 {
					t.Errorf("%s was begun %d times", id, n)
				}
			}
		})
	}
}
