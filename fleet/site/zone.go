package site

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Zone is a part of the site with rules of its own. Speed, direction and
// capacity go by a vehicle's centre; admission goes by its whole body.
type Zone struct {
	ID    string
	Shape Obstacle

	MaxSpeed float64 // m/s; 0 for no limit
	// Direction is the heading, in radians, that no vehicle may move against; nil for none.
	Direction *float64
	Capacity  int // the most vehicles inside at once; 0 for any number
	Vehicles  Admitted
}

// SpeedMask is a map of speed limits. It has its own size and pose, and limits
// nothing outside itself.
type SpeedMask struct {
	Width, Height int      // cells
	Cell          float64  // m: the side of a cell
	Origin        geom.Vec // the lower left corner of cell (0, 0)
	Yaw           float64  // rad by which the mask is turned about Origin

	// Limits has one number a cell, row by row from the bottom; 0 is no limit.
	Limits []float32
	// Relative makes each limit a share of a vehicle's top speed, up to 1. Otherwise it is in m/s.
	Relative bool
}

// Near reports whether some point of the segment ab is within r of the zone.
func (z *Zone) Near(a, b geom.Vec, r float64) bool { return !z.Shape.Clear(a, b, r) }

// Least returns the lowest limit of the cells within about r of a point, or 0 if none has one.
func (m *SpeedMask) Least(p geom.Vec, r float64) float64 {
	along := geom.Facing(m.Yaw)
	p = p.Sub(m.Origin)
	// span returns the cells around a coordinate, along one axis.
	span := func(x float64, cells int) (first, last int) {
		low, high := math.Floor((x-r)/m.Cell), math.Floor((x+r)/m.Cell)
		return int(max(0, min(low, float64(cells)))), int(max(-1, min(high, float64(cells-1))))
	}
	left, right := span(p.Dot(along), m.Width)
	bottom, top := span(along.Cross(p).Z, m.Height)
	var least float32
	for row := bottom; row <= top; row++ {
		for column := left; column <= right; column++ {
			if limit := m.Limits[row*m.Width+column]; limit > 0 && (least == 0 || limit < least) {
				least = limit
			}
		}
	}
	return float64(least)
}
