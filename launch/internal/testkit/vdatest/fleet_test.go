package vdatest_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
)

var seeds = flag.Uint64("seeds", 1, "how many seeds the tests with random faults try")

// lane is two rooms and one lane between them, which everyone must cross both ways.
const lane = `
site:
  size: [20, 8]
  obstacles: [{box: [[6, 0], [14, 3.3]]}, {box: [[6, 4.7], [14, 8]]}]
vehicles:
  - {id: agv-1, bay: [1, 1], radius: 0.35, tracking: 0.1, max_speed: 1.2, max_accel: 0.8, drive: differential, max_turn_rate: 1.5}
  - {id: agv-2, bay: [19, 7], radius: 0.35, tracking: 0.15, max_speed: 1, max_accel: 1}
  - {id: cart-1, bay: [1, 7], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: cart-2, bay: [19, 1], radius: 0.3, max_speed: 1.5, max_accel: 1}
tasks:
  - {id: east, at: [3, 2], work: {agv-1: 2}, to: [17, 2], unload: 2}
  - {id: west, at: [17, 6], work: {agv-2: 2}, to: [3, 6], unload: 2}
  - {id: inspect, at: [10, 4], work: {agv-1: 3}, heading: 1.5}
  - {id: sweep, at: [16, 4], work: {cart-1: 2}}
  - {id: mop, at: [4, 4], work: {cart-2: 2}}
  - {id: any, at: [12, 4], work: 2}
`

func TestAMixedFleetSharesOneLane(t *testing.T) {
	for name, vehicle := range map[string]func(*vdatest.Config){
		"2.1":            nil,
		"2.0":            func(c *vdatest.Config) { c.Version = "2.0.0" },
		"no position":    func(c *vdatest.Config) { c.NoPosition = true },
		"stopping short": func(c *vdatest.Config) { c.StopsShort, c.DropsEnded = true, true },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, lane, options{seed: 1, vehicle: vehicle})
			a := r.agvs["agv-1"]
			r.until(200, "the inspection", func() bool { return slices.Contains(a.Begun, "work inspect") })
			if math.Abs(a.Heading-1.5) > 1e-9 {
				t.Errorf("it works facing %g", a.Heading)
			}
			job := r.finish()
			for id, a := range r.agvs {
				if a.Untimely != nil {
					t.Errorf("on a sound network, %s refused: %q", id, a.Untimely)
				}
				if a.alarms != nil && !a.NoPosition {
					t.Errorf("%s had the alarms %q", id, a.alarms)
				}
			}
			if n := r.count("cancelOrder"); n > 0 {
				t.Errorf("%d orders were cancelled", n)
			}
			t.Logf("makespan %.1f s, planned %.1f s; %d orders and updates, %d requests for a state", job.Makespan, job.PlannedMakespan, r.count("orderId"), r.count("stateRequest"))
		})
	}
}

const badNetwork = "simulation: {network: {loss: 0.3, delay: [0, 1], duplicate: 0.1}}\n"

func TestLossADisconnectionAndARestart(t *testing.T) {
	r := newRig(t, lane+badNetwork, options{seed: 1})
	inLane := func(a *agv) func() bool {
		return func() bool { return a.Position.X > 7 && a.Position.X < 13 && len(a.Base()) > 0 }
	}
	first, second := r.agvs["agv-1"], r.agvs["agv-2"]
	r.until(400, "a vehicle in the lane", func() bool { return inLane(first)() || inLane(second)() })
	if inLane(second)() {
		first, second = second, first
	}
	first.Disconnected = true
	r.run(20)
	first.Disconnected = false
	r.until(400, "the other in the lane", inLane(second))
	r.restart(edge.Controller+second.Spec.ID, 3)
	r.finish()
}

// Every few seconds something else goes wrong, to vehicles of every kind.
func TestRandomFaults(t *testing.T) {
	for seed := uint64(1); seed <= *seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 5050))
			coin := func() bool { return random.IntN(3) == 0 }
			network := []string{"", badNetwork, "simulation: {network: {loss: 0.1, delay: [0, 0.3]}}\n"}[seed%3]
			r := newRig(t, lane+network, options{seed: seed, vehicle: func(c *vdatest.Config) {
				c.NoPosition, c.StopsOnNodes, c.StopsShort, c.DropsEnded = coin(), coin(), coin(), coin()
			}})
			for range 12 {
				r.run(1 + 10*random.Float64())
				a, lasts := r.agvs[fmt.Sprint("agv-", 1+random.IntN(2))], 0.1+10*random.Float64()*random.Float64()
				toggle := func(flag *bool) {
					*flag = true
					r.run(lasts)
					*flag = false
				}
				switch random.IntN(8) {
				case 0, 1:
					r.restart(edge.Controller+a.Spec.ID, lasts)
				case 2:
					r.restart(edge.Coordinator, lasts)
				case 3:
					r.restart(edge.Planner, lasts)
				case 4:
					toggle(&a.Disconnected)
				case 5:
					toggle(&a.FieldViolation)
				case 6:
					r.Silence(a.Spec.ID, true)
					r.run(lasts)
					r.Silence(a.Spec.ID, false)
				case 7:
					r.ask(messages.Request{Action: messages.Pause, Vehicle: a.Spec.ID})
					r.run(1.1 + lasts)
					r.ask(messages.Request{Action: messages.Resume, Vehicle: a.Spec.ID})
				}
			}
			// A new bridge cannot tell whose pause it is, if the vehicle has dropped that action.
			r.run(20)
			for id, a := range r.agvs {
				if a.DropsEnded && a.state.Alarm == "was paused on the vehicle" {
					r.ask(messages.Request{Action: messages.Pause, Vehicle: id})
					r.run(10)
					r.ask(messages.Request{Action: messages.Resume, Vehicle: id})
				}
			}
			r.finish()
			for id, a := range r.agvs {
				if !slices.Equal(a.Begun, a.Done) {
					t.Errorf("%s began %q, and did %q", id, a.Begun, a.Done)
				}
			}
		})
	}
}
