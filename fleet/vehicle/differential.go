package vehicle

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// differential moves only along its heading, and can turn on the spot.
type differential struct{ *Spec }

func (m differential) Step(x State, u Control, dt float64) State {
	was, change := x.Velocity.Dot(geom.Facing(x.Heading)), m.MaxAccel.Least()*dt
	speed := was + clamp(clamp(u.Speed, m.MaxSpeed.Least())-was, change)
	turn := clamp(u.TurnRate, m.MaxTurnRate) * dt
	// Cornering shares the acceleration limit, and gets what the change of speed leaves.
	if product := was * speed; product > 0 {
		left := max(0, change*change-(speed-was)*(speed-was))
		turn = clamp(turn, 2*math.Asin(min(1, math.Sqrt(left/(4*product)))))
	}
	heading := math.Remainder(x.Heading+turn, 2*math.Pi)
	return advance(x, geom.Facing(heading).Scale(speed), heading, dt)
}

func (m differential) Towards(x State, velocity, facing geom.Vec, dt float64) Control {
	const askew = 0.1 // rad off the wanted direction at which it no longer drives
	speed := velocity.Len()
	if speed > 0 {
		facing = velocity
	}
	if facing == (geom.Vec{}) {
		return Control{}
	}
	wanted := geom.Turn(x.Heading, facing.Heading())
	turn := clamp(wanted, m.MaxTurnRate*dt)
	if math.Abs(wanted-turn) > askew || x.Velocity == (geom.Vec{}) && math.Abs(wanted) > askew {
		speed = 0
	}
	return Control{Speed: speed, TurnRate: turn / dt}
}

func (m differential) TurnRate() float64 { return m.MaxTurnRate }

func clamp(x, bound float64) float64 { return max(-bound, min(bound, x)) }
