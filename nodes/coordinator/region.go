package coordinator

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// outbox decides when a vehicle's region is sent: when it changes, again until
// the vehicle confirms it, and then now and then.
type outbox struct {
	changed bool
	rest    int // the steps beyond the region, as last sent
	sent    float64
	sentSeq int64

	latest    int64 // the Seq that first held the present content, until confirmed
	pending   int64 // the oldest such Seq that is not confirmed, or 0
	pendingAt float64
	samples   int // of the link's delay
}

func (o *outbox) due(now, tick float64) bool {
	const refresh = 2 // s
	return o.changed || o.latest != 0 && now >= o.sent+max(1.5*tick, 0.15) || now >= o.sent+refresh
}

// confirm notes the latest region that the vehicle has, and how long that took.
func (l *link) confirm(now float64, seq int64) {
	const longest = 5 // s
	if l.pending != 0 && seq >= l.pending {
		// The first samples count for more, so that the first plans fit the link.
		l.samples++
		l.latency += max(0.2, 1/float64(l.samples)) * (min(now-l.pendingAt, longest) - l.latency)
		l.pending = 0
	}
	if seq >= l.latest {
		l.latest = 0
	}
}

// nearby is how far from a vehicle's region, in metres, it is told of others.
const nearby = 1

func (c *Coordinator) region(now float64, l *link) *messages.Region {
	t := c.life
	order := t.nextOrder()
	if l.changed {
		if l.latest = t.seq; l.pending == 0 {
			l.pending, l.pendingAt = t.seq, now
		}
	}
	l.changed, l.sent, l.sentSeq = false, now, order.Seq
	m := &messages.Region{Order: order, Boot: l.state.Boot, Lease: l.lease, Halt: l.phase != leased, Unlisted: !l.isListed()}
	if m.Unlisted {
		return m
	}
	m.Radius = l.spec.Reach()
	if route := c.orders.routes[l.index]; route != nil {
		m.Route = route.Order
	}
	if m.Halt {
		return m
	}
	first, held, rest := t.ledger.Steps(l.index)
	m.First, m.Pieces, m.Ahead, l.rest = int64(first), make([]messages.Piece, len(held)), ahead(rest), len(rest)
	for i := range held {
		m.Pieces[i] = messages.PieceOf(&held[i].Piece)
		m.Pieces[i].Task, m.Pieces[i].Unload = held[i].Task, held[i].Unload
	}
	t.ledger.Near(l.index, nearby, func(other int) {
		m.Forbidden = append(m.Forbidden, messages.ForbiddenOf(t.listed[other].id, merged(t.ledger.Held(other))))
	})
	return m
}

// ahead returns the corners of the steps up to the next point.
func ahead(steps []traffic.Step) (corners []messages.Vec) {
	const most = 40
	for i := 0; i < len(steps) && len(corners) < most; i++ {
		s := &steps[i]
		if i == 0 {
			corners = append(corners, messages.Vec(s.From))
		}
		if s.Point() {
			break
		}
		if next := &steps[i+1]; s.Curved() || next.Curved() || !s.Joins(&next.Piece) {
			corners = append(corners, messages.Vec(s.To))
		}
	}
	return corners
}

// merged joins shapes that lie in one straight line, to keep messages small.
func merged(shapes []geom.Shape) (fewer []geom.Shape) {
	for _, s := range shapes {
		if n := len(fewer) - 1; n >= 0 && s.B == s.C && fewer[n].B == fewer[n].C && fewer[n].B == s.A &&
			geom.Nearest(s.A, fewer[n].A, s.B).Dist(s.A) < 1e-11 {
			fewer[n].B, fewer[n].C = s.B, s.B
		} else {
			fewer = append(fewer, s)
		}
	}
	return fewer
}
