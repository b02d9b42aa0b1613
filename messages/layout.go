package messages

import (
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
)

// Lane is a site.Lane on the wire.
type Lane struct {
	ID       string   `json:"id,omitempty"`
	From     string   `json:"from"`
	To       string   `json:"to"`
	Line     []Vec    `json:"line"` // from the one place to the other, with every bend
	TwoWay   bool     `json:"two_way,omitempty"`
	Reverse  bool     `json:"reverse,omitempty"`
	MaxSpeed float64  `json:"max_speed,omitempty"`
	Corridor float64  `json:"corridor,omitempty"`
	Vehicles []string `json:"vehicles,omitempty"`
}

// Zone is a site.Zone on the wire.
type Zone struct {
	ID        string   `json:"id"`
	Shape     Obstacle `json:"shape"`
	MaxSpeed  float64  `json:"max_speed,omitempty"`
	Direction *float64 `json:"direction,omitempty"`
	Capacity  int64    `json:"capacity,omitempty"`
	Vehicles  []string `json:"vehicles,omitempty"`
}

func (m *Site) addLayout(s *site.Site) {
	m.LanesOnly, m.Doors = s.LanesOnly, doorsOf(s)
	for _, l := range s.Lanes {
		m.Lanes = append(m.Lanes, Lane{
			ID: l.ID, From: l.From, To: l.To, Line: vecs(l.Line), TwoWay: l.TwoWay, Reverse: l.Reverse,
			MaxSpeed: l.MaxSpeed, Corridor: l.Corridor, Vehicles: l.Vehicles,
		})
	}
	for _, z := range s.Zones {
		m.Zones = append(m.Zones, Zone{
			ID: z.ID, Shape: ObstacleOf(z.Shape),
			MaxSpeed: z.MaxSpeed, Direction: z.Direction, Capacity: int64(z.Capacity), Vehicles: z.Vehicles,
		})
	}
}

func (m *Site) checkLayout(c *checker) {
	checkDoors(c, m.Doors)
	for _, l := range m.Lanes {
		c.text("lanes.id", l.ID)
		c.text("lanes.from", l.From)
		c.text("lanes.to", l.To)
		c.require(len(l.Line) >= 2, "lanes.line", "needs two points or more")
		c.vec("lanes.line", l.Line...)
		c.length("lanes.max_speed", l.MaxSpeed)
		c.length("lanes.corridor", l.Corridor)
		for _, id := range l.Vehicles {
			c.text("lanes.vehicles", id)
		}
	}
	for _, z := range m.Zones {
		c.text("zones.id", z.ID)
		z.Shape.checkOutline(c)
		c.length("zones.max_speed", z.MaxSpeed)
		if z.Direction != nil {
			c.signed("zones.direction", *z.Direction)
		}
		c.count("zones.capacity", z.Capacity)
		for _, id := range z.Vehicles {
			c.text("zones.vehicles", id)
		}
	}
}

// FeaturesNeeded returns what a vehicle's controller must understand to drive it on a site.
func FeaturesNeeded(atlas *roadmap.Atlas, vehicle int) (needed Features) {
	limits, reversing := atlas.Demands(vehicle)
	if limits {
		needed |= FeatureLimits
	}
	if reversing {
		needed |= FeatureReverse
	}
	if atlas.Vehicles[vehicle].KeepsHeading() {
		needed |= FeatureOutline
	}
	if len(atlas.Site.Levels) > 1 {
		needed |= FeatureLevels
	}
	return needed
}
