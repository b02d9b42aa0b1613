package traffic

// Forecast is what the latest planning expects of a vehicle.
type Forecast struct {
	Task    string  // its next visit's, if its plan makes that
	Arrival float64 // s until it is there, or else at its plan's end; −1 if it is blocked
	CutOff  bool    // obstacles leave it no way to its bay, or that is in a closed area
	Holds   bool    // its plan ends at a holding place near where it was asked to wait
}

// noArrival is the Arrival of a vehicle that is blocked or has no plan.
const noArrival = -1

// Forecast returns what the latest planning expects of a vehicle.
func (l *Ledger) Forecast(v int) Forecast { return l.entries[v].forecast }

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
	f.Holds = p.holding && p.answers.wanted
	if f.Arrival > neverThreshold || p.Stopped {
		f.Arrival = noArrival
	}
	if makesNextVisit(n) {
		f.Task = p.Visits[0].Task
	}
	return f
}
