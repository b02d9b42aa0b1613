// Package path is the way over the floor: lines and arcs, the space that each
// needs, and the fastest speeds along them.
//
// Its invariant: a vehicle that keeps to a path's speeds can at any moment
// brake straight on, and its centre then stays within the cores of the piece
// that it is on and those that follow.
package path

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Piece is one stretch of a path: a line, an arc, or a point to rest at.
type Piece struct {
	From, To geom.Vec
	Via      geom.Vec // where an arc's end tangents meet
	Length   float64
	Radius   float64   // of an arc; 0 for a line
	Speed    float64   // m/s allowed on an arc
	Core     geom.Core // holds the piece, and each straight stop from an arc

	Limit   float64 // m/s that its lane or a zone allows; 0 for no limit
	Reverse bool    // a differential vehicle drives it backwards

	// Ride makes it a ride in a lift, which is expected to take so many seconds. That is
	// a point to rest at, which begins at From and ends on another level, at To.
	Ride float64

	along, inward geom.Vec // unit vectors at From
}

// Line returns a straight piece, or a point to rest at if both ends are the same.
func Line(from, to geom.Vec) Piece {
	return Piece{From: from, To: to, Length: from.Dist(to), Core: geom.Core{A: from, B: to, C: to}, along: to.Sub(from).Unit()}
}

// Ride returns the piece on which a lift takes a vehicle from one of its stops to another. Seconds must be above 0.
func Ride(from, to geom.Vec, seconds float64) Piece {
	return Piece{From: from, To: to, Core: geom.CoreOf(to), Ride: seconds}
}

// FacingAfter returns the way that a differential vehicle faces after some pieces, given how it faced before them.
func FacingAfter(pieces []Piece, before geom.Vec) geom.Vec {
	for i := len(pieces) - 1; i >= 0; i-- {
		if !pieces[i].Point() {
			return pieces[i].ExitFacing()
		}
	}
	return before
}

// Part returns a line that has the piece's Limit and is driven the same way round.
func (p *Piece) Part(from, to geom.Vec) Piece {
	part := Line(from, to)
	part.Limit, part.Reverse = p.Limit, p.Reverse
	return part
}

// Arc returns the piece of circle that leaves from towards via and arrives at
// to from via; both are equally far from it. Speed and Core are left to fill in.
func Arc(from, via, to geom.Vec) Piece {
	in, out := via.Sub(from).Unit(), to.Sub(via).Unit()
	angle := Angle(in, out)
	if angle < 1e-7 || angle > 3 {
		return Line(from, to)
	}
	radius := from.Dist(via) / math.Tan(angle/2)
	return Piece{From: from, To: to, Via: via, Length: radius * angle, Radius: radius,
		along: in, inward: out.Plus(-out.Dot(in), in).Unit()}
}

// Angle returns the angle between two unit vectors, from 0 to π.
func Angle(a, b geom.Vec) float64 { return math.Atan2(a.Cross(b).Len(), a.Dot(b)) }

// Curved reports whether the piece is an arc.
func (p *Piece) Curved() bool { return p.Radius > 0 }

// Point reports whether the piece is a point to rest at.
func (p *Piece) Point() bool { return p.along == geom.Vec{} }

// At returns the point s metres along the piece, and the direction there.
func (p *Piece) At(s float64) (point, direction geom.Vec) {
	if !p.Curved() {
		return p.From.Plus(s, p.along), p.along
	}
	sin, cos := math.Sincos(s / p.Radius)
	return p.From.Plus(p.Radius*sin, p.along).Plus(p.Radius*(1-cos), p.inward), p.along.Scale(cos).Plus(sin, p.inward)
}

// Entry returns the direction at the start; for a point, the zero vector.
func (p *Piece) Entry() geom.Vec { return p.along }

// Exit returns the direction at the end.
func (p *Piece) Exit() geom.Vec {
	if p.Curved() {
		return p.To.Sub(p.Via).Unit()
	}
	return p.along
}

// EntryFacing returns the way that a differential vehicle faces at the start.
func (p *Piece) EntryFacing() geom.Vec { return p.facing(p.Entry()) }

// ExitFacing returns the way that it faces at the end.
func (p *Piece) ExitFacing() geom.Vec { return p.facing(p.Exit()) }

func (p *Piece) facing(direction geom.Vec) geom.Vec {
	if p.Reverse {
		return direction.Scale(-1)
	}
	return direction
}

// Project returns how far along the piece q lies: below 0 before its start, and
// above Length past its end.
func (p *Piece) Project(q geom.Vec) float64 {
	d := q.Sub(p.From)
	if !p.Curved() {
		return d.Dot(p.along)
	}
	return p.Radius * math.Atan2(d.Dot(p.along), p.Radius-d.Dot(p.inward))
}

// Joins reports whether a vehicle can pass from p to next without stopping.
func (p *Piece) Joins(next *Piece) bool {
	const straight = 1 - 2e-5 // the cosine of about 6 mrad
	return p.Reverse == next.Reverse && p.Exit().Dot(next.along) > straight
}

// Shape returns the space that a vehicle with the given reach needs for the piece.
func (p *Piece) Shape(reach float64) geom.Shape { return geom.Shape{Core: p.Core, Radius: reach} }
