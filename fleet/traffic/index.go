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
	squares       [][]listing
}

// listing is one step in one square.
type listing struct {
	box           bounds
	vehicle, step int32
}

// mark is a step that has been found.
type mark struct {
	vehicle, step int32
	sharesZone    bool // it was found for the share of a zone that it needs, wherever it lies
}

func newIndex(bounds geom.Box, side float64) index {
	const maxSquares = 1 << 18 // bounds the memory on a large site
	size := bounds.Max.Sub(bounds.Min)
	side = max(side, math.Sqrt(size.X*size.Y/maxSquares))
	x := index{origin: bounds.Min, perMetre: 1 / side, columns: int(size.X/side) + 1, rows: int(size.Y/side) + 1}
	x.squares = make([][]listing, x.columns*x.rows)
	return x
}

// A square's side has so many units.
const unitBits, units = 14, 1 << 14

// span is a stretch of one axis of the floor, in units.
type span struct{ low, high int }

func (s span) firstSquare() int { return s.low >> unitBits }
func (s span) lastSquare() int  { return s.high >> unitBits }

// spansOf returns a shape's box, a little too large for rounding, and moved onto the floor if it is beyond.
func (x *index) spansOf(shape *geom.Shape) (across, along span) {
	const spare = 1e-3 // of a square
	box := shape.Bounds()
	low, high := box.Min.Sub(x.origin).Scale(x.perMetre), box.Max.Sub(x.origin).Scale(x.perMetre)
	within := func(at float64, squares int) int { return max(0, min(squares*units-1, int(at*units))) }
	across = span{within(low.X-spare, x.columns), within(high.X+spare, x.columns)}
	along = span{within(low.Y-spare, x.rows), within(high.Y+spare, x.rows)}
	return across, along
}

// in returns the part of a span that lies in a column or row, counted from where that
// begins. earlier is 1 if the span begins before it, and else 0.
func (s span) in(square int) (low, high, earlier uint32) {
	if s.firstSquare() < square {
		earlier = 1
	}
	return uint32(max(s.low-square*units, 0)), uint32(min(s.high-square*units, units-1)), earlier
}

// bounds packs the numbers that decide whether a query finds a listing: it does if
// none of the listing's is above the query's. Each has a spare bit above it, so that one
// subtraction compares them all. Planning spends much of its time on this test.
//
// For each axis there are three. Two say that neither box begins after the other's end.
// The third says that not both began in an earlier square, where they were found already.
type bounds uint64

// These are the bits of one axis, which takes half of the word.
const (
	secondShift = unitBits + 1
	thirdShift  = 2 * secondShift
	axisSpares  = units | units<<secondShift | 2<<thirdShift

	spareBits bounds = axisSpares | axisSpares<<32
)

func (s span) asListing(square int) bounds {
	low, high, earlier := s.in(square)
	return bounds(low | (units-1-high)<<secondShift | earlier<<thirdShift)
}

func (s span) asQuery(square int) bounds {
	low, high, earlier := s.in(square)
	return bounds(high | (units-1-low)<<secondShift | (1-earlier)<<thirdShift)
}

func (b bounds) with(otherAxis bounds) bounds { return b | otherAxis<<32 }

func (b bounds) finds(listed bounds) bool { return ((b|spareBits)-listed)&spareBits == spareBits }

func (x *index) add(shape geom.Shape, vehicle, step int) {
	across, along := x.spansOf(&shape)
	for r := along.firstSquare(); r <= along.lastSquare(); r++ {
		for c := across.firstSquare(); c <= across.lastSquare(); c++ {
			square := &x.squares[r*x.columns+c]
			*square = append(*square, listing{across.asListing(c).with(along.asListing(r)), int32(vehicle), int32(step)})
		}
	}
}

// remove takes a vehicle's steps out of the squares that one of them lies in.
func (x *index) remove(shape geom.Shape, vehicle int) {
	across, along := x.spansOf(&shape)
	for r := along.firstSquare(); r <= along.lastSquare(); r++ {
		for c := across.firstSquare(); c <= across.lastSquare(); c++ {
			square := &x.squares[r*x.columns+c]
			*square = slices.DeleteFunc(*square, func(l listing) bool { return int(l.vehicle) == vehicle })
			if len(*square) == 0 {
				*square = nil // else each square keeps the room of its busiest moment
			}
		}
	}
}

// near appends, once each, the steps of other vehicles whose boxes meet a shape's.
func (x *index) near(found []mark, shape *geom.Shape, vehicle int) []mark {
	across, along := x.spansOf(shape)
	for r := along.firstSquare(); r <= along.lastSquare(); r++ {
		for c := across.firstSquare(); c <= across.lastSquare(); c++ {
			query := across.asQuery(c).with(along.asQuery(r))
			for _, l := range x.squares[r*x.columns+c] {
				if query.finds(l.box) && int(l.vehicle) != vehicle {
					found = append(found, mark{vehicle: l.vehicle, step: l.step})
				}
			}
		}
	}
	return found
}
