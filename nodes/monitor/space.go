package monitor

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// onLease reports whether the vehicle's last report speaks of its last lease.
func (v *follower) onLease() bool {
	state := v.state.body
	return state != nil && state.Lease == v.lease.Lease && state.Region.Epoch == v.lease.Epoch
}

// held returns the pieces of the lease that the vehicle has not passed.
func (v *follower) held() []messages.Piece {
	pieces := v.lease.Pieces
	if !v.onLease() {
		return pieces
	}
	return pieces[max(0, min(v.state.body.Passed-v.lease.First, int64(len(pieces)-1))):]
}

// space returns the region that the vehicle holds, and its path.
func (v *follower) space() *Space {
	lease := v.lease
	if lease == nil {
		return &Space{}
	}
	s, pieces := &Space{Radius: round(lease.Radius)}, v.held()
	if v.onLease() && v.state.body.Standing {
		s.Region = []Line{Line{}.to(v.state.body.Position)}
		return s
	}
	// What lies before a ride is on the level that the vehicle leaves, and what lies after it on the next.
	if ride := slices.IndexFunc(pieces, func(p messages.Piece) bool { return p.Lift != "" }); ride >= 0 {
		pieces = append([]messages.Piece{{From: pieces[ride].To, To: pieces[ride].To}}, pieces[ride+1:]...)
	}
	for i := range pieces {
		p := &pieces[i]
		s.Path = s.Path.to(p.From)
		if p.Via != nil {
			arc := p.Path()
			if middle, _ := arc.At(arc.Length / 2); middle.Dist(p.From.Geom()) <= arc.Length { // false for NaN
				s.Path = s.Path.to(messages.Vec(middle))
			}
			s.Region = append(s.Region, Line{}.to(p.Core...).to(p.Core[0]))
		}
		s.Path = s.Path.to(p.To)
	}
	if len(pieces) > 0 {
		s.Region = append(s.Region, append(Line(nil), s.Path...))
	}
	if rides := len(pieces) > 0 && len(lease.Ahead) > 0 && math.Abs(lease.Ahead[0].Z-pieces[len(pieces)-1].To.Z) >= site.LevelGap; !rides {
		s.Path = s.Path.to(lease.Ahead...)
	}
	return s
}

// to extends a line, leaving out points that add nothing to its shape.
func (l Line) to(points ...messages.Vec) Line {
	const slack = 0.002 // m; above what rounding moves a point
	for _, p := range points {
		next := geom.Vec{X: round(p.X), Y: round(p.Y)}
		if n := len(l); n >= 2 {
			last := geom.Vec{X: l[n-2], Y: l[n-1]}
			if last == next || n >= 4 && geom.Nearest(last, geom.Vec{X: l[n-4], Y: l[n-3]}, next).Dist(last) < slack {
				l = l[:n-2]
			}
		}
		l = append(l, next.X, next.Y)
	}
	return l
}
