package messages

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Site is the floor and the fleet, for monitors to draw.
type Site struct {
	Name       string      `json:"name"`
	Tick       float64     `json:"tick"`
	Dimensions int64       `json:"dimensions"` // 2 or 3
	Min        Vec         `json:"min"`
	Max        Vec         `json:"max"`
	Obstacles  []Obstacle  `json:"obstacles,omitempty"`
	Grid       *Grid       `json:"grid,omitempty"`
	Vehicles   []Vehicle   `json:"vehicles"`
	Places     []Place     `json:"places,omitempty"`
	Lanes      []Lane      `json:"lanes,omitempty"`
	Zones      []Zone      `json:"zones,omitempty"`
	Doors      []Door      `json:"doors,omitempty"`
	LanesOnly  bool        `json:"lanes_only,omitempty"` // Min and Max are no walls
	Levels     []SiteLevel `json:"levels,omitempty"`
	Lifts      []Lift      `json:"lifts,omitempty"`
}

// Place is a point that has a name.
type Place struct {
	ID      string   `json:"id"`
	At      Vec      `json:"at"`
	Heading *float64 `json:"heading,omitempty"`
	Parking bool     `json:"parking,omitempty"`
	Charger bool     `json:"charger,omitempty"`
}

// Obstacle is a box, a circle or a polygon, with the keys of a scenario file.
type Obstacle struct {
	Box     []Vec   `json:"box,omitempty"` // the lowest corner, then the highest
	Circle  *Vec    `json:"circle,omitempty"`
	Radius  float64 `json:"radius,omitempty"`
	Polygon []Vec   `json:"polygon,omitempty"`
}

// Grid is an occupancy map. Origin and Yaw are the pose of its lower left corner.
type Grid struct {
	Width  int64   `json:"width"`
	Height int64   `json:"height"`
	Cell   float64 `json:"cell"`
	Origin Vec     `json:"origin"`
	Yaw    float64 `json:"yaw"`
	// Blocked has one bit a cell, row by row from the bottom, lowest bit first.
	Blocked []byte `json:"blocked"`
}

// SiteOf converts a site and its fleet for the wire.
func SiteOf(name string, tick float64, s *site.Site, vehicles []vehicle.Spec) *Site {
	m := &Site{Name: name, Tick: tick, Dimensions: int64(s.Dimensions), Min: Vec(s.Bounds.Min), Max: Vec(s.Bounds.Max)}
	for _, o := range s.Obstacles {
		m.Obstacles = append(m.Obstacles, ObstacleOf(o))
	}
	for _, p := range s.Places {
		m.Places = append(m.Places, Place{ID: p.ID, At: Vec(p.At), Heading: p.Heading, Parking: p.Parking, Charger: p.Charger})
	}
	if g := s.Grid; g != nil {
		m.Grid = &Grid{int64(g.Width), int64(g.Height), g.Cell, Vec(g.Origin), g.Yaw, make([]byte, (len(g.Blocked)+7)/8)}
		for i, blocked := range g.Blocked {
			if blocked {
				m.Grid.Blocked[i/8] |= 1 << (i % 8)
			}
		}
	}
	m.addLayout(s)
	m.addLevels(s)
	for i := range vehicles {
		m.Vehicles = append(m.Vehicles, VehicleOf(&vehicles[i]))
	}
	return m
}

// ObstacleOf converts an obstacle for the wire.
func ObstacleOf(o site.Obstacle) Obstacle {
	switch {
	case o.Box != nil:
		return Obstacle{Box: []Vec{Vec(o.Box.Min), Vec(o.Box.Max)}}
	case o.Radius > 0:
		return Obstacle{Circle: new(Vec(o.Centre)), Radius: o.Radius}
	}
	return Obstacle{Polygon: vecs(o.Polygon)}
}

// Site is the inverse of ObstacleOf.
func (m *Obstacle) Site() site.Obstacle {
	switch {
	case len(m.Box) == 2:
		return site.Obstacle{Box: new(geom.BoxOf(m.Box[0].Geom(), m.Box[1].Geom()))}
	case m.Circle != nil:
		return site.Obstacle{Centre: m.Circle.Geom(), Radius: m.Radius}
	}
	return site.Obstacle{Polygon: geoms(m.Polygon)}
}

func (m *Obstacle) checkOutline(c *checker) {
	c.require(len(m.Box) == 2 || m.Circle != nil && m.Radius > 0 || len(m.Polygon) >= 3,
		"a shape", "needs a box of two corners, a circle with a radius, or a polygon of three corners or more")
	c.vec("box", m.Box...)
	c.optionalVec("circle", m.Circle)
	c.length("radius", m.Radius)
	c.require(m.Circle == nil || m.Radius > 0, "radius", "is missing")
	c.vec("polygon", m.Polygon...)
}

func (m *Site) check(c *checker) {
	c.text("name", m.Name)
	c.positive("tick", m.Tick)
	c.within("dimensions", float64(m.Dimensions), 2, 3)
	c.vec("min or max", m.Min, m.Max)
	for i := range m.Obstacles {
		m.Obstacles[i].checkOutline(c)
	}
	if g := m.Grid; g != nil {
		c.positive("grid.width", float64(g.Width))
		c.positive("grid.height", float64(g.Height))
		c.positive("grid.cell", g.Cell)
		c.vec("grid.origin", g.Origin)
		c.signed("grid.yaw", g.Yaw)
		c.require(int64(len(g.Blocked)) == (g.Width*g.Height+7)/8, "grid.blocked", "does not have one bit a cell")
	}
	m.checkLayout(c)
	m.checkLevels(c)
	for _, p := range m.Places {
		c.name("places.id", p.ID)
		c.vec("places.at", p.At)
		c.optionalAngle("places.heading", p.Heading)
	}
	for i := range m.Vehicles {
		m.Vehicles[i].checkFields(c)
	}
}
