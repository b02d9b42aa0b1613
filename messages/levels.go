package messages

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
)

// SiteLevel is the floor of one storey, in its own coordinates. What stands on it is
// listed with the whole site, with z = 1000 × the level's index.
type SiteLevel struct {
	ID        string     `json:"id"`
	Elevation float64    `json:"elevation"`
	Min       Vec        `json:"min"`
	Max       Vec        `json:"max"`
	Obstacles []Obstacle `json:"obstacles,omitempty"`
	Grid      *Grid      `json:"grid,omitempty"`
	LanesOnly bool       `json:"lanes_only,omitempty"`
}

// Lift is a site.Lift on the wire.
type Lift struct {
	ID     string  `json:"id"`
	Stops  []Vec   `json:"stops"`
	Radius float64 `json:"radius"` // of the cabin around each stop
}

func (m *Site) addLevels(s *site.Site) {
	for _, level := range s.Levels {
		floor := SiteOf("", m.Tick, level.Floor, nil)
		m.Levels = append(m.Levels, SiteLevel{level.ID, level.Elevation, floor.Min, floor.Max, floor.Obstacles, floor.Grid, floor.LanesOnly})
	}
	for _, lift := range s.Lifts {
		onWire := Lift{ID: lift.ID, Radius: lift.Radius}
		for _, stop := range lift.Stops {
			onWire.Stops = append(onWire.Stops, Vec(stop.At))
		}
		m.Lifts = append(m.Lifts, onWire)
	}
}

func (m *Site) checkLevels(c *checker) {
	for _, level := range m.Levels {
		c.name("levels.id", level.ID)
		c.signed("levels.elevation", level.Elevation)
		floor := Site{Tick: m.Tick, Dimensions: 2, Min: level.Min, Max: level.Max, Obstacles: level.Obstacles, Grid: level.Grid}
		floor.check(c)
	}
	for _, lift := range m.Lifts {
		c.name("lifts.id", lift.ID)
		c.vec("lifts.stops", lift.Stops...)
		c.length("lifts.radius", lift.Radius)
	}
}

// LevelAt returns the id of the level that a position is on, or "" if the site has no such level. The site may be nil.
func (m *Site) LevelAt(p Vec) string {
	if i := site.LevelIndex(p.Geom()); m != nil && i >= 0 && i < len(m.Levels) {
		return m.Levels[i].ID
	}
	return ""
}

// On returns the area's shape in a site, on the level that it names.
// If the site has levels but not that one, the area is on the first.
func (m *Area) On(s *site.Site) *site.Obstacle {
	shape := m.Site()
	if s.Levels != nil {
		shape = shape.OnLevel(max(0, slices.Index(s.LevelIDs(), m.Level)))
	}
	return &shape
}
