package sim

import (
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// shop is an open floor with a cart at either end.
const shop = `tick: 0.2
site: {size: [24, 8]}
vehicles:
  - {id: west, bay: [1, 1], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: east, bay: [23, 1], radius: 0.3, max_speed: 2, max_accel: 2}
`

// eachWayToSchedule runs a test with the scheduler, and with its greedy rule.
func eachWayToSchedule(t *testing.T, test func(t *testing.T, strategy string)) {
	for _, strategy := range []string{"adaptive", "dispatch"} {
		t.Run(strategy, func(t *testing.T) { test(t, strategy) })
	}
}

// finishedByID runs a job to its end, and returns its tasks.
func (r *rig) finishedByID() map[string]messages.Finished {
	r.t.Helper()
	tasks := map[string]messages.Finished{}
	for _, t := range r.finish().Tasks {
		tasks[t.ID] = t
	}
	return tasks
}

func TestUrgentOrderIsNextInABacklog(t *testing.T) {
	text := shop + "tasks:\n  - {id: urgent, at: [12, 7], work: 1, priority: 1, release: 6}\n"
	for i := range 10 {
		text += fmt.Sprintf("  - {id: t%d, at: [%d, 3], work: 5}\n", i, 3+2*i)
	}
	eachWayToSchedule(t, func(t *testing.T, strategy string) {
		tasks := newRig(t, Config{Scenario: parse(t, text), Strategy: strategy}).finishedByID()
		// A vehicle first ends the work that it is at, or is about to begin.
		if wait := tasks["urgent"].Start - 6; wait > 14 {
			t.Errorf("the urgent order waits %.1f s", wait)
		}
	})
}

func TestUrgentOrdersDoNotStarveTheRest(t *testing.T) {
	const orders = 40
	text := strings.Replace(shop, "  - {id: east", "# ", 1) + "tasks:\n  - {id: humble, at: [8, 6], work: 1}\n"
	for i := range orders { // they come faster than they are done
		text += fmt.Sprintf("  - {id: u%d, at: [2, %d], work: 2, priority: 1, release: %d}\n", i, 3+i%2, 2*i)
	}
	eachWayToSchedule(t, func(t *testing.T, strategy string) {
		tasks := newRig(t, Config{Scenario: parse(t, text), Strategy: strategy}).finishedByID()
		ahead := 0
		for _, other := range tasks {
			if other.Start < tasks["humble"].Start {
				ahead++
			}
		}
		if ahead < 5 || ahead > orders/2 {
			t.Errorf("%d of %d urgent orders go before the other one", ahead, orders)
		}
	})
}

func TestTaskFollowsAnotherOnAnyVehicle(t *testing.T) {
	const tasks = `tasks:
  - {id: pack, at: [12, 5], work: 2, after: [paint], vehicles: [east]}
  - {id: paint, at: [12, 5], work: 4, after: [weld], vehicles: [west]}
  - {id: weld, at: [20, 5], work: 8, vehicles: [east]}
`
	eachWayToSchedule(t, func(t *testing.T, strategy string) {
		done := newRig(t, Config{Scenario: parse(t, shop+tasks), Strategy: strategy}).finishedByID()
		if done["paint"].Start < done["weld"].Finish || done["pack"].Start < done["paint"].Finish {
			t.Errorf("the order is not kept: %+v", done)
		}
	})
}

func TestAppointmentBeginsOnTimeAndBlocksNoOne(t *testing.T) {
	const tasks = `tasks:
  - {id: visit, stops: [{at: [20, 6], work: 2, earliest: 40, latest: 43}], vehicles: [west]}
  - {id: other, at: [20, 6], work: 2, release: 18, vehicles: [east]}
`
	eachWayToSchedule(t, func(t *testing.T, strategy string) {
		done := newRig(t, Config{Scenario: parse(t, shop+tasks), Strategy: strategy}).finishedByID()
		if start := done["visit"].Start; start < 40 || start > 43 || done["other"].Finish > 35 {
			t.Errorf("the tasks were done as %+v", done)
		}
	})
}

func TestObjectiveChoosesBetweenShortWaitsAndFewMetres(t *testing.T) {
	const tasks = "tasks: [{id: a, at: [8, 5], work: 20}, {id: b, at: [10, 5], work: 20}]\n"
	for objective, oneVehicle := range map[string]bool{"lead_time": false, "makespan": false, "travel": true} {
		done := newRig(t, Config{Scenario: parse(t, "objective: "+objective+"\n"+shop+tasks)}).finishedByID()
		if (done["a"].Vehicle == done["b"].Vehicle) != oneVehicle {
			t.Errorf("for %s, the tasks go to %s and %s", objective, done["a"].Vehicle, done["b"].Vehicle)
		}
	}
}

func TestIdleVehicleWaitsNearTheOrdersAndGoesHomeAfterThem(t *testing.T) {
	text := "objective: lead_time\n" + strings.Replace(shop, "  - {id: east", "# ", 1) + "tasks:\n"
	for i := range 5 {
		text += fmt.Sprintf("  - {id: t%d, at: [20, 5], to: [12, 5], release: %d}\n", i, 25*i)
	}
	var position geom.Vec
	r := newRig(t, Config{Scenario: parse(t, text), OnTick: func(_ float64, samples []simulator.Sample) { position = samples[0].Position }})
	r.wait(99)
	if distance := position.Dist(geom.Vec{X: 20, Y: 5}); distance > 4 {
		t.Errorf("just before the last order, the vehicle is %.1f m from where they all begin", distance)
	}
	if end := r.finish().Makespan; end > 120 {
		t.Errorf("it is home at %.1f s", end)
	}
}

func TestTaskSaysBeforehandThatItWillBeLate(t *testing.T) {
	const tasks = `tasks:
  - {id: long, at: [3, 3], work: 30, vehicles: [west], priority: 1}
  - {id: tight, at: [5, 3], work: 2, vehicles: [west], due: 20}
  - {id: easy, at: [20, 3], work: 20, due: 60}
`
	eachWayToSchedule(t, func(t *testing.T, strategy string) {
		r := newRig(t, Config{Scenario: parse(t, shop+tasks), Strategy: strategy})
		states := map[string]*messages.TaskState{}
		r.listen(messages.TaskTopic, func(id string, body messages.Payload) { states[id] = body.(*messages.TaskState) })
		r.wait(10)
		if tight, easy := states["tight"], states["easy"]; !tight.ExpectedLate || tight.Late || easy.ExpectedLate {
			t.Errorf("the states are %+v and %+v", tight, easy)
		}
	})
}
