package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// quick settings keep the first plan short, which is most of a small run's time.
var quick = planner.Settings{Iterations: 200}

// yard is a floor with chargers along its far wall, and vehicles with the given batteries along the near one.
func yard(chargers int, batteries ...string) string {
	text := "tick: 0.2\nsite:\n  size: [24, 12]\n  places:\n    - {id: far, at: [22, 6]}\n"
	for i := range chargers {
		text += fmt.Sprintf("    - {id: c%d, at: [%d, 11], heading: 1.57, charger: true}\n", i+1, 6+12*i)
	}
	text += "vehicles:\n"
	for i, battery := range batteries {
		text += fmt.Sprintf("  - {id: %c, bay: [%d, 1], radius: 0.3, max_speed: 1.5, max_accel: 1, drive: differential, max_turn_rate: 2, battery: {%s}}\n", 'a'+i, 2+2*i, battery)
	}
	return text
}

// errands are transports across the yard, one every so many seconds.
func errands(count int, every float64) string {
	var lines []string
	for i := range count {
		lines = append(lines, fmt.Sprintf("id: t%d, at: [%d, 4], to: [%d, 8], work: 1, unload: 1, release: %g", i, 3+i*7%18, 3+i*11%18, every*float64(i)))
	}
	return tasks(lines...)
}

func (r *rig) energy(v int) messages.Energy {
	if account := r.job().Vehicles[v].Energy; account != nil {
		return *account
	}
	return messages.Energy{}
}

func (r *rig) untilCharging(v int) {
	r.t.Helper()
	r.until("it charges", func() bool { return r.energy(v).Step == messages.ChargeRunning })
}

// The rig holds each tick of these tests to the reserves, unless they disturb the fleet.
func TestMoreVehiclesThanChargersTakeTurns(t *testing.T) {
	const low = "runtime: 1500, range: 600, charge_time: 60, level: 0.4"
	for _, strategy := range []string{"adaptive", "dispatch"} {
		var before, gained [4]float64
		r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, low, low, low, low)+errands(30, 10)), Strategy: strategy, OnTick: func(time float64, samples []simulator.Sample) {
			for v, s := range samples {
				if time > 0 {
					gained[v] += max(s.Battery-before[v], 0)
				}
				before[v] = s.Battery
			}
		}})
		job := r.finish()
		if slices.Min(gained[:]) < 0.1 || job.Chargers[0].Visits < 4 {
			t.Errorf("%s: the vehicles gained %.2f, at %+v", strategy, gained, job.Chargers)
		}
	}
}

func TestAFullVehicleMakesRoomAtTheOnlyCharger(t *testing.T) {
	text := yard(1, "range: 300, charge_time: 30", "range: 300, charge_time: 30, level: 0.2")
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, strings.Replace(text, "bay: [2, 1]", "start: c1", 1)+tasks("id: t, at: far, work: {b: 1}"))})
	r.untilCharging(1)
	r.finish()
}

func TestManySmallTasksNeverRunABatteryDown(t *testing.T) {
	var lines []string
	for i := range 40 {
		lines = append(lines, fmt.Sprintf("id: t%d, at: [%d, %d], work: 4", i, 14+i%8, 3+i/8))
	}
	job := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "runtime: 200, charge_time: 20, reserve: 0.2")+tasks(lines...))}).finish()
	if job.Chargers[0].Visits < 1 {
		t.Errorf("160 s of work were done without charging: %+v", job.Chargers)
	}
}

func TestABatchChargesOnlyAsLongAsIsUseful(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "range: 400, charge_time: 200, level: 0.3")+errands(8, 0))})
	job := r.finish()
	if level := r.samples[0].Battery; job.Chargers[0].Visits != 1 || level > 0.27 { // the reserve, the way back to the charger, and the allowances
		t.Errorf("it ends with %.2f, after %+v", level, job.Chargers)
	}
}

func TestAVehicleChargesAheadOfWorkThatIsKnown(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "range: 400, charge_time: 100, level: 0.5")+tasks("id: peak, at: far, earliest: 90"))})
	job := r.finish()
	if start := job.Tasks[0].Start; start > 93 || r.samples[0].Battery < 0.8 {
		t.Errorf("it began at %.1f s, and ends with %.2f", start, r.samples[0].Battery)
	}
}

func TestATaskThatTakesMoreThanAFullBatteryIsRefused(t *testing.T) {
	const reason = "no vehicle could do it on a full battery"
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "runtime: 600, charge_time: 30")+tasks("id: long, at: far, work: 520", "id: short, at: far"))})
	request := add("longer", 20, 6)
	request.Tasks[0].Work = 900
	r.Conn().Publish(requestMessage("own", &request))
	var answer *messages.Answer
	r.listen(messages.AnswerTopic, func(_ string, body messages.Payload) { answer = body.(*messages.Answer) })
	job, _ := r.complete()
	if answer == nil || answer.Accepted || !strings.Contains(answer.Reason, reason) {
		t.Errorf("the answer is %+v", answer)
	}
	if job == nil || len(job.Tasks) != 1 || len(job.Unfinished) != 1 || !strings.Contains(job.Unfinished[0].Reason, reason) {
		t.Errorf("the job is %+v", job)
	}
}

func TestALongTaskGoesToTheVehicleWithTheLargerBattery(t *testing.T) {
	job := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "runtime: 3000, charge_time: 30", "runtime: 150, charge_time: 10")+tasks("id: long, at: far, work: 140"))}).finish()
	if job.Tasks[0].Vehicle != "a" {
		t.Errorf("%+v", job.Tasks)
	}
}

func TestWithoutAChargerWorkEndsAboveTheReserve(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(0, "range: 100, charge_time: 30")+errands(10, 0))})
	r.until("the job ends", r.Ended)
	if job := r.job(); len(job.Tasks) == 0 || len(job.Unfinished) == 0 || !strings.Contains(job.Unfinished[0].Reason, "no charger") {
		t.Errorf("%+v", job)
	}
}

func TestAVehicleWhoseBayIsTooFarRestsAtTheCharger(t *testing.T) {
	text := strings.Replace(yard(1, "range: 55, charge_time: 10"), "bay: [2, 1]", "bay: [23, 1], start: c1", 1)
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, text)})
	r.until("the alarm is raised", func() bool { return r.alarmed("a", "give it a nearer bay") })
	r.wait(60)
	if !r.Ended() || r.energy(0).Step != messages.ChargeRunning {
		t.Errorf("the job is %s, and the vehicle %+v", r.job().Status, r.energy(0))
	}
}

func TestAChargerThatDoesNotChargeIsReportedAndAvoided(t *testing.T) {
	const low = "range: 400, charge_time: 40, level: 0.2"
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(2, low)+errands(20, 0)+"simulation: {events: [{at: 0, outage: c1}]}")})
	r.until("the alarm is raised", func() bool { return r.alarmed("", "charger c1 does not charge") })
	r.until("it has left", func() bool { return r.energy(0).Charger == "c2" })
	r.until("the job ends", func() bool {
		if r.energy(0).Charger == "c1" {
			t.Fatalf("at %g s it goes back", r.Now())
		}
		return r.Ended()
	})
	if job := r.finish(); job.Chargers[0].Fault == "" || job.Chargers[1].Visits == 0 {
		t.Errorf("%+v", job.Chargers)
	}
}

func TestTheOnlyChargerIsUsedAgainOnceItWorks(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "range: 400, charge_time: 40, level: 0.17")+errands(3, 0)+"simulation: {events: [{at: 0, outage: c1, for: 90}]}")})
	r.until("a task says why it waits", func() bool {
		return slices.ContainsFunc(r.job().Unfinished, func(u messages.Unfinished) bool { return strings.Contains(u.Reason, "until a charger works") })
	})
	if job := r.finish(); job.Chargers[0].Fault != "" || job.Makespan > 200 {
		t.Errorf("after %.0f s: %+v", job.Makespan, job.Chargers)
	}
}

func TestALevelThatJumpsLeadsToANewPlan(t *testing.T) {
	const full = "range: 400, charge_time: 100"
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, full, full)+tasks("id: t, at: far")+"simulation: {events: [{at: 2, drain: b, by: 0.82}]}")})
	r.wait(1)
	if route := r.job().Vehicles[1].Route; len(route) != 1 {
		t.Fatalf("the nearer vehicle has %v", route)
	}
	if job := r.finish(); job.Tasks[0].Vehicle != "a" || r.samples[1].Battery < 0.1 {
		t.Errorf("%+v, and b ends with %.2f", job.Tasks, r.samples[1].Battery)
	}
}

func TestConsumptionIsLearned(t *testing.T) {
	lowest := 1.0
	s := parse(t, yard(1, "range: 400, charge_time: 20")+errands(20, 0)+"simulation: {consumption: 2}")
	r := newRig(t, Config{Settings: quick, Scenario: s, OnTick: func(_ float64, samples []simulator.Sample) { lowest = min(lowest, samples[0].Battery) }})
	r.finish()
	if learned := r.energy(0); lowest < 0.1 || math.Abs(learned.Range-200) > 20 {
		t.Errorf("the level fell to %.3f, and the planner has learned %+v", lowest, learned)
	}
}

func TestAVehicleThatRunsFlatIsABreakdown(t *testing.T) {
	const full = "range: 400, charge_time: 100"
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, full, full)+tasks("id: t, at: far")+"simulation: {events: [{at: 5, drain: b, by: 1}]}")})
	job := r.finish()
	if state := r.tracker.vehicles[1].state; state.Status != messages.Broken || !strings.Contains(state.Alarm, "flat") || job.Tasks[0].Vehicle != "a" {
		t.Errorf("b is %s (%s), and %+v", state.Status, state.Alarm, job.Tasks)
	}
}

func TestAnOrderToChargeOutlivesThePlanner(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "range: 400, charge_time: 60, level: 0.6")+errands(2, 0))})
	r.wait(1)
	if answer := r.ask(messages.Request{Action: messages.SendToCharge, Vehicle: "a"}); !answer.Accepted {
		t.Fatal(answer.Reason)
	}
	r.untilCharging(0)
	for _, down := range []bool{true, false} {
		if err := r.Down(edge.Planner, down); err != nil {
			t.Fatal(err)
		}
		r.wait(2)
	}
	r.until("it works again", func() bool { return r.samples[0].Working })
	if level := r.samples[0].Battery; level < 0.93 || r.job().Vehicles[0].SentToCharge {
		t.Errorf("it left with %.2f", level)
	}
	r.finish()
}

// mute is a drive that reports no level.
type mute struct{ *simulator.Simulator }

func (m mute) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	m.Simulator.Step(now, inbox, out)
	for _, e := range out.Messages {
		odometry := e.Body.(*messages.Odometry)
		odometry.Battery, odometry.Features = nil, 0
	}
}

func TestADriveThatReportsNoLevelGoesOnWorking(t *testing.T) {
	c := Config{Scenario: parse(t, yard(1, "range: 4000, charge_time: 60, level: 0.1")+errands(2, 0))}
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{edge.Simulator + "a": func(boot int64, observe func(simulator.Sample)) messages.Node {
		config := c.simulatorConfig(0)
		config.Boot, config.Observe = boot, observe
		return mute{simulator.New(config)}
	}}
	r := newRig(t, c)
	if job := r.finish(); job.Vehicles[0].Energy != nil || job.Chargers[0].Visits > 0 {
		t.Errorf("%+v at %+v", job.Vehicles[0].Energy, job.Chargers)
	}
	if answer := r.ask(messages.Request{Action: messages.SendToCharge, Vehicle: "a"}); answer.Accepted {
		t.Error("it is sent to charge")
	}
}
