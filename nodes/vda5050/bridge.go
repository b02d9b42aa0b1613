// Package vda5050 is the node that stands in for the controller of a vehicle
// that speaks VDA 5050, version 2.0, 2.1 or 3.0. It turns regions into orders, work
// into actions, and the vehicle's state into ours.
//
// Its invariants: it releases only nodes and edges that lie within the region;
// it reports space as free only when the vehicle's own state shows that it can
// no longer get there; and it confirms a route only when no work can begin
// unseen. It stores nothing: after a restart the vehicle's state tells it all.
package vda5050

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// Bridge is a messages.Node and a messages.Gateway.
type Bridge struct {
	config    Config
	described *messages.Spec // nil until the edge has said what vehicle this is
	spec      *vehicle.Spec

	// addressed says that the coordinator follows this bridge. Until then it only
	// listens, as another may be in charge of the vehicle.
	addressed bool
	yields    float64 // until when it gives way to such another

	newcomer   newcomer.Newcomer
	link       link
	lease      region
	order      *order // nil if the vehicle has none of this lease
	tasks      tasks
	place      place
	pause      pause
	triggering triggering
	charging   charging

	orders       int64   // how many were begun
	quiet        float64 // before which no new one is
	cancellation int64   // the number of the last cancelOrder
	cancelled    float64 // and when it was sent
	headway      float64 // when the vehicle last got on, or had a reason not to
	setback      setback
	notice       notice

	seq      int64
	reported float64
	alarm    string // the last one that was logged
}

// New returns a bridge, or says what is wrong with the config.
func New(c Config) (*Bridge, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	never := math.Inf(-1)
	b := &Bridge{config: c, lease: region{Holder: lease.None()}, place: place{mapID: c.MapID, guessedAt: never}, pause: pause{asked: never},
		yields: never, quiet: never, cancelled: never, reported: never, notice: notice{until: never}}
	b.charging = newCharging()
	b.link = newLink(&b.config)
	return b, nil
}

// Subscriptions says what the node reads of the fleet.
func (b *Bridge) Subscriptions() (all []messages.Subscription) {
	for _, topic := range []*messages.Topic{messages.SpecTopic, messages.RouteTopic, messages.RegionTopic} {
		all = append(all, messages.Subscription{Topic: topic, ID: b.config.Vehicle})
	}
	return all
}

// ForeignFilters says what it reads of the vehicle.
func (b *Bridge) ForeignFilters() []messages.ForeignFilter {
	return b.config.filters()
}

// Step takes in messages, tells the vehicle what is due, and reports each tick.
func (b *Bridge) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Spec:
			b.describe(m, out)
			rider{b}.describeLevels(m)
		case *messages.Foreign:
			if before := b.link.state; b.link.hear(now, e.ID, m, out) {
				b.see(now, b.link.state, before, out)
			}
		case *messages.Route:
			b.acceptRoute(m, out)
		case *messages.Region:
			if b.spec != nil {
				b.acceptRegion(now, m, out)
			} else {
				b.newcomer.Hear(m, b.config.Vehicle, b.config.Boot, &b.lease.Holder, out)
			}
		}
	}
	if b.spec == nil {
		b.awaitSpec(now, out)
		return
	}
	b.act(now, out)
	if now >= b.reported+0.99*b.described.Tick {
		b.report(now, out)
	}
	out.Wake = b.reported + b.described.Tick
}

// awaitSpec makes the vehicle known to an edge that has not said what it is.
func (b *Bridge) awaitSpec(now float64, out *messages.Output) {
	if b.place.known {
		b.newcomer.Locate(messages.Vec(b.place.at), b.place.heading, nil)
		b.newcomer.LocateOn(b.config.levelOfMap(b.place.mapID))
	}
	if m := b.newcomer.Report(now, b.config.Vehicle, out); m != nil {
		b.seq++
		m.Boot, m.Seq = b.config.Boot, b.seq
		b.lease.Report(m, 0)
		out.Send(messages.StateTopic, b.config.Vehicle, m)
	}
}

// describe takes the vehicle's limits. They change only between two leases.
func (b *Bridge) describe(m *messages.Spec, out *messages.Output) {
	if b.spec != nil && (!b.lease.Void || b.described.Tick == m.Tick && reflect.DeepEqual(b.described.Vehicle, m.Vehicle)) {
		return
	}
	b.described, b.spec = m, m.Vehicle.Spec()
	if !b.place.levels.reported {
		b.place.at.Z = b.spec.StartPose().At.Z
	}
	out.Note("%s is a vehicle of radius %g m that must keep within %g m of its path", b.config.Vehicle, b.spec.Radius, b.spec.Tracking)
}

func (b *Bridge) acceptRoute(m *messages.Route, out *messages.Output) {
	if m.Boot != b.config.Boot || b.tasks.route.After(m.Order) {
		out.Drop("stale")
		return
	}
	b.tasks.route = *m
	if o := b.order; o != nil && o.pending != nil && o.work != nil && !b.tasks.route.Permits((&messages.Work{ID: o.work.ID}).Permit()) {
		b.giveUp()
	}
}

// see draws the consequences from a new state. before is the one before it, or nil.
func (b *Bridge) see(now float64, s, before *state, out *messages.Output) {
	b.place.see(now, s, before)
	first := before == nil
	if first {
		before = new(state)
	}
	added, instants := s.newErrors(before), s.instants(before)
	for _, e := range added[:min(len(added), 3)] {
		if e.Level != fatal {
			out.Note("%s warns: %s", b.config.Vehicle, e)
		}
	}
	if s.LastNode != before.LastNode || len(s.Nodes.value) != len(before.Nodes.value) {
		b.link.patience = again
	}
	b.pause.see(s, instants)
	for _, a := range instants {
		// A vehicle that stands has nothing to pause or to cancel.
		matters := a.rest == stopPause && b.pause.on || a.rest != "" && *s.Driving
		if a.Status == failed && a.boot == b.link.tag && matters {
			b.notice.raise(now, "refused "+a.rest+": "+s.reason(a.actionState))
		}
	}
	if wasBusy := first || !before.idle() || s.OrderID != before.OrderID || b.tasks.latest.Running(); wasBusy {
		b.quiet = max(b.quiet, now+b.config.Profile.Rest)
	}
	if failure := b.tasks.see(now, s); failure != "" {
		b.notice.raise(now, failure)
	}
	switch {
	case !first && slices.ContainsFunc(instants, func(a instant) bool { return !a.known && a.boot != b.link.tag }):
		b.yield(now)
	case s.cleared():
		b.giveUp()
		b.link.distrust(now - flight) // it may be moved until it says that it obeys again
	default:
		b.follow(now, s, added)
	}
	if b.spec != nil {
		b.watch(now)
	}
}

// yield leaves the vehicle to another bridge, until the coordinator turns to
// this one again. Two that give way to each other must not return together.
func (b *Bridge) yield(now float64) {
	if !b.addressed {
		return
	}
	b.notice.raise(now, "another bridge commands this vehicle")
	b.giveUp()
	b.addressed, b.place.anchored, b.yields = false, false, now+flight*(1+float64(b.config.Boot%16)/16)
}

// act tells the vehicle what is due.
func (b *Bridge) act(now float64, out *messages.Output) {
	status, _ := b.condition(now)
	s := b.link.state
	live := s != nil && b.link.silence(now) == ""
	if live && (s.fault() != "" || b.place.doubt() != "") {
		b.giveUp()
	}
	if b.watchHeadway(now, status); !b.addressed {
		return
	}
	if live && !s.obeys() {
		if s.Mode == intervened && b.lease.Void {
			b.halt(now, out) // cancelOrder is all that it may be sent
		}
		return
	}
	if live {
		b.link.inquire(now, out)
		if !b.pause.on { // the next bridge learns from those actions whose pause it is
			b.link.tidy(now, out)
		}
		b.steerPause(now, out)
		b.endWait(now, out)
		(docking{b}).steerCharging(now, out)
		switch {
		case b.lease.Void:
			b.halt(now, out)
		case status != "" || !b.mayOrder(now):
		case b.order != nil && b.order.pending != nil:
			b.resend(now, out)
		case (docking{b}).plugged():
		default:
			b.advance(now, out)
		}
	}
	// A hindrance ends with a state, and so does all that the vehicle was given.
	expecting := !live || status != "" || b.order != nil && !b.order.driven() || *s.Driving || b.lease.Void && !s.idle() ||
		b.tasks.latest.Running() && b.tasks.left(now) == 0 || now < b.charging.asked+chargeRetry
	b.link.poll(now, expecting, out)
}

// mayOrder reports whether the vehicle's limits are known as well as they can be, and allow an order now.
func (b *Bridge) mayOrder(now float64) bool {
	return b.link.state.obeys() && !b.link.awaitsFactsheet(now) && now >= b.link.orderDue
}

// watchHeadway notices a vehicle that has a base to drive, and stands.
func (b *Bridge) watchHeadway(now float64, status string) {
	o := b.order
	switch {
	case b.tasks.latest.Running():
		b.headway = now
	case b.lease.Void && !b.standing(now) && status != messages.Standby && status != messages.Blind:
	case status != "" || o == nil || o.pending != nil || o.driven() || *b.link.state.Driving:
		b.headway = now
	case now > b.headway+b.patience():
		b.fail(now, "has taken its order, but does not drive"+b.link.state.complaint())
	}
}

func (b *Bridge) report(now float64, out *messages.Output) {
	l, o := &b.lease, b.order
	b.seq, b.reported = b.seq+1, now
	m := &messages.State{Boot: b.config.Boot, Seq: b.seq, Standing: b.standing(now)}
	l.Report(m, b.spec.Reach())
	m.Features |= b.link.features()
	(docking{b}).reportBattery(m)
	b.place.reportLevel(m)
	m.Status, m.Alarm = b.condition(now)
	awaiting := o != nil && o.pending != nil
	if !awaiting || m.Status != "" {
		l.confirmed = l.Order
	}
	if m.Region = l.confirmed; m.Status == "" {
		m.Status = b.activity()
	}
	if m.Alarm == "" && now < b.notice.until {
		m.Alarm = b.notice.text
	}
	if m.Alarm == "" && b.addressed && b.link.state != nil {
		m.Alarm = cmp.Or(b.link.state.concern(), b.offPlaces(), b.overdueWait(now), b.link.overdueFactsheet(now))
	}
	if m.Alarm != b.alarm && m.Alarm != "" {
		out.Note("%s: %s", b.config.Vehicle, m.Alarm)
	}
	if b.alarm = m.Alarm; b.place.known {
		if *b.link.state.Driving {
			b.place.moved = now
		}
		at, velocity := b.estimate(now)
		m.Located, m.Time, m.Moved = true, now, b.place.moved
		m.Position, m.Velocity, m.Heading = messages.Vec(at), messages.Vec(velocity), b.place.heading
	}
	b.tasks.report(now, m, b.addressed && b.link.settled(now) && !(awaiting && o.work != nil))
	if b.awaitsTrigger() {
		m.Work.AwaitsTrigger = true
	}
	out.Send(messages.StateTopic, b.config.Vehicle, m)
}
