package history

import (
	"slices"
	"testing"
	"time"

	"github.com/takt-fleet/takt/messages"
)

func TestAReportSumsUpTheVisitsToChargers(t *testing.T) {
	r := newRig(t) // its job clock runs twice as fast as real time
	// A minute later the only charger has this total, and serves that vehicle.
	see := func(total float64, charging string, levels ...float64) {
		job := &messages.Job{Chargers: []messages.ChargerUse{{ID: "c", Seconds: total}}}
		for i, id := range []string{"a", "b"} {
			energy := &messages.Energy{Level: levels[i]}
			if id == charging {
				energy.Step, energy.Charger = messages.ChargeRunning, "c"
			}
			job.Vehicles = append(job.Vehicles, messages.Assignment{Vehicle: id, Energy: energy})
		}
		r.recorder.SawJob(job)
		r.see(state("keeps-the-batch-from-being-empty", "pending", ""))
	}
	see(1000, "b", 0.3, 0.2) // the total is from before a restart
	see(1120, "b", 0.3, 0.4)
	since := r.now.Add(30 * time.Second)
	see(1240, "a", 0.3, 0.6) // 120 s for b, of which 30 lie in the period
	see(1300, "", 0.5, 0.6)  // 30 s for a
	see(1300, "a", 0.4, 0.6)
	see(1300, "", 0.4, 0.6) // it got nothing
	see(1320, "a", 0.1, 0.6)
	see(1420, "", 0.3, 0.6) // 60 s for a

	got, err := r.Report(InstantOf(since), InstantOf(since.Add(10*time.Minute)))
	must(t, err)
	if want := []ChargerReport{{"c", 3, 120, 0.2}}; !slices.Equal(got.Chargers, want) {
		t.Errorf("the chargers are %v, and not %v", got.Chargers, want)
	}
	if want := []BatteryReport{{"a", 2, 90, 0.1}, {"b", 1, 30, 0.2}}; !slices.Equal(got.Batteries, want) {
		t.Errorf("the batteries are %v, and not %v", got.Batteries, want)
	}
	first, _, err := r.Events(Query{Kind: KindCharging, Limit: 1})
	must(t, err)
	if want := "at c, from 20% to 60% in 2m0s"; len(first) != 1 || first[0].Vehicle != "b" || first[0].Text != want {
		t.Errorf("the first visit is %+v", first)
	}
}
