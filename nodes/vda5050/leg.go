package vda5050

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// maxHorizon keeps orders small; a vehicle only needs the next few corners.
const maxHorizon = 10

// advance gives the vehicle what comes next: more of its way or, once it is at
// rest, a new way or its work.
func (b *Bridge) advance(now float64, out *messages.Output) {
	l, o := &b.lease, b.order
	if o != nil && o.open() {
		if b.extend(o) {
			o.update++
			b.issue(now, o, out)
		}
		return
	}
	if o != nil && !o.driven() || !b.link.state.idle() || b.tasks.latest.Running() || now < b.quiet {
		return
	}
	for ; l.point(l.next); l.next, l.approached = l.next+1, false {
		l.Release(l.next)
		if b.stay(now, out) {
			return
		}
	}
	if l.next < l.End() {
		o = b.newOrder(b.start(l.piece(l.next).From.Geom()), nil)
		b.extend(o)
		b.issue(now, o, out)
	}
}

// stay does what is due at the point that the vehicle has come to, and reports
// whether it is to remain there for now.
func (b *Bridge) stay(now float64, out *messages.Output) bool {
	l := &b.lease
	point := l.piece(l.next)
	at := point.To.Geom()
	duty := b.tasks.route.DutyAt(point, l.Route, b.tasks.latest)
	work := duty.Work
	last := l.next+1 == l.End()
	switch {
	case (work != nil || last && len(l.Ahead) == 0) && !l.approached && b.place.at.Dist(at) > max(b.spec.Tolerance, 0.002):
		// A lease begins where the vehicle is only to within its tracking.
		l.approached = true
		o := b.newOrder(b.standingAt(b.place.at), nil)
		o.base = append(o.base, b.waypoint(b.place.at, at))
		b.arrive(&o.base[1], l.next)
		b.issue(now, o, out)
	case work != nil:
		station := b.start(at)
		station.theta, b.tasks.ordered = b.facing(at), *work
		b.issue(now, b.newOrder(station, work), out)
	default:
		return duty.Stay || last
	}
	return true
}

// start returns an order's first node. That is the planned point, unless the
// vehicle is so far from it that it might not count itself as there.
func (b *Bridge) start(planned geom.Vec) waypoint {
	if b.place.reported && b.place.at.Dist(planned) <= b.spec.Tracking/2 {
		return b.standingAt(planned)
	}
	return b.standingAt(b.place.at)
}

// standingAt returns a first node, which the vehicle must already be at.
func (b *Bridge) standingAt(at geom.Vec) waypoint {
	const rounding = 0.002 // m, more than a node's id loses
	return waypoint{at: at, deviation: min(b.deviation()+rounding, b.spec.Tracking), next: b.lease.next}
}

// deviation is how far from a node the vehicle may pass it. Where nodes are all
// that places the vehicle, that is also an error in its position.
func (b *Bridge) deviation() float64 {
	if b.place.reported {
		return b.spec.Tracking
	}
	return min(b.spec.Tracking/2, b.spec.Margin+b.spec.Tracking/20)
}

// waypoint returns a node that is driven to in a straight line. A vehicle that
// passes two nodes within their deviation keeps as close to the line between them.
func (b *Bridge) waypoint(from, to geom.Vec) waypoint {
	speed := b.spec.MaxSpeed.Least()
	if direction := to.Sub(from).Unit(); direction != (geom.Vec{}) && b.spec.Drive != vehicle.Differential {
		speed = b.spec.MaxSpeed.Along(direction)
	}
	return waypoint{at: to, deviation: b.deviation(), speed: speed}
}

// arrive makes a node the end of a way.
func (b *Bridge) arrive(w *waypoint, next int64) {
	w.deviation, w.theta, w.next = min(w.deviation, b.spec.Tolerance), b.facing(w.at), next
}

// facing returns the heading that the next task asks for at a place, if any.
func (b *Bridge) facing(at geom.Vec) *float64 {
	stop, carrying := b.tasks.route.Next(b.tasks.latest)
	if stop == nil || carrying || stop.Heading == nil || stop.At.Geom().Dist(at) > 1e-6 || b.spec.Drive != vehicle.Differential {
		return nil
	}
	return new(math.Remainder(*stop.Heading, 2*math.Pi))
}

// extend adds the granted pieces up to the next point to an order's base, and
// makes the planned path its horizon. It reports whether either has changed.
// An arc becomes its chord, which lies within the arc's core.
func (b *Bridge) extend(o *order) bool {
	l, had := &b.lease, len(o.base)
	for ; l.next < l.End() && !l.point(l.next); l.next++ {
		piece, from := l.piece(l.next), o.base[len(o.base)-1].at
		w := b.waypoint(from, piece.To.Geom())
		if w.next = l.next + 1; piece.Via != nil {
			w.speed = min(w.speed, piece.Speed)
		}
		if nodeID(w.at) != nodeID(from) {
			o.base = append(o.base, w)
		}
	}
	end := &o.base[len(o.base)-1]
	var horizon []geom.Vec
	for i, from := 1, end.at; l.next == l.End() && i < len(l.Ahead) && len(horizon) < maxHorizon; i++ {
		if to := l.Ahead[i].Geom(); nodeID(to) != nodeID(from) {
			horizon, from = append(horizon, to), to
		}
	}
	if horizon == nil && len(o.base) > had {
		b.arrive(end, end.next)
	}
	changed := len(o.base) > had || !slices.Equal(horizon, o.horizon)
	o.horizon = horizon
	return changed
}
