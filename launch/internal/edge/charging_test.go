package edge

import (
	"math"
	"os"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/history"
)

func TestAVisitToAChargerIsInThePeriodsReport(t *testing.T) {
	const yard = `
site:
  size: [20, 10]
  places: [{id: plug, at: [5, 8], charger: true}]
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 2, max_accel: 2, battery: {range: 500, charge_time: 60, level: 0.5}}
`
	r := newRig(t)
	r.stop()
	must(t, os.RemoveAll(r.data.Folder))
	must(t, os.WriteFile(r.data.Source, []byte(yard), 0o600))
	r.start(nil)
	r.addVehicles("a")
	r.until("it has charged", func() bool {
		if r.now > 60 && r.state("away") == "unknown" {
			r.do(order("away", `"at": [15, 5, 0], "work": 1`))
		}
		return r.events(history.Query{Kind: history.KindCharging}) != ""
	})

	now := time.Now()
	report, err := r.edge.Recorder.History().Report(history.InstantOf(now.Add(-time.Hour)), history.InstantOf(now.Add(time.Hour)))
	must(t, err)
	if len(report.Chargers) != 1 || len(report.Batteries) != 1 {
		t.Fatalf("the report has %+v and %+v", report.Chargers, report.Batteries)
	}
	// Half of the battery takes 30 s, and the planner's account may be 5 s old.
	if c, b := report.Chargers[0], report.Batteries[0]; c.Charger != "plug" || c.Visits != 1 || c.Seconds < 25 || math.Abs(b.LowestLevel-0.5) > 0.1 {
		t.Errorf("the report has %+v and %+v", c, b)
	}
}
