package traffic

import "github.com/takt-fleet/takt/fleet/roadmap"

// Forecast is what the latest planning expects of a vehicle.
type Forecast struct {
	Task    string  // its next visit's, if its plan makes that
	Arrival float64 // s until it is there, or else at its plan's end; −1 if it is blocked
	CutOff  bool    // obstacles leave it no way to its bay, or that is in a closed area
	Denied  Denial  // why it does not go to the place that it was sent to
}

// noArrival is the Arrival of a vehicle that is blocked or has no plan.
const noArrival = -1

// Forecast returns what the latest planning expects of a vehicle.
func (l *Ledger) Forecast(v int) Forecast { return l.entries[v].forecast }

// StandsBy reports whether a vehicle has come to the holding place that was
// chosen for its Progress.WaitAt.
func (l *Ledger) StandsBy(v int) bool {
	e := &l.entries[v]
	if !l.Anchored(v) || e.granted < e.end() {
		return false
	}
	arrived := e.Position.Dist(e.destination()) <= l.vehicles[v].Reach()
	return arrived && e.holding && e.answers.wanted && e.answers == e.standby()
}

// ParkedAt returns the shared place at which a vehicle's plan ends, or nil.
func (l *Ledger) ParkedAt(v int) *roadmap.SharedPlace {
	if !l.Anchored(v) {
		return nil
	}
	return l.entries[v].parkedAt
}

func (p *participant) forecast() Forecast {
	if p.plan == nil {
		return Forecast{Arrival: noArrival}
	}
	makesNextVisit := func(n int) bool { return len(p.Visits) > 0 && p.step(n).makes(&p.Visits[0]) }
	n := p.passed
	for n+1 < p.end() && !makesNextVisit(n) {
		n++
	}
	f := Forecast{CutOff: p.cutOff, Arrival: max(0, p.grantTime(n)+p.step(n).approach)}
	if f.Arrival > neverThreshold || p.Stopped {
		f.Arrival = noArrival
	}
	if makesNextVisit(n) {
		f.Task = p.Visits[0].Task
	}
	return f
}
