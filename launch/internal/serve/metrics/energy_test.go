package metrics

import (
	"fmt"
	"maps"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

func TestBatteriesAndChargersAreMeasured(t *testing.T) {
	dock := messages.ChargerUse{ID: "dock", Vehicle: "a", Queue: []string{"b", "c"}, Seconds: 90, Visits: 3}
	view := &monitor.View{Job: &messages.Job{Chargers: []messages.ChargerUse{dock, dock}}, Vehicles: []monitor.Vehicle{
		{ID: "a", Battery: &messages.BatteryState{Level: 0.4, Charging: true}, Assignment: &messages.Assignment{Energy: &messages.Energy{Reserve: 0.15}}},
		{ID: "gone", Status: messages.Removed, Battery: &messages.BatteryState{}},
		{ID: "mains"},
	}}
	got := map[*prometheus.Desc]string{}
	note := func(d *prometheus.Desc, value float64, labels ...string) { got[d] += fmt.Sprint(labels, value) }
	collectEnergy(view, note, note)
	want := map[*prometheus.Desc]string{
		batteryLevel: "[a] 0.4", batteryReserve: "[a] 0.15", batteryCharging: "[a] 1",
		chargerInUse: "[dock] 1", chargerQueue: "[dock] 2", chargerFaulty: "[dock] 0", chargerTime: "[dock] 90", chargerVisits: "[dock] 3",
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
