package site

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// A site with several levels is one space in which the levels lie far above each
// other. A point keeps the x and y of its level's own map, and its z says which
// level that is. So shapes on different levels never overlap, and all that works
// with positions and shapes serves any number of levels as it is.

// LevelGap is the difference in z, in metres, from one level to the next in the
// site's list. It has nothing to do with their elevations.
const LevelGap = 1000

// Level is one storey of a site.
type Level struct {
	ID        string
	Elevation float64 // m; it says how long a lift takes to get there
	Floor     *Site   // the level alone, as a site in the plane with z = 0
}

// LevelZ returns the z of all points on the level with an index.
func LevelZ(level int) float64 { return float64(level) * LevelGap }

// LevelIndex returns the index of the level that a point is on, in a site that has levels.
func LevelIndex(p geom.Vec) int { return int(math.Round(p.Z / LevelGap)) }

// OnLevel returns the point with p's x and y on the level with an index.
func OnLevel(p geom.Vec, level int) geom.Vec { return geom.Vec{X: p.X, Y: p.Y, Z: LevelZ(level)} }

// Span returns the straight way from a to b, for estimates of metres and seconds.
// It is b − a, but nothing from one level to another: their maps need not share an origin,
// so the two points do not tell how far a vehicle must drive.
func Span(a, b geom.Vec) geom.Vec {
	way := b.Sub(a)
	if way.Z != 0 && math.Remainder(way.Z, LevelGap) == 0 {
		return geom.Vec{}
	}
	return way
}

// OfLevels returns the site that has some levels, and lifts between them. It lists
// the places, lanes, doors and zones of all levels, each with its level's z.
func OfLevels(levels []Level, lifts []Lift) *Site {
	s := &Site{Dimensions: 2, Bounds: levels[0].Floor.Bounds, Levels: levels, Lifts: lifts, LanesOnly: true}
	for i := range levels {
		floor := levels[i].Floor
		s.Bounds = geom.BoxOf(s.Bounds.Min, s.Bounds.Max, OnLevel(floor.Bounds.Min, i), OnLevel(floor.Bounds.Max, i))
		s.LanesOnly = s.LanesOnly && floor.LanesOnly
		for _, place := range floor.Places {
			place.At = OnLevel(place.At, i)
			s.Places = append(s.Places, place)
		}
		for _, lane := range floor.Lanes {
			lane.Line = allOnLevel(lane.Line, i)
			s.Lanes = append(s.Lanes, lane)
		}
		for _, door := range floor.Doors {
			door.Line = [2]geom.Vec(allOnLevel(door.Line[:], i))
			s.Doors = append(s.Doors, door)
		}
		for _, zone := range floor.Zones {
			zone.Shape = zone.Shape.OnLevel(i)
			s.Zones = append(s.Zones, zone)
		}
	}
	return s
}

func allOnLevel(points []geom.Vec, level int) []geom.Vec {
	moved := slices.Clone(points)
	for i := range moved {
		moved[i] = OnLevel(moved[i], level)
	}
	return moved
}

// LevelAt returns the level that a point is on. It is nil if the site has no
// levels, or if the point's z is that of none.
func (s *Site) LevelAt(p geom.Vec) *Level {
	const rounding = 1e-6 // m
	i := LevelIndex(p)
	if i < 0 || i >= len(s.Levels) || !(math.Abs(p.Z-LevelZ(i)) < rounding) {
		return nil
	}
	return &s.Levels[i]
}

// LevelIDs returns the ids of the levels in their order, or nil if the site has none.
func (s *Site) LevelIDs() (ids []string) {
	for i := range s.Levels {
		ids = append(ids, s.Levels[i].ID)
	}
	return ids
}

// Floors returns each level as a site of its own. A site without levels is its only floor.
func (s *Site) Floors() []*Site {
	if s.Levels == nil {
		return []*Site{s}
	}
	floors := make([]*Site, len(s.Levels))
	for i := range s.Levels {
		floors[i] = s.Levels[i].Floor
	}
	return floors
}

// FloorAt returns the one of Floors that a point is on, and where on that it is.
// A point on no level counts as on the nearest.
func (s *Site) FloorAt(p geom.Vec) (floor *Site, at geom.Vec) {
	if s.Levels == nil {
		return s, p
	}
	return s.Levels[max(0, min(len(s.Levels)-1, LevelIndex(p)))].Floor, OnLevel(p, 0)
}

func (s *Site) clearanceOnLevel(p geom.Vec, limit float64) float64 {
	level := s.LevelAt(p)
	if level == nil {
		return 0
	}
	return level.Floor.Clearance(OnLevel(p, 0), limit)
}

func (s *Site) clearOnLevel(a, b geom.Vec, r float64) bool {
	level := s.LevelAt(a)
	return level != nil && level == s.LevelAt(b) && level.Floor.Clear(OnLevel(a, 0), OnLevel(b, 0), r)
}

// withOnLevels is With for a site that has levels.
func (s *Site) withOnLevels(obstacles []Obstacle) *Site {
	more := *s
	more.Levels = slices.Clone(s.Levels)
	for i := range more.Levels {
		var here []Obstacle
		for _, o := range obstacles {
			if LevelIndex(o.anchor()) == i {
				here = append(here, o.OnLevel(0))
			}
		}
		if here != nil {
			more.Levels[i].Floor = s.Levels[i].Floor.With(here...)
		}
	}
	return &more
}

// OnLevel returns the same shape on the level with an index, and on no other.
func (o *Obstacle) OnLevel(level int) Obstacle {
	moved := Obstacle{Radius: o.Radius, Polygon: allOnLevel(o.Polygon, level), OneLevel: true}
	if o.Box != nil {
		moved.Box = &geom.Box{Min: OnLevel(o.Box.Min, level), Max: OnLevel(o.Box.Max, level)}
	}
	if o.Radius != 0 {
		moved.Centre = OnLevel(o.Centre, level)
	}
	return moved
}

// anchor returns one of the points that the shape is given by.
func (o *Obstacle) anchor() geom.Vec {
	switch {
	case o.Box != nil:
		return o.Box.Min
	case len(o.Polygon) > 0:
		return o.Polygon[0]
	}
	return o.Centre
}

// elsewhere reports whether the shape is on one level, and a point on another.
func (o *Obstacle) elsewhere(p geom.Vec) bool {
	return o.OneLevel && LevelIndex(p) != LevelIndex(o.anchor())
}
