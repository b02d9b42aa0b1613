package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// goodEnough is the delay, in seconds, for which no other way is sought.
const goodEnough = 0.25

// drive adds the quickest leg that it finds to a target. It tries the old
// plan's path, then a lone vehicle's, and only then searches round the traffic.
func (d *draft) drive(to *target) bool {
	d.block()
	lone := d.loneLeg(to)
	if lone == nil {
		return false
	}
	var best *leg
	ideal := d.departure(d.table.labels[d.front[0]]) + lone.takes
	if !d.last().Point() {
		ideal += d.last().lag - d.listing.latency()
	}
	try := func(pieces []path.Piece, enough float64) bool {
		if g := d.fit(pieces, to); d.arrival(g) < d.arrival(best)-0.02 {
			best = g
		}
		return d.arrival(best) < enough
	}
	enough := ideal + goodEnough
	if to.rough {
		enough += 5 + lone.takes/2
	}
	if old := d.oldPath(to); (old == nil || !try(old, enough)) && !try(lone.pieces, enough) {
		if w := d.search(to, nil, d.arrival(best)); w != nil {
			d.tryWay(w, to, try)
		}
	}
	if best == nil {
		return false
	}
	best.steps[len(best.steps)-1].detour = max(0, best.takes-lone.takes)
	d.add(best)
	return true
}

// tryWay offers a searched way as a path: first smooth, then ever closer to
// what the search found to be free.
func (d *draft) tryWay(w *way, to *target, try func(pieces []path.Piece, enough float64) bool) {
	enough := w.arrival + goodEnough
	if to.rough {
		enough = horizon
	}
	straight := d.straighten(w, d.stepLength(to))
	if !to.rough && len(straight.points) > 2 && try(d.round(straight, true), enough) {
		return
	}
	if !try(d.round(straight, false), enough+2) && !try(d.round(w.corners(), false), horizon) {
		// Stopping at every corner takes just the space that the search found free.
		try(path.Round(d.listing.spec, w.corners().points, 0, func(geom.Core, int) bool { return false }), 0)
	}
}

// oldPath returns the old plan's path from the cut, if that leads to the target.
func (d *draft) oldPath(to *target) (pieces []path.Piece) {
	l := d.listing
	if len(d.steps) != d.cut-l.passed {
		return nil
	}
	for n := d.cut; n < l.end(); n++ {
		if s := l.step(n); !s.Point() {
			pieces = append(pieces, s.Piece)
		} else if s.To == to.At {
			return pieces
		} else {
			break
		}
	}
	return nil
}

type loneKey struct {
	vehicle  int
	from, to geom.Vec
}

// loneLeg is the path of a vehicle that has the floor to itself.
type loneLeg struct {
	pieces   []path.Piece
	takes    float64
	polished bool
}

// loneLeg returns the lone path from the draft's end, or nil if there is none.
func (d *draft) loneLeg(to *target) *loneLeg {
	t, last := d.table, d.last()
	maxCached := 200 + 20*len(t.listings) // about what the plans in hand need
	key := loneKey{d.vehicle, last.To, to.At}
	if known := t.lone[key]; known != nil && last.Point() && (known.polished || to.rough) {
		return known
	}
	lone := &loneLeg{polished: !to.rough}
	if last.To.Dist(to.At) > 1e-7 {
		points, err := d.roads.Way(d.vehicle, last.To, to.At)
		if err != nil {
			return nil
		}
		lone.pieces = d.round(&way{points: points}, lone.polished)
		start := path.Start{Facing: last.facing}
		if !last.Point() {
			start.Speed = last.Length / last.duration
		}
		lone.takes = path.Times(d.listing.spec, lone.pieces, start, nil)[len(lone.pieces)-1].Exit
	}
	if last.Point() {
		if len(t.lone) >= maxCached {
			clear(t.lone)
		}
		t.lone[key] = lone
	}
	return lone
}

// way is a polyline, with the time at which the line from each point is needed.
type way struct {
	points  []geom.Vec
	times   []float64 // nil for a way that knows nothing of traffic
	arrival float64
}

func (w *way) keep(indices []int) *way {
	kept := &way{arrival: w.arrival}
	for _, i := range indices {
		kept.points, kept.times = append(kept.points, w.points[i]), append(kept.times, w.times[i])
	}
	return kept
}

// corners drops the points at which a way goes straight on.
func (w *way) corners() *way {
	indices := []int{0}
	for i := 1; i+1 < len(w.points); i++ {
		if geom.Nearest(w.points[i], w.points[indices[len(indices)-1]], w.points[i+1]).Dist(w.points[i]) > 1e-9 {
			indices = append(indices, i)
		}
	}
	return w.keep(append(indices, len(w.points)-1))
}

// straighten takes the shortcuts of a way that are free at about its times.
func (d *draft) straighten(w *way, step float64) *way {
	lag := d.cruiseLag()
	return w.keep(path.Skip(len(w.points), func(from, to int) bool {
		a, b := w.points[from], w.points[to]
		if !d.roads.Open(a, b, d.vehicle) {
			return false
		}
		// The shortcut is timed as the way is, so that it waits where that does.
		parts := max(1, math.Ceil(a.Dist(b)/(2*step)))
		timeAt := func(share float64) float64 {
			i, rest := math.Modf(float64(from) + share*float64(to-from))
			return w.times[int(i)] + rest*(w.times[min(int(i)+1, to)]-w.times[int(i)])
		}
		for part := 0.0; part < parts; part++ {
			shape := geom.Capsule(a.Lerp(b, part/parts), a.Lerp(b, (part+1)/parts), d.listing.reach)
			if !d.vacant(shape, span{timeAt((part + 0.25) / parts), timeAt((part+0.75)/parts) + lag}) {
				return false
			}
		}
		return true
	}))
}

// cruiseLag is a step's lag at top speed.
func (d *draft) cruiseLag() float64 {
	spec := d.listing.spec
	return spec.MaxSpeed.Least()/(2*spec.MaxAccel.Least()) + d.listing.latency()
}

// round makes a path of a way. A vehicle that is moving gets a short line
// straight on first, so that it need not stop to turn into the way.
func (d *draft) round(w *way, polish bool) []path.Piece {
	spec, last := d.listing.spec, d.last()
	points, times, fixed, speed := slices.Clone(w.points), w.times, 1, 0.0
	if !last.Point() {
		speed = last.Length / last.duration
		if at, needed := d.leadIn(points[0], points[1]); needed {
			points, fixed = slices.Insert(points, 1, at), 2
			if times != nil {
				times = slices.Insert(slices.Clone(times), 1, times[0])
			}
		}
	}
	fits := func(core geom.Core, _ int) bool {
		return d.roads.Fits(core, d.vehicle) && (times == nil || !d.forbidden(&geom.Shape{Core: core, Radius: d.listing.reach}))
	}
	if polish {
		d.table.queries += 150 * (len(points) - 2)
		path.Polish(spec, points, fixed, speed, fits)
	}
	lag := d.cruiseLag()
	return path.Round(spec, points, speed, func(core geom.Core, corner int) bool {
		return fits(core, corner) &&
			(times == nil || d.vacant(geom.Shape{Core: core, Radius: d.listing.reach}, span{times[corner], times[corner] + lag}))
	})
}

// leadIn finds a point straight on from the draft's end, from which next is in sight.
func (d *draft) leadIn(from, next geom.Vec) (at geom.Vec, found bool) {
	spec, ahead := d.listing.spec, d.last().Exit()
	angle := path.Angle(ahead, next.Sub(from).Unit())
	if angle < 2e-3 || angle > 2.2 {
		return at, false
	}
	top := spec.MaxSpeed.Least()
	for length := min(top*top/spec.MaxAccel.Least()*max(0.25, min(0.6, angle/2)), from.Dist(next)/2); length > 0.05; length /= 2 {
		if at = from.Plus(length, ahead); d.roads.Open(from, at, d.vehicle) && d.roads.Open(at, next, d.vehicle) {
			return at, true
		}
	}
	return at, false
}
