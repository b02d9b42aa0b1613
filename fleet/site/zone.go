package site

import "github.com/takt-fleet/takt/fleet/geom"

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
