package roadmap

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Some guided vehicles can only be told to drive from one place to the next. For
// them a path has one piece for each lane, so that they never wait in between.

// wholeLanes finds the lanes of a class by the places where they begin. It is
// filled when it is first needed.
type wholeLanes struct {
	filled sync.Once
	from   map[spot][]wholeLane
}

// wholeLane is a lane in one direction.
type wholeLane struct {
	id, from, to string
	line         []geom.Vec
	piece        path.Piece
}

// spot is a position without its rounding errors.
type spot [3]int64

func spotOf(p geom.Vec) spot {
	const grain = 1e-4 // m
	return spot{int64(math.Round(p.X / grain)), int64(math.Round(p.Y / grain)), int64(math.Round(p.Z / grain))}
}

// lanesFrom returns the lanes that begin at a position.
func (c *class) lanesFrom(p geom.Vec) []wholeLane {
	whole := &c.lanes.whole
	whole.filled.Do(func() {
		whole.from = map[spot][]wholeLane{}
		add := func(id, from, to string, line []geom.Vec, reverse bool) {
			piece := path.Line(line[0], line[len(line)-1])
			piece.Core, piece.Reverse = coreAround(line), reverse && c.spec.Drive == vehicle.Differential
			start := spotOf(line[0])
			whole.from[start] = append(whole.from[start], wholeLane{cmp.Or(id, from+":"+to), from, to, line, piece})
		}
		for _, lane := range c.Lanes {
			leadsSomewhere := lane.Line[0].Dist(lane.Line[len(lane.Line)-1]) >= onTheLine
			if !leadsSomewhere || !lane.Vehicles.Admits(c.spec.ID, c.spec.Group) {
				continue
			}
			add(lane.ID, lane.From, lane.To, lane.Line, lane.Reverse)
			if lane.TwoWay {
				back := slices.Clone(lane.Line)
				slices.Reverse(back)
				add(lane.ID, lane.To, lane.From, back, lane.Reverse)
			}
		}
	})
	return whole.from[spotOf(p)]
}

// WholeLanes returns a path of straight pieces as one piece for each lane. That piece
// joins the lane's places, has its lowest speed limit, and has a core that holds its bends.
// It reports false if the path does not follow whole lanes.
func (m *Map) WholeLanes(pieces []path.Piece) (whole []path.Piece, ok bool) {
	if ride := slices.IndexFunc(pieces, func(p path.Piece) bool { return p.Ride > 0 }); ride >= 0 {
		before, wholeBefore := m.WholeLanes(pieces[:ride])
		after, wholeAfter := m.WholeLanes(pieces[ride+1:])
		stop := pieces[ride].From
		return slices.Concat(before, []path.Piece{path.Line(stop, stop), pieces[ride]}, after), wholeBefore && wholeAfter
	}
	rest := slices.DeleteFunc(slices.Clone(pieces), func(p path.Piece) bool { return p.Point() })
	for len(rest) > 0 {
		before := len(whole)
		for _, lane := range m.lanesFrom(rest[0].From) {
			if piece, after, follows := lane.take(rest); follows {
				whole, rest = append(whole, piece), after
				break
			}
		}
		if len(whole) == before {
			return nil, false
		}
	}
	return whole, true
}

// take returns the lane's piece and what is left of a path, if the path begins with the lane.
func (l *wholeLane) take(pieces []path.Piece) (piece path.Piece, rest []path.Piece, follows bool) {
	piece = l.piece
	at, next := l.line[0], 1
	for next < len(l.line) {
		if len(pieces) == 0 || pieces[0].Curved() || pieces[0].Reverse != piece.Reverse {
			return piece, nil, false
		}
		p, corner := &pieces[0], l.line[next]
		piece.Limit = lower(piece.Limit, p.Limit)
		reachesCorner := geom.Nearest(corner, at, p.To).Dist(corner) < onTheLine
		if reachesCorner {
			at, next = corner, next+1
		} else if geom.Nearest(p.To, at, corner).Dist(p.To) < onTheLine {
			at = p.To
		} else {
			return piece, nil, false
		}
		if at.Dist(p.To) < onTheLine {
			pieces = pieces[1:]
		}
	}
	if rest = slices.Clone(pieces); len(rest) > 0 {
		rest[0] = rest[0].Part(at, rest[0].To)
	}
	return piece, rest, true
}

// Names returns the ids of the place at which a piece ends and, unless it is a point, of its
// lane. They are empty if the piece is neither a place nor one that WholeLanes returns.
func (m *Map) Names(piece *path.Piece) (place, lane string) {
	from := piece.From
	if piece.Ride > 0 {
		from = piece.To
	}
	for _, l := range m.lanesFrom(from) {
		if piece.Point() {
			return l.from, ""
		}
		if l.piece.To == piece.To && l.piece.Core == piece.Core && l.piece.Reverse == piece.Reverse {
			return l.to, l.id
		}
	}
	return "", ""
}

// coreAround returns the line between a polyline's ends if it is straight, and else a triangle that holds it.
func coreAround(line []geom.Vec) geom.Core {
	from, to := line[0], line[len(line)-1]
	length, along := from.Dist(to), to.Sub(from).Unit()
	left := geom.Vec{X: -along.Y, Y: along.X}
	at := func(x, y float64) geom.Vec { return from.Plus(x, along).Plus(y, left) }

	// With the chord as the x axis: the box of the points, and the widest angles under which its ends see them.
	box := geom.BoxOf(geom.Vec{}, geom.Vec{X: length})
	var atStart, atEnd float64
	for _, p := range line[1 : len(line)-1] {
		q := geom.Vec{X: p.Sub(from).Dot(along), Y: p.Sub(from).Dot(left)}
		box = geom.BoxOf(box.Min, box.Max, q)
		atStart = max(atStart, math.Atan2(math.Abs(q.Y), q.X))
		atEnd = max(atEnd, math.Atan2(math.Abs(q.Y), length-q.X))
	}
	const negligible = onTheLine / 1000
	toTheLeft, toTheRight := box.Max.Y > negligible, box.Min.Y < -negligible
	overshoots := box.Min.X < -negligible || box.Max.X > length+negligible
	const widestBend = 2.2 // rad; beyond it the tangents meet too far out
	switch {
	case !toTheLeft && !toTheRight && !overshoots:
		return geom.CoreOf(from, to)
	case !toTheLeft && !toTheRight:
		return geom.CoreOf(at(box.Min.X, 0), at(box.Max.X, 0))
	case toTheLeft != toTheRight && atStart+atEnd < widestBend:
		side := length * math.Sin(atEnd) / math.Sin(atStart+atEnd)
		return geom.CoreOf(from, at(side*math.Cos(atStart), math.Copysign(side*math.Sin(atStart), box.Max.Y+box.Min.Y)), to)
	}
	// A triangle twice as wide and as high as a box holds it.
	base, peak := box.Min.Y, 2*box.Max.Y-box.Min.Y
	if !toTheLeft {
		base, peak = box.Max.Y, 2*box.Min.Y-box.Max.Y
	}
	width := box.Max.X - box.Min.X
	return geom.CoreOf(at(box.Min.X-width/2, base), at(box.Min.X+width/2, peak), at(box.Max.X+width/2, base))
}
