package vdatest_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

var narrowLimits = vdatest.Limits{IDLength: 24, Nodes: 6, OrderInterval: 0.5, PositionsOnly: true}

// kinds are the vehicles that the bridge must be able to drive.
var kinds = []struct {
	id  string
	set func(*vdatest.Config)
}{
	{"agv-2.0", func(c *vdatest.Config) { c.Version, c.NoFactsheet = "2.0.0", true }},
	{"agv-2.1", func(*vdatest.Config) {}},
	{"agv-3.0", version3},
	{"agv-inorbit", func(c *vdatest.Config) { c.Client = vdatest.InOrbit }},
	{"agv-isaac", func(c *vdatest.Config) { c.Client = vdatest.Isaac }},
	{"agv-limited", func(c *vdatest.Config) { c.Limits = narrowLimits }},
	{"agv-guided", func(*vdatest.Config) {}}, // which the scenario makes so
}

func version3(c *vdatest.Config) { c.Version = "3.0.0" }

// hall has a pillar, and lanes that cross the ways of the vehicles which drive freely.
const hall = `
site:
  size: [18, 14]
  obstacles: [{box: [[8, 5], [10, 9]]}]
  places: [{id: home, at: [17, 13]}, {id: north, at: [12, 13]}, {id: middle, at: [12, 7]}, {id: south, at: [12, 1]}]
  lanes: [{from: home, to: north, two_way: true}, {from: north, to: middle, two_way: true}, {id: E3, from: middle, to: south, two_way: true}]
`

const body = "radius: 0.35, tracking: 0.1, max_speed: 1.2, max_accel: 1, drive: differential, max_turn_rate: 1.5"

// everyKind returns a fleet of one vehicle of each kind. Each must carry a load
// past a pillar to the other side, and all share one station.
func everyKind(t *testing.T, seed uint64, network string) *rig {
	text := hall + network + "vehicles:\n"
	tasks := "tasks:\n"
	for i, kind := range kinds {
		if kind.id == "agv-guided" {
			text += "  - {id: agv-guided, guided: true, bay: home, " + body + "}\n"
			tasks += "  - {id: load, at: north, work: {agv-guided: 2}, to: south, unload: 2}\n  - {id: check, at: middle, work: {agv-guided: 1}}\n"
			continue
		}
		y := 2 + 2*i
		text += fmt.Sprintf("  - {id: %s, bay: [1, %d], %s}\n", kind.id, y, body)
		tasks += fmt.Sprintf("  - {id: load-%d, at: [4, %d], work: {%s: 2}, to: [14, %d], unload: 2, heading: 0.5}\n", i, y, kind.id, 14-y)
		tasks += fmt.Sprintf("  - {id: check-%d, at: [12, 7], work: {%s: 1}}\n", i, kind.id)
	}
	return newRig(t, text+tasks, options{seed: seed, vehicle: func(c *vdatest.Config) {
		for _, kind := range kinds {
			if kind.id == c.Spec.ID {
				kind.set(c)
			}
		}
	}})
}

func TestEveryKindOfVehicleFinishesAJobAndRefusesNothing(t *testing.T) {
	r := everyKind(t, 1, "")
	job := r.finish()
	for id, a := range r.agvs {
		if a.Untimely != nil || a.alarms != nil || len(a.Done) != 3 {
			t.Errorf("%s did %q, refused %q, and had the alarms %q", id, a.Done, a.Untimely, a.alarms)
		}
	}
	t.Logf("makespan %.1f s, planned %.1f s", job.Makespan, job.PlannedMakespan)
}

// The network does not double messages: MQTT's QoS 0 never does, and Isaac's client could not bear it.
func TestEveryKindOfVehicleFinishesAJobUnderLossAndRestarts(t *testing.T) {
	for seed := uint64(1); seed <= (*seeds+1)/2; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 3))
			r := everyKind(t, seed, "simulation: {network: {loss: 0.2, delay: [0, 0.3]}}\n")
			nodes := []string{edge.Coordinator, edge.Planner}
			for _, kind := range kinds {
				nodes = append(nodes, edge.Controller+kind.id)
			}
			r.run(8)
			for _, i := range random.Perm(len(nodes)) {
				r.run(8 * random.Float64())
				r.restart(nodes[i], 0.1+3*random.Float64())
			}
			r.finish()
			for id, a := range r.agvs {
				if !slices.Equal(a.Begun, a.Done) || len(a.Done) != 3 {
					t.Errorf("%s began %q, and did %q", id, a.Begun, a.Done)
				}
			}
		})
	}
}

// The tests above prove something only if these vehicles cannot do without their profile or factsheet.
func TestEachPartOfAProfileIsNeeded(t *testing.T) {
	const bend = floor + "tasks: [{id: weld, at: [12, 5], work: 0.5}]\n"
	for _, c := range []struct {
		client, complaint string
		undo              func(*vda5050.Profile)
	}{
		{vdatest.InOrbit, "a field of version 2.0", func(p *vda5050.Profile) { p.Omit = nil }},
		{vdatest.InOrbit, "needs theta", func(p *vda5050.Profile) { p.Require = nil }},
		{vdatest.InOrbit, "end of the base", func(p *vda5050.Profile) { p.NoHorizon, p.NoUpdates = false, false }},
		{vdatest.Isaac, "the key instantActions", func(p *vda5050.Profile) { p.Rename = nil }},
		{vdatest.Isaac, "would drive the horizon", func(p *vda5050.Profile) { p.NoHorizon, p.NoUpdates = false, false }},
		{vdatest.Isaac, "no update", func(p *vda5050.Profile) { p.NoUpdates = false }},
		{vdatest.Isaac, "only text", func(p *vda5050.Profile) { p.TextParameters = false }},
		{vdatest.Isaac, "stateRequest", func(p *vda5050.Profile) { p.StateRequest = "" }},
		{vdatest.Isaac, "an order is running", func(p *vda5050.Profile) { p.Rest = 0 }},
	} {
		r, a := alone(t, bend, options{
			vehicle: func(v *vdatest.Config) { v.Client = c.client },
			bridge:  func(b *vda5050.Config) { c.undo(&b.Profile) },
		})
		r.until(90, c.client+" to complain of "+c.complaint, func() bool { return strings.Contains(fmt.Sprint(a.Malformed, a.Untimely), c.complaint) })
	}
}

func TestEachLimitOfAFactsheetIsEnforced(t *testing.T) {
	for complaint, limits := range map[string]vdatest.Limits{
		"too long": {IDLength: 24}, "nodes": {Nodes: 6}, "least interval": {OrderInterval: 2}, "takes no": {PositionsOnly: true},
	} {
		for _, reads := range []bool{true, false} {
			r, a := alone(t, transport, options{
				vehicle: func(v *vdatest.Config) { v.Limits = limits },
				bridge:  func(b *vda5050.Config) { b.Profile.NoFactsheet = !reads },
			})
			if !reads {
				r.until(60, complaint, func() bool { return strings.Contains(fmt.Sprint(a.Malformed, a.Untimely), complaint) })
			} else if r.finish(); a.Untimely != nil {
				t.Errorf("with %+v it refused %q", limits, a.Untimely)
			}
		}
	}
}

func TestAnOrderThatCannotKeepToTheFactsheetIsNotSent(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: func(v *vdatest.Config) { v.Limits.IDLength = 10 }})
	r.shows(a, 30, messages.Stalled, "is above its limit of 10 characters")
	if r.count("orderId") > 0 {
		t.Error("an order was sent")
	}
}

func TestUpdatesNeedNoHorizon(t *testing.T) {
	r, a := alone(t, transport, options{bridge: func(b *vda5050.Config) { b.Profile.NoHorizon = true }})
	if r.finish(); r.count(`"released":false`) > 0 || r.count(`"orderUpdateId":1`) == 0 || a.Untimely != nil {
		t.Errorf("%d messages had a horizon, and it refused %q", r.count(`"released":false`), a.Untimely)
	}
}

func TestIsaacIsNotSentACopyOfWorkThatItHasDone(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: func(v *vdatest.Config) { v.Client = vdatest.Isaac }})
	r.until(60, "the work order", func() bool { return r.count(`"actionType":"work"`) > 0 })
	a.Mute = true
	r.run(6)
	a.Mute = false
	if r.finish(); r.count(`"actionType":"work"`) != 1 {
		t.Errorf("it was sent the work %d times", r.count(`"actionType":"work"`))
	}
}

func TestIsaacPausesThoughItsStateNeverSaysSo(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: func(v *vdatest.Config) { v.Client = vdatest.Isaac }})
	for _, moment := range []func(){func() { r.atSpeed(a) }, func() { r.finish() }} {
		moment()
		before := r.count(`"startPause"`)
		r.ask(messages.Request{Action: messages.Pause})
		const whileBraking = 3
		if r.run(20); a.Velocity != (geom.Vec{}) || r.count(`"startPause"`) > before+whileBraking {
			t.Errorf("it drives at %v after %d startPause", a.Velocity, r.count(`"startPause"`)-before)
		}
		r.ask(messages.Request{Action: messages.Resume})
	}
}

func TestTheReasonForARefusalIsShownEachTime(t *testing.T) {
	for _, version := range []string{"2.1.0", "3.0.0"} {
		r, a := alone(t, transport, options{vehicle: func(c *vdatest.Config) { c.Version, c.Terse = version, true }})
		a.Unable = "pick"
		r.shows(a, 90, messages.Broken, "cannot pick")
		if len(a.alarms) != 1 {
			t.Errorf("in %s it had the alarms %q", version, a.alarms)
		}
	}
}

func TestTheTroublesOfVersion3(t *testing.T) {
	for _, c := range []struct {
		name          string
		set           func(a *agv, on bool)
		status, alarm string
		keeps         bool // its order
	}{
		{"intervened", func(a *agv, on bool) { a.Mode = pick(on, "INTERVENED", "AUTOMATIC") }, messages.Stalled, "INTERVENED", true},
		{"startup", func(a *agv, on bool) { a.Mode = pick(on, "STARTUP", "AUTOMATIC") }, messages.Broken, "STARTUP", false},
		{"critical", func(a *agv, on bool) { a.Critical = pick(on, "NODE_UNREACHABLE", a.Critical) }, messages.Stalled, "NODE_UNREACHABLE", false},
		{"emergency stop", func(a *agv, on bool) { a.EStop = pick(on, "MANUAL", "NONE") }, messages.Broken, "acknowledged (MANUAL)", false},
		{"connection", func(a *agv, on bool) { a.Disconnected = on }, messages.Blind, "CONNECTION_BROKEN", true},
		{"position", func(a *agv, on bool) { a.Lost = on }, messages.Blind, "localized is false", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, a := alone(t, oneTask, options{vehicle: version3})
			r.atSpeed(a)
			lease := a.state.Lease
			c.set(a, true)
			r.shows(a, 30, c.status, c.alarm)
			r.run(1)
			refused := len(a.Untimely)
			r.run(12)
			c.set(a, false)
			if r.finish(); (a.state.Lease == lease) != c.keeps || len(a.Untimely) > refused {
				t.Errorf("its lease went from %d to %d, and it refused %q", lease, a.state.Lease, a.Untimely)
			}
		})
	}
}

func TestAVehicleThatIsSteeredOutOfItsRegionLosesItsOrderBeforeItGoesOn(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: version3})
	r.atSpeed(a)
	a.Mode = "INTERVENED"
	r.run(5)
	a.Position.Y, a.pushed = 4, true
	r.until(40, "the order to be cancelled", func() bool { return len(a.Base()) == 0 })
	a.Mode = "AUTOMATIC"
	r.finish()
}

// pauseOften runs a job of version 3.0 with many instant actions.
func pauseOften(t *testing.T) *rig {
	r, _ := alone(t, oneTask, options{vehicle: version3})
	for range 25 {
		for _, action := range []string{messages.Pause, messages.Resume} {
			r.ask(messages.Request{Action: action})
			r.run(1.5)
		}
	}
	r.finish()
	return r
}

func TestInstantActionsOfVersion3AreCleared(t *testing.T) {
	r := pauseOften(t)
	a := r.agvs["agv"]
	last := string(r.told[len(r.told)-1].Body.(*messages.Foreign).Data)
	if listed := strings.Count(last, "actionId"); listed > 20 || a.Untimely != nil {
		t.Errorf("it lists %d actions, and refused %q", listed, a.Untimely)
	}
}
