package control

import (
	"iter"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Outlook is what may become of a vehicle after its last measurement. A control
// that was sent may be lost, or be followed at any time until it runs out, and the
// drive may lag on top of that. Its times are seconds after the measurement.
type Outlook struct {
	Seen   vehicle.State // as measured
	Likely vehicle.State // in which the next control will find it, if all goes as it has lately
	Hold   float64       // for which that control must hold to be of use

	lag     float64
	pending []pending // the oldest first
}

// pending is a control that may yet move the vehicle.
type pending struct {
	vehicle.Control
	seq   int64
	until float64
}

// Sent notes the control of this tick, which holds for so long after the last measurement.
func (e *Estimator) Sent(seq int64, u vehicle.Control, hold float64) {
	e.pending = append(e.pending, pending{u, seq, e.time + hold})
	e.lag.from, e.lag.since = e.state, e.time
	if e.sent = append(e.sent, u); len(e.sent) > 2*len(e.lag.misses) {
		e.sent = append(e.sent[:0], e.sent[1:]...)
	}
}

// Received notes which control the drive had at the last measurement, and so had
// given up all earlier ones for. It is 0 for none.
func (e *Estimator) Received(seq int64) {
	for i := range e.pending {
		if p := &e.pending[i]; p.seq < seq {
			p.until = min(p.until, e.time)
		}
	}
	e.pending = slices.DeleteFunc(e.pending, func(p pending) bool { return p.until+e.lagSeconds() < e.time+instant })
}

// Spent reports whether the controls up to one have had all the effect that they will have.
func (e *Estimator) Spent(seq int64) bool { return len(e.pending) == 0 || e.pending[0].seq > seq }

// Outlook looks ahead, when so many controls were sent since the last measurement
// and the next must hold for so long. It is good until the next call.
func (e *Estimator) Outlook(unanswered int, hold float64) *Outlook {
	o := &e.outlook
	o.Seen, o.Likely, o.Hold, o.lag, o.pending = e.state, e.state, hold, e.lagSeconds(), o.pending[:0]
	for _, u := range e.sent[max(0, len(e.sent)-e.lag.ticks-unanswered):] {
		o.Likely = e.model.Step(o.Likely, u, e.tick)
	}
	for _, p := range e.pending {
		p.until += o.lag - e.time
		o.pending = append(o.pending, p)
	}
	return o
}

// instant is a time, in seconds, that is only rounding.
const instant = 1e-4

// course is one way in which things may go.
type course struct {
	*Follower
	x    vehicle.State
	time float64
}

// follow goes on under one control until a time. It reports whether each state
// on the way passes a test, which may be nil.
func (c *course) follow(u vehicle.Control, until float64, test func(vehicle.State) bool) bool {
	for c.time < until-instant {
		dt := c.tick
		if until-c.time < dt-instant {
			dt = until - c.time
		}
		if c.x, c.time = c.model.Step(c.x, u, dt), c.time+dt; test != nil && !test(c.x) {
			return false
		}
	}
	return true
}

// extremes yields the orders in which the pending controls take the vehicle
// furthest apart: any one of them from now until it runs out, and the later ones
// each as late as can be. Of very many, it begins with every few.
func (o *Outlook) extremes() iter.Seq[[]pending] {
	const most = 8
	return func(yield func([]pending) bool) {
		for i := 0; i < len(o.pending) && yield(o.pending[i:]); i += 1 + len(o.pending)/most {
		}
	}
}

// safe is equation (5) for a control that holds for so long: whenever it takes
// over and whenever it ends, the vehicle stops within slack of the cores.
func (f *Follower) safe(o *Outlook, u vehicle.Control, hold, slack float64) bool {
	end := hold + o.lag
	takesOver := func(c course) bool {
		return c.follow(u, end, func(x vehicle.State) bool { return f.stops(x, 0, slack) })
	}
	now, latest := course{f, o.Seen, 0}, end-f.tick
	if atOnce := takesOver(now); !atOnce || latest < instant {
		return atOnce
	}
	if !now.offers(nil, latest, takesOver) {
		return false
	}
	for controls := range o.extremes() {
		if !now.offers(controls, latest, takesOver) {
			return false
		}
	}
	// A drive that brakes and speeds up by turns has no grip left to corner with.
	straight, unturned := now, func(u vehicle.Control) vehicle.Control { u.TurnRate = 0; return u }
	for _, p := range o.pending {
		straight.follow(unturned(p.Control), min(p.until, latest), nil)
	}
	straight.follow(unturned(u), latest, nil)
	return takesOver(straight)
}

// offers follows some controls and then brakes, until a time. It reports whether
// another can take over at each tick on the way; on a long way, at every few.
func (c course) offers(controls []pending, latest float64, takesOver func(course) bool) bool {
	const most = 6
	for due, i := 0.0, 0; c.time < latest-instant; i++ {
		p := pending{until: latest}
		if i < len(controls) {
			p = controls[i]
		}
		for until := min(p.until, latest); c.time < until-instant; {
			if c.follow(p.Control, min(until, c.time+c.tick), nil); c.time < due-instant {
				continue
			}
			if due = min(latest, c.time+latest/most); !takesOver(c) {
				return false
			}
		}
	}
	return true
}

// Always reports whether the vehicle passes a test wherever the controls so far may take it.
func (f *Follower) Always(o *Outlook, test func(vehicle.State) bool) bool {
	if !test(o.Seen) || !test(o.Likely) {
		return false
	}
	for controls := range o.extremes() {
		c := course{f, o.Seen, 0}
		for _, p := range controls {
			if !c.follow(p.Control, p.until, test) {
				return false
			}
		}
	}
	return true
}
