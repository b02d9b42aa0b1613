package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// sharpestArc is the largest bend, in radians, that is rounded. The middle of a sharper
// arc would follow neither lane.
const sharpestArc = 1.9

// LaneTrip is a polyline along the lanes, as Way or a search over Edges finds it.
type LaneTrip struct {
	Vehicle  int
	Points   []geom.Vec
	From, To geom.Vec // how the vehicle faces at either end; the zero vector for any way
	Speed    float64  // m/s at the start
}

// stretch is a straight part of a trip with the same rules all along.
type stretch struct {
	from, to geom.Vec
	point    int // the index of from in the trip's Points
	reverse  bool
	limit    float64
}

func (s *stretch) direction() geom.Vec { return s.to.Sub(s.from).Unit() }

// LanePath turns a trip into a path with the lanes' speed limits and ways of facing. It
// rounds each corner for which the corridors have room and which free allows. It returns
// nil if the vehicle would have to turn where it cannot.
func (m *Map) LanePath(trip LaneTrip, free path.Free) (pieces []path.Piece) {
	stretches := m.stretchesOf(trip)
	speed := trip.Speed
	for len(stretches) > 0 {
		// A run ends where the vehicle must stop in any case.
		n := 1
		for n < len(stretches) && stretches[n].reverse == stretches[0].reverse &&
			path.Angle(stretches[n-1].direction(), stretches[n].direction()) <= sharpestArc {
			n++
		}
		pieces = append(pieces, m.roundRun(stretches[:n], speed, trip.Vehicle, free)...)
		stretches, speed = stretches[n:], 0
	}
	return pieces
}

// stretchesOf joins the lines of a trip that go straight on under the same rules.
func (m *Map) stretchesOf(trip LaneTrip) (stretches []stretch) {
	for i, t := range m.chooseTracks(trip) {
		next := stretch{from: trip.Points[i], to: trip.Points[i+1], point: i, reverse: t.reverse, limit: t.limit}
		if n := len(stretches) - 1; n >= 0 {
			last := &stretches[n]
			straight := geom.Nearest(next.from, last.from, next.to).Dist(next.from) < onTheLine/1000
			if straight && last.reverse == next.reverse && last.limit == next.limit {
				last.to = next.to
				continue
			}
		}
		stretches = append(stretches, next)
	}
	return stretches
}

// chooseTracks returns a track for each line of a trip, such that the vehicle turns
// least and only where it has room; or nil if there is no such choice.
func (m *Map) chooseTracks(trip LaneTrip) []*track {
	// choice is the best way to have driven a line in one gear.
	type choice struct {
		track  *track
		facing geom.Vec
		turned float64 // rad so far
		before int     // the gear of the line before
	}
	turnTo := func(from choice, at, facing geom.Vec) float64 {
		if math.IsInf(from.turned, 1) || !m.mayTurn(at, from.facing, facing) {
			return math.Inf(1)
		}
		return from.turned + path.Angle(from.facing, facing)
	}
	best := func(from [2]choice, at, facing geom.Vec) (turned float64, gear int) {
		one, other := turnTo(from[forwards], at, facing), turnTo(from[backwards], at, facing)
		if other < one {
			return other, backwards
		}
		return one, forwards
	}
	none := choice{turned: math.Inf(1)}
	choices := [][2]choice{{{facing: trip.From}, none}}
	for i := 1; i < len(trip.Points); i++ {
		a, b := trip.Points[i-1], trip.Points[i]
		next := [2]choice{none, none}
		for gear, t := range m.lanes.tracksAlong(a, b) {
			if t != nil {
				c := choice{track: t, facing: facingFor(b.Sub(a).Unit(), t.reverse)}
				c.turned, c.before = best(choices[i-1], a, c.facing)
				next[gear] = c
			}
		}
		choices = append(choices, next)
	}
	last := len(choices) - 1
	for gear := range choices[last] {
		if end := &choices[last][gear]; end.track != nil && !m.leavable(Pose{trip.Points[last], trip.To}, end.facing, trip.Vehicle) {
			end.turned = math.Inf(1)
		}
	}
	turned, gear := best(choices[last], trip.Points[last], trip.To)
	if math.IsInf(turned, 1) {
		return nil
	}
	tracks := make([]*track, last)
	for i := last; i > 0; i-- {
		tracks[i-1], gear = choices[i][gear].track, choices[i][gear].before
	}
	return tracks
}

// roundRun makes a path of stretches that are all driven in one gear.
func (m *Map) roundRun(run []stretch, speed float64, vehicle int, free path.Free) []path.Piece {
	reverse := run[0].reverse
	points := []geom.Vec{run[0].from}
	for _, s := range run {
		points = append(points, s.to)
	}
	pieces := path.Round(m.spec, points, speed, func(core geom.Core, corner int) bool {
		return m.lanes.hold(&core, reverse) && m.Fits(core, vehicle) && free(core, run[corner].point)
	})
	on := 0
	for i := range pieces {
		p := &pieces[i]
		middle, _ := p.At(p.Length / 2)
		distance := func(k int) float64 { return geom.Nearest(middle, run[k].from, run[k].to).Dist(middle) }
		for on+1 < len(run) && distance(on+1) < distance(on) {
			on++
		}
		p.Reverse, p.Limit = reverse, run[on].limit
		// An arc belongs to the lanes on both sides of its corner.
		other := on + 1
		if p.Exit().Sub(p.Entry()).Dot(run[on].direction()) > 0 { // it turns towards this stretch, not away
			other = on - 1
		}
		if p.Curved() && other >= 0 && other < len(run) {
			p.Limit = lower(p.Limit, run[other].limit)
		}
	}
	return pieces
}

// hold reports whether an arc's core lies in the corridors of lanes that go its way.
func (n *network) hold(core *geom.Core, reverse bool) bool {
	const finest = 0.002 // m
	direction := core.C.Sub(core.A).Unit()
	spareAt := func(p geom.Vec) float64 {
		spare := math.Inf(-1)
		for _, i := range n.near(p) {
			if t := &n.tracks[i]; t.reverse == reverse && direction.Dot(t.along) >= alongLane {
				spare = max(spare, t.room-t.distance(p))
			}
		}
		return spare
	}
	if spareAt(core.B) < 0 || spareAt(core.C) < 0 {
		return false
	}
	sides, count := core.Sides()
	return !slices.ContainsFunc(sides[:count], func(side [2]geom.Vec) bool {
		length := side[0].Dist(side[1])
		for along := 0.0; along < length; {
			spare := spareAt(side[0].Lerp(side[1], along/length))
			if spare < 0 {
				return true
			}
			along += max(spare, finest)
		}
		return false
	})
}

// cornerLoss estimates the seconds that a guided vehicle loses at a node, between two others.
func (m *Map) cornerLoss(before, at, after int32) float64 {
	const straight = 1 - 1e-6
	in, out := m.At(at).Sub(m.At(before)), m.At(after).Sub(m.At(at))
	if along := in.Dot(out); along >= 0 && along*along >= straight*in.Dot(in)*out.Dot(out) {
		return 0
	}
	angle := path.Angle(in.Unit(), out.Unit())
	top, accel := m.spec.MaxSpeed.Least(), m.spec.MaxAccel.Least()
	var kept float64 // the share of its speed that it keeps: it must be able to stop in the corridor
	if angle <= sharpestArc {
		kept = min(1, math.Sqrt(2*accel*float64(m.nodes[at].room)/math.Sin(min(angle, math.Pi/2)))/top)
	}
	return (1-kept)*(1-kept)*top/accel + (1-kept)*angle/m.spec.Model().TurnRate()
}
