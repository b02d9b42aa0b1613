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
	// Coast is how many seconds longer the vehicle may keep its new velocity,
	// should the next command be late.
	Coast float64
	// Overstay is for how much of the vehicle's lag the control may go on beyond its
	// tick. That is all of it, unless a turn would then carry the vehicle out.
	Overstay float64
	// Eager says that the path goes on from here, so standing still is no progress.
	Eager bool
}

// Brake stops the vehicle straight on. Once at rest, it turns to face a
// direction, if one is given and the drive has a heading.
func (f *Follower) Brake(x vehicle.State, facing geom.Vec) Move {
	var u vehicle.Control
	if x.Velocity.Len() < Still {
		u = f.towards(x, geom.Vec{}, facing, 0)
	}
	return Move{Control: u, Next: f.model.Step(x, u, f.tick), Overstay: f.spec.Lag}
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
func (f *Follower) Steer(x vehicle.State, next geom.Vec) Move {
	if f.on >= len(f.pieces) {
		return f.Brake(x, geom.Vec{})
	}
	p := &f.pieces[f.on]
	if p.Point() && x.Position.Dist(p.To) <= f.spec.Tracking || f.on+1 == len(f.pieces) && f.arrived(x, p.To) {
		return f.Brake(x, next)
	}
	r := f.runFrom(x)
	// One that has strayed may move, so long as it strays no further.
	slack := max(f.spec.Tracking, f.Distance(x.Position, 0)+1e-9)
	try := func(speed float64) (move Move, safe bool) {
		velocity, facing := r.aim(speed)
		move.Control = f.towards(x, f.nearest(x.Velocity, velocity), facing, geom.Turn(r.direction.Heading(), facing.Heading()))
		move.Next, move.Eager = f.model.Step(x, move.Control, f.tick), true
		reached := move.Next.Velocity.Len()
		spare := f.spare(move.Next, 0, slack, 2*f.tick*reached)
		if straight := math.Abs(move.TurnRate)*f.tick < 0.002; straight && reached > 0 {
			move.Coast = spare / reached
		}
		if spare >= 0 {
			move.Overstay = f.overstay(move, slack)
		}
		return move, spare >= 0
	}
	low, high := r.speeds()
	if move, safe := try(high); safe {
		return move
	}
	best, safe := try(low)
	if !safe {
		best = f.Brake(x, geom.Vec{}) // safe, as the last control left room for it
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

// overstay returns a safe move's Overstay. Going straight on, there is room for all.
func (f *Follower) overstay(move Move, slack float64) (seconds float64) {
	for x := move.Next; move.TurnRate != 0 && seconds < f.spec.Lag-1e-9; seconds += f.tick / 2 {
		x = f.model.Step(x, move.Control, min(f.tick/2, f.spec.Lag-seconds))
		if f.spare(x, 0, slack, 0)+x.Velocity.Len()*f.spec.Lag < 0 {
			return seconds
		}
	}
	return f.spec.Lag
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
