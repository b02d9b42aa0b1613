package simulator

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// dockAngle is by how many radians a vehicle may face off a charger's heading.
const dockAngle = 0.1

// Drain is a sudden fall of a battery's level.
type Drain struct{ At, By float64 }

// Outage is a time for which a charger gives nothing. For may be +Inf.
type Outage struct {
	Charger string
	At, For float64
}

// battery is the state of a vehicle's battery, if it has one.
type battery struct {
	level    float64
	charging bool
	docks    []messages.Dock
}

// fitBattery sets the level with which the vehicle comes onto the floor.
func (s *Simulator) fitBattery(level *float64) {
	if s.spec.Battery != nil {
		s.battery.level = *cmp.Or(level, &s.spec.Battery.Level)
		s.battery.charging = false
	}
}

// flat reports whether the battery is empty, with no charger at hand.
func (s *Simulator) flat() bool {
	return s.spec.Battery != nil && s.battery.level == 0 && !s.docked()
}

// docked reports whether the vehicle stands at a charger that works.
func (s *Simulator) docked() bool {
	if s.state.Velocity.Len() > s.spec.Tolerance {
		return false
	}
	return slices.ContainsFunc(s.battery.docks, func(d messages.Dock) bool {
		near := s.state.Position.Dist(d.At.Geom()) <= s.spec.Tolerance+s.spec.Margin
		facing := d.Heading == nil || s.spec.Drive != vehicle.Differential || math.Abs(geom.Turn(s.state.Heading, *d.Heading)) <= dockAngle
		return near && facing && !slices.ContainsFunc(s.Outages, func(o Outage) bool {
			return o.Charger == d.ID && o.At <= s.time() && s.time() < o.At+o.For
		})
	})
}

// runBattery accounts for a tick that began at a time, and in which the vehicle drove so many metres.
func (s *Simulator) runBattery(began, metres float64, told bool) {
	b, rating := &s.battery, s.spec.Battery
	if rating == nil || s.absent {
		return
	}
	if b.charging = told && s.docked(); b.charging {
		b.level += s.tick / rating.ChargeTime
	} else {
		b.level -= cmp.Or(s.Consumption, 1) * rating.Drain(s.tick, metres)
	}
	for _, drain := range s.Drains {
		if began <= drain.At && drain.At < s.time() {
			b.level -= drain.By
		}
	}
	b.level = min(max(b.level, 0), 1)
}

// reportBattery adds the battery to an odometry.
func (s *Simulator) reportBattery(m *messages.Odometry) {
	if s.spec.Battery == nil {
		return
	}
	m.Battery = &messages.BatteryState{Level: s.battery.level, Charging: s.battery.charging}
	m.Features |= messages.FeatureCharging
	if s.flat() {
		m.Fault = "its battery is flat"
	}
}
