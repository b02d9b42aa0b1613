package sim

import (
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestAVehicleThatIsRemovedFromAChargerNoLongerUsesIt(t *testing.T) {
	r := newRig(t, Config{Settings: quick, Scenario: parse(t, yard(1, "range: 300, charge_time: 300, level: 0.2")+tasks("id: t, at: far, work: 1"))})
	r.untilCharging(0)
	r.wait(5)
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.wait(3)
	before := r.job().Chargers[0]
	r.wait(10)
	if use := r.job().Chargers[0]; use.Vehicle != "" || use.Seconds != before.Seconds || use.Seconds == 0 {
		t.Errorf("the charger went from %+v to %+v", before, use)
	}
}
