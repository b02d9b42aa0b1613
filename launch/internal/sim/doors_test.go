package sim

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/device"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// Two halls, with the doors south and north in the wall between them at x = 12.
const (
	wallWithOneDoor = `site:
  size: [24, 12]
  obstacles: [{box: [[11.9, 0], [12.1, 1.2]]}, {box: [[11.9, 2.8], [12.1, 12]]}]
  doors: [{id: south, line: [[12, 1.2], [12, 2.8]], opens_in: 3}]
`
	wallWithTwoDoors = `site:
  size: [24, 12]
  obstacles: [{box: [[11.9, 0], [12.1, 1.2]]}, {box: [[11.9, 2.8], [12.1, 9.2]]}, {box: [[11.9, 10.8], [12.1, 12]]}]
  doors: [{id: south, line: [[12, 1.2], [12, 2.8]], opens_in: 3}, {id: north, line: [[12, 9.2], [12, 10.8]], opens_in: 3}]
`
)

// doorStates returns the list to which each new state of a door is added.
func (r *rig) doorStates(id string) *[]string {
	states := new([]string)
	r.listen(messages.DeviceTopic, func(from string, body messages.Payload) {
		if from == id {
			*states = slices.Compact(append(*states, body.(*messages.DeviceStatus).State))
		}
	})
	return states
}

func (r *rig) hasAlarm(text string) bool {
	return slices.ContainsFunc(r.tracker.traffic.Alarms, func(a messages.Alarm) bool { return strings.Contains(a.Text, text) })
}

func (r *rig) untilInDoorway() {
	r.t.Helper()
	r.until("a vehicle is in the doorway", func() bool { return len(r.samples) > 0 && r.samples[0].Position.X > 11.8 })
}

func TestADoorIsOpenInTimeAndShutsBehindTheVehicle(t *testing.T) {
	const job = "id: t, at: [22, 2], work: 30"
	withDoor := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks(job))})
	states := withDoor.doorStates("south")
	walls, _, _ := strings.Cut(wallWithOneDoor, "  doors:")
	without := newRig(t, Config{Scenario: parse(t, walls+carts("1, 2")+tasks(job))})
	if got, want := withDoor.finish().Makespan, without.finish().Makespan; got > want+0.11 {
		t.Errorf("the job takes %.1f s, and %.1f s without the door", got, want)
	}
	withDoor.wait(4)
	want := strings.Fields("shut opening open closing shut opening open closing shut")
	if !slices.Equal(*states, want) {
		t.Errorf("the door was %v", *states)
	}
}

func TestADoorStaysOpenForAConvoy(t *testing.T) {
	job := tasks("id: s, at: [22, 1], work: {a: 40}", "id: t, at: [22, 3], work: {b: 40}", "id: u, at: [22, 5], work: {c: 40}")
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("5, 2", "3, 2", "1, 2")+job)})
	states := r.doorStates("south")
	r.until("all three work", func() bool {
		return len(r.samples) > 0 && r.samples[0].Working && r.samples[1].Working && r.samples[2].Working
	})
	if want := strings.Fields("shut opening open closing shut"); !slices.Equal(*states, want) {
		t.Errorf("the door was %v", *states)
	}
}

func TestVehiclesGoRoundADoorThatFails(t *testing.T) {
	for event, alarm := range map[string]string{"jam": "door south is jammed", "silence": "door south is silent"} {
		t.Run(event, func(t *testing.T) {
			fault := "simulation: {events: [{at: 0, for: 100, " + event + ": south}]}"
			r := newRig(t, Config{Scenario: parse(t, wallWithTwoDoors+carts("1, 2")+tasks("id: t, at: [22, 2]")+fault)})
			r.wait(99)
			if len(r.finished["t"]) != 1 || !r.hasAlarm(alarm) {
				t.Fatal(r.tracker.waits())
			}
			if r.wait(7); r.hasAlarm(alarm) {
				t.Error("the alarm outlasts the fault")
			}
			r.finish()
		})
	}
}

func TestAVehicleWaitsAwayFromTheOnlyDoorUntilItWorksAgain(t *testing.T) {
	const jam = "simulation: {events: [{at: 0, for: 90, jam: south}]}"
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]")+jam)})
	r.wait(80)
	if job := r.job(); len(job.Unfinished) != 1 || job.Unfinished[0].Reason != "door south blocks the way" || r.samples[0].Position.X > 2 {
		t.Errorf("the vehicle is at %v, and these are blocked: %v", r.samples[0].Position, job.Unfinished)
	}
	r.finish()
}

func TestAJobGoesOnUntilAVehicleBehindAJammedDoorIsHome(t *testing.T) {
	const jam = "simulation: {events: [{at: 30, for: 90, jam: south}]}"
	outcome, err := Run(context.Background(), Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2], work: 30")+jam)})
	if err != nil || outcome.Job.Makespan < 120 {
		t.Errorf("%v: %+v", err, outcome.Job)
	}
}

func TestNoTimeOutShutsADoorOnAVehicle(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2], work: 30"))})
	r.until("the vehicle nears the door", func() bool { return len(r.samples) > 0 && r.samples[0].Position.X > 11 })
	states := r.doorStates("south")
	r.Silence("a", true)
	r.ask(messages.Request{Action: messages.DisableDevice, Device: "south"})
	for _, node := range []string{edge.Coordinator, edge.Device + "south", edge.Planner} {
		for _, down := range []bool{true, false} {
			if err := r.Down(node, down); err != nil {
				t.Fatal(err)
			}
			r.wait(40)
		}
	}
	if !slices.Equal(*states, []string{"open"}) || !r.hasAlarm("door south is out of service") {
		t.Fatalf("the door was %v, with the alarms %v", *states, r.tracker.traffic.Alarms)
	}
	r.Silence("a", false)
	r.until("the door has shut", func() bool { return slices.Contains(*states, "shut") })
	r.ask(messages.Request{Action: messages.EnableDevice, Device: "south"})
	r.finish()
}

func TestARemovalFreesTheDoorwayOfAWreck(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]"))})
	r.untilInDoorway()
	wrecked := parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]")+"simulation: {events: [{at: 0, breakdown: a}]}")
	wrecked.Simulation.Events[0].At = r.Now() - 1
	r = newRig(t, Config{Scenario: wrecked})
	states := r.doorStates("south")
	r.wait(100)
	if last := (*states)[len(*states)-1]; last != "open" {
		t.Fatalf("the door is %s, with the wreck at %v", last, r.samples[0].Position)
	}
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.wait(10)
	if last := (*states)[len(*states)-1]; last != "shut" {
		t.Errorf("the door is %s", last)
	}
}

func TestADoorIsNotHeldOpenForAVehicleThatDoesNotCome(t *testing.T) {
	job := tasks("id: t, stops: [{at: [10, 2], confirm: true}, {at: [22, 2]}]")
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+job), AsksToConfirm: true})
	states := r.doorStates("south")
	r.wait(58)
	if last := (*states)[len(*states)-1]; last != "shut" {
		t.Errorf("the door is %s", last)
	}
	r.ask(messages.Request{Action: messages.ConfirmStop, Task: "t"})
	r.finish()
}

func TestOnlyTheSitesDevicesCanBeTakenOutOfService(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2"))})
	if answer := r.ask(messages.Request{Action: messages.DisableDevice, Device: "west"}); answer.Accepted || !strings.Contains(answer.Reason, `"west"`) {
		t.Errorf("%+v", answer)
	}
}

// The gateway here knows nothing of takt's code: it reads and writes JSON as the manual says.
func TestADeviceThatSpeaksJSONIsCalledInJSON(t *testing.T) {
	s := parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]"))
	r := newRig(t, Config{Scenario: s, Without: []string{"device:south"}})
	status := map[string]any{"boot": 7, "state": "shut"}
	err := r.Conn().Subscribe("takt/main/devices/south/call", 0, func(m broker.Message) {
		var call map[string]any
		if err := json.Unmarshal(m.Payload, &call); err != nil || call["boot"] != 7.0 {
			t.Errorf("%q: %v", m.Payload, err)
		}
		status["call"] = map[string]any{"epoch": call["epoch"], "seq": call["seq"]}
		status["state"] = map[any]string{true: "open", false: "shut"}[call["open"]]
	})
	if err != nil {
		t.Fatal(err)
	}
	r.until("the task is done", func() bool {
		status["seq"] = r.ticks
		r.Conn().Publish(broker.Message{Topic: "takt/main/devices/south/status", Payload: must(json.Marshal(status))})
		return len(r.finished["t"]) == 1 || r.Now() > 60
	})
	if len(r.finished["t"]) != 1 {
		t.Error(r.tracker.waits())
	}
}

// slammer is a door that opens at once, and can be shut against its call.
type slammer struct{ slammed bool }

func (s *slammer) Step(_ float64, call *messages.DeviceCall, _ *messages.Output) device.Reading {
	reading := device.Reading{State: messages.DeviceShut}
	if call != nil {
		reading.Call = call.Order
	}
	if call != nil && call.Open && !s.slammed {
		reading.State = messages.DeviceOpen
	}
	return reading
}

func TestAVehicleIsHaltedWhenItsDoorShutsAgainstTheCall(t *testing.T) {
	door := new(slammer)
	replace := map[string]func(int64, func(simulator.Sample)) messages.Node{
		edge.Device + "south": func(boot int64, _ func(simulator.Sample)) messages.Node { return device.New("south", boot, door) },
	}
	s := parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]"))
	r := newRig(t, Config{Scenario: s, Replace: replace})
	leaf := s.Site.Doors[0].Leaf()
	r.until("the doorway is granted", func() bool {
		return slices.ContainsFunc(r.held[0], func(held geom.Shape) bool { return leaf.Overlaps(&held) })
	})
	door.slammed = true
	r.watchFor(4, func() {
		if x := r.samples[0].Position.X; x+s.Vehicles[0].Radius > 12 {
			t.Fatalf("the vehicle has got to x = %.2f", x)
		}
	})
	door.slammed = false
	r.finish()
}

func TestTheCheckerFindsAVehicleInAShutDoor(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, wallWithOneDoor+carts("1, 2")+tasks("id: t, at: [22, 2]"))})
	r.truth.checker.devices[0].twin.Observe = nil // so the door never seems to open
	if _, err := r.complete(); err == nil || !strings.Contains(err.Error(), "is in the doorway of south, which is not open") {
		t.Errorf("got %v", err)
	}
}
