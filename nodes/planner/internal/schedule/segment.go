package schedule

// segment sums up a run of visits by what it costs to reach it later than planned.
//
// A vehicle that would have waited absorbs a delay up to that wait. The cost is
// exact for a run with at most one wait and one stop that the delay makes late.
// Beyond that it is an estimate, which only steers the search.
type segment struct {
	wait   float64 // s of standing idle, in all
	slack  float64 // s of delay that make no punctual stop late
	weight float64 // cost of a second, for the visits before the first wait

	firstWait    float64 // s
	weightBehind float64 // cost of a second, for the visits from the first wait on
}

// single is the segment of one visit. Its slack counts from its start.
func single(wait, slack, weight float64) segment {
	if wait > 0 {
		return segment{wait: wait, slack: wait + slack, firstWait: wait, weightBehind: weight}
	}
	return segment{slack: slack, weight: weight}
}

// then concatenates two segments.
func (a segment) then(b *segment) segment {
	a.slack = min(a.slack, a.wait+b.slack)
	if a.wait > 0 {
		a.weightBehind += b.weight + b.weightBehind
	} else {
		a.weight += b.weight
		a.firstWait = b.firstWait
		a.weightBehind = b.weightBehind
	}
	a.wait += b.wait
	return a
}

// cost prices a delay, given the price of a second of lateness.
func (a *segment) cost(delay, latePrice float64) float64 {
	if delay <= 0 {
		return 0
	}
	return a.weight*delay + a.weightBehind*excess(delay, a.firstWait) + latePrice*excess(delay, a.slack)
}

// excess returns by how much a value is above a limit, or 0.
func excess(value, limit float64) float64 {
	if value > limit {
		return value - limit
	}
	return 0
}

// later is max without its care for NaN, which costs time in the inner loops.
func later(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
