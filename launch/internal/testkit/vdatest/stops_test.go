package vdatest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

const round = floor + `
tasks:
  - id: round
    stops:
      - {at: [4, 1], work: 2, load: 1, params: {height: 0.2, loadType: KLT}}
      - {at: [7, 3], work: 2, action: scan, params: {shelf: "{task}", codes: [1, 2]}}
      - {at: [10, 1], work: 2, load: -1, heading: 1}
`

func TestEachStopHasItsOwnActionAndParameters(t *testing.T) {
	for _, limits := range []vdatest.Limits{{}, {IDLength: 24}} {
		r, a := alone(t, round, options{vehicle: func(c *vdatest.Config) { c.Limits = limits }})
		for stops := 1; stops <= 2; stops++ { // each new bridge learns from the ids how far the task has got
			r.until(60, "a stop", func() bool { return len(a.Done) == stops })
			r.atSpeed(a)
			r.restart(edge.Controller+"agv", 1)
		}
		if r.finish(); !slices.Equal(a.Begun, []string{"pick round", "scan round", "drop round"}) {
			t.Errorf("it began %q", a.Begun)
		}
		for _, parameters := range []string{
			`[{"key":"height","value":0.2},{"key":"loadType","value":"KLT"},{"key":"stationType","value":"floor"}]`,
			`[{"key":"codes","value":[1,2]},{"key":"shelf","value":"{task}"}]`,
			`[{"key":"loadType","value":"EPAL"},{"key":"stationType","value":"floor"}]`,
		} {
			if r.count(parameters) != 1 {
				t.Errorf("%d orders had the parameters %s", r.count(parameters), parameters)
			}
		}
	}
}

func TestAWaitForATriggerIsEndedFromTakt(t *testing.T) {
	for _, version := range []string{"2.1.0", "3.0.0"} {
		for _, action := range []string{messages.ConfirmStop, messages.CancelTask} {
			for _, network := range []string{"", badNetwork} {
				t.Run(fmt.Sprint(version, action, len(network)), func(t *testing.T) { endWait(t, version, action, network) })
			}
		}
	}
}

func endWait(t *testing.T, version, action, network string) *rig {
	r, a := alone(t, oneTask+network, options{
		seed:    1,
		vehicle: func(c *vdatest.Config) { c.Version, c.Unattended = version, true },
		bridge:  func(c *vda5050.Config) { c.Work = vda5050.Action{} },
	})
	r.until(90, "the wait", a.Working)
	r.restart(edge.Controller+"agv", 1)
	r.shows(a, 90, messages.Working, "waits for its trigger")
	r.ask(messages.Request{Action: action, Task: "weld"})
	counts, confirmed := r.end().Counts, action == messages.ConfirmStop
	if (counts.Done == 1) != confirmed || (counts.Cancelled == 1) == confirmed || len(a.Begun) != 1 || a.Position.Dist(a.Spec.Bay) > 0.1 {
		t.Errorf("it began %q and ends at %v: %+v", a.Begun, a.Position, counts)
	}
	if triggered := r.count(`"actionType":"trigger"`) > 0; triggered != (confirmed && version == "3.0.0") {
		t.Errorf("a trigger was sent: %v", triggered)
	}
	return r
}

func TestOtherWorkIsNeverEndedFromTakt(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	r.until(60, "the work", a.Working)
	r.run(1)
	r.ask(messages.Request{Action: messages.ConfirmStop, Task: "weld"})
	r.ask(messages.Request{Action: messages.CancelTask, Task: "weld"})
	if r.finish(); r.count("cancelOrder") > 0 {
		t.Error("its order was cancelled")
	}
}

// forklift is a floor on which the shortest way of two carts leads through both strokes.
const forklift = `
site: {size: [14, 8]}
vehicles:
  - {id: agv, bay: [1, 1], radius: 0.35, tracking: 0.1, max_speed: 1, max_accel: 0.5, drive: differential, max_turn_rate: 1.5, stroke: 1.2}
  - {id: cart-1, bay: [1, 4.2], radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: cart-2, bay: [13, 5], radius: 0.3, max_speed: 1, max_accel: 1}
tasks:
  - id: pallet
    vehicles: [agv]
    stops:
      - {at: [4, 3], heading: 1.5708, work: 12, load: 1, params: {duration: 12}}
      - {at: [9, 3], heading: 1.5708, work: 12, load: -1, params: {duration: 12}}
  - {id: shuttle-1, vehicles: [cart-1], stops: [{at: [7, 4.2]}, {at: [2, 4.2]}, {at: [7, 4.2]}, {at: [2, 4.2]}, {at: [11, 4.2]}]}
  - {id: shuttle-2, vehicles: [cart-2], stops: [{at: [3, 4.3]}, {at: [12, 4.3]}, {at: [6, 4.3]}, {at: [12, 4.3]}]}
`

// The rig checks at each tick that the vehicle is within what it holds.
func TestAStrokeLiesInsideTheRegion(t *testing.T) {
	for _, c := range []struct {
		stroke    float64
		restarted string
	}{{1.2, ""}, {-1.2, ""}, {1.2, edge.Coordinator}, {1.2, edge.Controller + "agv"}} {
		text := strings.Replace(forklift, "stroke: 1.2", fmt.Sprint("stroke: ", c.stroke), 1)
		r, a := alone(t, text, options{vehicle: func(v *vdatest.Config) { v.Stroke = c.stroke }})
		r.until(90, "the stroke", func() bool { return a.Working() && (a.Position.Y > 3.9 || a.Position.Y < 2.1) })
		if c.restarted != "" {
			r.restart(c.restarted, 0.2)
		}
		if r.finish(); a.alarms != nil || len(a.Begun) != 2 {
			t.Errorf("%+v: it began %q, with the alarms %q", c, a.Begun, a.alarms)
		}
	}
}

func TestAStrokeThatTheScenarioLacksRaisesAnAlarm(t *testing.T) {
	r, a := alone(t, transport, options{vehicle: func(v *vdatest.Config) { v.Stroke = 1 }})
	r.until(60, "the pick", a.Working)
	a.unchecked = true // it does leave its region
	r.shows(a, 10, "", "give it that stroke")
	r.until(120, "the end of the job", r.Ended)
	if job := r.Outcome().Job; job.Status != messages.JobDone {
		t.Errorf("the job is %s", job.Status)
	}
}
