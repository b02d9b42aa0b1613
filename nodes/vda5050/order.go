package vda5050

import (
	"slices"
	"strconv"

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
	horizon []geom.Vec
	update  int64

	shown   int // how much of the base the vehicle has acknowledged
	reached int // the last node that it has passed

	pending *pending // nil if the latest message has shown
}

// waypoint is a node, and the edge that leads to it.
type waypoint struct {
	at        geom.Vec
	deviation float64  // m
	theta     *float64 // nil for any heading
	speed     float64  // m/s on the edge
	next      int64    // the first piece that the vehicle needs from here on
}

// pending is a message that is sent until it shows.
type pending struct {
	message orderMessage
	region  messages.Order // the latest when it was made
	sent    float64
	copies  int
	ignored int // copies after which the vehicle spoke, and did not show it
}

// open reports whether the order may be updated. Without a horizon it could end
// while an update is on its way, and some vehicles then forget its actions.
func (o *order) open() bool { return len(o.horizon) > 0 }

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
func (b *Bridge) compose(o *order) orderMessage {
	m := orderMessage{OrderID: o.id, UpdateID: o.update, Edges: []edge{}}
	first := max(0, o.shown-1)
	points := slices.Clone(o.base[first:])
	for _, at := range o.horizon {
		points = append(points, b.waypoint(points[len(points)-1].at, at))
	}
	for i, p := range points {
		n := node{ID: nodeID(p.at), Sequence: 2 * (first + i), Released: first+i < len(o.base), Actions: []action{},
			Position: nodePosition{X: p.at.X, Y: p.at.Y, Theta: p.theta, Deviation: p.deviation, MapID: b.place.mapName()}}
		if b.link.old() {
			n.Position.Deviation20 = p.deviation
		}
		if o.work != nil {
			n.Actions = append(n.Actions, b.config.action(o.work))
		}
		if i > 0 {
			start := m.Nodes[i-1].ID
			m.Edges = append(m.Edges, edge{start + ":" + n.ID, n.Sequence - 1, n.Released, start, n.ID, p.speed, []action{}})
		}
		m.Nodes = append(m.Nodes, n)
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
	return &order{id: name{b.config.Boot, b.orders, memo(latest)}.String(), previous: b.link.state.OrderID.value, work: work, base: []waypoint{first}}
}

// issue sends an order's next message for the first time.
func (b *Bridge) issue(now float64, o *order, out *messages.Output) {
	b.order, b.link.patience, b.headway = o, again, now
	o.pending = &pending{message: b.compose(o), region: b.lease.Order}
	b.transmit(now, o.pending, out)
}

func (b *Bridge) transmit(now float64, p *pending, out *messages.Output) {
	if p.sent, p.copies = now, p.copies+1; p.copies > 1 {
		b.quiet = now + flight // a late copy would count as a new order once the next has ended
	}
	p.message.header = b.link.header(now, "order")
	b.link.send(now, "order", &p.message, out)
}

// resend repeats the message that has not shown.
func (b *Bridge) resend(now float64, out *messages.Output) {
	const maxIgnored = 10
	p := b.order.pending
	if now < p.sent+again {
		return
	}
	if b.link.patience = again; b.link.heard > p.sent {
		p.ignored++
	}
	if p.ignored >= maxIgnored {
		b.fail(now, "ignores its order")
		return
	}
	b.transmit(now, p, out)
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
		if b.setback.sort == o.sort() {
			b.setback = setback{}
		}
	case o.pending != nil:
		if i := slices.IndexFunc(added, o.refusedBy); i >= 0 {
			b.fail(now, "refused its order: "+added[i].String())
			return
		}
	}
	// A vehicle keeps the last node of its previous order for a moment.
	for i := o.reached + 1; i < o.shown && !s.awaits(2*i); i++ {
		if s.LastSequence == float64(2*i) && s.LastNode == nodeID(o.base[i].at) {
			o.reached, b.headway = i, now
		}
	}
	if last := o.shown - 1; o.reached < last && !s.awaits(2*last) && !*s.Driving {
		b.lose(now, "has dropped its order before its end")
	}
}

// refusedBy reports whether an error is the vehicle's answer to the latest message.
func (o *order) refusedBy(e vehicleError) bool {
	id, update := e.reference("orderId"), e.reference("orderUpdateId")
	if id != "" {
		return id == o.id && (update == "" || update == strconv.FormatInt(o.update, 10)) && !slices.Contains([]string{"noOrderToCancel", "orderActionError"}, e.Type)
	}
	_, instant := parseName(e.reference("actionId"))
	return !instant && slices.Contains([]string{"validationError", "orderError", "orderUpdateError", "noRouteError"}, e.Type)
}
