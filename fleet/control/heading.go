package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// along returns the control for a velocity on the piece that the vehicle is on, which
// may be one to drive backwards. The path goes in a direction, and turns by bend in this tick.
func (f *Follower) along(p *Prediction, velocity, direction geom.Vec, bend float64) vehicle.Control {
	x, piece := p.Likely, &f.pieces[f.on]
	if piece.Reverse {
		x.Heading += math.Pi // to drive backwards is to drive forwards with the rear as the front
	}
	var u vehicle.Control
	if f.spec.KeepsHeading() {
		u = f.aligned(p, x.Heading, velocity, direction, bend)
	} else {
		u = f.towards(x, velocity, direction, bend)
	}
	if piece.Reverse {
		u.Speed = -u.Speed
	}
	return u
}

// aligned steers a vehicle that may have no room to turn. It faces along its path,
// to within vehicle.Swing on a line, and backs up to a point that it has passed.
func (f *Follower) aligned(p *Prediction, heading float64, velocity, direction geom.Vec, bend float64) vehicle.Control {
	const (
		steering = vehicle.Swing / 2    // rad by which it heads back to the path
		onLine   = vehicle.Swing * 0.75 // rad off the path's direction at which it no longer drives
		onArc    = 0.15                 // an arc has room for any heading
	)
	piece := &f.pieces[f.on]
	if piece.Point() {
		return vehicle.Control{Speed: velocity.Dot(geom.Facing(heading))}
	}
	off, speed := geom.Turn(heading, direction.Heading()), velocity.Dot(direction)
	allowed := onLine
	if piece.Curved() {
		allowed = onArc
	}
	if math.Abs(off-bend) > allowed {
		return vehicle.Control{TurnRate: f.steadyTurn(p, off, 0)}
	}
	if speed > Still {
		off += max(-steering, min(steering, geom.Turn(direction.Heading(), velocity.Heading())))
	}
	return vehicle.Control{Speed: speed, TurnRate: f.steadyTurn(p, off, bend)}
}

// steadyTurn returns a turn rate that mends a heading's error so gently that it does not
// overshoot, even if the drive follows this control for as long as it may.
func (f *Follower) steadyTurn(p *Prediction, off, bend float64) float64 {
	rate := bend/f.tick + (off-bend)/(1.5*(p.Hold+p.lag))
	return max(-f.model.TurnRate(), min(f.model.TurnRate(), rate))
}
