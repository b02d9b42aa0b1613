package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// unstatedTicks is by how many ticks more than stated a drive can be found to lag.
const unstatedTicks = 3

// lagGauge finds by how many ticks a drive really lags. Looking too far ahead
// takes a turn for made that is not, and not far enough halves the braking.
type lagGauge struct {
	ticks, stated int
	misses        []float64 // of each possible lag: how badly it has lately foretold the next state

	from  vehicle.State // as measured when the last control was sent
	since float64       // the time of that; NaN once it has been used
}

func newLagGauge(stated int) lagGauge {
	return lagGauge{ticks: stated, stated: stated, misses: make([]float64, stated+unstatedTicks+1), since: math.NaN()}
}

// gauge compares a measurement one tick after the last control with what each
// lag would have led to.
func (e *Estimator) gauge(time float64, measured vehicle.State) {
	g := &e.lag
	dt := time - g.since
	if !(dt > 0.75*e.tick && dt < 1.5*e.tick) {
		return
	}
	g.since = math.NaN()
	best := g.ticks
	for ticks := range g.misses {
		var u vehicle.Control
		if ticks < len(e.sent) {
			u = e.sent[len(e.sent)-1-ticks].Control
		}
		x := e.model.Step(g.from, u, dt)
		miss := x.Velocity.Dist(measured.Velocity)/e.spec.MaxAccel.Least() + math.Abs(geom.Turn(x.Heading, measured.Heading))/e.model.TurnRate()
		g.misses[ticks] = 0.95*g.misses[ticks] + miss/dt
	}
	for ticks, miss := range g.misses {
		// Another lag must be clearly better, so that noise does not swing it. One above
		// the stated needs more proof, as a few late commands look the same.
		enough := 0.7*g.misses[g.ticks] - 0.1
		if ticks > g.stated {
			enough = 0.4*g.misses[g.ticks] - 1
		}
		if miss < min(enough, g.misses[best]) {
			best = ticks
		}
	}
	g.ticks = best
}

// Overdue reports whether the drive lags more than stated.
func (e *Estimator) Overdue() bool { return e.lag.ticks > e.lag.stated }
