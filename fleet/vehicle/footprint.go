package vehicle

import (
	"errors"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Footprint is the outline of a body: the corners of a convex polygon, in either
// order. The point that the vehicle turns about is the origin, and x is forwards.
type Footprint []geom.Vec

// maxFootprintCorners bounds the work of each test against an outline.
const maxFootprintCorners = 32

// Validate says why the corners are no footprint, if they are not.
func (f Footprint) Validate() error {
	if len(f) < 3 || len(f) > maxFootprintCorners {
		return fmt.Errorf("a footprint needs from 3 to %d corners, not %d", maxFootprintCorners, len(f))
	}
	const rounding = 1e-9
	order := math.Copysign(1, f[0].Cross(f[1]).Z) // 1 if counter-clockwise
	for i, a := range f {
		side := f[(i+1)%len(f)].Sub(a)
		if !(order*a.Cross(side).Z > 0) {
			return errors.New("a footprint's corners must go round (0, 0), the point that the vehicle turns about, each once")
		}
		for _, other := range f {
			if order*side.Cross(other.Sub(a)).Z < -rounding {
				return errors.New("a footprint must be convex")
			}
		}
	}
	return nil
}

// Radius returns the radius of the disc that holds the footprint at any heading.
func (f Footprint) Radius() float64 {
	radius := 0.0
	for _, corner := range f {
		radius = max(radius, corner.Len())
	}
	return radius
}

// At returns the corners on the floor, for a vehicle at a position and a heading.
func (f Footprint) At(position geom.Vec, heading float64) []geom.Vec {
	forwards := geom.Facing(heading)
	left := geom.Vec{X: -forwards.Y, Y: forwards.X}
	corners := make([]geom.Vec, len(f))
	for i, corner := range f {
		corners[i] = position.Plus(corner.X, forwards).Plus(corner.Y, left)
	}
	return corners
}

// Swing is the angle, in radians, by which a vehicle that KeepsHeading may face
// off a straight piece of its path, to steer back to it.
const Swing = 0.05

// KeepsHeading reports whether the vehicle's outline counts against the walls, and
// not the disc that holds it. It then turns on the spot only where its path says so.
func (s *Spec) KeepsHeading() bool {
	return s.Guided && len(s.Footprint) > 0 && s.Drive == Differential
}

// Slack is the room, in metres, that a vehicle which KeepsHeading needs around its outline.
func (s *Spec) Slack() float64 { return s.Margin + s.Tracking + Swing*s.Radius }
