package vdatest_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
)

// lowBattery has more work than its vehicle can do without charging.
const lowBattery = `
site:
  size: [12, 6]
  places:
    - {id: park, at: [1, 1], heading: 1.5, parking: true}
    - {id: dock, at: [6, 5], heading: -2, charger: true}
vehicles:
  - {id: agv, start: park, radius: 0.3, max_speed: 1.5, max_accel: 1, drive: differential, max_turn_rate: 2,
     battery: {range: 150, charge_time: 60, level: 0.25, reserve: 0.1}}
tasks:
  - {id: a, at: [11, 1], to: [2, 3], work: 1, unload: 1}
  - {id: b, at: [11, 2], to: [2, 2], work: 1, unload: 1}
`

func TestAVehicleIsToldToChargeAndToStop(t *testing.T) {
	for _, version := range []string{"2.1.0", "3.0.0"} {
		r, a := alone(t, lowBattery, options{vehicle: func(c *vdatest.Config) { c.Version = version }})
		r.until(90, "charging", func() bool { return a.Charging })
		r.restart(edge.Controller+"agv", 1) // the next bridge lets it go on
		r.run(4)
		if b := a.state.Battery; b == nil || !b.Charging || math.Abs(b.Level-a.Level) > 0.02 || r.count(`"actionType":"stopCharging"`) > 0 {
			t.Errorf("%s: at a level of %.2f the bridge reports %+v", version, a.Level, b)
		}
		least := a.Level
		r.until(300, "the end of the job", func() bool {
			least = min(least, a.Level)
			return r.Ended()
		})
		if r.end(); len(a.Done) != 4 || least < 0.1 || a.Untimely != nil {
			t.Errorf("%s: it did %q, fell to %.2f, and was sent %q", version, a.Done, least, a.Untimely)
		}
		if heading := map[bool]float64{true: 1.5, false: -2}[a.Position.X < 2]; a.Heading != heading {
			t.Errorf("%s: it ends at %v with the heading %g", version, a.Position, a.Heading)
		}
	}
}

func TestTroubleWithChargingIsAnAlarm(t *testing.T) {
	for alarm, spoil := range map[string]func(*agv){
		"refused startCharging: no contact":          func(a *agv) { a.Unable = "startCharging" },
		"cannot leave, as it does not stop charging": func(a *agv) { a.Clings = true },
	} {
		r, a := alone(t, lowBattery, options{})
		spoil(a)
		r.until(200, alarm, func() bool {
			return slices.ContainsFunc(a.alarms, func(text string) bool { return strings.Contains(text, alarm) })
		})
		if a.Untimely != nil {
			t.Errorf("it was sent %q", a.Untimely)
		}
	}
}
