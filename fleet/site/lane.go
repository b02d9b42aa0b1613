package site

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Lane is a way between two places that guided vehicles may drive.
type Lane struct {
	ID       string // by which a vehicle knows it; may be empty
	From, To string // the ids of its places
	// Line is the lane's course: the position of From, the points that it bends
	// at, and the position of To.
	Line []geom.Vec

	TwoWay  bool
	Reverse bool // a differential vehicle drives it backwards

	MaxSpeed float64 // m/s; 0 for no limit
	Corridor float64 // m by which a path may leave the line, to round a corner
	Vehicles Admitted
}

// Admitted lists the ids of the vehicles, or of their groups, that may use a
// lane or enter a zone. An empty list admits all.
type Admitted []string

// Admits reports whether a vehicle with an id and a group is admitted.
func (a Admitted) Admits(id, group string) bool {
	return len(a) == 0 || slices.Contains(a, id) || group != "" && slices.Contains(a, group)
}

// OfLanes returns a site in the plane that has places and lanes, and no floor
// to drive freely on. Its bounds lie room metres beyond them, which must be
// enough for the largest vehicle. There must be a place.
func OfLanes(places []Place, lanes []Lane, room float64, obstacles ...Obstacle) *Site {
	bounds := geom.BoxOf(places[0].At)
	for i := range places {
		bounds = geom.BoxOf(bounds.Min, bounds.Max, places[i].At)
	}
	for i := range lanes {
		for _, p := range lanes[i].Line {
			bounds = geom.BoxOf(bounds.Min, bounds.Max, p)
		}
	}
	bounds = bounds.Grow(room)
	bounds.Min.Z, bounds.Max.Z = 0, 0
	s := &Site{Dimensions: 2, Bounds: bounds, Obstacles: obstacles, Places: places, Lanes: lanes, LanesOnly: true}
	s.prepare(nil)
	return s
}
