package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Move is the control for one tick.
type Move struct {
	vehicle.Control
	Next vehicle.State // what it leads to
	Hold float64       // s after the last measurement for which the drive may follow it
	// Eager says that the path goes on from here, so standing still is no progress.
	Eager bool
}

// Brake stops the vehicle straight on. Once at rest, it turns to face a
// direction, if one is given and the drive has a heading.
func (f *Follower) Brake(p *Prediction, facing geom.Vec) Move {
	if turn := f.Turn(p, facing); turn.Control != (vehicle.Control{}) && f.safe(p, turn.Control, p.Hold, f.slack(p)) {
		return turn
	}
	// It may hold for any time, and work that is ordered with it should not run out on the way.
	return Move{Next: f.model.Step(p.Likely, vehicle.Control{}, f.tick), Hold: p.Hold + f.spec.Lag + coast*f.tick}
}

// Turn is Brake for a vehicle that holds no pieces to check its turn against.
func (f *Follower) Turn(p *Prediction, facing geom.Vec) Move {
	x, u := p.Likely, vehicle.Control{}
	if x.Velocity.Len() < Still {
		u = f.towards(x, geom.Vec{}, facing, 0)
		if f.spec.KeepsHeading() && u.TurnRate != 0 {
			u.TurnRate = f.steadyTurn(p, geom.Turn(x.Heading, facing.Heading()), 0)
		}
	}
	if u == (vehicle.Control{}) {
		return Move{}
	}
	return Move{Control: u, Next: f.model.Step(x, u, f.tick), Hold: p.Hold}
}

// slack is how far from the cores the vehicle may get. One that has strayed may
// move, so long as it strays no further.
func (f *Follower) slack(p *Prediction) float64 {
	return max(f.spec.Tracking, f.Distance(p.Seen.Position, 0)+1e-9)
}

// towards is the model's Towards, but of a heading's error it mends only a share
// in one tick: mending all would swing for ever on a drive whose lag is a tick off
// the stated one. bend is how far the path itself turns in this tick.
func (f *Follower) towards(x vehicle.State, velocity, facing geom.Vec, bend float64) vehicle.Control {
	u := f.model.Towards(x, velocity, facing, f.tick)
	if velocity != (geom.Vec{}) {
		facing = velocity
	}
	if u.TurnRate == 0 {
		return u
	}
	if u.Speed == 0 {
		bend = 0 // it stays where it is on the path
	}
	share := 0.65
	if f.spec.Lag > 0 {
		share = 0.45
	}
	rate := (bend + share*(geom.Turn(x.Heading, facing.Heading())-bend)) / f.tick
	u.TurnRate = max(-f.model.TurnRate(), min(f.model.TurnRate(), rate))
	return u
}

// Still is the speed, in m/s, below which a vehicle is at rest.
const Still = 0.005

// Steer returns the fastest control along the pieces that keeps equation (5).
// With nothing left to drive, the vehicle turns towards where it will go next.
func (f *Follower) Steer(p *Prediction, next geom.Vec) Move {
	if f.on >= len(f.pieces) {
		return f.Brake(p, geom.Vec{})
	}
	x := p.Likely
	if f.There(x) {
		return f.Brake(p, next)
	}
	r, slack := f.runFrom(x), f.slack(p)
	try := func(speed float64) (move Move, safe bool) {
		velocity, facing := r.aim(speed)
		move.Control = f.along(p, f.nearest(x.Velocity, velocity), facing, geom.Turn(r.direction.Heading(), facing.Heading()))
		move.Next, move.Hold, move.Eager = f.model.Step(x, move.Control, f.tick), p.Hold, true
		return move, f.safe(p, move.Control, move.Hold, slack)
	}
	low, high := r.speeds()
	if move, safe := try(high); safe {
		return f.prolong(p, move, slack)
	}
	best, safe := try(low)
	if !safe {
		best = f.Brake(p, geom.Vec{}) // safe, as the earlier controls left room for it
		best.Eager = true
		return best
	}
	for range 5 {
		if move, safe := try((low + high) / 2); safe {
			best, low = move, (low+high)/2
		} else {
			high = (low + high) / 2
		}
	}
	return best
}

// coast is for how many more ticks a control holds where there is room.
const coast = 2

// prolong lets a safe move hold for longer, so that the vehicle need not brake
// should the next be late. A turn would go on turning, and so is left as it is.
func (f *Follower) prolong(p *Prediction, move Move, slack float64) Move {
	for ticks := coast; ticks > 0 && math.Abs(move.TurnRate)*f.tick < 0.002; ticks-- {
		if hold := move.Hold + float64(ticks)*f.tick; f.safe(p, move.Control, hold, slack) {
			move.Hold = hold
			break
		}
	}
	return move
}

// nearest is equation (6): of the velocities that the limits (3) and (4) allow
// after one tick, it returns the one with the least weighted squared error from
// the target. The target position is the one that the target velocity leads to,
// so each axis's two errors are in proportion and their weights add up.
func (f *Follower) nearest(velocity, target geom.Vec) geom.Vec {
	limit := f.spec.MaxAccel
	u := f.spec.MaxSpeed.Shorten(target).Sub(velocity).Scale(1 / f.tick)
	if limit.Use(u) <= 1 {
		return f.spec.MaxSpeed.Shorten(target)
	}
	axes := u.Array()
	if limit.Length == 0 {
		for i, bound := range limit.Axes.Array() {
			axes[i] = max(-bound, min(bound, axes[i]))
		}
		return velocity.Plus(f.tick, geom.FromSlice(axes[:]))
	}
	if beta := f.spec.Weights; len(beta) > 2 {
		// On a ball the minimum is u[i]·w[i]/(w[i] + λ), for the λ that puts it on the surface.
		at := func(lambda float64) geom.Vec {
			shrunk := axes
			for i := range len(beta) / 2 {
				w := beta[i]*f.tick*f.tick/4 + beta[len(beta)/2+i] + 1e-9
				shrunk[i] *= w / (w + lambda)
			}
			return geom.FromSlice(shrunk[:])
		}
		low, high := 1e-12, 1e12
		for range 40 {
			if middle := math.Sqrt(low * high); limit.Use(at(middle)) > 1 {
				low = middle
			} else {
				high = middle
			}
		}
		u = at(low)
	}
	return velocity.Plus(f.tick, limit.Shorten(u))
}
