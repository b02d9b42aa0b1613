package vdatest_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

const (
	floor = `
site: {size: [14, 6]}
vehicles: [{id: agv, bay: [1, 1], radius: 0.35, tracking: 0.1, max_speed: 1, max_accel: 0.5}]
`
	oneTask   = floor + "tasks: [{id: weld, at: [9, 1], work: 6}]\n"
	transport = floor + "tasks: [{id: crate, at: [4, 1], work: 2, to: [9, 4], unload: 2}]\n"
)

func alone(t *testing.T, text string, o options) (*rig, *agv) {
	t.Helper()
	r := newRig(t, text, o)
	return r, r.agvs["agv"]
}

func TestEachTroubleHasItsStatusAndAlarm(t *testing.T) {
	for _, c := range []struct {
		name          string
		set           func(a *agv, on bool)
		status, alarm string
		keeps         bool // its order
	}{
		{"fatal error", func(a *agv, on bool) { a.Fatal = pick(on, "laserDirty", "") }, messages.Broken, "fatal error: laserDirty", false},
		{"emergency stop", func(a *agv, on bool) { a.EStop = pick(on, "MANUAL", "NONE") }, messages.Broken, "acknowledged (MANUAL)", false},
		{"remote stop", func(a *agv, on bool) { a.EStop = pick(on, "REMOTE", "NONE") }, messages.Broken, "acknowledged (REMOTE)", false},
		{"bumper", func(a *agv, on bool) { a.EStop = pick(on, "AUTOACK", "NONE") }, messages.Stalled, "AUTOACK", true},
		{"field", func(a *agv, on bool) { a.FieldViolation = on }, messages.Stalled, "protective field", true},
		{"manual mode", func(a *agv, on bool) { a.Mode = pick(on, "MANUAL", "AUTOMATIC") }, messages.Broken, "mode MANUAL", false},
		{"pause button", func(a *agv, on bool) { a.Paused = on }, messages.Paused, "paused on the vehicle", true},
		{"connection", func(a *agv, on bool) { a.Disconnected = on }, messages.Blind, "CONNECTIONBROKEN", true},
		{"position", func(a *agv, on bool) { a.Lost = on }, messages.Blind, "positionInitialized", false},
		{"map", func(a *agv, on bool) { a.Map = pick(on, "cellar", vdatest.MapID) }, messages.Blind, `"cellar"`, false},
		{"jam", func(a *agv, on bool) { a.Jammed = on }, messages.Stalled, "does not drive", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, a := alone(t, oneTask, options{})
			r.atSpeed(a)
			lease := a.state.Lease
			c.set(a, true)
			r.shows(a, 30, c.status, c.alarm)
			r.run(4)
			refused := len(a.Untimely)
			if r.run(20); !a.state.Stopped() && c.name != "jam" || len(a.Untimely) > refused {
				t.Errorf("later it is %s, and has refused %q", a.state.Status, a.Untimely)
			}
			if a.state.Standing && c.status == messages.Blind {
				t.Error("its region was given up, though nobody knows where it is")
			}
			c.set(a, false)
			r.finish()
			if kept := a.state.Lease == lease; kept != c.keeps || r.count("stopPause") > 0 {
				t.Errorf("kept its lease: %v; %d stopPause", kept, r.count("stopPause"))
			}
		})
	}
}

func pick(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

func TestADisconnectedVehicleKeepsAllOfItsBase(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	r.atSpeed(a)
	a.Disconnected = true
	r.run(0.3)
	passed, base := a.state.Passed, a.Base()
	r.restart(edge.Coordinator, 1) // which asks everyone to halt
	r.run(60)
	if a.Position != base[len(base)-1] || a.state.Standing || a.state.Passed > passed {
		t.Errorf("it is at %v of %v, and its bridge says %+v", a.Position, base, a.state)
	}
	a.Disconnected = false
	r.finish()
}

func TestACancelledOrderIsHeldUntilTheCancellationEnds(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: func(c *vdatest.Config) { c.StopsOnNodes = true }})
	r.until(30, "a node just passed", func() bool { return a.Position.X > 3.2 })
	a.Velocity, a.Jammed = geom.Vec{}, true // between two nodes, so it cannot finish
	r.restart(edge.Coordinator, 0.1)
	r.shows(a, 40, messages.Stalled, "has not confirmed that it has stopped")
	if a.state.Standing || r.count(`"cancelOrder"`) != 1 {
		t.Errorf("after %d cancellations, its bridge says %+v", r.count(`"cancelOrder"`), a.state)
	}
	a.Jammed = false
	r.finish()
}

func TestPauseAndResume(t *testing.T) {
	for _, restart := range []bool{false, true} {
		r, a := alone(t, oneTask, options{})
		r.atSpeed(a)
		r.ask(messages.Request{Action: messages.Pause})
		r.until(1, "the pause mode", func() bool { return a.Paused && a.state.Status == messages.Paused })
		r.run(3)
		at := a.Position
		if restart {
			r.restart(edge.Controller+"agv", 1)
		}
		if r.run(20); a.Position != at || a.state.Alarm != "" {
			t.Errorf("it went from %v to %v, with the alarm %q", at, a.Position, a.state.Alarm)
		}
		r.ask(messages.Request{Action: messages.Resume})
		r.finish()
		if r.count(`"startPause"`) != 1 || r.count(`"stopPause"`) != 1 || !restart && r.count("cancelOrder") > 0 {
			t.Errorf("%d startPause, %d stopPause, %d cancelOrder", r.count(`"startPause"`), r.count(`"stopPause"`), r.count("cancelOrder"))
		}
	}
}

func TestARefusedOrderStallsTheVehicleAndThenNeedsAPerson(t *testing.T) {
	r, a := alone(t, transport, options{})
	a.Unable = "pick"
	r.shows(a, 30, messages.Stalled, "refused its order: orderError: the vehicle cannot pick")
	r.shows(a, 60, messages.Broken, "cannot pick")
	if job := r.end(); job.Status != messages.JobIncomplete || job.Counts.Failed > 0 || len(a.Malformed) != 3 {
		t.Fatalf("after %d refusals: %+v", len(a.Malformed), job)
	}
	a.Unable, a.Malformed = "", nil
	r.until(100, "the load", func() bool { return len(a.Done) > 0 })
	r.finish()
}

func TestAnIgnoredOrderIsGivenUp(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	a.Deaf = true
	r.shows(a, 30, messages.Stalled, "ignores its order")
	a.Deaf = false
	r.finish()
}

func TestAVehicleNeedNotListRequestsForItsState(t *testing.T) {
	r, a := alone(t, transport, options{vehicle: func(c *vdatest.Config) { c.HidesRequests = true }})
	r.until(60, "the load", func() bool { return len(a.Done) > 0 })
	r.restart(edge.Controller+"agv", 1)
	r.finish()
}

// A vehicle lists each instant action until its next order.
func TestAnIdleOrPausedVehicleIsNotAskedForEver(t *testing.T) {
	r, _ := alone(t, oneTask, options{})
	r.finish()
	for _, action := range []string{messages.Resume, messages.Pause} {
		r.ask(messages.Request{Action: action})
		r.run(150)
		before := len(r.sent)
		if r.run(100); len(r.sent) > before {
			t.Errorf("after %s, it got %d more messages", action, len(r.sent)-before)
		}
	}
}

func TestAPositionThatIsOnlySometimesGivenIsNotTrustedAfterACancellation(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	r.atSpeed(a)
	r.restart(edge.Coordinator, 0.1)
	r.until(5, "a cancellation", func() bool { return r.count("cancelOrder") > 0 })
	a.NoPosition = true
	r.shows(a, 10, messages.Blind, "gives no position")
	r.run(10)
	a.NoPosition = false
	r.finish()
}

func TestASilentVehicleIsBlind(t *testing.T) {
	r, a := alone(t, oneTask, options{bridge: func(c *vda5050.Config) { c.Serial = "mistyped" }})
	r.shows(a, 15, messages.Blind, "sends no state on uagv/v2/strict/mistyped/state")
	if a.state.Located || a.state.Standing || a.state.Route.Epoch != 0 {
		t.Errorf("its bridge says %+v", a.state)
	}
}

func TestFailedWorkIsDoneAgainButAFailedDropIsNot(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	a.Failing = 1
	r.shows(a, 40, "", "failed in its work: the station is not as expected")
	if r.finish(); len(a.Begun) != 2 {
		t.Errorf("it began %q", a.Begun)
	}

	r, a = alone(t, transport, options{})
	r.until(40, "the load", func() bool { return len(a.Done) > 0 })
	a.Failing = 1
	if job := r.end(); job.Counts.Failed != 1 || len(a.Begun) != 2 {
		t.Errorf("it began %q: %+v", a.Begun, job)
	}
}

// The bridge dies at every stage of a transport, and the next one dies too, once
// it has begun an order and so wiped the vehicle's action states.
func TestRestartsLoseNoWork(t *testing.T) {
	for stage := 0; stage < 32; stage += suite.Size(3, 1) {
		at := 2 + 0.7*float64(stage)
		r, a := alone(t, transport, options{vehicle: func(c *vdatest.Config) { c.NoPosition = stage%2 == 1 }})
		r.run(at)
		r.restart(edge.Controller+"agv", 0.1+at/5)
		orders := r.count("orderId")
		r.until(30, "an order", func() bool { return r.count("orderId") > orders || r.Ended() })
		r.restart(edge.Controller+"agv", 0.1)
		if r.finish(); !slices.Equal(a.Begun, []string{"pick crate", "drop crate"}) {
			t.Fatalf("restarted at %g s, it began %q", at, a.Begun)
		}
	}
}

func TestWorkOutlastsRestartsOfEveryNode(t *testing.T) {
	r, a := alone(t, strings.Replace(oneTask, "work: 6", "work: 40", 1), options{forgetful: true})
	r.until(30, "the work", a.Working)
	for _, name := range []string{edge.Coordinator, edge.Controller + "agv", edge.Planner} {
		r.restart(name, 1)
		r.run(3)
	}
	if r.finish(); len(a.Begun) != 1 {
		t.Errorf("it began %q", a.Begun)
	}
}

func TestAVehicleThatIsMovedOrRebootedRejoins(t *testing.T) {
	for name, upset := range map[string]func(*rig, *agv){
		"reboot":           func(_ *rig, a *agv) { a.Reboot() },
		"reboot elsewhere": func(_ *rig, a *agv) { a.Reboot(); a.Position, a.pushed = geom.Vec{X: 12, Y: 5}, true },
		"push": func(r *rig, a *agv) {
			a.Position.Y, a.pushed = a.Position.Y+1, true
			a.Velocity, a.Jammed = geom.Vec{}, true
			r.shows(a, 5, "", "outside its region")
			a.Jammed = false
		},
		"manual drive": func(r *rig, a *agv) {
			a.Mode = "MANUAL"
			r.run(5)
			a.Position, a.pushed = geom.Vec{X: 12, Y: 5}, true
			r.until(31, "its new place", func() bool { return a.state.Standing && a.state.Position.Geom() == a.Position })
			a.Mode = "AUTOMATIC"
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, a := alone(t, oneTask, options{})
			r.atSpeed(a)
			upset(r, a)
			r.finish()
		})
	}
}

func TestWorkThatARebootCutsShortIsDoneAgain(t *testing.T) {
	r, a := alone(t, oneTask, options{})
	r.until(30, "the work", a.Working)
	r.run(1)
	a.Reboot()
	if r.finish(); len(a.Begun) != 2 {
		t.Errorf("it began %q", a.Begun)
	}
}

func TestAVehicleWithoutPositionIsNotBelievedToStandAnywhere(t *testing.T) {
	r, a := alone(t, oneTask, options{vehicle: func(c *vdatest.Config) { c.NoPosition = true }})
	a.Position = geom.Vec{X: 5, Y: 5}
	if r.run(60); a.state.Located || a.state.Standing || !strings.Contains(a.state.Alarm, "gives no position") {
		t.Errorf("its bridge says %+v", a.state)
	}
	a.Position = a.Spec.Bay
	r.finish()
}

func TestAVehicleBesideItsStationDrivesOntoIt(t *testing.T) {
	text := strings.NewReplacer("tracking: 0.1", "tracking: 0.3", "[9, 1]", "[1, 1]").Replace(oneTask)
	r, a := alone(t, text, options{})
	a.Position.X += 0.2
	if r.until(30, "the work", a.Working); a.Position.Dist(a.Spec.Bay) > a.Spec.Tolerance {
		t.Errorf("it works at %v", a.Position)
	}
	r.finish()
}

// A permit comes back only if the work order cannot have been taken.
func TestCancellingATaskAsItsOrderGoesOut(t *testing.T) {
	for _, c := range []struct{ arrives, restart bool }{{false, false}, {true, false}, {false, true}, {true, true}} {
		r, a := alone(t, oneTask, options{})
		r.until(30, "the work order", func() bool { return r.count(`"actionType":"work"`) > 0 })
		a.Deaf, a.Mute = !c.arrives, true
		r.run(0.1)
		r.ask(messages.Request{Action: messages.CancelTask, Task: "weld"})
		if c.restart {
			r.restart(edge.Controller+"agv", 0.5)
		}
		if r.run(3); r.Outcome().Job.Counts.Cancelled > 0 {
			t.Fatal("the task was cancelled while the vehicle could be doing it")
		}
		a.Deaf, a.Mute = false, false
		if job := r.end(); int(job.Counts.Done) != len(a.Done) || job.Counts.Done+job.Counts.Cancelled != 1 || c.arrives != (len(a.Done) == 1) {
			t.Errorf("%+v: it did %q: %+v", c, a.Done, job.Counts)
		}
	}
}

func TestASecondBridgeStandsByAndTakesOver(t *testing.T) {
	r, a := alone(t, transport, options{})
	r.run(1)
	r.addBridge("agv")
	r.until(30, "the load", func() bool { return len(a.Done) > 0 })
	if r.atSpeed(a); r.count("takt:"+twinBoot) > 0 || a.Untimely != nil {
		t.Errorf("the second bridge sent %d messages; the vehicle refused %q", r.count("takt:"+twinBoot), a.Untimely)
	}
	// The first is cut off for long enough to be replaced, and comes back.
	first := r.Node(edge.Controller + "agv").(*muted)
	first.on = true
	r.run(4)
	first.on = false
	if r.finish(); r.count("takt:"+twinBoot) == 0 {
		t.Error("the second bridge never took over")
	}
}
