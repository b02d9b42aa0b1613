package vehicle

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Limit bounds a speed or an acceleration: its length if Length is set, else
// each axis on its own. These are the intervals of equations (3) and (4).
type Limit struct {
	Length float64
	Axes   geom.Vec // Z is 0 in the plane
}

// LimitOf reads a limit as files and messages write it: one number for the
// length, or one for each axis.
func LimitOf(numbers []float64) Limit {
	if len(numbers) == 1 {
		return Limit{Length: numbers[0]}
	}
	return Limit{Axes: geom.FromSlice(numbers)}
}

// Numbers is the inverse of LimitOf.
func (l Limit) Numbers() []float64 {
	switch {
	case l.Length > 0:
		return []float64{l.Length}
	case l.Axes.Z > 0:
		return []float64{l.Axes.X, l.Axes.Y, l.Axes.Z}
	}
	return []float64{l.Axes.X, l.Axes.Y}
}

// Use returns the share of the limit that v takes: above 1 breaks it.
func (l Limit) Use(v geom.Vec) float64 {
	if l.Length > 0 {
		return v.Len() / l.Length
	}
	use := max(math.Abs(v.X)/l.Axes.X, math.Abs(v.Y)/l.Axes.Y)
	if l.Axes.Z > 0 {
		use = max(use, math.Abs(v.Z)/l.Axes.Z)
	}
	return use
}

// Along returns the largest length allowed in the direction of a unit vector.
func (l Limit) Along(direction geom.Vec) float64 {
	if l.Length > 0 || direction == (geom.Vec{}) {
		return l.Least()
	}
	return 1 / l.Use(direction)
}

// Least returns the length that is allowed in every direction.
func (l Limit) Least() float64 {
	switch {
	case l.Length > 0:
		return l.Length
	case l.Axes.Z > 0:
		return min(l.Axes.X, l.Axes.Y, l.Axes.Z)
	}
	return min(l.Axes.X, l.Axes.Y)
}

// Most returns the length that is allowed in the best direction.
func (l Limit) Most() float64 { return max(l.Length, l.Axes.Len()) }

// Shorten scales v down, if need be, until it keeps the limit.
func (l Limit) Shorten(v geom.Vec) geom.Vec {
	if use := l.Use(v); use > 1 {
		return v.Scale(1 / use)
	}
	return v
}
