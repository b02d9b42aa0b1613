package vehicle

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// omni accelerates in any direction: the paper's vehicle, and a drone.
type omni struct{ *Spec }

func (m omni) Step(x State, u Control, dt float64) State {
	accel := m.MaxSpeed.Shorten(u.Velocity).Sub(x.Velocity).Scale(1 / dt)
	if use := m.MaxAccel.Use(accel); use > 1 {
		return advance(x, x.Velocity.Plus(dt/use, accel), x.Heading, dt)
	}
	return advance(x, m.MaxSpeed.Shorten(u.Velocity), x.Heading, dt)
}

func (m omni) Towards(_ State, velocity, _ geom.Vec, _ float64) Control {
	return Control{Velocity: velocity}
}

func (m omni) TurnRate() float64 { return math.Inf(1) }
