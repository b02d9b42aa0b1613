package control

import (
	"iter"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Prediction is what may become of a vehicle after its last measurement. A control
// that was sent may be lost, or be followed at any time until it runs out, and the
// drive may lag on top of that. Its times are seconds after the measurement.
type Prediction struct {
	Seen   vehicle.State // as measured
	Likely vehicle.State // in which the next control will find it, if all goes as it has lately
	Hold   float64       // for which that control must hold to be of use

	lag     float64
	pending []pending // the oldest first
}

// pending is a control that may yet move the vehicle.
type pending struct {
	vehicle.Control
	until float64
}

// sentControl is the estimator's record of a control that went to the drive.
type sentControl struct {
	pending // until a time on the drive's clock
	seq     int64
	spent   bool // it has had all the effect that it will have
}

// recentControls is how many of the latest controls are kept even when spent:
// enough to replay the longest lag, and as many ticks again without odometry.
func (e *Estimator) recentControls() int { return 2 * len(e.lag.misses) }

// Sent notes the control of this tick, which holds for so long after the last measurement.
func (e *Estimator) Sent(seq int64, u vehicle.Control, hold float64) {
	e.sent = append(e.sent, sentControl{pending: pending{u, e.time + hold}, seq: seq})
	e.lag.from, e.lag.since = e.state, e.time
	old := max(0, len(e.sent)-e.recentControls())
	stillPending := slices.DeleteFunc(e.sent[:old], func(c sentControl) bool { return c.spent })
	e.sent = append(stillPending, e.sent[old:]...)
}

// Received notes which control the drive had at the last measurement, and so had
// given up all earlier ones for. It is 0 for none.
func (e *Estimator) Received(seq int64) {
	for i := range e.sent {
		c := &e.sent[i]
		if c.seq < seq {
			c.until = min(c.until, e.time)
		}
		if c.until+e.lagSeconds() < e.time+instant {
			c.spent = true
		}
	}
}

// Spent reports whether the controls up to one have had all the effect that they will have.
func (e *Estimator) Spent(seq int64) bool {
	oldestPending := slices.IndexFunc(e.sent, func(c sentControl) bool { return !c.spent })
	return oldestPending < 0 || e.sent[oldestPending].seq > seq
}

// Predict looks ahead, when so many controls were sent since the last measurement
// and the next must hold for so long. The result is good until the next call.
func (e *Estimator) Predict(unanswered int, hold float64) *Prediction {
	p := &e.prediction
	*p = Prediction{Seen: e.state, Likely: e.state, Hold: hold, lag: e.lagSeconds(), pending: p.pending[:0]}
	yetToShow := min(e.lag.ticks+unanswered, e.recentControls(), len(e.sent))
	for _, c := range e.sent[len(e.sent)-yetToShow:] {
		p.Likely = e.model.Step(p.Likely, c.Control, e.tick)
	}
	for _, c := range e.sent {
		if !c.spent {
			c.until += p.lag - e.time
			p.pending = append(p.pending, c.pending)
		}
	}
	return p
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
func (p *Prediction) extremes() iter.Seq[[]pending] {
	const most = 8
	return func(yield func([]pending) bool) {
		for i := 0; i < len(p.pending) && yield(p.pending[i:]); i += 1 + len(p.pending)/most {
		}
	}
}

// safe is equation (5) for a control that holds for so long: whenever it takes
// over and whenever it ends, the vehicle stops within slack of the cores.
func (f *Follower) safe(p *Prediction, u vehicle.Control, hold, slack float64) bool {
	end := hold + p.lag
	takesOver := func(c course) bool {
		return c.follow(u, end, func(x vehicle.State) bool { return f.stops(x, 0, slack) })
	}
	now, latest := course{f, p.Seen, 0}, end-f.tick
	if atOnce := takesOver(now); !atOnce || latest < instant {
		return atOnce
	}
	if !now.offers(nil, latest, takesOver) {
		return false
	}
	for controls := range p.extremes() {
		if !now.offers(controls, latest, takesOver) {
			return false
		}
	}
	// A drive that brakes and speeds up by turns has no grip left to corner with.
	straight, unturned := now, func(u vehicle.Control) vehicle.Control { u.TurnRate = 0; return u }
	for _, c := range p.pending {
		straight.follow(unturned(c.Control), min(c.until, latest), nil)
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
func (f *Follower) Always(p *Prediction, test func(vehicle.State) bool) bool {
	if !test(p.Seen) || !test(p.Likely) {
		return false
	}
	for controls := range p.extremes() {
		c := course{f, p.Seen, 0}
		for _, next := range controls {
			if !c.follow(next.Control, next.until, test) {
				return false
			}
		}
	}
	return true
}
