package vda5050

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// maxHorizon keeps orders small; a vehicle only needs the next few nodes.
const maxHorizon = 10

// advance gives the vehicle what comes next: more of its way or, once it is at
// rest, a new way or its work.
func (b *Bridge) advance(now float64, out *messages.Output) {
	l, o := &b.lease, b.order
	if o != nil && o.open {
		if b.extend(o) {
			o.update++
			b.issue(now, o, out)
		}
		return
	}
	if o != nil && !o.driven() || !b.link.state.idle() || b.tasks.latest.Running() || b.tasks.route.AwaitsConfirmation(b.tasks.latest) || now < b.quiet {
		return
	}
	for ; l.point(l.next); l.next, l.approached, l.turned = l.next+1, false, false {
		if (rider{b}).rides(now, out) {
			return
		}
		l.Release(l.next)
		l.place = l.piece(l.next).Place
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
	mustBeThere := work != nil || last && len(l.Ahead) == 0
	mayApproach := !l.approached && !b.spec.Guided
	switch off := b.place.at.Dist(at); {
	case point.Core != nil && b.place.reported && off > b.spec.Tracking+b.spec.Margin:
		b.giveUp() // it has not come back from its stroke, and goes on from where it stands
	case mustBeThere && mayApproach && off > max(b.spec.Tolerance, 0.002):
		// A lease begins where the vehicle is only to within its tracking.
		l.approached = true
		o := b.newOrder(b.standingAt(b.place.at), nil)
		o.base = append(o.base, b.waypoint(b.place.at, at))
		b.arrive(&o.base[1], l.next)
		b.issue(now, o, out)
	case work != nil && b.spec.Stroke != 0 && len(point.Core) != 2:
		b.fail(now, "was given a station without room for its stroke")
	case work != nil:
		station := b.start(at)
		station.theta, b.tasks.ordered = b.facing(at), *work
		if b.spec.Stroke != 0 { // it must face so that the stroke lies in its region
			station.theta = new(point.Core[1].Geom().Sub(at).Scale(b.spec.Stroke).Heading())
		}
		b.issue(now, b.newOrder(station, work), out)
	case last && (docking{b}).mustTurn():
		l.turned = true
		rest := b.start(at)
		rest.theta = (docking{b}).restHeading(at)
		b.issue(now, b.newOrder(rest, nil), out)
	default:
		return duty.Stay || last
	}
	return true
}

// start returns an order's first node. That is the planned point, unless the
// vehicle is so far from it that it might not count itself as there.
func (b *Bridge) start(planned geom.Vec) waypoint {
	if b.spec.Guided {
		first := b.standingAt(planned)
		first.id, first.known = b.lease.place, true
		return first
	}
	if b.place.reported && b.link.sends(fieldDeviation) && b.place.at.Dist(planned) <= b.spec.Tracking/2 {
		return b.standingAt(planned)
	}
	return b.standingAt(b.place.at)
}

// standingAt returns a first node, which the vehicle must already be at.
func (b *Bridge) standingAt(at geom.Vec) waypoint {
	const rounding = 0.002 // m, more than a node's id loses
	return waypoint{id: nodeID(at), at: at, heading: b.place.heading, deviation: min(b.deviation()+rounding, b.spec.Tracking), next: b.lease.next}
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
	return waypoint{id: nodeID(to), at: to, heading: to.Sub(from).Heading(), deviation: b.deviation(), speed: speed, length: from.Dist(to)}
}

// arrive makes a node the end of a way.
func (b *Bridge) arrive(w *waypoint, next int64) {
	w.deviation, w.theta, w.next = min(w.deviation, b.spec.Tolerance), cmp.Or(b.facing(w.at), (docking{b}).restHeading(w.at)), next
}

// facing returns the heading that the next task asks for at a place, if any.
func (b *Bridge) facing(at geom.Vec) *float64 {
	stop, carrying := b.tasks.route.Next(b.tasks.latest)
	if stop == nil || carrying || stop.Heading == nil || stop.At.Geom().Dist(at) > 1e-6 || b.spec.Drive != vehicle.Differential {
		return nil
	}
	return new(math.Remainder(*stop.Heading, 2*math.Pi))
}

// extend adds the granted pieces up to the next point to an order's base, as far
// as the vehicle has room for them, and makes what follows its horizon. It
// reports whether the vehicle must be told.
func (b *Bridge) extend(o *order) bool {
	profile := b.link.profile
	granted, planned := b.wayOn(o.base[len(o.base)-1])
	room := math.MaxInt
	if most := b.link.mostNodes(); most > 0 {
		room = max(0, most-(len(o.base)-o.reached))
	}
	hasHorizon := !profile.NoHorizon && !profile.NoUpdates && !b.spec.Guided // what is only planned has no names
	taken := min(len(granted), room)
	if hasHorizon && taken == room && room > 1 && len(granted)+len(planned) > room {
		// Without a horizon the order could end while an update is on its way.
		taken--
	}
	o.base = append(o.base, granted[:taken]...)
	end := &o.base[len(o.base)-1]
	b.lease.place = end.id
	if taken == len(granted) {
		b.lease.next = b.lease.nextPoint()
	} else {
		b.lease.next = max(b.lease.next, end.next)
	}

	rest := slices.Concat(granted[taken:], planned)
	if len(rest) == 0 && taken > 0 {
		b.arrive(end, end.next)
	}
	o.open = len(rest) > 0 && !profile.NoUpdates
	if !hasHorizon {
		return taken > 0
	}
	horizon := rest[:min(len(rest), room-taken, maxHorizon)]
	// A horizon that has only grown is not worth a message.
	stillHolds := len(o.horizon) <= len(horizon) && slices.EqualFunc(o.horizon, horizon[:len(o.horizon)], sameNode)
	if taken == 0 && stillHolds && o.shown > 0 {
		return false
	}
	o.horizon = horizon
	return true
}

func sameNode(a, b waypoint) bool { return a.id == b.id }

// wayOn returns the nodes that follow one, as far as the next point: those that
// are granted, and those that are only planned. An arc becomes its chord, which
// lies within the arc's core.
func (b *Bridge) wayOn(from waypoint) (granted, planned []waypoint) {
	l := &b.lease
	point := l.nextPoint()
	for n := l.next; n < point; n++ {
		piece := l.piece(n)
		w := b.waypoint(from.at, piece.To.Geom())
		w.next = n + 1
		w.onPiece(piece, b.spec)
		if w.id != from.id {
			granted, from = append(granted, w), w
		}
	}
	for i := 1; point == l.End() && i < len(l.Ahead) && len(planned) < maxHorizon; i++ {
		if w := b.waypoint(from.at, l.Ahead[i].Geom()); w.id != from.id {
			planned, from = append(planned, w), w
		}
	}
	return granted, planned
}
