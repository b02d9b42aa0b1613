package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Estimator makes a steady state out of odometry that is noisy, late or uneven.
// It dead-reckons by the reported velocity, pulls gently towards the reported
// position, and looks ahead by the controls that have yet to show.
type Estimator struct {
	spec  *vehicle.Spec
	model vehicle.Model
	tick  float64

	state   vehicle.State
	time    float64
	samples float64
	jumped  float64           // when a position was last further off than any allowed error explains
	sent    []vehicle.Control // the latest last
	lag     lagGauge
	trail   []geom.Vec
}

// NewEstimator returns an estimator that has seen nothing.
func NewEstimator(spec *vehicle.Spec, tick float64) *Estimator {
	e := &Estimator{spec: spec, model: spec.Model(), tick: tick, time: math.Inf(-1), jumped: math.Inf(-1)}
	e.lag = newLagGauge(int(math.Round(spec.Lag / tick)))
	return e
}

// Measure takes in a measurement made at a time on the drive's clock.
func (e *Estimator) Measure(time float64, measured vehicle.State) {
	const maxGap = 1 // s
	e.gauge(time, measured)
	dt := time - e.time
	reckoned := measured.Position
	if dt > 0 && dt < maxGap {
		reckoned = e.state.Position.Plus(dt/2, e.state.Velocity.Add(measured.Velocity))
	}
	surprise := measured.Position.Dist(reckoned)
	if dt <= 0 || dt >= maxGap || surprise > 2*e.spec.Margin {
		e.samples = 0 // no noise explains that: it has been moved
	}
	if surprise > 2*e.spec.Margin+e.spec.Tracking {
		e.jumped = time
	}
	e.samples++
	gain := max(1/e.samples, 0.02)
	if measured.Velocity.Len() > Still {
		gain = max(gain, 0.08)
	}
	if surprise > e.spec.Margin {
		gain = max(gain, 1-e.spec.Margin/surprise)
	}
	e.state, e.time = measured, time
	e.state.Position = reckoned.Lerp(measured.Position, gain)
}

// State returns the estimate for the time of the last measurement.
func (e *Estimator) State() vehicle.State { return e.state }

// Unsteady reports whether the position has lately jumped, so that it cannot be
// trusted to lie within the margin.
func (e *Estimator) Unsteady() bool { return e.time < e.jumped+1+10*e.tick }

// InFlight returns how many ticks a control takes to show, at most.
func (e *Estimator) InFlight() int { return max(e.lag.stated, e.lag.ticks) }

// Sent notes the control of this tick.
func (e *Estimator) Sent(u vehicle.Control) {
	e.lag.from, e.lag.since = e.state, e.time
	if e.sent = append(e.sent, u); len(e.sent) > 2*len(e.lag.misses) {
		e.sent = append(e.sent[:0], e.sent[1:]...)
	}
}

// Predict returns the state in which the next control will find the vehicle,
// when so many controls were sent since the last measurement.
func (e *Estimator) Predict(unanswered int) vehicle.State {
	x := e.state
	e.trail = e.trail[:0]
	for _, u := range e.sent[max(0, len(e.sent)-e.lag.ticks-unanswered):] {
		e.trail, x = append(e.trail, x.Position), e.model.Step(x, u, e.tick)
	}
	return x
}

// Trail returns the positions, one a tick, that come before the last Predict's.
func (e *Estimator) Trail() []geom.Vec { return e.trail }
