package vehicle

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// State is the x of equation (2).
type State struct {
	Position, Velocity geom.Vec
	Heading            float64 // rad; only a differential drive changes it
}

// Control is the u of equation (2), given by what it leads to after one tick.
// The zero Control brakes as hard as the limits allow, straight on.
type Control struct {
	Velocity        geom.Vec // for an omnidirectional drive
	Speed, TurnRate float64  // for a differential one: m/s forwards, rad/s counter-clockwise
}

// Model is how one type of drive moves.
type Model interface {
	// Step is equation (2): the state dt seconds on. It keeps the limits (3)
	// and (4), whatever u asks for.
	Step(x State, u Control, dt float64) State
	// Towards returns the control that comes nearest to a velocity. Where that
	// is zero, a drive with a heading turns to face the given direction, if any.
	Towards(x State, velocity, facing geom.Vec, dt float64) Control
	// TurnRate is how fast, in rad/s, the direction of travel can change; +Inf
	// for a drive that need not face the way it goes.
	TurnRate() float64
}

// models is the one table of drive types.
var models = map[string]func(*Spec) Model{
	Omni:         func(s *Spec) Model { return omni{s} },
	Differential: func(s *Spec) Model { return differential{s} },
}

// Model returns the model of the vehicle's drive; with no Drive, Omni's.
func (s *Spec) Model() Model {
	if build, known := models[s.Drive]; known {
		return build(s)
	}
	return omni{s}
}

// Effort is the share of MaxAccel that speeds are planned with. The rest is
// for steering back to the path, of which a drive that lags needs more.
func (s *Spec) Effort() float64 {
	if s.Lag > 0 {
		return 0.7
	}
	return 0.99
}

// StopDistance is how far a vehicle goes, braking from a speed by accel in
// ticks of dt. The last tick brakes less hard, as it ends at rest.
func StopDistance(speed, accel, dt float64) float64 {
	last := speed - math.Floor(speed/(accel*dt))*accel*dt
	return (speed*speed-last*last)/(2*accel) + last*dt/2
}

// advance moves x on by one tick of constant acceleration.
func advance(x State, velocity geom.Vec, heading, dt float64) State {
	return State{x.Position.Plus(dt/2, x.Velocity.Add(velocity)), velocity, heading}
}
