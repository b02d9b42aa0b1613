package control

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// lagGauge finds by how many ticks a drive really lags. The stated lag is only
// an upper bound, and looking too far ahead takes a turn for made that is not.
type lagGauge struct {
	ticks  int
	misses []float64 // of each possible lag: how badly it has lately foretold the next state

	from  vehicle.State // as measured when the last control was sent
	since float64       // the time of that; NaN once it has been used
}

func newLagGauge(most int) lagGauge {
	return lagGauge{ticks: most, misses: make([]float64, most+1), since: math.NaN()}
}

// gauge compares a measurement one tick after the last control with what each
// lag would have led to.
func (e *Estimator) gauge(time float64, measured vehicle.State) {
	g := &e.lag
	dt := time - g.since
	if !(dt > 0.75*e.tick && dt < 1.5*e.tick) || len(g.misses) == 1 {
		return
	}
	g.since = math.NaN()
	best := g.ticks
	for ticks := range g.misses {
		var u vehicle.Control
		if ticks < len(e.sent) {
			u = e.sent[len(e.sent)-1-ticks]
		}
		x := e.model.Step(g.from, u, dt)
		miss := x.Velocity.Dist(measured.Velocity)/e.spec.MaxAccel.Least() + math.Abs(geom.Turn(x.Heading, measured.Heading))/e.model.TurnRate()
		g.misses[ticks] = 0.95*g.misses[ticks] + miss/dt
	}
	for ticks, miss := range g.misses {
		if miss < g.misses[best] {
			best = ticks
		}
	}
	if g.misses[best] < 0.7*g.misses[g.ticks]-0.1 { // clearly better, so that noise does not swing it
		g.ticks = best
	}
}
