package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// polyline is what a search finds: a row of points, which smoothing turns into a path.
type polyline struct {
	points  []geom.Vec
	times   []float64 // when the line from each point is needed; nil if it knows nothing of traffic
	arrival float64
}

// only returns the polyline through some of the points.
func (l *polyline) only(indices []int) *polyline {
	kept := &polyline{arrival: l.arrival}
	for _, i := range indices {
		kept.points = append(kept.points, l.points[i])
		kept.times = append(kept.times, l.times[i])
	}
	return kept
}

// corners drops the points at which a polyline goes straight on.
func (l *polyline) corners() *polyline {
	const onTheLine = 1e-9 // m, for rounding
	indices := []int{0}
	for i := 1; i+1 < len(l.points); i++ {
		lastCorner := l.points[indices[len(indices)-1]]
		if geom.Nearest(l.points[i], lastCorner, l.points[i+1]).Dist(l.points[i]) > onTheLine {
			indices = append(indices, i)
		}
	}
	return l.only(append(indices, len(l.points)-1))
}

// smoother is a candidate that turns polylines into paths from its end.
type smoother struct{ *candidate }

// straighten takes the shortcuts of a polyline that are free at about its times.
func (c smoother) straighten(line *polyline, stepLength float64) *polyline {
	// The times are rough, so each part is checked only for the middle of its own.
	const checkFrom, checkTo = 0.25, 0.75
	clearing := c.cruiseClearing()
	return line.only(path.Skip(len(line.points), func(from, to int) bool {
		a, b := line.points[from], line.points[to]
		if !c.roads.Open(a, b, c.vehicle) || to > from+1 && slower(c.roads, line.points[from:to+1]) {
			return false
		}
		// The shortcut is timed as the polyline is, so that it waits where that does.
		timeAt := func(share float64) float64 {
			i, rest := math.Modf(float64(from) + share*float64(to-from))
			return line.times[int(i)] + rest*(line.times[min(int(i)+1, to)]-line.times[int(i)])
		}
		parts := max(1, math.Ceil(a.Dist(b)/(2*stepLength)))
		for part := 0.0; part < parts; part++ {
			shape := geom.Capsule(a.Lerp(b, part/parts), a.Lerp(b, (part+1)/parts), c.owner.reach)
			during := interval{timeAt((part + checkFrom) / parts), timeAt((part+checkTo)/parts) + clearing}
			if !c.vacant(shape, during) {
				return false
			}
		}
		return true
	}))
}

// cruiseClearing is a step's clearing time at top speed.
func (c *candidate) cruiseClearing() float64 {
	spec := c.owner.spec
	return spec.MaxSpeed.Least()/(2*spec.MaxAccel.Least()) + c.owner.reportDelay()
}

// finish says how much work goes into a path's corners.
type finish int

const (
	unpolished finish = iota // they are rounded where they are
	polished                 // they are first moved to where they can be driven fastest
)

// smoothPath makes a path of a polyline. A vehicle that is moving gets a short
// line straight on first, so that it need not stop to turn into it.
func (c smoother) smoothPath(line *polyline, how finish) []path.Piece {
	const polishQueries = 150 // the work of polishing one corner, counted as queries of the index
	spec := c.owner.spec
	points := slices.Clone(line.points)
	times := line.times
	fixed := 1 // points at the start that polishing must not move
	var speed float64
	if last := c.last(); !last.Point() {
		speed = last.meanSpeed()
		if at, found := c.leadIn(points[0], points[1]); found {
			points = slices.Insert(points, 1, at)
			fixed++
			if times != nil {
				times = slices.Insert(slices.Clone(times), 1, times[0])
			}
		}
	}
	ignoresTraffic := times == nil
	fits := func(core geom.Core, _ int) bool {
		if !c.roads.Fits(core, c.vehicle) {
			return false
		}
		return ignoresTraffic || !c.forbidden(&geom.Shape{Core: core, Radius: c.owner.reach})
	}
	if how == polished {
		c.table.queries += polishQueries * (len(points) - 2)
		path.Polish(spec, points, fixed, speed, fits)
	}
	clearing := c.cruiseClearing()
	return path.Round(spec, points, speed, func(core geom.Core, corner int) bool {
		if !fits(core, corner) {
			return false
		}
		shape := geom.Shape{Core: core, Radius: c.owner.reach}
		return ignoresTraffic || c.vacant(shape, interval{times[corner], times[corner] + clearing})
	})
}

// queueingPath is an unpolished path whose last corner is sharp, or nil unless that is close to a station.
// An arc holds the stops straight on from it, so one that leads to a station cannot be
// entered while that is taken. A sharp corner lets the vehicle wait right beside it.
func (c smoother) queueingPath(line *polyline, to *target) []path.Piece {
	corner := len(line.points) - 2
	if to.Task == "" || corner < 1 || !closer(line.points[corner], line.points[corner+1], 2*aroundStation*c.owner.reach) {
		return nil
	}
	approach := &polyline{points: line.points[:corner+1], times: line.times[:corner+1]}
	return append(c.smoothPath(approach, unpolished), path.Line(line.points[corner], line.points[corner+1]))
}

// sharpPath makes a path that stops at every corner. It is slow, but takes just
// the space that a search found free.
func (c smoother) sharpPath(points []geom.Vec) []path.Piece {
	return c.byLevel(&polyline{points: points}, func(c *candidate, part *polyline, _ bool) []path.Piece {
		if c.roads.GuidedAt(part.points[0]) {
			return guided{c}.path(part.points, geom.Vec{}, nowhereFree)
		}
		return path.Round(c.owner.spec, part.points, 0, nowhereFree)
	})
}

// leadIn finds a point straight on from the candidate's end, from which next is in sight.
func (c smoother) leadIn(from, next geom.Vec) (at geom.Vec, found bool) {
	const (
		straightOn = 2e-3 // rad; a smaller bend needs no arc
		turnBack   = 2.2  // rad; for a larger one, the vehicle may as well stop
		shortest   = 0.05 // m; a shorter line leaves no room for an arc
		// An arc needs about half its angle times its radius, but a slight bend still
		// gets some room, and a sharp one is driven slower rather than wider.
		leastShare, mostShare = 0.25, 0.6
	)
	spec := c.owner.spec
	ahead := c.last().Exit()
	angle := path.Angle(ahead, next.Sub(from).Unit())
	if angle < straightOn || angle > turnBack {
		return at, false
	}
	top := spec.MaxSpeed.Least()
	radius := top * top / spec.MaxAccel.Least() // of the tightest arc at top speed
	wanted := radius * max(leastShare, min(mostShare, angle/2))
	for length := min(wanted, from.Dist(next)/2); length > shortest; length /= 2 {
		at = from.Plus(length, ahead)
		if c.roads.Open(from, at, c.vehicle) && c.roads.Open(at, next, c.vehicle) {
			return at, true
		}
	}
	return at, false
}
