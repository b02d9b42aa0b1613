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

	state      vehicle.State
	time       float64
	samples    float64
	jumped     float64       // when a position was last further off than any allowed error explains
	sent       []sentControl // the recent and the pending ones, the latest last
	lag        lagGauge
	prediction Prediction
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
	surprise, unseen := measured.Position.Dist(reckoned), 0.0
	if dt > 1.5*e.tick && dt < maxGap {
		// Over a gap it may have sped up and slowed down again, which its speeds do not tell.
		unseen = e.spec.MaxAccel.Along(measured.Position.Sub(reckoned).Unit()) * dt * dt / 4
	}
	if dt <= 0 || dt >= maxGap || surprise > 2*e.spec.Margin {
		e.samples = 0 // no noise explains that: it has been moved, or was not seen
	}
	if surprise > 2*e.spec.Margin+e.spec.Tracking+unseen {
		e.jumped = time
	}
	e.samples++
	gain := max(1/e.samples, 0.02)
	if measured.Velocity.Len() > Still {
		gain = max(gain, 0.08)
	}
	if unseen > 0 {
		gain = max(gain, math.Pow(unseen/math.Hypot(unseen, e.spec.Margin/2), 2))
	}
	if surprise > e.spec.Margin {
		gain = max(gain, 1-e.spec.Margin/surprise)
	}
	e.state, e.time = measured, time
	e.state.Position = reckoned.Lerp(measured.Position, gain)
}

// Shift moves the estimate, for a vehicle that has been carried to another map while it stood.
func (e *Estimator) Shift(by geom.Vec) {
	e.state.Position, e.lag.from.Position = e.state.Position.Add(by), e.lag.from.Position.Add(by)
}

// State returns the estimate for the time of the last measurement.
func (e *Estimator) State() vehicle.State { return e.state }

// Unsteady reports whether the position has lately jumped, so that it cannot be
// trusted to lie within the margin.
func (e *Estimator) Unsteady() bool { return e.time < e.jumped+1+10*e.tick }

// InFlight returns how many ticks a control takes to show, at most.
func (e *Estimator) InFlight() int { return max(e.lag.stated, e.lag.ticks) }

// lagSeconds is InFlight in seconds, or the stated lag if that is more.
func (e *Estimator) lagSeconds() float64 { return max(e.spec.Lag, float64(e.InFlight())*e.tick) }
