package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
)

var (
	deviceOpen     = describe("takt_device_open", "1 for a door or a lift that is open, and else 0.", "device", "kind")
	deviceVehicles = describe("takt_device_vehicles", "Vehicles that use a door or a lift, or that it is called for.", "device", "kind")
	deviceTrouble  = describe("takt_device_trouble", "1 for what keeps vehicles from using a door or a lift, 0 for the others.", "device", "kind", "trouble")
)

var deviceTroubles = []string{messages.DeviceSilent, messages.DeviceJammed, messages.DeviceFaulty, messages.DeviceOutOfService}

func collectDevices(devices []messages.DeviceReport, gauge func(*prometheus.Desc, float64, ...string)) {
	oneIf := map[bool]float64{true: 1}
	seen := map[string]bool{} // a series must not come twice
	for _, d := range devices {
		if seen[d.ID] {
			continue
		}
		seen[d.ID] = true
		gauge(deviceOpen, oneIf[d.State == messages.DeviceOpen], d.ID, d.Kind)
		gauge(deviceVehicles, float64(len(d.Vehicles)), d.ID, d.Kind)
		for _, trouble := range deviceTroubles {
			gauge(deviceTrouble, oneIf[d.Trouble == trouble], d.ID, d.Kind, trouble)
		}
	}
}
