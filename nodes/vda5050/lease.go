package vda5050

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// lease is the vehicle's side of its region.
type lease struct {
	order messages.Order
	// confirmed is the latest region that has reached the vehicle itself. By
	// that delay the coordinator judges how far ahead to grant.
	confirmed messages.Order
	previous  messages.Order // the last region of the epoch before that of order
	number    int64
	void      bool // given up: no more of it is released to the vehicle

	passed int64 // the number of pieces[0]
	pieces []messages.Piece
	next   int64 // the first piece that is in no order
	ahead  []messages.Vec
	route  messages.Order

	approached bool // the vehicle has been sent closer to the point at next
}

func (l *lease) end() int64 { return l.passed + int64(len(l.pieces)) }

func (l *lease) piece(n int64) *messages.Piece { return &l.pieces[n-l.passed] }

// point reports whether a piece is held, and is a point to rest at.
func (l *lease) point(n int64) bool {
	if n >= l.end() {
		return false
	}
	p := l.piece(n).Path()
	return p.Point()
}

// release gives up the pieces before one, but never the last.
func (l *lease) release(n int64) {
	if n = min(n, l.end()-1); n > l.passed {
		l.pieces, l.passed = l.pieces[n-l.passed:], n
	}
}

// distance returns how far p is from the cores of the pieces from one on.
func (l *lease) distance(p geom.Vec, first int64) float64 {
	least := math.Inf(1)
	for n := max(l.passed, min(first, l.end()-1)); n < l.end(); n++ {
		core := l.piece(n).Path().Core
		least = min(least, core.Nearest(p).Dist(p))
	}
	return least
}

func (b *Bridge) acceptRegion(now float64, m *messages.Region, out *messages.Output) {
	l := &b.lease
	if m.Boot != b.config.Boot || !m.After(l.order) || now < b.yields {
		out.Drop("stale")
		return
	}
	if !b.addressed {
		b.addressed = true
		b.link.introduce(now)
	}
	if m.Epoch != l.order.Epoch || m.Lease != l.number {
		usable := !m.Halt && b.standing(now)
		previous := l.previous
		if m.Epoch != l.order.Epoch {
			previous = l.order
		}
		b.giveUp()
		*l = lease{confirmed: m.Order, previous: previous, number: m.Lease, void: !usable, passed: m.First, next: m.First}
	}
	l.order, l.route, l.ahead = m.Order, m.Route, m.Ahead
	if m.Unlisted {
		b.notice.raise(now, newcomer.Unlisted)
	}
	known := l.end() - m.First
	switch {
	case m.Halt:
		b.giveUp()
	case l.void || known >= int64(len(m.Pieces)):
	case !m.Usable(known, b.spec.Reach()):
		b.giveUp()
		out.Drop("unusable region")
	case slices.ContainsFunc(m.Pieces, func(p messages.Piece) bool { return math.Abs(p.To.Z-b.spec.Bay.Z) > 1e-6 }):
		b.fail(now, "was given a path that leaves the plane, which VDA 5050 cannot express")
	default:
		l.pieces = append(l.pieces, m.Pieces[known:]...)
	}
}

// giveUp ends the lease. All of it stays held until the vehicle is standing.
func (b *Bridge) giveUp() {
	if o := b.order; o != nil && o.pending != nil {
		b.link.distrust(o.pending.sent)
	}
	if !b.lease.void {
		b.link.patience = again
	}
	b.order, b.lease.void, b.lease.pieces = nil, true, nil
}

// standing reports whether the vehicle is at rest at a known place, and nothing
// that it was ever sent can move it.
func (b *Bridge) standing(now float64) bool {
	return b.addressed && b.lease.void && b.link.settled(now) && b.link.state.idle() && b.link.silence(now) == "" && b.place.doubt() == ""
}

// halt takes the vehicle's order from it, unless that would do harm.
func (b *Bridge) halt(now float64, out *messages.Output) {
	s := b.link.state
	// A vehicle that does not list a stateRequest must still answer a cancelOrder.
	// That is only risked on a state which would show work that was in flight.
	l := &b.link
	unlisted := !l.settled(now) && l.heard > max(l.askedAt, l.doubt) && l.asked >= max(l.answered, b.cancellation, l.distrusted)+3
	switch {
	case s.idle() && !unlisted:
		b.locate(now, out)
	case len(s.Nodes.value) == 0 && !s.idle() || s.cancelling() || now < b.cancelled+again:
	case b.tasks.latest.Running(): // its order leads nowhere, and the work would fail
	case s.Position == nil && (s.underway() || !b.link.settled(now) && !unlisted): // nobody would know where on an edge it stops
	default:
		b.link.ask(now, cancelOrder, out)
		b.cancelled, b.cancellation, b.quiet = now, b.link.asked, now+flight // a late copy would hit the next order
		b.place.anchored = b.place.anchored && !s.underway()
	}
}

// watch frees what the vehicle has passed. A node may be reported from anywhere
// within its deviation, which the region of the next piece covers; the
// position, where there is one, must agree.
func (b *Bridge) watch(now float64) {
	l, room := &b.lease, b.spec.Tracking+b.spec.Margin
	within := func(first int64) bool { return !b.place.reported || l.distance(b.place.at, first) <= room }
	if len(l.pieces) > 0 && !within(l.passed) {
		b.giveUp()
		b.notice.raise(now, "found outside its region: it was pushed, or left its path by more than its tracking and margin")
	}
	if o := b.order; o != nil && o.shown > 0 && within(o.base[o.reached].next) {
		l.release(o.base[o.reached].next)
	}
}
