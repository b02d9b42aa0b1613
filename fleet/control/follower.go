// Package control drives one vehicle along the pieces that it was granted:
// equations (3) to (7) of the method.
//
// Its invariant is equation (5): after each control that it returns, braking
// straight on keeps the vehicle inside its own region, whichever of the controls
// are lost or late.
package control

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Follower keeps a vehicle's place on its pieces.
type Follower struct {
	spec  *vehicle.Spec
	model vehicle.Model
	tick  float64

	pieces []path.Piece // all that it holds
	bounds []path.Bound
	on     int // the piece that it is on
}

// NewFollower returns a follower that holds no pieces.
func NewFollower(spec *vehicle.Spec, tick float64) *Follower {
	return &Follower{spec: spec, model: spec.Model(), tick: tick}
}

// Pieces returns what the vehicle holds, and the index of the one that it is on.
func (f *Follower) Pieces() (held []path.Piece, on int) { return f.pieces, f.on }

// Extend adds pieces to the end.
func (f *Follower) Extend(pieces ...path.Piece) {
	f.pieces = append(f.pieces, pieces...)
	f.bounds = path.BoundsAhead(f.bounds[:0], f.spec, f.pieces, f.tick+f.spec.Lag)
}

// Drop gives all pieces up.
func (f *Follower) Drop() { f.pieces, f.bounds, f.on = f.pieces[:0], f.bounds[:0], 0 }

// Advance moves on to the piece that the vehicle has reached. It leaves a point
// only if leave agrees.
func (f *Follower) Advance(x vehicle.State, leave func(piece int) bool) {
	for ; f.on < len(f.pieces); f.on++ {
		p := &f.pieces[f.on]
		switch last := f.on+1 == len(f.pieces); {
		case p.Point():
			if !leave(f.on) || last {
				return
			}
		case last:
			return
		case p.Joins(&f.pieces[f.on+1]):
			if p.Project(x.Position) < p.Length {
				return
			}
		case !f.arrived(x, p.To):
			return
		}
	}
}

// There reports whether the vehicle has nothing left to drive for now: it has reached
// the point that it is on, or the end of its last piece. It must hold a piece.
func (f *Follower) There(x vehicle.State) bool {
	piece := &f.pieces[f.on]
	if piece.Point() { // work may be due here, which needs the vehicle well within its tolerance
		return x.Position.Dist(piece.To) <= min(f.spec.Tracking, 0.7*f.spec.Tolerance)
	}
	return f.on+1 == len(f.pieces) && f.arrived(x, piece.To)
}

// NextRest returns the index of the first piece, from the one that the vehicle is on, at whose end it must be at rest.
func (f *Follower) NextRest() int {
	last := f.on
	for last+1 < len(f.pieces) && f.pieces[last].Joins(&f.pieces[last+1]) {
		last++
	}
	return last
}

// arrived is the stop rule (7): the state, speeds included, is within ε of rest
// at the goal. The vehicle must also come to rest within the goal's own piece.
func (f *Follower) arrived(x vehicle.State, goal geom.Vec) bool {
	return math.Hypot(x.Position.Dist(goal), x.Velocity.Len()) < f.spec.Tolerance &&
		x.Velocity.Len() <= f.spec.MaxAccel.Least()*f.tick &&
		x.Position.Plus(f.tick/2, x.Velocity).Dist(goal) < 0.7*f.spec.Tracking && x.Position.Dist(goal) < f.spec.Tracking
}

// Release gives up the first pieces once the rest hold both the vehicle and its
// stop, and returns how many.
func (f *Follower) Release(p *Prediction) (count int) {
	spared := func(x vehicle.State) bool { return f.stops(x, count+1, f.spec.Tracking) }
	for count < f.on && f.Always(p, spared) {
		count++
	}
	f.pieces, f.bounds, f.on = slices.Delete(f.pieces, 0, count), slices.Delete(f.bounds, 0, count), f.on-count
	return count
}

// Distance returns how far p is from the cores of the pieces from the given one on.
func (f *Follower) Distance(p geom.Vec, first int) float64 {
	least := math.Inf(1)
	for i := first; i < len(f.pieces) && least > f.spec.Tracking/2; i++ {
		least = min(least, f.pieces[i].Core.Nearest(p).Dist(p))
	}
	return least
}

// stops reports whether the vehicle, braking straight on, keeps its centre within
// slack of the cores of the pieces from the given one on.
func (f *Follower) stops(x vehicle.State, first int, slack float64) bool {
	speed, direction := x.Velocity.Len(), x.Velocity.Unit()
	stop := vehicle.StopDistance(speed, f.spec.MaxAccel.Along(direction), f.tick)
	reached := -1.0
	for i := first; i < len(f.pieces); i++ {
		core := &f.pieces[i].Core
		inside := func(along float64) bool {
			p := x.Position.Plus(along, direction)
			d := core.Nearest(p).Sub(p)
			return d.Dot(d) <= slack*slack
		}
		// A core's surroundings are convex: they hold all between two points in them.
		in, out := max(0, reached), stop
		if !inside(in) {
			continue
		}
		if inside(out) {
			return true
		}
		if far := core.B.Sub(x.Position).Dot(direction); far > in && far < out && inside(far) {
			if in = far; i+1 < len(f.pieces) && core.B == core.C {
				reached = in
				continue
			}
		}
		for out-in > 0.002 {
			if middle := (in + out) / 2; inside(middle) {
				in = middle
			} else {
				out = middle
			}
		}
		reached = in
	}
	return false
}
