package sim

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// An open ground floor, and a first floor of lanes whose map has another origin. The west lift is the nearer.
const (
	twoFloors = `site:
  levels:
    - id: ground
      size: [16, 6]
      places: [{id: west0, at: [5, 5]}, {id: east0, at: [13, 5]}, {id: kitchen, at: [3, 3]}]
    - id: first
      elevation: 5
      places: [{id: west1, at: [105, 5]}, {id: east1, at: [113, 5]}, {id: w, at: [105, 3]}, {id: e, at: [113, 3]}, {id: ward, at: [102, 3]}]
      lanes: [{from: west1, to: w, two_way: true}, {from: east1, to: e, two_way: true}, {from: w, to: e, two_way: true}, {from: w, to: ward, two_way: true}]
  lifts:
    - {id: west, stops: [west0, west1], opens_in: 2}
`
	secondLift = "    - {id: east, stops: [east0, east1], opens_in: 2}\n"
	meal       = "id: meal, at: kitchen, to: ward"
)

// untilRiding steps until the west lift is between the levels with a vehicle in it.
func (r *rig) untilRiding() {
	r.t.Helper()
	moving := false
	r.listen(messages.DeviceTopic, func(id string, body messages.Payload) {
		if id == "west" {
			moving = body.(*messages.DeviceStatus).State == messages.DeviceMoving
		}
	})
	r.until("a vehicle rides", func() bool { return moving && r.liftOf(0) == "west" })
}

// liftOf returns the id of the lift that a vehicle is in, or "".
func (r *rig) liftOf(v int) string {
	if v < len(r.samples) {
		if lift := r.config.Scenario.Site.LiftAt(r.samples[v].Position); lift != nil {
			return lift.ID
		}
	}
	return ""
}

// ridesOf returns the list to which each lift is added that the first vehicle enters.
func ridesOf(c *Config) *[]string {
	lifts, last := new([]string), ""
	c.OnTick = func(_ float64, samples []simulator.Sample) {
		id := ""
		if lift := c.Scenario.Site.LiftAt(samples[0].Position); lift != nil {
			id = lift.ID
		}
		if id != "" && id != last {
			*lifts = append(*lifts, id)
		}
		last = id
	}
	return lifts
}

func TestALiftIsOpenInTimeAndTheTraceHasTheLevelsOwnCoordinates(t *testing.T) {
	var trace strings.Builder
	s := parse(t, twoFloors+carts("15, 1")+tasks("id: t, at: ward, work: 1"))
	r := newRig(t, Config{Scenario: s, Trace: &trace})
	r.listen(messages.OdometryTopic, func(_ string, body messages.Payload) {
		if m := body.(*messages.Odometry); m.Position.Z != 0 || (m.Level == "first") != (m.Position.X > 100) {
			t.Fatalf("the drive reports %v on %q", m.Position, m.Level)
		}
	})
	r.until("the vehicle sets off", func() bool { return len(r.samples) > 0 && r.samples[0].Velocity.Len() > 0.5 })
	r.until("it slows down", func() bool { return r.samples[0].Velocity.Len() < 0.2 })
	if r.liftOf(0) == "" {
		t.Errorf("the vehicle waits at %v", r.samples[0].Position)
	}
	r.untilRiding()
	if r.wait(1); r.tracker.reason("a") != "rides in lift west to level first" {
		t.Errorf("the status says that it %s", r.tracker.reason("a"))
	}
	r.finish()
	r.Close()
	atWork := func(row string) bool {
		return strings.Contains(row, ",0.000000,") && strings.HasSuffix(row, ",t,first,") && strings.Contains(row, ",a,10")
	}
	if !slices.ContainsFunc(strings.Split(trace.String(), "\n"), atWork) {
		t.Error("the trace does not have the work on the first floor")
	}
}

func TestKillingANodeDuringARideLosesNothing(t *testing.T) {
	edgeNodes, controller, lift := []string{edge.Coordinator, edge.Planner}, []string{edge.Controller + "a"}, []string{edge.Device + "west"}
	for name, nodes := range map[string][]string{"edge": edgeNodes, "controller": controller, "lift": lift, "all": slices.Concat(edgeNodes, controller, lift)} {
		for _, outage := range suite.Size([]float64{12}, []float64{0.5, 12}) {
			t.Run(name, func(t *testing.T) {
				c := Config{Scenario: parse(t, twoFloors+carts("1, 1", "8, 1")+tasks(meal+", vehicles: [a]", "id: b, at: e, vehicles: [b], release: 8"))}
				rides := ridesOf(&c)
				r := newRig(t, c)
				r.untilRiding()
				for _, down := range []bool{true, false} {
					for _, node := range nodes {
						if err := r.Down(node, down); err != nil {
							t.Fatal(err)
						}
					}
					r.wait(outage)
				}
				if r.finish(); len(*rides) != 2 {
					t.Errorf("after %g s without those nodes, the vehicle has been in %v", outage, *rides)
				}
			})
		}
	}
}

func TestVehiclesTakeAnotherLiftThanOneThatFails(t *testing.T) {
	for _, fault := range []string{"", "jam", "silence", "out of service"} {
		t.Run(fault, func(t *testing.T) {
			text, want := twoFloors+secondLift+carts("1, 1")+tasks(meal), []string{"east", "east"}
			var requests []timedRequest
			switch fault {
			case "":
				want = []string{"west", "west"}
			case "out of service":
				requests = []timedRequest{{0, messages.Request{Action: messages.DisableDevice, Device: "west"}}}
			default:
				text += "simulation: {events: [{at: 0, for: 100, " + fault + ": west}]}"
			}
			c := Config{Scenario: parse(t, text)}
			rides := ridesOf(&c)
			if newRig(t, c, requests...).finish(); !slices.Equal(*rides, want) {
				t.Errorf("the vehicle has been in %v", *rides)
			}
		})
	}
}

func TestNoOneQueuesForAVehicleInAJammedLift(t *testing.T) {
	text := twoFloors + secondLift + carts("1, 1", "1, 5") + tasks(meal+", vehicles: [a]", "id: next, at: ward, vehicles: [b], release: 6")
	probe := newRig(t, Config{Scenario: parse(t, text)})
	probe.untilRiding()
	s := parse(t, text+"simulation: {events: [{at: 0, for: 100, jam: west}]}")
	s.Simulation.Events[0].At = probe.Now() + 1
	r := newRig(t, Config{Scenario: s})
	r.wait(100)
	if reason := r.tracker.reason("a"); len(r.finished["next"]) != 1 || reason != "is in lift west, which is jammed" {
		t.Fatal(r.tracker.waits())
	}
	r.finish()
}

func TestALiftThatIsTakenOutOfServiceFinishesItsRide(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, twoFloors+carts("1, 1")+tasks(meal))})
	r.untilRiding()
	r.ask(messages.Request{Action: messages.DisableDevice, Device: "west"})
	r.wait(45)
	if len(r.finished["meal"]) != 1 || r.liftOf(0) != "" || r.samples[0].Level != "first" {
		t.Fatal(r.tracker.waits())
	}
	r.ask(messages.Request{Action: messages.EnableDevice, Device: "west"})
	r.finish()
}

func TestAWreckInALiftSendsTheOthersToAnother(t *testing.T) {
	text := twoFloors + secondLift + carts("1, 1", "1, 5") + tasks("id: up, at: w, vehicles: [a]", "id: next, at: ward, vehicles: [b], release: 6")
	probe := newRig(t, Config{Scenario: parse(t, text)})
	probe.untilRiding()
	s := parse(t, text+"simulation: {events: [{at: 0, breakdown: a}]}")
	s.Simulation.Events[0].At = probe.Now()
	r := newRig(t, Config{Scenario: s})
	if _, err := r.complete(); err != nil || len(r.finished["next"]) != 1 {
		t.Fatal(err, r.tracker.waits())
	}
}

func TestAnAreaIsClosedOnItsLevelAlone(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, twoFloors+carts("1, 1")+tasks("id: below, at: [10, 1], release: 5", "id: above, at: e, release: 5"))})
	// On the first floor it covers e, and on the ground floor it would cover all.
	square := messages.Obstacle{Polygon: []messages.Vec{{X: 0, Y: 0}, {X: 120, Y: 0}, {X: 120, Y: 4}, {X: 110, Y: 4}, {X: 110, Y: 2}, {X: 0, Y: 2}}}
	area := &messages.Area{ID: "works", Obstacle: square, Level: "second"}
	if answer := r.ask(messages.Request{Action: messages.CloseArea, Area: area}); !strings.Contains(answer.Reason, `there is no level "second"`) {
		t.Errorf("%+v", answer)
	}
	area.Level = "first"
	r.ask(messages.Request{Action: messages.CloseArea, Area: area})
	if r.wait(40); len(r.finished["below"]) != 1 || len(r.job().Unfinished) != 1 {
		t.Fatalf("%v are done, and %v blocked", r.finished, r.job().Unfinished)
	}
	r.ask(messages.Request{Action: messages.ReopenArea, Area: area})
	r.finish()
}

func TestAQueueAtALiftIsTheBottleneck(t *testing.T) {
	slow := strings.Replace(twoFloors, "opens_in: 2", "opens_in: 12", 1)
	job := tasks("id: one, at: ward, vehicles: [a]", "id: two, at: e, vehicles: [b]")
	worst := newRig(t, Config{Scenario: parse(t, slow+carts("1, 1", "8, 1")+job)}).finish().Bottlenecks
	if len(worst) == 0 || worst[0].Kind != messages.AtLift || worst[0].Place != "west" {
		t.Errorf("%+v", worst)
	}
}

func TestVehiclesParkAndChargeOnAnotherLevel(t *testing.T) {
	text := strings.Replace(twoFloors, "{id: ward, at: [102, 3]}", "{id: ward, at: [102, 3], charger: true}", 1)
	text = strings.Replace(text, "{id: kitchen, at: [3, 3]}", "{id: kitchen, at: [3, 3]}, {id: spot, at: [1, 1], parking: true}", 1) + `vehicles:
  - {id: a, start: spot, radius: 0.3, max_speed: 1.5, max_accel: 1, battery: {runtime: 600, range: 500, charge_time: 60, level: 0.35}}
`
	outcome, err := Run(context.Background(), Config{Scenario: parse(t, text+tasks("id: long, at: [14, 1], work: 200"))})
	if err != nil || outcome.Job.Status != messages.JobDone || outcome.Job.Tasks[0].Start < 40 {
		t.Errorf("%v: %+v", err, outcome.Job)
	}
}

// withoutLevels is a drive that was written before there were levels.
type withoutLevels struct{ messages.Node }

func (d withoutLevels) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	d.Node.Step(now, inbox, out)
	for _, e := range out.Messages {
		if m, isOdometry := e.Body.(*messages.Odometry); isOdometry {
			m.Level, m.Features = "", m.Features&^messages.FeatureLevels
		}
	}
}

func TestADriveThatKnowsNoLevelsIsGivenNoRegion(t *testing.T) {
	c := Config{Scenario: parse(t, twoFloors+carts("1, 1", "8, 1")+tasks(meal))}
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{edge.Simulator + "a": func(boot int64, observe func(simulator.Sample)) messages.Node {
		config := c.simulatorConfig(0)
		config.Boot, config.Observe = boot, observe
		return withoutLevels{simulator.New(config)}
	}}
	r := newRig(t, c)
	r.listen(messages.RegionTopic, func(id string, body messages.Payload) {
		if pieces := body.(*messages.Region).Pieces; id == "a" && len(pieces) > 0 {
			t.Fatalf("it was sent %v", pieces)
		}
	})
	r.until("the other has done the task", func() bool { return slices.Equal(r.finished["meal"], []string{"b"}) })
	if !r.hasAlarm("cannot say which level it is on") {
		t.Errorf("the alarms are %v", r.tracker.traffic.Alarms)
	}
}

func TestALongVehicleBacksOutOfANarrowCabin(t *testing.T) {
	level := func(n string) string {
		return strings.ReplaceAll(`    - id: L#
      elevation: #
      obstacles: [{box: [[-1, 2], [-0.6, 6]]}, {box: [[0.6, 2], [1, 6]]}]
      places: [{id: cabin#, at: [0, 4]}, {id: hall#, at: [0, 0]}, {id: end#, at: [5, 0]}]
      lanes: [{from: hall#, to: cabin#}, {from: cabin#, to: hall#, reverse: true}, {from: hall#, to: end#, two_way: true}]
`, "#", n)
	}
	text := "site:\n  levels:\n" + level("0") + level("4") + `  lifts: [{id: lift, stops: [cabin0, cabin4]}]
vehicles: [{id: a, bay: end0, footprint: [[1, 0.4], [-0.5, 0.4], [-0.5, -0.4], [1, -0.4]], drive: differential, max_turn_rate: 1.5, max_speed: 1.5, max_accel: 1}]
`
	newRig(t, Config{Scenario: parse(t, text+tasks("id: t, at: end4"))}).finish()

	// Where the cabin is roomy it may turn for its work. It must then enter anew, to fit the narrow one.
	before, after, _ := strings.Cut(text, "elevation: 4\n      obstacles:")
	roomyAbove := before + "elevation: 4\n#" + after
	newRig(t, Config{Scenario: parse(t, roomyAbove+tasks("id: t, at: cabin4, heading: 1.1"))}).finish()
}

func TestTheCheckerFindsAVehicleThatEntersALiftWhichIsNotThere(t *testing.T) {
	f, err := New(context.Background(), Config{Scenario: parse(t, twoFloors+carts("1, 1")+tasks(meal))})
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	f.truth.checker.devices[0].twin.Observe = nil // so the lift never seems to be there
	for err == nil && f.Now() < 60 {
		err = f.Step()
	}
	if err == nil || !strings.Contains(err.Error(), "is in the doorway of lift west on level ground, where it is not open") {
		t.Errorf("got %v", err)
	}
}

func TestACabinMayBeMuchLargerThanItsVehicles(t *testing.T) {
	const building = `tick: 0.2
site:
  levels:
    - {id: ground, size: [16, 10], places: [{id: a0, at: [12, 6]}]}
    - {id: first, elevation: 4, size: [16, 10], places: [{id: a1, at: [12, 6]}, {id: ward, at: [3, 6]}]}
  lifts: [{id: lift, stops: [a0, a1], radius: 3.5}]
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: b, bay: [4, 2], radius: 0.3, max_speed: 1.5, max_accel: 1, drive: differential, max_turn_rate: 2}
`
	text := building + tasks("id: s, at: ward, work: {a: 1}", "id: t, at: ward, work: {b: 1}")
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, text)})
	if r.finish(); len(r.finishedByID()) != 2 {
		t.Errorf("finished: %+v", r.finishedByID())
	}
}
