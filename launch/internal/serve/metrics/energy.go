package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

var (
	batteryLevel    = describe("takt_battery_level_ratio", "The level that a vehicle on the floor last reported; 1 is full.", "vehicle")
	batteryReserve  = describe("takt_battery_reserve_ratio", "The level that plans keep a vehicle's battery above.", "vehicle")
	batteryCharging = describe("takt_battery_charging", "1 for a vehicle that is charging, and else 0.", "vehicle")
	chargerInUse    = describe("takt_charger_in_use", "1 for a charger that a vehicle stands at or drives to, and else 0.", "charger")
	chargerQueue    = describe("takt_charger_queue", "Vehicles that wait for their turn at a charger.", "charger")
	chargerFaulty   = describe("takt_charger_faulty", "1 for a charger that is avoided as it does not charge, and else 0.", "charger")
	chargerTime     = describe("takt_charger_charging_seconds_total", "Time for which a charger has charged, since the job began.", "charger")
	chargerVisits   = describe("takt_charger_visits_total", "Vehicles that have come to a charger, since the job began.", "charger")
)

// emit sends one sample of a metric.
type emit = func(d *prometheus.Desc, value float64, labels ...string)

func collectEnergy(view *monitor.View, gauge, counter emit) {
	oneIf := map[bool]float64{true: 1}
	for _, v := range view.Vehicles {
		if v.Battery == nil || v.Status == messages.Removed {
			continue
		}
		gauge(batteryLevel, v.Battery.Level, v.ID)
		gauge(batteryCharging, oneIf[v.Battery.Charging], v.ID)
		if a := v.Assignment; a != nil && a.Energy != nil {
			gauge(batteryReserve, a.Energy.Reserve, v.ID)
		}
	}
	if view.Job == nil {
		return
	}
	seen := map[string]bool{} // a series must not come twice
	for _, c := range view.Job.Chargers {
		if seen[c.ID] {
			continue
		}
		seen[c.ID] = true
		gauge(chargerInUse, oneIf[c.Vehicle != ""], c.ID)
		gauge(chargerQueue, float64(len(c.Queue)), c.ID)
		gauge(chargerFaulty, oneIf[c.Fault != ""], c.ID)
		counter(chargerTime, c.Seconds, c.ID)
		counter(chargerVisits, float64(c.Visits), c.ID)
	}
}
