package fleet

import (
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

const (
	// routeHeartbeat is the most seconds between copies of a route, which is how
	// long a node that has lost it may have to wait.
	routeHeartbeat = 2.0
	// promptTicks is within how many ticks a good network confirms a route.
	promptTicks = 4
	// copiesPerRoundTrip is how often a route is sent over a poor network, where
	// most of the round trip is the wait for a copy that gets through.
	copiesPerRoundTrip = 16
	// The share of a sample that enters the round trip. It rises faster than it
	// falls, since too low a figure makes permits late.
	roundTripRise, roundTripFall = 0.5, 0.25
)

// delivery gets routes to one vehicle's controller, and to the coordinator.
type delivery struct {
	sent  *messages.Route // nil before the first
	stale bool            // the route has changed since
	// question is the first route whose confirmation counts; zero until that is sent.
	question            messages.Order
	firstSent, lastSent float64
	unconfirmed         bool
	roundTrip           float64 // s from sending a route to seeing it confirmed, losses included
}

// Route is what a vehicle is to be told.
type Route struct {
	// Stops is called only if a new message is made.
	Stops          func() []messages.Stop
	Linger, Recall bool          // as in messages.Route
	WaitAt         *messages.Vec // the same
	// CoordinatorBehind says that the coordinator still plans for another task.
	CoordinatorBehind bool
}

// RouteChanged has the route made anew before it is next sent.
func (v *Vehicle) RouteChanged() { v.delivery.stale = true }

// AskAgain makes all confirmations so far count for nothing.
func (v *Vehicle) AskAgain() {
	v.delivery.question = messages.Order{}
	v.delivery.stale = true
}

// Confirmed reports whether the vehicle's state answers the latest question:
// any task that it began under an earlier route then shows in its Work.
func (v *Vehicle) Confirmed() bool {
	question := v.delivery.question
	if question.Epoch == 0 || v.State == nil {
		return false
	}
	return v.State.Route.Epoch == question.Epoch && v.State.Route.Seq >= question.Seq
}

// FollowsLatestRoute reports whether the vehicle has its route as it now stands.
func (v *Vehicle) FollowsLatestRoute() bool {
	d := &v.delivery
	return d.sent != nil && !d.stale && v.State != nil && v.State.Route == d.sent.Order
}

// Lingering reports whether the vehicle was last told to stay where its route ends.
func (v *Vehicle) Lingering() bool { return v.delivery.sent != nil && v.delivery.sent.Linger }

// RoundTrip returns the usual seconds from sending a route to seeing it confirmed.
func (v *Vehicle) RoundTrip() float64 { return v.delivery.roundTrip }

func (d *delivery) measure(s *messages.State, now float64) {
	if !d.unconfirmed || s.Route != d.sent.Order {
		return
	}
	d.unconfirmed = false
	// A spell of silence says little about the network.
	sample := min(now-d.firstSent, 2*d.roundTrip+grace)
	weight := roundTripFall
	if sample > d.roundTrip {
		weight = roundTripRise
	}
	d.roundTrip += (sample - d.roundTrip) * weight
}

// SendRoute sends the vehicle's route if it has changed, or is due again.
func (v *Vehicle) SendRoute(route Route) {
	d, j := &v.delivery, v.job
	charge := (*messages.Vec)(v.ChargeAt)
	stopsChanged := d.sent == nil || d.stale || !samePoint(d.sent.Charge, charge)
	switch {
	case stopsChanged || !samePoint(d.sent.WaitAt, route.WaitAt) || d.sent.RestAt != v.RestAt || d.sent.Linger != route.Linger || d.sent.Paused != v.Paused || d.sent.Recall != route.Recall:
		d.sent = &messages.Route{Order: j.NextOrder(), Stops: route.Stops(), Linger: route.Linger, Paused: v.Paused, Recall: route.Recall}
		d.sent.WaitAt = route.WaitAt
		d.sent.RestAt = v.RestAt
		d.sent.Charge = charge
		if j.Objective != task.Makespan {
			d.sent.Objective = string(j.Objective)
		}
		if v.State != nil {
			d.sent.Boot = v.State.Boot
		}
		if d.question.Epoch == 0 {
			d.question = d.sent.Order
		}
		d.stale = false
		d.unconfirmed = true
		d.firstSent = j.Now
	case j.Now-d.lastSent < v.resendAfter(route)-j.Tick/2:
		return
	}
	d.lastSent = j.Now
	j.Out.Send(messages.RouteTopic, v.ID, d.sent)
}

func samePoint(a, b *messages.Vec) bool { return a == b || (a != nil && b != nil && *a == *b) }

// resendAfter returns the seconds between copies of a route. The coordinator
// confirms nothing, so on a poor network copies go on for some round trips, and
// for as long as it plans for another task.
func (v *Vehicle) resendAfter(route Route) float64 {
	d, tick := &v.delivery, v.job.Tick
	poorNetwork := d.roundTrip > promptTicks*tick
	recent := v.job.Now-d.firstSent < 2*d.roundTrip
	switch {
	case v.Availability == Removed || v.Unheard():
		return routeHeartbeat
	case poorNetwork && (d.unconfirmed || recent):
		return max(tick, min(d.roundTrip/copiesPerRoundTrip, routeHeartbeat/4))
	case d.unconfirmed:
		return promptTicks * tick
	case route.CoordinatorBehind:
		return routeHeartbeat / 2
	}
	return routeHeartbeat
}
