package controller

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// A drive knows one level at a time, by its id and in its own coordinates. The fleet
// keeps the levels apart by z (package site), and the controller translates.
//
// A ride is granted only when the lift has arrived. Until then the vehicle waits at the
// lift's stop like at any end of its region, and counts as on the level that it left. So
// the controller has nothing to remember, and a restart during a ride loses nothing.

// levels translates between the drive's positions and the fleet's.
type levels struct {
	ids  []string // nil if the site has one floor
	last int      // the level that the drive last named, or else the one that it starts on

	ride *messages.Piece // the ride that the drive was last told of, until it has taken it
}

func levelsOf(m *messages.Spec) levels {
	start := m.Vehicle.Spec().StartPose().At
	return levels{ids: m.Levels, last: site.LevelIndex(start)}
}

// place returns an odometry with the z of its level. A drive on a level that the site
// does not have counts as broken down, where it was last.
func (l *levels) place(m *messages.Odometry) *messages.Odometry {
	if l.ids == nil {
		return m
	}
	placed := *m
	if level := slices.Index(l.ids, m.Level); level >= 0 {
		l.last = level
	} else if m.Features.Has(messages.FeatureLevels) {
		placed.Fault = fmt.Sprintf("its drive is on level %.120q, which the site does not have", m.Level)
	}
	placed.Position = messages.Vec(site.OnLevel(m.Position.Geom(), l.last))
	return &placed
}

// arrival returns by how much a ride has moved the vehicle, if a position is the first after one.
func (l *levels) arrival(position messages.Vec) (shift geom.Vec, arrived bool) {
	ride := l.ride
	if ride == nil || position.Z != ride.To.Z {
		return shift, false
	}
	l.ride = nil
	return ride.To.Geom().Sub(ride.From.Geom()), true
}

// rideAfter returns the ride that follows a held piece, if the drive has yet to take it.
func (l *levels) rideAfter(pieces []messages.Piece, piece int) *messages.Piece {
	if piece+1 == len(pieces) {
		return nil
	}
	next := &pieces[piece+1]
	if level := site.LevelIndex(next.To.Geom()); next.Lift == "" || level == l.last || level < 0 || level >= len(l.ids) {
		return nil
	}
	return next
}

// tell puts a command in the drive's terms, and adds the ride that is due, if any is.
func (l *levels) tell(m *messages.Command, ride *messages.Piece) {
	if l.ids == nil {
		return
	}
	if ride != nil {
		l.ride = new(*ride)
		m.Ride = &messages.Ride{Lift: ride.Lift, Level: l.ids[site.LevelIndex(ride.To.Geom())], From: flat(ride.From), To: flat(ride.To)}
	}
	if m.Path != nil {
		path := *m.Path
		path.Pieces = make([]messages.Piece, len(path.Pieces))
		for i, piece := range m.Path.Pieces {
			path.Pieces[i] = flatPiece(piece)
		}
		m.Path = &path
	}
}

func flat(p messages.Vec) messages.Vec { return messages.Vec{X: p.X, Y: p.Y} }

func flatPiece(p messages.Piece) messages.Piece {
	if p.Lift != "" { // the drive has taken the ride, and is at its end
		p = messages.Piece{From: p.To, To: p.To}
	}
	p.From, p.To, p.Core = flat(p.From), flat(p.To), slices.Clone(p.Core)
	if p.Via != nil {
		p.Via = new(flat(*p.Via))
	}
	for i := range p.Core {
		p.Core[i] = flat(p.Core[i])
	}
	return p
}
