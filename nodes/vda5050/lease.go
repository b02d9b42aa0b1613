package vda5050

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// region is the vehicle's lease, and how much of that has been passed on to it in orders.
type region struct {
	lease.Holder
	// confirmed is the latest region that has reached the vehicle itself. By
	// that delay the coordinator judges how far ahead to grant.
	confirmed  messages.Order
	next       int64  // the first piece that is in no order
	approached bool   // the vehicle has been sent closer to the point at next
	turned     bool   // and told how to face there
	place      string // for a guided vehicle, the id of the place at which the piece next begins
	strayed    bool   // the vehicle was found outside the region
}

func (l *region) piece(n int64) *messages.Piece { return &l.Pieces[n-l.Passed] }

// point reports whether a piece is held, and is a point to rest at.
func (l *region) point(n int64) bool {
	if n >= l.End() {
		return false
	}
	p := l.piece(n).Path()
	return p.Point()
}

// nextPoint returns the first point that is in no order, or else the region's end.
func (l *region) nextPoint() int64 {
	n := l.next
	for n < l.End() && !l.point(n) {
		n++
	}
	return n
}

// distance returns how far p is from the cores of the pieces from one on.
func (l *region) distance(p geom.Vec, first int64) float64 {
	least := math.Inf(1)
	for n := max(l.Passed, min(first, l.End()-1)); n < l.End(); n++ {
		core := l.piece(n).Path().Core
		least = min(least, core.Nearest(p).Dist(p))
	}
	return least
}

func (b *Bridge) acceptRegion(now float64, m *messages.Region, out *messages.Output) {
	l := &b.lease
	if !l.IsNews(m, b.config.Boot) || now < b.yields {
		out.Drop("stale")
		return
	}
	if !b.addressed {
		b.addressed = true
		b.link.introduce(now)
	}
	another, ready := l.IsAnother(m), b.standing(now)
	if another || m.Halt {
		b.giveUp()
	}
	if another {
		l.confirmed, l.next, l.approached, l.turned = m.Order, m.First, false, false
		l.strayed = l.strayed && !ready
	}
	if m.Unlisted {
		b.notice.raise(now, newcomer.Unlisted)
	}
	offThePlane := func(p messages.Piece) bool { return b.place.levels.ids == nil && math.Abs(p.To.Z-b.spec.Bay.Z) > 1e-6 }
	switch added, usable := l.Accept(m, ready, b.spec.Reach()); {
	case !usable:
		b.link.patience = again
		b.giveUp()
		out.Drop("unusable region")
	case slices.ContainsFunc(added, offThePlane):
		b.fail(now, "was given a path that leaves the plane, which VDA 5050 cannot express")
	}
}

// giveUp ends the lease. All of it stays held until the vehicle is standing.
func (b *Bridge) giveUp() {
	if o := b.order; o != nil && o.pending != nil {
		b.link.distrust(o.pending.sent)
	}
	if !b.lease.Void {
		b.link.patience = again
	}
	b.order, b.lease.Void, b.lease.Pieces = nil, true, nil
}

// standing reports whether the vehicle is at rest at a known place, and nothing
// that it was ever sent can move it.
func (b *Bridge) standing(now float64) bool {
	if b.spec.Stroke != 0 && b.tasks.latest.Running() {
		return false // it only pauses in its stroke
	}
	return b.addressed && b.lease.Void && b.link.settled(now) && b.link.state.idle() && b.link.silence(now) == "" && b.place.doubt() == ""
}

// halt takes the vehicle's order from it, unless that would do harm.
func (b *Bridge) halt(now float64, out *messages.Output) {
	s := b.link.state
	// A vehicle that does not list a stateRequest must still answer a cancelOrder.
	// That is only risked on a state which would show work that was in flight.
	l := &b.link
	unlisted := !l.settled(now) && s.obeys() && l.heard > max(l.askedAt, l.doubt) && l.asked >= max(l.answered, b.cancellation, l.distrusted)+3
	mayBeOnAnEdge := s.underway() || !l.settled(now) && !unlisted
	cannotGoOn := b.lease.strayed || firstOfLevel(s.Errors, critical) != ""
	switch {
	case s.idle() && !unlisted:
		b.locate(now, out)
	case len(s.Nodes.value) == 0 && !s.idle() || s.cancelling() || now < b.cancelled+again:
	case b.link.profile.NoCancel: // it drives to the end of its base, which stays held
	case b.tasks.latest.Running(): // its order leads nowhere, and the work would fail
	case s.Position == nil && mayBeOnAnEdge: // nobody would know where it stops
	case b.spec.Guided && mayBeOnAnEdge && !cannotGoOn: // no order could begin where it stops
	default:
		b.link.ask(now, cancelOrder, out)
		b.cancelled, b.cancellation, b.quiet = now, b.link.asked, now+flight // a late copy would hit the next order
		b.place.anchored = b.place.anchored && !s.underway()
	}
}

const strayedInWork = "found outside its region during its work: if it drives in a pick or a drop, give it that stroke in the scenario"

// watch frees what the vehicle has passed. A node may be reported from anywhere
// within its deviation, which the region of the next piece covers; the
// position, where there is one, must agree.
func (b *Bridge) watch(now float64) {
	l, room := &b.lease, b.spec.Tracking+b.spec.Margin
	within := func(first int64) bool { return !b.place.reported || l.distance(b.place.at, first) <= room }
	if len(l.Pieces) > 0 && !within(l.Passed) {
		b.giveUp()
		l.strayed = true
		if b.tasks.latest.Running() {
			b.notice.raise(now, strayedInWork)
		} else {
			b.notice.raise(now, "found outside its region: it was pushed, or left its path by more than its tracking and margin")
		}
	}
	if o := b.order; o != nil && o.shown > 0 && within(o.base[o.reached].next) {
		l.Release(o.base[o.reached].next)
	}
}
