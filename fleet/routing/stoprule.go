package routing

import (
	"errors"
	"math"
)

// StopRule says when the iterative strategy has rehearsed enough. With both
// SmallGain and SameTimes, both must hold; with neither, only the cap ends it.
type StopRule struct {
	SmallGain bool    // rule (9): the recent gain in makespan is below Epsilon
	SameTimes bool    // rule (10): the last round left the travel times as they were
	Memory    float64 // ζ, in (0, 1]: a gain counts this much less for each round of its age
	Window    int     // η₀: how many gains before the last one count too
	Epsilon   float64 // ε̄, in s
	MaxRounds int     // the cap, since neither rule is sure to hold
}

// DefaultStopRule returns rule (9) over the last three gains, for at most 12 rounds.
func DefaultStopRule() StopRule {
	return StopRule{SmallGain: true, Memory: 0.8, Window: 2, Epsilon: 0.1, MaxRounds: 12}
}

// Check reports a setting that is out of range.
func (r StopRule) Check() error {
	switch {
	case r.MaxRounds < 1:
		return errors.New("the cap on rounds must be at least 1")
	case !r.SmallGain:
		return nil
	case !(r.Memory > 0 && r.Memory <= 1):
		return errors.New("the memory factor must be above 0 and at most 1")
	case r.Window < 0:
		return errors.New("the window must not be negative")
	case !(r.Epsilon >= 0):
		return errors.New("the least gain must be zero or more")
	}
	return nil
}

// gain returns the left side of (9), Σ ζ^(η−k)·(Q(k−1) − Q(k)) over k = η−η₀ … η,
// for the makespans Q of all rounds so far. It is +Inf until there are the
// Window + 2 rounds that the sum needs.
func (r StopRule) gain(makespans []float64) float64 {
	last := len(makespans) - 1
	if last-1 < r.Window {
		return math.Inf(1)
	}
	gain := 0.0
	for k := last - r.Window; k <= last; k++ {
		gain = gain*r.Memory + makespans[k-1] - makespans[k]
	}
	return gain
}

// Done reports whether to stop, given the makespans of all rounds so far and
// whether the last round changed the travel times.
func (r StopRule) Done(makespans []float64, timesChanged bool) bool {
	if len(makespans) >= r.MaxRounds {
		return true
	}
	return len(makespans) > 0 && (r.SmallGain || r.SameTimes) &&
		(!r.SmallGain || r.gain(makespans) < r.Epsilon) && (!r.SameTimes || !timesChanged)
}
