package main

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// battery is a simulated one, which runs down and charges as the scenario says.
// A real driver reads its level from the hardware, and switches the charging relay.
type battery struct {
	*messages.Battery
	docks []messages.Dock
	state messages.BatteryState
	at    geom.Vec
	time  float64
}

// newBattery returns nil for a vehicle that has none.
func newBattery(m *messages.Spec, now float64) *battery {
	if m.Vehicle.Battery == nil {
		return nil
	}
	b := &battery{Battery: m.Vehicle.Battery, docks: m.Docks, at: m.Start.Position.Geom(), time: now}
	if b.state.Level = b.Level; m.Start.Battery != nil {
		b.state.Level = *m.Start.Battery
	}
	return b
}

// run lets the time pass. The battery charges only while it is told to, and the base stands at a charger.
func (b *battery) run(now float64, base *base, told bool) {
	seconds, metres := now-b.time, base.position.Dist(b.at)
	b.time, b.at = now, base.position
	b.state.Charging = told && slices.ContainsFunc(b.docks, base.isAt)
	var change float64
	if b.state.Charging {
		change = seconds / b.ChargeTime
	} else {
		if b.Runtime > 0 {
			change -= seconds / b.Runtime
		}
		if b.Range > 0 {
			change -= metres / b.Range
		}
	}
	b.state.Level = max(0, min(1, b.state.Level+change))
}

// isAt reports whether the base stands where it makes contact with a charger.
func (b *base) isAt(dock messages.Dock) bool {
	const askew = 0.1 // rad
	turns := dock.Heading != nil && b.spec.MaxTurnRate > 0
	if turns && math.Abs(geom.Turn(b.heading, *dock.Heading)) > askew {
		return false
	}
	return b.position.Dist(dock.At.Geom()) <= b.spec.Tolerance+b.spec.Margin
}
