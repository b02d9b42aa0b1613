package vdatest

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// steadyLevel is what a vehicle reports for good if its spec has no battery.
const steadyLevel = 0.8

// useBattery lets a tick pass for the battery, in which the vehicle has driven so many metres.
func (v *Vehicle) useBattery(metres float64) {
	b := v.Spec.Battery
	switch {
	case b == nil:
	case v.Charging && metres > 0:
		v.Charging, v.Untimely = false, append(v.Untimely, "an order to drive while it charges")
	case v.Charging:
		v.Level = min(1, v.Level+v.Tick/b.ChargeTime)
	default:
		if b.Runtime > 0 {
			v.Level -= v.Tick / b.Runtime
		}
		if b.Range > 0 {
			v.Level -= metres / b.Range
		}
		v.Level = max(0, v.Level)
	}
}

// startCharging fails unless the vehicle rests at a charger, facing as that asks.
func (v *Vehicle) startCharging(a *running) {
	const near, askew = 0.1, 0.1 // m, rad
	docked := slices.ContainsFunc(v.Places, func(p site.Place) bool {
		return p.Charger && p.At.Dist(v.Position) < near && (p.Heading == nil || math.Abs(geom.Turn(v.Heading, *p.Heading)) < askew)
	})
	switch {
	case !docked || v.Velocity != (geom.Vec{}):
		a.status, v.Untimely = "FAILED", append(v.Untimely, "startCharging away from a charger")
	case v.Unable == *a.Type:
		a.status, a.result = "FAILED", "no contact"
	default:
		v.Charging = true
	}
}

// batteryState gives the level in whole percent, as many vehicles do.
func (v *Vehicle) batteryState() object {
	return object{"batteryCharge": math.Round(100 * v.Level), "charging": v.Charging}
}
