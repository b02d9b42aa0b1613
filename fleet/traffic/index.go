package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// index finds the planned steps near a shape, by squares of the floor.
type index struct {
	origin        geom.Vec
	perMetre      float64
	columns, rows int
	squares       [][]mark
}

// mark is one step in one square.
type mark struct {
	x0, y0, x1, y1 float32 // its box, in squares
	vehicle, step  int32
	sharesZone     bool // it was found for the share of a zone that it needs, wherever it lies
}

func newIndex(bounds geom.Box, side float64) index {
	const maxSquares = 1 << 18 // bounds the memory on a large site
	size := bounds.Max.Sub(bounds.Min)
	side = max(side, math.Sqrt(size.X*size.Y/maxSquares))
	x := index{origin: bounds.Min, perMetre: 1 / side, columns: int(size.X/side) + 1, rows: int(size.Y/side) + 1}
	x.squares = make([][]mark, x.columns*x.rows)
	return x
}

// markOf returns a shape's box in units of squares, a little too large for rounding.
func (x *index) markOf(shape *geom.Shape) mark {
	const spare = 1e-3 // of a square; more than a float32 loses
	box := shape.Bounds()
	low, high := box.Min.Sub(x.origin).Scale(x.perMetre), box.Max.Sub(x.origin).Scale(x.perMetre)
	return mark{x0: float32(low.X - spare), y0: float32(low.Y - spare), x1: float32(high.X + spare), y1: float32(high.Y + spare)}
}

// squaresOf returns the first and last column and row that a mark lies in.
func (x *index) squaresOf(m *mark) (c0, r0, c1, r1 int) {
	within := func(at float32, n int) int { return max(0, min(n-1, int(at))) }
	return within(m.x0, x.columns), within(m.y0, x.rows), within(m.x1, x.columns), within(m.y1, x.rows)
}

func (x *index) add(shape geom.Shape, vehicle, step int) {
	m := x.markOf(&shape)
	m.vehicle, m.step = int32(vehicle), int32(step)
	c0, r0, c1, r1 := x.squaresOf(&m)
	for r := r0; r <= r1; r++ {
		for c := c0; c <= c1; c++ {
			x.squares[r*x.columns+c] = append(x.squares[r*x.columns+c], m)
		}
	}
}

// remove takes a vehicle's steps out of the squares that one of them lies in.
func (x *index) remove(shape geom.Shape, vehicle int) {
	m := x.markOf(&shape)
	c0, r0, c1, r1 := x.squaresOf(&m)
	for r := r0; r <= r1; r++ {
		for c := c0; c <= c1; c++ {
			square := &x.squares[r*x.columns+c]
			*square = slices.DeleteFunc(*square, func(m mark) bool { return int(m.vehicle) == vehicle })
			if len(*square) == 0 {
				*square = nil // else each square keeps the room of its busiest moment
			}
		}
	}
}

// near appends, once each, the steps of other vehicles whose boxes meet a shape's.
func (x *index) near(found []mark, shape *geom.Shape, vehicle int) []mark {
	q := x.markOf(shape)
	c0, r0, c1, r1 := x.squaresOf(&q)
	for r := r0; r <= r1; r++ {
		for c := c0; c <= c1; c++ {
			for _, m := range x.squares[r*x.columns+c] {
				apart := m.x0 > q.x1 || m.x1 < q.x0 || m.y0 > q.y1 || m.y1 < q.y0
				if apart || int(m.vehicle) == vehicle {
					continue
				}
				// A step that began in an earlier square was found there.
				firstColumn := c == c0 || m.x0 >= float32(c)
				firstRow := r == r0 || m.y0 >= float32(r)
				if firstColumn && firstRow {
					found = append(found, m)
				}
			}
		}
	}
	return found
}
