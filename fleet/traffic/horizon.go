package traffic

// Only the near part of a route is planned. The rest is estimated, as the far future is both
// costly and soon out of date. So legs are planned in about the order in which they begin,
// and the first to come is served first. For this a leg begins with the stay before it:
// others are to queue off the way out.
const (
	// horizon is how many seconds ahead legs are planned, and how many seconds of driving at
	// least. Stays and waits cost nothing to plan, and it is they that hold others up for long.
	horizon = 30
	// longestHorizon is the seconds beyond which nothing is planned.
	longestHorizon = 200
	// guidedHorizon is the seconds that guided vehicles look ahead, summed over the fleet. One cannot
	// wait beside its lane, so if it finds its next station taken it has to drive on, often a whole lap.
	guidedHorizon = 3000
)

// withinHorizon reports whether a vehicle's next leg is to be planned now, after
// some steps of which the last is granted at a time.
func (p *participant) withinHorizon(fleet int, steps []Step, lastGranted float64) bool {
	ahead := float64(horizon)
	if p.spec.Guided {
		ahead = max(ahead, guidedHorizon/float64(fleet))
	}
	return lastGranted < longestHorizon && (lastGranted < ahead || drivesLessThan(steps, horizon))
}

func drivesLessThan(steps []Step, seconds float64) bool {
	for i := 0; i < len(steps) && seconds > 0; i++ {
		if !steps[i].Point() {
			seconds -= steps[i].duration
		}
	}
	return seconds > 0
}
