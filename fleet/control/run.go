package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// run is the way from a vehicle to the next place at which it must be at rest.
// It gives the target of equation (6): the next state of the fastest profile.
type run struct {
	*Follower
	x         vehicle.State
	along     float64  // m into the piece that it is on
	direction geom.Vec // the path's, there
	speed     float64  // m/s along the path
	off       float64  // m from the path
	last      int      // the run's last piece
	left      float64  // m to its end
}

func (f *Follower) runFrom(x vehicle.State) run {
	p := &f.pieces[f.on]
	r := run{Follower: f, x: x, along: max(0, min(p.Length, p.Project(x.Position))), last: f.on}
	at, direction := p.At(r.along)
	r.direction = direction
	r.speed, r.off, r.left = max(0, x.Velocity.Dot(direction)), at.Dist(x.Position), p.Length-r.along
	for r.last+1 < len(f.pieces) && f.pieces[r.last].Joins(&f.pieces[r.last+1]) {
		r.last++
		r.left += f.pieces[r.last].Length
	}
	return r
}

// after returns where the vehicle is after a tick that ends at a speed.
func (r *run) after(speed float64) (piece int, along float64) {
	piece, along = r.on, r.along+(r.speed+speed)/2*r.tick
	for ; piece < r.last && along > r.pieces[piece].Length; piece++ {
		along -= r.pieces[piece].Length
	}
	return piece, min(along, r.pieces[piece].Length)
}

// allows reports whether all that follows can be kept to from that speed.
func (r *run) allows(speed float64) bool {
	piece, along := r.after(speed)
	for i := r.on; i <= piece; i++ {
		// In one tick the path must not turn by more than a tick can follow.
		if p := &r.pieces[i]; p.Curved() && speed*r.tick > max(0.6*p.Radius, r.spec.Tracking) || speed > r.speed+r.bounds[i].Accel*r.tick {
			return false
		}
	}
	return speed <= r.bounds[piece].At(r.pieces[piece].Length-along-r.brakingRoom(piece)) &&
		(r.speed+speed)/2*r.tick+vehicle.StopDistance(speed, r.bounds[r.last].Accel, r.tick) <= r.left+1e-9
}

// brakingRoom returns how many metres before a piece's end the vehicle is to be down to the
// speed for the next. On an arc, steering takes some of the force that was meant for braking. A
// differential vehicle that overshot its stop for that reason would have to turn right round.
func (r *run) brakingRoom(piece int) float64 {
	if piece == r.last || !r.pieces[piece].Curved() || math.IsInf(r.model.TurnRate(), 1) {
		return 0
	}
	return 2 * r.spec.Tracking
}

// speeds returns the least and the best speed along the path after one tick.
func (r *run) speeds() (low, best float64) {
	b := &r.bounds[r.on]
	low, high := max(0, r.speed-b.Accel/r.spec.Effort()*r.tick), min(b.Speed, r.speed+b.Accel*r.tick)
	if r.pieces[r.on].Point() || r.off > 2*r.spec.Tracking+r.speed*r.spec.Lag || high < low {
		return low, low // back to the path first
	}
	if r.allows(high) {
		return low, high
	}
	best = low
	for range 14 {
		if middle := (best + high) / 2; r.allows(middle) {
			best = middle
		} else {
			high = middle
		}
	}
	return low, best
}

// aim returns the velocity for a speed along the path, with a turn back
// towards the path, and the path's direction.
func (r *run) aim(speed float64) (velocity, facing geom.Vec) {
	piece, along := r.after(speed)
	at, facing := r.pieces[piece].At(along)
	velocity = facing.Scale(speed)
	off := at.Sub(r.x.Position.Plus(r.tick/2, r.x.Velocity.Add(velocity)))
	if speed > 0 {
		off = off.Plus(-off.Dot(facing), facing)
	}
	distance, accel := off.Len(), r.spec.MaxAccel.Least()
	// Any sharper, and a straight stop would cross the path and leave it on the far side.
	back := min(0.4/(r.tick+r.spec.Lag)*distance, 1.5*accel/max(speed, 1e-9)*distance, math.Sqrt(accel*distance))
	if distance < r.spec.Tracking/2 && (speed > 0 || r.speed > 0 || r.spec.Tolerance > r.spec.Tracking) {
		back = min(back, 0.1*speed)
	}
	velocity = velocity.Plus(back, off.Unit())
	if limit := r.pieces[piece].Limit; limit > 0 && velocity.Len() > max(limit, speed) {
		velocity = velocity.Unit().Scale(max(limit, speed))
	}
	return velocity, facing
}
