package operator

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestTheStatusShowsBatteriesAndChargers(t *testing.T) {
	h := heard{live: true, traffic: &messages.Traffic{}, states: map[string]*messages.State{
		"a": {Status: messages.Idle, Battery: &messages.BatteryState{Level: 0.41, Charging: true}},
	}, job: &messages.Job{
		Vehicles: []messages.Assignment{
			{Vehicle: "a", Energy: &messages.Energy{Level: 0.4, Step: messages.ChargeRunning, Charger: "dock", Until: 0.8}},
			{Vehicle: "b", Energy: &messages.Energy{Level: 0.08, Reserve: 0.1, Step: messages.ChargeQueued, Charger: "dock"}},
		},
		Chargers: []messages.ChargerUse{{ID: "dock", Vehicle: "a", Queue: []string{"b"}, Seconds: 75, Visits: 2}, {ID: "old\x1b", Fault: "no rise"}},
	}}
	printed := func() string {
		var text strings.Builder
		if err := h.status().Print(&text); err != nil {
			t.Fatal(err)
		}
		return strings.Join(strings.Fields(text.String()), " ")
	}
	for _, want := range []string{"41%, charging to 80%", "8%, below its reserve, in line for dock", "dock a b 75 s, in 2 visits", "avoided: no rise"} {
		if text := printed(); !strings.Contains(text, want) || strings.Contains(text, "\x1b") {
			t.Errorf("%q is missing in %q", want, text)
		}
	}
	h.job = &messages.Job{Vehicles: []messages.Assignment{{Vehicle: "a", Service: messages.Removed}}}
	if text := printed(); strings.Contains(text, "charging") {
		t.Errorf("for a removed vehicle it prints %q", text)
	}
	h.states, h.job = nil, &messages.Job{Vehicles: []messages.Assignment{{Vehicle: "a"}}}
	if text := printed(); strings.Contains(text, "BATTERY") || strings.Contains(text, "CHARGER") {
		t.Errorf("without batteries it prints %q", text)
	}
}
