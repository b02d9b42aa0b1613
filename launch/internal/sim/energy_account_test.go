package sim

import (
	"math"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
)

func TestAChargersTotalsOutliveThePlanner(t *testing.T) {
	for _, forgetful := range []bool{false, true} { // without a store, it has them from the broker
		text := yard(1, "range: 300, charge_time: 300, level: 0.15") + tasks("id: t, at: far, work: 1")
		r := newRig(t, Config{Settings: quick, Scenario: parse(t, text), Forgetful: forgetful})
		r.untilCharging(0)
		r.wait(20)
		before := r.tracker.job.Chargers[0]
		if err := r.Down(edge.Planner, true); err != nil {
			t.Fatal(err)
		}
		if !forgetful {
			r.forgetRetainedJob()
		}
		if err := r.Down(edge.Planner, false); err != nil {
			t.Fatal(err)
		}
		r.wait(1)
		if after := r.job().Chargers[0]; before.Seconds < 10 || before.Visits != 1 || after.Seconds < before.Seconds || after.Visits != 1 {
			t.Errorf("forgetful %v: the charger went from %+v to %+v", forgetful, before, after)
		}
		if after := r.finish().Chargers[0]; after.Visits != 1 {
			t.Errorf("forgetful %v: the one visit ends as %+v", forgetful, after)
		}
	}
}

func (r *rig) forgetRetainedJob() {
	if err := r.Conn().Publish(broker.Message{Topic: messages.JobTopic.Path("main", ""), Retain: true}); err != nil {
		r.t.Fatal(err)
	}
}

func TestTheFirstPlanCountsTheCharging(t *testing.T) {
	const low, fair = "range: 400, charge_time: 200, level: 0.3", "runtime: 900, range: 600, charge_time: 150, level: 0.5"
	for _, c := range []struct{ name, strategy, text string }{
		{"one vehicle", "adaptive", yard(1, low) + errands(8, 0)},
		{"a queue", "adaptive", yard(1, low, low, low) + errands(18, 0)},
		{"a threshold", "dispatch", yard(1, low, fair) + errands(12, 0)},
		{"a lull", "adaptive", yard(1, "range: 100, charge_time: 100, level: 0.6") + tasks("id: peak, at: far, earliest: 120")},
	} {
		job := newRig(t, Config{Settings: quick, Scenario: parse(t, c.text), Strategy: c.strategy}).finish()
		t.Logf("%s: planned %.1f s, and took %.1f s; %+v", c.name, job.PlannedMakespan, job.Makespan, job.Chargers)
		if job.Chargers[0].Visits == 0 || math.Abs(job.PlannedMakespan/job.Makespan-1) > 0.15 {
			t.Errorf("%s: planned %.1f s, and took %.1f s, with %+v", c.name, job.PlannedMakespan, job.Makespan, job.Chargers)
		}
	}
}
