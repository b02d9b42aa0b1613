package study

import (
	"math"
	"slices"
)

// series is one figure of one variant, from each of a number of trials.
type series []float64

// gauge reads one figure of a variant off a trial.
type gauge func(t Trial, variant int) float64

func makespan(t Trial, variant int) float64 { return t.Results[variant].Makespan }

func computing(t Trial, variant int) float64 { return t.Results[variant].CPU }

// excess is the percent by which a makespan is above the least of its trial.
// Problems differ far more than strategies do, and this takes that out.
func excess(t Trial, variant int) float64 {
	least := math.Inf(1)
	for _, r := range t.Results {
		least = min(least, r.Makespan)
	}
	if own := t.Results[variant].Makespan; own > least+instant {
		return 100 * (own/max(least, instant) - 1)
	}
	return 0
}

// instant, in s, is what rounding alone can put between two makespans.
const instant = 1e-6

// finished returns the trials with so many vehicles in which every run was done.
func finished(trials []Trial, vehicles int) []Trial {
	return slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return t.Vehicles != vehicles || !t.done() })
}

func (g gauge) over(trials []Trial, variant int) (s series) {
	for _, t := range trials {
		s = append(s, g(t, variant))
	}
	return s
}

func (s series) mean() (sum float64) {
	for _, x := range s {
		sum += x
	}
	return sum / float64(len(s))
}

// standardError is that of the mean; NaN for a single value.
func (s series) standardError() float64 {
	mean, squares, n := s.mean(), 0.0, float64(len(s))
	for _, x := range s {
		squares += (x - mean) * (x - mean)
	}
	return math.Sqrt(squares / (n - 1) / n)
}
