package vda5050

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// order is the VDA 5050 order in hand: the way to the next place of rest, or the
// work that is done there. Only one of its messages is ever unacknowledged, so
// it is always known which node the next must begin with.
type order struct {
	id       string
	previous string // the vehicle's order when this one began
	work     *messages.WorkOrder

	base    []waypoint // base[i] has the sequence id 2i
	horizon []waypoint // as it was sent
	update  int64
	open    bool // its way goes on beyond the base, so an update may follow

	shown   int // how much of the base the vehicle has acknowledged
	reached int // the last node that it has passed

	pending *pending // nil if the latest message has shown
}

// waypoint is a node, and the edge that leads to it.
type waypoint struct {
	id        string
	known     bool // the vehicle knows it by its id, and needs no position
	at        geom.Vec
	deviation float64  // m
	theta     *float64 // nil for any heading
	heading   float64  // with which the vehicle gets there, for one that needs a theta all the same
	next      int64    // the first piece that the vehicle needs from here on

	lane        string   // the edge's id, if the vehicle knows it by one
	speed       float64  // m/s
	limited     bool     // by a lane or a zone
	length      float64  // m
	orientation *float64 // of the vehicle against the edge; nil for any
}

// pending is a message that is sent until it shows.
type pending struct {
	message *orderMessage
	region  messages.Order // the latest when it was made
	sent    float64
	copies  int
	doubted bool // the last copy is being fenced, to learn whether it was lost
	ignored int  // copies after which the vehicle spoke, and did not show it
}

// driven reports whether the vehicle is at the end of all that it was given.
func (o *order) driven() bool { return o.pending == nil && o.reached == len(o.base)-1 }

// sort names the kind of the latest message. A vehicle may take one and refuse another.
func (o *order) sort() string {
	switch {
	case o.work != nil:
		return o.work.Kind
	case o.update > 0:
		return "update"
	}
	return "way"
}

// compose makes the message that holds the base from its last shown node on,
// and the horizon.
func (b *Bridge) compose(o *order) *orderMessage {
	first := max(0, o.shown-1)
	m := &orderMessage{
		id: o.id, update: o.update, mapID: b.place.mapName(),
		first: first, nodes: slices.Concat(o.base[first:], o.horizon), released: len(o.base) - first,
	}
	if o.work != nil {
		m.work, m.stroke = b.config.action(o.work, &b.link.dialect), b.spec.Stroke != 0
	}
	return m
}

// newOrder returns an order that begins where the vehicle stands.
func (b *Bridge) newOrder(first waypoint, work *messages.WorkOrder) *order {
	latest := b.tasks.latest
	if work != nil {
		latest = &messages.Work{ID: work.ID, Kind: work.Kind, State: messages.WorkRunning}
	}
	b.orders++
	id := name{b.link.tag, b.orders, memo(latest)}.within(b.link.limits().IDLength)
	return &order{id: id, previous: b.link.state.OrderID.value, work: work, base: []waypoint{first}}
}

// issue sends an order's next message for the first time.
func (b *Bridge) issue(now float64, o *order, out *messages.Output) {
	b.order, b.link.patience, b.headway = o, again, now
	message := b.compose(o)
	if misfit := b.link.misfit(message, b.link.header(now, "order")); misfit != "" {
		b.fail(now, "cannot be sent its order: "+misfit)
		return
	}
	o.pending = &pending{message: message, region: b.lease.Order}
	b.transmit(now, o.pending, out)
}

func (b *Bridge) transmit(now float64, p *pending, out *messages.Output) {
	p.sent, p.doubted = now, false
	if p.copies++; p.copies > 1 {
		b.quiet = now + flight // a late copy would count as a new order once the next has ended
	}
	b.link.spaceOrders(now)
	b.link.send(now, "order", b.link.orderBody(p.message), out)
}

// How many copies of a message a vehicle may pass over.
const (
	// ignoredWithRefusal holds while it lists an old refusal. One that refuses
	// again for the same reason need not add another, so its state shows no change.
	ignoredWithRefusal = 3
	ignoredAtMost      = 10
)

// resend repeats the message that has not shown.
func (b *Bridge) resend(now float64, out *messages.Output) {
	p, l := b.order.pending, &b.link
	if now < p.sent+again {
		return
	}
	if l.profile.RerunsCopies && !p.doubted {
		p.doubted = true
		l.distrust(p.sent)
	}
	if p.doubted && !l.settled(now) {
		return
	}
	if l.patience = again; l.heard > p.sent {
		p.ignored++
	}
	switch refusal := b.order.refusal(l.state.Errors); {
	case refusal != "" && p.ignored >= ignoredWithRefusal:
		b.fail(now, "refused its order: "+refusal)
	case p.ignored >= ignoredAtMost:
		b.fail(now, "ignores its order"+l.state.complaint())
	default:
		b.transmit(now, p, out)
	}
}

// follow draws the consequences of a new state for the order in hand. added
// are the errors that are new in it.
func (b *Bridge) follow(now float64, s *state, added []vehicleError) {
	o := b.order
	switch id := s.OrderID.value; {
	case o == nil && !b.lease.Void && len(s.Nodes.value) > 0,
		o != nil && id != o.id && (o.shown > 0 || id != o.previous):
		b.lose(now, "has dropped its order, or follows one that this bridge did not send")
		return
	case o == nil:
		return
	case id == o.id && o.pending != nil && s.UpdateID == float64(o.update):
		b.lease.confirmed, o.pending, o.shown = o.pending.region, nil, len(o.base)
		b.link.spaceOrders(now) // only now is it known to have arrived
		if b.setback.sort == o.sort() {
			b.setback = setback{}
		}
	case o.pending != nil:
		if refusal := o.refusal(added); refusal != "" {
			b.fail(now, "refused its order: "+refusal)
			return
		}
	}
	if obstacle := firstOfLevel(added, critical); obstacle != "" && o.work == nil {
		b.fail(now, "cannot go on with its order: "+obstacle)
		return
	}
	// A vehicle keeps the last node of its previous order for a moment.
	for i := o.reached + 1; i < o.shown && !s.awaits(2*i); i++ {
		if s.LastSequence == float64(2*i) && s.LastNode == o.base[i].id {
			o.reached, b.headway = i, now
		}
	}
	if last := o.shown - 1; o.reached < last && !s.awaits(2*last) && !*s.Driving {
		b.lose(now, "has dropped its order before its end"+s.complaint())
	}
}
