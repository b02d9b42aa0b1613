package planner

import (
	"github.com/takt-fleet/takt/messages"
)

const (
	routeHeartbeat = 2.0 // s
	// maxStops is how much of a long route is sent; the rest follows as tasks end.
	maxStops = 64
)

// link gets routes to one vehicle's controller, and to the coordinator.
type link struct {
	sent  *messages.Route // nil before the first
	stale bool            // the route has changed since
	// since is the first route that counts as a question to the present
	// controller; zero until that is sent.
	since               messages.Order
	firstSent, lastSent float64
	awaited             bool
	roundTrip           float64 // s from sending a route to seeing it confirmed, losses included
}

// readdress makes all confirmations so far count for nothing.
func (l *link) readdress() { l.since, l.stale = messages.Order{}, true }

// confirmed reports whether the vehicle's state answers the latest question:
// any task that it began under an earlier route then shows in its Work.
func (v *member) confirmed() bool {
	return v.since.Epoch != 0 && v.state != nil && v.state.Route.Epoch == v.since.Epoch && v.state.Route.Seq >= v.since.Seq
}

// current reports whether the vehicle follows its latest route.
func (v *member) current() bool {
	return v.sent != nil && !v.stale && v.state != nil && v.state.Route == v.sent.Order
}

func (v *member) measure(now float64) {
	if !v.awaited || v.state.Route != v.sent.Order {
		return
	}
	// A spell of silence says little about the link.
	sample := min(now-v.firstSent, 2*v.roundTrip+grace)
	if v.awaited = false; sample > v.roundTrip {
		v.roundTrip += (sample - v.roundTrip) / 2
	} else {
		v.roundTrip += (sample - v.roundTrip) / 4
	}
}

// sendRoute sends a vehicle's route if it has changed, or is due again.
func (p *Planner) sendRoute(v *member) {
	linger := p.strategy.oneByOne && p.solving.backlog && len(v.route) > 0 && v.absence == present
	recall := !v.audited && p.job.Preceded
	held := v.choosing && len(v.route) == 0 && v.sent != nil && v.sent.Linger // it would set off for its bay
	switch {
	case held:
		return
	case v.sent == nil || v.stale || v.sent.Linger != linger || v.sent.Paused != v.paused || v.sent.Recall != recall:
		v.sent = &messages.Route{Order: p.nextOrder(), Stops: v.stops(), Linger: linger, Paused: v.paused, Recall: recall}
		if v.state != nil {
			v.sent.Boot = v.state.Boot
		}
		if v.since.Epoch == 0 {
			v.since = v.sent.Order
		}
		v.stale, v.awaited, v.firstSent = false, true, p.now
	case p.now-v.lastSent < p.resendAfter(v)-p.config.Tick/2:
		return
	}
	v.lastSent = p.now
	p.out.Send(messages.RouteTopic, v.ID, v.sent)
}

// resendAfter returns the seconds between copies of a route. The coordinator
// confirms nothing, so on a poor link copies go on for some round trips, and
// for as long as it plans for another task.
func (p *Planner) resendAfter(v *member) float64 {
	tick, age := p.config.Tick, p.now-v.firstSent
	poor := v.roundTrip > 4*tick
	switch {
	case v.absence == removed || p.unheard(v):
		return routeHeartbeat
	case poor && (v.awaited || age < 2*v.roundTrip):
		return max(tick, min(v.roundTrip/16, routeHeartbeat/4))
	case v.awaited:
		return 4 * tick
	case v.held == nil && len(v.route) > 0 && v.progress.Task != v.route[0].ID, len(v.route) == 0 && v.progress.Task != "":
		return routeHeartbeat / 2
	}
	return routeHeartbeat
}

func (v *member) stops() []messages.Stop {
	if wouldLoadAgain := v.vouched() && v.state != nil && !v.takesUpLoads(); wouldLoadAgain || v.encumbered() {
		return []messages.Stop{}
	}
	stops := make([]messages.Stop, min(len(v.route), maxStops))
	for i := range stops {
		e := v.route[i]
		work, _ := e.WorkFor(v.Spec)
		stops[i] = messages.Stop{Task: e.ID, At: messages.Vec(e.At), Heading: e.Heading, Work: work,
			To: (*messages.Vec)(e.To), Unload: e.Unload, Permit: e.permit, Added: e.listed < 0}
		if e == v.held {
			stops[i].Begun, stops[i].Loaded = v.transporting(), v.vouched() && !e.unloading
		}
		if e.permit == unknownPermit {
			stops[i].Permit = ""
		}
	}
	return stops
}
