package bays

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// apron is a level square of points around the base, numbered row by row, and
// how far each is from what matters. Distances are in metres.
type apron struct {
	layout  *layout
	centre  geom.Vec
	step    float64
	side    int     // points; odd, so that one is the centre
	pad     float64 // covers what happens between points
	horizon float64 // distances beyond it do not matter

	toWall []float32
	toBay  []float32 // to the edge of the nearest parked vehicle's reach
	toKept []float32 // to the edge of what must stay free: stations and ways out of bays
	needed []bool    // a station or the end of a way out, which must not be cut off

	reachable map[float64][]int
}

// maxSide bounds an apron's points, and so the time and memory it takes.
const maxSide = 1200

func newApron(l *layout, height float64, homeless []int) *apron {
	a := &apron{layout: l, centre: geom.Vec{X: l.base.X, Y: l.base.Y, Z: height}, reachable: map[float64][]int{}}
	radius := 0.0
	for _, i := range homeless {
		radius = max(radius, l.farthest(i))
	}
	a.horizon = 2*l.sizes[0] + l.lane()
	radius = min(radius, l.site.Bounds.Min.Dist(l.site.Bounds.Max)) + 2*a.horizon
	a.step = math.Ceil(100*max(l.sizes[len(l.sizes)-1]/4, l.sizes[0]/16, 2*radius/maxSide)) / 100
	a.pad = 0.71*a.step + vehicle.Leeway
	a.side = 2*int(radius/a.step) + 3
	n := a.side * a.side
	a.toWall, a.toBay, a.toKept, a.needed = make([]float32, n), make([]float32, n), make([]float32, n), make([]bool, n)
	for i := range a.toWall {
		a.toWall[i] = float32(l.site.Clearance(a.point(i), a.horizon))
	}
	return a
}

func (a *apron) clear() {
	for i := range a.toBay {
		a.toBay[i], a.toKept[i], a.needed[i] = math.MaxFloat32, math.MaxFloat32, false
	}
}

func (a *apron) point(i int) geom.Vec {
	return round(a.centre).Plus(a.step, geom.Vec{X: float64(i%a.side - a.side/2), Y: float64(i/a.side - a.side/2)})
}

// nearest returns the column and row of the apron's point nearest to p.
func (a *apron) nearest(p geom.Vec) (column, row int) {
	along := func(x float64) int {
		return int(min(max(math.Round(x/a.step)+float64(a.side/2), 0), float64(a.side-1)))
	}
	p = p.Sub(round(a.centre))
	return along(p.X), along(p.Y)
}

func (a *apron) index(p geom.Vec) int {
	column, row := a.nearest(p)
	return row*a.side + column
}

// stamp lowers a field to the distance from a disc swept along pq.
func (a *apron) stamp(field []float32, p, q geom.Vec, radius float64) {
	box := geom.BoxOf(p, q).Grow(radius + a.horizon)
	left, bottom := a.nearest(box.Min)
	right, top := a.nearest(box.Max)
	for row := bottom; row <= top; row++ {
		for i := row*a.side + left; i <= row*a.side+right; i++ {
			here := a.point(i)
			field[i] = min(field[i], float32(here.Dist(geom.Nearest(here, p, q))-radius))
		}
	}
}

// keep holds the way from p to q free for a vehicle, and q connected.
func (a *apron) keep(p, q geom.Vec, size float64) {
	a.stamp(a.toKept, p, q, size)
	a.needed[a.index(q)] = true
}

// sees reports whether the straight way from the base to a place is open, and
// nowhere much narrower than at its ends.
func (a *apron) sees(place int) bool {
	l := a.layout
	return l.site.Clear(a.centre, a.point(place), 0.9*min(l.site.Clearance(a.centre, l.lane()), float64(a.toWall[place])))
}

// ringed reports whether the largest vehicle can circle p on the level.
func (a *apron) ringed(p geom.Vec, radius float64) bool {
	const sides = 12
	corner := func(i int) geom.Vec { return p.Plus(radius, geom.Facing(2*math.Pi*float64(i)/sides)) }
	for i := range sides {
		if !a.layout.site.Clear(corner(i), corner(i+1), a.layout.sizes[0]+vehicle.Leeway) {
			return false
		}
	}
	return true
}

// places returns the points that a vehicle of some size can drive to from the
// base, nearest first. The way round a wall counts.
func (a *apron) places(size float64) []int {
	if places, known := a.reachable[size]; known {
		return places
	}
	l := a.layout
	var places []int
	steps := make([]int32, len(a.toWall)) // from the base, plus 1
	if start, ok := nearest(l.site, a.centre, func(p geom.Vec) bool {
		p = a.point(a.index(p))
		return l.site.Clear(p, p, size) && l.site.Clear(a.centre, p, 0)
	}); ok {
		places = append(places, a.index(start))
		steps[places[0]] = 1
	}
	for n := 0; n < len(places); n++ {
		i := places[n]
		if column, row := i%a.side, i/a.side; min(column, row) == 0 || max(column, row) == a.side-1 {
			continue
		}
		for _, j := range [...]int{i + 1, i - 1, i + a.side, i - a.side} {
			if steps[j] == 0 && (float64(a.toWall[i]) >= size+a.step || l.site.Clear(a.point(i), a.point(j), size)) {
				steps[j], places = steps[i]+1, append(places, j)
			}
		}
	}
	way := make([]float32, len(steps))
	for _, i := range places {
		way[i] = float32(max(a.point(i).Dist(a.centre), float64(steps[i]-1)*a.step/math.Sqrt2))
	}
	slices.SortFunc(places, func(i, j int) int { return cmp.Or(cmp.Compare(way[i], way[j]), cmp.Compare(i, j)) })
	a.reachable[size] = places
	return places
}
