package layouts

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
)

const (
	// flatness is how far the straight pieces that stand for a curve may be from it, in metres.
	flatness = 0.02
	// curveCorridor lets a vehicle round the corners between those pieces, in metres.
	curveCorridor = 0.05
	// endGap is how far a drawn course may begin or end from its node, in metres.
	endGap = 0.1

	maxDegree        = 10
	maxControlPoints = 200
)

// spline is a NURBS curve. Bézier curves and polylines are special cases of it.
type spline struct {
	degree  int
	knots   []float64
	points  []geom.Vec
	weights []float64 // nil for all 1
}

// bezier returns Bézier curves of one degree, each starting at the point where the one before ends.
func bezier(degree int, points []geom.Vec) spline {
	pieces := (len(points) - 1) / degree
	knots := []float64{0}
	for i := range pieces + 1 {
		knots = append(knots, slices.Repeat([]float64{float64(i)}, degree)...)
	}
	return spline{degree: degree, knots: append(knots, float64(pieces)), points: points}
}

func (s spline) validate() error {
	switch n := len(s.points); {
	case s.degree < 1 || s.degree > maxDegree || n > maxControlPoints:
		return fmt.Errorf("takt reads curves of a degree from 1 to %d, with up to %d control points", maxDegree, maxControlPoints)
	case n <= s.degree || len(s.knots) != n+s.degree+1:
		return fmt.Errorf("%d control points and %d knots make no curve of degree %d", n, len(s.knots), s.degree)
	case !slices.IsSorted(s.knots) || s.knots[s.degree] == s.knots[n]:
		return errors.New("its knots do not rise")
	case slices.ContainsFunc(s.weights, func(w float64) bool { return w < 0 }):
		return errors.New("a weight is below 0")
	}
	return nil
}

// at returns the point at u, which lies between the knots span and span+1, by de Boor's algorithm.
func (s spline) at(span int, u float64) geom.Vec {
	// Z holds the weight, which makes a rational curve a plain one in space.
	var d [maxDegree + 1]geom.Vec
	first := span - s.degree
	for j := range s.degree + 1 {
		weight := 1.0
		if s.weights != nil {
			weight = s.weights[first+j]
		}
		d[j] = geom.Vec{X: s.points[first+j].X, Y: s.points[first+j].Y, Z: 1}.Scale(weight)
	}
	for level := 1; level <= s.degree; level++ {
		for j := s.degree; j >= level; j-- {
			low, high := s.knots[first+j], s.knots[span+1+j-level]
			d[j] = d[j-1].Plus((u-low)/(high-low), d[j].Sub(d[j-1]))
		}
	}
	p := d[s.degree]
	return geom.Vec{X: p.X / p.Z, Y: p.Y / p.Z}
}

// course returns the curve as straight pieces, with both its ends.
func (s spline) course() ([]geom.Vec, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	var course []geom.Vec
	// Halving stops after this many times, and at the limit of points, whatever the curve's size.
	const deepest = 12
	var draw func(span int, from, to float64, depth int)
	draw = func(span int, from, to float64, depth int) {
		a, b := s.at(span, from), s.at(span, to)
		// The middle alone would miss an S, which crosses its chord there.
		bulges := slices.ContainsFunc([]float64{0.25, 0.5, 0.75}, func(share float64) bool {
			return distanceToChord(s.at(span, from+share*(to-from)), a, b) > flatness
		})
		if bulges && depth < deepest && len(course) <= scenario.MaxVias {
			draw(span, from, (from+to)/2, depth+1)
			draw(span, (from+to)/2, to, depth+1)
			return
		}
		if len(course) == 0 {
			course = append(course, a)
		}
		course = append(course, b)
	}
	for span := s.degree; span < len(s.points); span++ {
		if s.knots[span] < s.knots[span+1] {
			draw(span, s.knots[span], s.knots[span+1], 0)
		}
	}
	return course, nil
}

func distanceToChord(p, a, b geom.Vec) float64 {
	chord := b.Sub(a)
	if chord.Len() == 0 {
		return p.Dist(a)
	}
	share := min(max(p.Sub(a).Dot(chord)/chord.Dot(chord), 0), 1)
	return p.Dist(a.Plus(share, chord))
}

// followCurve bends a straight lane along a curve, or warns that it stays straight.
func (l *layout) followCurve(lane *site.Lane, s spline, at problem.Place) {
	course, err := s.course()
	if err == nil {
		err = follow(lane, course)
	}
	if err == nil && s.degree > 1 && len(lane.Line) > 2 {
		lane.Corridor = curveCorridor
	}
	l.warnIfStraight(lane, err, at)
}

func (l *layout) warnIfStraight(lane *site.Lane, why error, at problem.Place) {
	if why != nil {
		l.problems.Warnf(at, "the edge from %s to %s is made straight, as its course cannot be used: %v", problem.Quote(lane.From), problem.Quote(lane.To), why)
	}
}

// follow bends a straight lane along a course, which may be drawn from either end.
func follow(lane *site.Lane, course []geom.Vec) error {
	start, end := lane.Line[0], lane.Line[1]
	joins := func() bool { return course[0].Dist(start) <= endGap && course[len(course)-1].Dist(end) <= endGap }
	if !joins() {
		slices.Reverse(course)
	}
	if !joins() {
		return errors.New("it does not begin and end at the edge's nodes")
	}
	if len(course)-2 > scenario.MaxVias {
		return fmt.Errorf("it needs more than the limit of %d points", scenario.MaxVias)
	}
	line := []geom.Vec{start}
	for _, p := range course[1 : len(course)-1] {
		if inRange := max(math.Abs(p.X), math.Abs(p.Y)) <= tasklist.MaxCoordinate; !inRange {
			return errors.New("it runs off to no end")
		}
		line = append(line, geom.Vec{X: toMillimetre(p.X), Y: toMillimetre(p.Y)})
	}
	lane.Line = append(line, end)
	return nil
}

func toMillimetre(metres float64) float64 { return math.Round(metres*1000) / 1000 }
