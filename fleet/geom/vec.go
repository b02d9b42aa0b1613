// Package geom holds the vectors and distances that the rest of the fleet is
// built on. Lengths are metres; z is 0 on a site in the plane.
package geom

import (
	"fmt"
	"math"
	"strconv"
)

// Vec is a position, a velocity or an acceleration: x runs right, y up the
// page and z up from the floor.
type Vec struct{ X, Y, Z float64 }

// Add returns a + b.
func (a Vec) Add(b Vec) Vec { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a − b.
func (a Vec) Sub(b Vec) Vec { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns k·a.
func (a Vec) Scale(k float64) Vec { return Vec{a.X * k, a.Y * k, a.Z * k} }

// Plus returns a + k·b.
func (a Vec) Plus(k float64, b Vec) Vec { return Vec{a.X + k*b.X, a.Y + k*b.Y, a.Z + k*b.Z} }

// Dot returns the scalar product.
func (a Vec) Dot(b Vec) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// Cross returns the vector product.
func (a Vec) Cross(b Vec) Vec {
	return Vec{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Len returns the Euclidean length.
func (a Vec) Len() float64 { return math.Sqrt(a.Dot(a)) }

// Dist returns the distance between two points.
func (a Vec) Dist(b Vec) float64 { return a.Sub(b).Len() }

// Lerp returns the point that lies the share t of the way from a to b.
func (a Vec) Lerp(b Vec, t float64) Vec { return a.Plus(t, b.Sub(a)) }

// Unit returns a's direction, or the zero vector if it has none.
func (a Vec) Unit() Vec {
	if length := a.Len(); length > 1e-12 {
		return a.Scale(1 / length)
	}
	return Vec{}
}

// Array returns x, y and z, for code that loops over the axes.
func (a Vec) Array() [3]float64 { return [3]float64{a.X, a.Y, a.Z} }

// FromSlice makes a vector of up to three coordinates; the rest are 0.
func FromSlice(coordinates []float64) Vec {
	var c [3]float64
	copy(c[:], coordinates)
	return Vec{c[0], c[1], c[2]}
}

// Facing returns the unit vector of a heading, in radians counter-clockwise from x.
func Facing(heading float64) Vec {
	sin, cos := math.Sincos(heading)
	return Vec{X: cos, Y: sin}
}

// Heading returns the angle of a in the plane, counter-clockwise from x.
func (a Vec) Heading() float64 { return math.Atan2(a.Y, a.X) }

// Turn returns the shortest rotation from one heading to another, in [−π, π].
func Turn(from, to float64) float64 { return math.Remainder(to-from, 2*math.Pi) }

// String writes a point to the millimetre, as messages to users show it.
func (a Vec) String() string {
	number := func(x float64) string { return strconv.FormatFloat(math.Round(x*1000)/1000+0, 'f', -1, 64) }
	if a.Z == 0 {
		return fmt.Sprintf("(%s, %s)", number(a.X), number(a.Y))
	}
	return fmt.Sprintf("(%s, %s, %s)", number(a.X), number(a.Y), number(a.Z))
}
