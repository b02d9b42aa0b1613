package controller

import (
	"math"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// lease is the vehicle's side of its region.
type lease struct {
	order messages.Order
	// previous is the last region of the epoch before that of order.
	previous messages.Order
	number   int64
	void     bool // given up: the vehicle brakes, and takes no more pieces of it

	passed int64            // the number of the first piece held
	pieces []messages.Piece // those held, as the follower has them
	ahead  []messages.Vec
	route  messages.Order
}

// next returns the direction in which the path goes on after the region.
func (l *lease) next() geom.Vec {
	if len(l.ahead) < 2 {
		return geom.Vec{}
	}
	return l.ahead[1].Geom().Sub(l.ahead[0].Geom()).Unit()
}

func (c *Controller) holds() bool { return len(c.lease.pieces) > 0 }

func (c *Controller) drop() {
	c.follower.Drop()
	c.lease.pieces = nil
}

func (c *Controller) acceptRegion(now float64, m *messages.Region, out *messages.Output) {
	l := &c.lease
	if m.Boot != c.boot || !m.After(l.order) {
		out.Drop("stale")
		return
	}
	if m.Epoch != l.order.Epoch {
		l.previous = l.order
	}
	if m.Unlisted && c.described != nil {
		c.raise(now, newcomer.Unlisted, out)
	}
	if m.Epoch != l.order.Epoch || m.Lease != l.number {
		// A new lease is only of use to a vehicle that has no old one to stop in.
		l.number, l.void, l.passed = m.Lease, c.holds(), m.First
	}
	l.order, l.route, l.ahead = m.Order, m.Route, m.Ahead
	if l.void = l.void || m.Halt; l.void {
		return
	}
	known := l.passed + int64(len(l.pieces)) - m.First
	if known >= int64(len(m.Pieces)) {
		return
	}
	if !m.Usable(known, c.spec.Reach()) {
		l.void = true
		out.Drop("unusable region")
		return
	}
	added := make([]path.Piece, 0, len(m.Pieces))
	for i := range m.Pieces[known:] {
		added = append(added, m.Pieces[int(known)+i].Path())
	}
	l.pieces = append(l.pieces, m.Pieces[known:]...)
	c.follower.Extend(added...)
}

// progress notices a vehicle that should move and does not.
type progress struct {
	at           geom.Vec
	since        float64
	stalledUntil float64
}

// watch gives the lease up when the vehicle makes no headway: the next one
// starts where it stands. If the drive was told to move, it counts as stalled.
func (c *Controller) watch(now float64, move control.Move, out *messages.Output) {
	p, x := &c.progress, c.drive.estimator.State()
	limit := 2 + 10*c.tick + 4*c.spec.Lag + math.Sqrt(8*c.spec.Tracking/c.spec.MaxAccel.Least()) + 2*math.Pi/c.spec.Model().TurnRate()
	switch {
	case !move.Eager || x.Position.Dist(p.at) > 2*c.spec.Tracking:
		p.at, p.since = x.Position, now
	case now-p.since > limit:
		c.lease.void = true
		if !c.drive.moving() && (move.Next.Velocity.Len() > control.Still || move.TurnRate != 0) {
			p.stalledUntil = now + limit
			c.raise(now, "the drive does not follow its commands, or lags them by more than its stated lag", out)
		}
	}
}
