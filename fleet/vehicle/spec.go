// Package vehicle describes a vehicle: its body, its limits, and the model
// (equation 2) by which it moves. The simulator, the controller and the travel
// times all use this one model, so they cannot disagree.
package vehicle

import (
	"cmp"

	"github.com/takt-fleet/takt/fleet/geom"
)

// The drive types.
const (
	Omni         = "omni"
	Differential = "differential"
)

// The values that a Spec has where a scenario gives none, in metres.
const (
	DefaultTolerance = 0.05
	DefaultMargin    = 0.05
	DefaultTracking  = 0.025
)

// Leeway is the room, in metres, that a passage must offer beyond a vehicle's
// Reach for the roadmap to be sure to find it.
const Leeway = 0.025

// Spec is all that is fixed about one vehicle: a disc, a ball, or an outline on the floor.
type Spec struct {
	ID    string
	Group string // the id of the entry with a count that it came from, or empty

	Bay     geom.Vec
	Heading float64 // rad, in its bay
	// SharesParking says that it has no bay of its own, and rests at any parking place or
	// charger. Bay and Heading are then those of one such place, which others use too.
	SharesParking bool
	Start         *Pose // where it stands when a job begins; nil for its Bay

	Radius   float64 // m
	Margin   float64 // m kept around the body for position error
	Tracking float64 // m by which it may stray from its path
	Lag      float64 // s from a command to its effect showing in odometry; 0 for none

	Drive       string // Omni or Differential
	MaxSpeed    Limit
	MaxAccel    Limit
	MaxTurnRate float64 // rad/s; differential drives only

	Tolerance float64 // the ε of the stop rule (7)
	// Weights are the β of the control law (6): empty for all 1; two numbers
	// for position and velocity; or one for each position axis and then one
	// for each velocity axis.
	Weights []float64

	Capacity float64 // the most load that it has on board at once; 0 counts as 1

	// Stroke is how far, in metres, a differential vehicle drives ahead by itself during
	// its work, and back again; below 0 if it backs in.
	Stroke float64

	Guided bool // it keeps to the site's lanes
	// Footprint is the body's outline, or empty for a disc. With one, Radius
	// must be Footprint.Radius(): the disc that holds it at any heading.
	Footprint Footprint

	Battery *Battery // nil if it never needs to charge
}

// Pose is where a vehicle stands, and how it faces.
type Pose struct {
	At      geom.Vec
	Heading float64 // rad
}

// StartPose returns how the vehicle stands when a job begins.
func (s *Spec) StartPose() Pose {
	if s.Start != nil {
		return *s.Start
	}
	return Pose{s.Bay, s.Heading}
}

// Reach is the radius of the vehicle's region around its path, in metres.
func (s *Spec) Reach() float64 { return s.Radius + s.Margin + s.Tracking }

// Holds reports whether the vehicle can have so much load on board.
func (s *Spec) Holds(load float64) bool {
	const rounding = 1e-9 // ten loads of 0.1 fill a capacity of 1
	return load <= cmp.Or(s.Capacity, 1)+rounding
}
