package site

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Lift carries one vehicle at a time between levels. The vehicle stands at the
// stop on one level, and is then at the stop on another.
type Lift struct {
	ID      string
	Stops   []LiftStop // at most one a level
	Speed   float64    // m/s
	OpensIn float64    // s from arriving at a level until a vehicle may drive in or out
	// Radius is how far the cabin, with its doorway, reaches from each stop, in metres.
	// It must hold the largest vehicle with its margins.
	Radius float64
}

// LiftStop is the place in a lift's cabin on one level.
type LiftStop struct {
	Place     string
	At        geom.Vec
	Level     string
	Elevation float64 // m
}

// Travel returns the seconds from setting off at one stop until the lift is open at another.
func (l *Lift) Travel(from, to *LiftStop) float64 {
	return math.Abs(to.Elevation-from.Elevation)/l.Speed + l.OpensIn
}

// Fetch returns the mean seconds until the lift is open at a stop, if it may be at any when it is called.
func (l *Lift) Fetch(to *LiftStop) (seconds float64) {
	for i := range l.Stops {
		seconds += l.Travel(&l.Stops[i], to) / float64(len(l.Stops))
	}
	return seconds
}

// StopOn returns the lift's stop on the level of a point, or nil if it has none there.
func (l *Lift) StopOn(p geom.Vec) *LiftStop {
	level := LevelIndex(p)
	if i := slices.IndexFunc(l.Stops, func(s LiftStop) bool { return LevelIndex(s.At) == level }); i >= 0 {
		return &l.Stops[i]
	}
	return nil
}

// Cabin returns the space that the cabin takes on each level.
func (l *Lift) Cabin() []geom.Shape {
	discs := make([]geom.Shape, len(l.Stops))
	for i := range l.Stops {
		discs[i] = geom.Disc(l.Stops[i].At, l.Radius)
	}
	return discs
}

// Touched returns the stop at which a shape reaches into the cabin, or nil if it does at none.
func (l *Lift) Touched(shape *geom.Shape) *LiftStop {
	stop := l.StopOn(shape.A)
	if stop == nil || shape.Nearest(stop.At).Dist(stop.At) >= shape.Radius+l.Radius {
		return nil
	}
	return stop
}

// LiftAt returns the lift whose cabin holds a point, or nil.
func (s *Site) LiftAt(p geom.Vec) *Lift {
	for i := range s.Lifts {
		if stop := s.Lifts[i].StopOn(p); stop != nil && stop.At.Dist(p) < s.Lifts[i].Radius {
			return &s.Lifts[i]
		}
	}
	return nil
}
