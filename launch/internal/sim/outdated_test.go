package sim

import (
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
)

// These tests are about what was true once: stores, removals and scenarios. In
// each, a stands in the only lane, and b has a task beyond it.

func only(vehicle string, seconds float64) messages.WorkFor {
	return messages.WorkFor{Vehicle: vehicle, Work: seconds}
}

func twoByTheLane(t *testing.T) *rig {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("1, 2", "1, 6"))})
	r.wait(3)
	return r
}

// workInTheLane has a stand in the lane for a long time.
func (r *rig) workInTheLane() {
	r.ask(add("in the lane", 10, 4, only("a", 150)))
	r.until("a works in the lane", func() bool { return r.working[0].Running() })
	r.wait(3)
}

// sendBBeyond fails the test if b gets past a within a minute.
func (r *rig) sendBBeyond() {
	r.t.Helper()
	r.ask(add("beyond", 18, 4, only("b", 1)))
	if r.wait(60); r.samples[1].Position.X > 10 {
		r.t.Fatalf("b has got to %v", r.samples[1].Position)
	}
}

func (r *rig) expectAlarm(vehicle, words string) {
	r.t.Helper()
	if !r.alarmed(vehicle, words) {
		r.t.Fatalf("no alarm on %q says %q:\n%s", vehicle, words, r.tracker.waits())
	}
}

func TestAnOutdatedStoreSendsNoOneThroughASilentVehicle(t *testing.T) {
	for name, leave := range map[string]func(r *rig) stores{
		"another store": func(r *rig) stores { return r.switchStores(emptyStores(edge.Coordinator)) },
		"a copy":        func(r *rig) stores { return r.copyStores(edge.Coordinator) },
	} {
		t.Run(name, func(t *testing.T) {
			r := twoByTheLane(t)
			old := leave(r)
			r.workInTheLane()
			r.Silence("a", true)
			r.restart(func() { r.switchStores(old) }, edge.Controller+"b")
			r.sendBBeyond()
			r.expectAlarm("a", "has not said where it stands, and the store")
			r.Silence("a", false)
			r.finish()
		})
	}
}

func TestACopyIsNotVouchedForByAVehicleThatWasAway(t *testing.T) {
	r := twoByTheLane(t)
	r.Silence("b", true)
	old := r.copyStores(edge.Coordinator)
	r.workInTheLane()
	r.Silence("a", true)
	r.switchStores(old)
	r.Silence("b", false)
	r.sendBBeyond()
	r.expectAlarm("a", "restored copy")
}

func TestACoordinatorThatWasCutOffSendsNoOneThroughASilentVehicle(t *testing.T) {
	r := twoByTheLane(t)
	r.cutOff(edge.Coordinator, true)
	r.startSecond(edge.Coordinator)
	r.workInTheLane()
	r.Silence("a", true)
	r.must(r.Down(second(edge.Coordinator), true))
	r.restart(nil, edge.Controller+"b")
	r.wait(1)
	r.cutOff(edge.Coordinator, false)
	r.sendBBeyond()
	r.expectAlarm("b", "has a new controller")
	r.Silence("a", false)
	r.finish()
}

func TestACurrentStoreLetsTheFleetGoRoundASilentVehicle(t *testing.T) {
	r := twoByTheLane(t)
	r.Silence("a", true)
	r.restart(nil, edgeNodes...)
	r.ask(add("beyond", 18, 4, only("b", 1)))
	r.until("b has done its task", func() bool { return len(r.finished) == 1 })
}

func TestAnOldRemovalFreesNoSpace(t *testing.T) {
	for _, c := range []struct {
		name   string
		nodes  []string
		silent bool
	}{
		{"an old planner", []string{edge.Planner}, false},
		{"an old planner and a silent vehicle", []string{edge.Planner}, true},
		{"an old edge and a silent vehicle", edgeNodes, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := twoByTheLane(t)
			r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
			r.wait(3)
			old := r.copyStores(c.nodes...)
			r.ask(messages.Request{Action: messages.RestoreToUse, Vehicle: "a"})
			r.workInTheLane()
			if c.silent {
				r.Silence("a", true)
			}
			r.restart(func() {
				r.must(r.Conn().Publish(broker.Message{Topic: messages.JobTopic.Path("main", ""), Retain: true}))
				r.switchStores(old)
			}, c.nodes...)
			r.sendBBeyond()
			if r.samples[0].Absent {
				t.Error("the old removal was followed")
			}
		})
	}
}

func TestARemovedVehicleThatSpeaksAgainHoldsItsSpace(t *testing.T) {
	r := twoByTheLane(t)
	r.workInTheLane()
	r.Silence("a", true)
	r.must(r.Down(edge.Simulator+"a", true)) // so that it is not carried off
	r.wait(10)
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.wait(2)
	r.must(r.Down(edge.Controller+"a", true))
	state := &messages.State{Boot: 7, Located: true, Status: messages.Broken, Position: messages.Vec{X: 10, Y: 4}}
	r.must(r.Conn().Publish(broker.Message{Topic: messages.StateTopic.Path("main", "a"), Payload: messages.Encode(state)}))
	r.ask(add("beyond", 18, 4, only("b", 1)))
	if r.wait(40); r.tracker.vehicles[1].state.Position.X > 9.3 {
		t.Errorf("b has got to %v", r.tracker.vehicles[1].state.Position)
	}
	r.expectAlarm("a", "has reported a position since")
}

func TestARemovalOutlivesARestartWithAWitness(t *testing.T) {
	r := twoByTheLane(t)
	r.workInTheLane()
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.wait(3)
	r.restart(nil, edgeNodes...)
	r.ask(add("beyond", 18, 4, only("b", 1)))
	r.until("b has done its task", func() bool { return len(r.finished) == 1 })

	r.restart(nil, edge.Planner, edge.Coordinator, edge.Controller+"b")
	r.ask(add("again", 18, 6, only("b", 1)))
	r.wait(10)
	r.expectAlarm("a", "remove it again")
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.until("b has done its next task", func() bool { return len(r.finished) == 2 })
}

func TestAnOldRemovalIsConfirmedAfterALongTimeWithoutAnyController(t *testing.T) {
	r := twoByTheLane(t)
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.wait(100)
	r.restart(nil, edge.Controller+"b")
	r.ask(add("after a restart", 18, 4, only("b", 1)))
	r.until("b has done its task", func() bool { return len(r.finished) == 1 })

	r.restart(func() { r.wait(100) }, edge.Controller+"b")
	r.ask(add("after a night", 18, 6, only("b", 1)))
	if r.wait(30); len(r.finished) != 1 {
		t.Error("b drove on a removal that another edge could have ended")
	}
	r.expectAlarm("a", "remove it again")
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.until("b has done its next task", func() bool { return len(r.finished) == 2 })
}

func TestAVehicleDeletedFromTheScenarioStaysOnTheFloor(t *testing.T) {
	for name, meanwhile := range map[string]func(r *rig){
		"it reports":        func(*rig) {},
		"it is silent":      func(r *rig) { r.Silence("a", true) },
		"there is no store": func(r *rig) { r.named[edge.Coordinator].store = nil },
		"its controller is new, too": func(r *rig) {
			r.named[edge.Coordinator].store = nil
			r.restart(func() { r.wait(1) }, edge.Controller+"a")
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := twoByTheLane(t)
			r.workInTheLane()
			r.restart(func() { meanwhile(r); r.listAllBut("a") }, edgeNodes...)
			r.sendBBeyond()
			r.expectAlarm("a", "is on the floor, but not in the edge's scenario")
			if !slices.ContainsFunc(r.job().Unfinished, func(u messages.Unfinished) bool { return strings.Contains(u.Reason, "a blocks the way") }) {
				t.Errorf("the task beyond does not say what blocks it: %+v", r.job().Unfinished)
			}

			// The coordinator sends a simulator no spec for a vehicle that it does not know.
			gone := &messages.Spec{Tick: 0.1, Vehicle: messages.VehicleOf(&r.config.Scenario.Vehicles[0]), Removed: true}
			r.must(r.Conn().Publish(broker.Message{Topic: messages.SpecTopic.Path("main", "a"), Payload: messages.Encode(gone)}))
			r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
			r.until("b has done its task", func() bool { return len(r.finished["beyond"]) == 1 })
		})
	}
}

func TestARestartedCoordinatorKeepsAreasClosed(t *testing.T) {
	for _, forgetful := range []bool{false, true} {
		area := &messages.Area{ID: "spill", Obstacle: messages.Obstacle{Box: []messages.Vec{{X: 8, Y: 0}, {X: 12, Y: 6}}}}
		outline := area.Site()
		r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2")), Forgetful: forgetful})
		r.ask(messages.Request{Action: messages.CloseArea, Area: area})
		r.ask(add("beyond", 18, 2))
		r.until("a works", func() bool { return r.working[0] != nil })
		r.must(r.Down(edge.Planner, true))
		r.restart(nil, edge.Coordinator)
		for range 300 {
			if r.wait(0.1); outline.Distance(r.samples[0].Position) < 0.3 {
				t.Fatalf("without a store: %v; at %.1f s it is in the closed area", forgetful, r.Now())
			}
		}
		if forgetful {
			r.expectAlarm("", "which areas are closed")
		} else if at := r.samples[0].Position; at.Dist(geom.Vec{X: 1, Y: 2}) > 0.1 {
			t.Errorf("it has not gone home, but is at %v", at)
		}
	}
}

func TestAControllerWithAnUnknownIDIsNamedOnBothSides(t *testing.T) {
	var log strings.Builder
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2")+tasks("id: t, at: [18, 2], work: 1")), Log: logTo(&log)})
	r.join("mistyped", controller.New("aa", 77))
	r.finish()
	r.expectAlarm("aa", "is not in the edge's scenario")
	if !strings.Contains(log.String(), "aa: the edge's scenario has no vehicle of this id") {
		t.Errorf("the controller's log does not say why it waits:\n%s", &log)
	}
}
