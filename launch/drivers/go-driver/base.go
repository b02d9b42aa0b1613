package main

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// base is simulated motors, with a watchdog of their own.
type base struct {
	spec              *vehicle.Spec
	position          geom.Vec
	speeds, target    geom.Vec // omni: in the site's frame; differential: X is forwards
	heading, turnRate float64
	time, deadline    float64
}

func newBase(m *messages.Spec, now float64) *base {
	return &base{spec: m.Vehicle.Spec(), position: m.Start.Position.Geom(), heading: m.Start.Heading, time: now}
}

// follow moves as told, until the clock passes Since + Hold.
func (b *base) follow(c *messages.Command) {
	target := c.Velocity.Geom()
	if b.spec.Drive == vehicle.Differential {
		target = geom.Vec{X: c.Speed}
		b.turnRate = max(-b.spec.MaxTurnRate, min(b.spec.MaxTurnRate, c.TurnRate))
	}
	b.target, b.deadline = b.spec.MaxSpeed.Shorten(target), c.Since+c.Hold
}

// velocity is in the site's frame.
func (b *base) velocity() geom.Vec {
	if b.spec.Drive == vehicle.Differential {
		return geom.Facing(b.heading).Scale(b.speeds.X)
	}
	return b.speeds
}

// run lets the time pass, in short steps.
func (b *base) run(now float64) {
	for now-b.time > 1e-4 {
		dt := min(0.01, now-b.time)
		if b.time >= b.deadline { // brake, straight on
			b.target, b.turnRate = geom.Vec{}, 0
		}
		before := b.velocity()
		b.speeds = b.speeds.Plus(dt, b.spec.MaxAccel.Shorten(b.target.Sub(b.speeds).Scale(1/dt)))
		b.heading = math.Remainder(b.heading+b.turnRate*dt, 2*math.Pi)
		b.position = b.position.Plus(dt/2, before.Add(b.velocity()))
		b.time += dt
	}
}
