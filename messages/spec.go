package messages

import "github.com/takt-fleet/takt/fleet/vehicle"

// Spec tells a vehicle's nodes what vehicle they are, so that they need no file.
type Spec struct {
	Tick    float64 `json:"tick"`
	Vehicle Vehicle `json:"vehicle"`
	// Levels are the ids of the site's levels, if it has any. The positions here have z = 1000 × their level's index.
	Levels []string `json:"levels,omitempty"`
	// Start and Removed are for a simulator; a real drive ignores them. Start is
	// only given while no odometry arrives, and says where to take up.
	Start   *Start `json:"start,omitempty"`
	Removed bool   `json:"removed,omitempty"` // an operator has taken it off the floor
	Docks   []Dock `json:"docks,omitempty"`   // the site's chargers, also for a simulator
}

// Start is a vehicle's last reported pose and work, or its bay.
type Start struct {
	Time     float64  `json:"time"` // on the drive's clock
	Position Vec      `json:"position"`
	Heading  float64  `json:"heading"`
	Work     *Work    `json:"work,omitempty"`
	Battery  *float64 `json:"battery,omitempty"` // its level; nil for that of the Vehicle
}

// Vehicle is a vehicle.Spec on the wire, with the keys of a scenario file.
type Vehicle struct {
	ID          string    `json:"id"`
	Group       string    `json:"group,omitempty"`
	Bay         Vec       `json:"bay"`
	Heading     float64   `json:"heading"`
	Radius      float64   `json:"radius"`
	Margin      float64   `json:"margin"`
	Tracking    float64   `json:"tracking"`
	Lag         float64   `json:"lag"`
	Drive       string    `json:"drive"`
	MaxSpeed    []float64 `json:"max_speed"` // one number bounds the length; more, each axis
	MaxAccel    []float64 `json:"max_accel"`
	MaxTurnRate float64   `json:"max_turn_rate,omitempty"`
	Tolerance   float64   `json:"tolerance"`
	Weights     []float64 `json:"weights,omitempty"`
	Capacity    float64   `json:"capacity,omitempty"` // 0 counts as 1
	Guided      bool      `json:"guided,omitempty"`
	Stroke      float64   `json:"stroke,omitempty"`
	Footprint   []Vec     `json:"footprint,omitempty"` // x forwards; Radius is then that of the disc which holds it

	SharesParking bool  `json:"shares_parking,omitempty"` // it has no bay: Bay is only one of the places where it may rest
	Start         *Pose `json:"start,omitempty"`          // where it begins, if not at Bay

	Battery *Battery `json:"battery,omitempty"`
}

// Pose is a vehicle.Pose on the wire.
type Pose struct {
	At      Vec     `json:"at"`
	Heading float64 `json:"heading"`
}

// StartOf returns how a vehicle stands when a job begins.
func StartOf(s *vehicle.Spec) *Start {
	start := s.StartPose()
	return &Start{Position: Vec(start.At), Heading: start.Heading}
}

func poseOf(p *vehicle.Pose) *Pose {
	if p == nil {
		return nil
	}
	return &Pose{Vec(p.At), p.Heading}
}

func (m *Pose) pose() *vehicle.Pose {
	if m == nil {
		return nil
	}
	return &vehicle.Pose{At: m.At.Geom(), Heading: m.Heading}
}

// VehicleOf converts a vehicle for the wire.
func VehicleOf(s *vehicle.Spec) Vehicle {
	return Vehicle{
		ID: s.ID, Group: s.Group, Bay: Vec(s.Bay), Heading: s.Heading,
		Radius: s.Radius, Margin: s.Margin, Tracking: s.Tracking, Lag: s.Lag,
		Drive: s.Drive, MaxSpeed: s.MaxSpeed.Numbers(), MaxAccel: s.MaxAccel.Numbers(), MaxTurnRate: s.MaxTurnRate,
		Tolerance: s.Tolerance, Weights: s.Weights, Capacity: s.Capacity,
		Stroke: s.Stroke, Guided: s.Guided, Footprint: vecs(s.Footprint),
		SharesParking: s.SharesParking, Start: poseOf(s.Start),
		Battery: (*Battery)(s.Battery),
	}
}

// Spec is the inverse of VehicleOf.
func (m *Vehicle) Spec() *vehicle.Spec {
	return &vehicle.Spec{
		ID: m.ID, Group: m.Group, Bay: m.Bay.Geom(), Heading: m.Heading,
		Radius: m.Radius, Margin: m.Margin, Tracking: m.Tracking, Lag: m.Lag,
		Drive: m.Drive, MaxSpeed: vehicle.LimitOf(m.MaxSpeed), MaxAccel: vehicle.LimitOf(m.MaxAccel), MaxTurnRate: m.MaxTurnRate,
		Tolerance: m.Tolerance, Weights: m.Weights, Capacity: m.Capacity,
		Stroke: m.Stroke, Guided: m.Guided, Footprint: geoms(m.Footprint),
		SharesParking: m.SharesParking, Start: m.Start.pose(),
		Battery: (*vehicle.Battery)(m.Battery),
	}
}

func (m *Spec) check(c *checker) {
	c.positive("tick", m.Tick)
	m.Vehicle.checkFields(c)
	for _, id := range m.Levels {
		c.name("levels", id)
	}
	if s := m.Start; s != nil {
		c.instant("start.time", s.Time)
		c.vec("start.position", s.Position)
		c.signed("start.heading", s.Heading)
		s.Work.checkIfAny(c)
		if s.Battery != nil {
			c.level("start.battery", *s.Battery)
		}
	}
	for i := range m.Docks {
		m.Docks[i].check(c)
	}
}

func (m *Vehicle) checkFields(c *checker) {
	c.name("id", m.ID)
	c.text("group", m.Group)
	c.vec("bay", m.Bay)
	c.signed("heading", m.Heading)
	if m.Start != nil {
		c.vec("start.at", m.Start.At)
		c.signed("start.heading", m.Start.Heading)
	}
	c.positive("radius", m.Radius)
	c.length("margin", m.Margin)
	c.positive("tracking", m.Tracking)
	c.length("lag", m.Lag)
	c.signed("stroke", m.Stroke)
	c.oneOf("drive", m.Drive, vehicle.Omni, vehicle.Differential)
	for _, limit := range [][]float64{m.MaxSpeed, m.MaxAccel} {
		c.require(len(limit) >= 1 && len(limit) <= 3, "a limit", "must have 1 to 3 numbers")
		for _, x := range limit {
			c.positive("a limit", x)
		}
	}
	c.length("max_turn_rate", m.MaxTurnRate)
	c.require(m.Drive != vehicle.Differential || m.MaxTurnRate > 0, "max_turn_rate", "is missing")
	c.positive("tolerance", m.Tolerance)
	c.length("capacity", m.Capacity)
	m.Battery.checkIfAny(c)
	c.require(len(m.Weights)%2 == 0 && len(m.Weights) <= 6, "weights", "must have 2, 4 or 6 numbers")
	c.vec("footprint", m.Footprint...)
	c.require(len(m.Footprint) == 0 || vehicle.Footprint(geoms(m.Footprint)).Validate() == nil, "footprint", "is no convex outline round the centre")
	for _, w := range m.Weights {
		c.length("weights", w)
	}
}
