package layouts

import "github.com/takt-fleet/takt/fleet/site"

// building is what a layout with levels has beside its places and lanes. As in a
// site, each point has the z of its level.
type building struct {
	levels []site.Level // without floors
	doors  []site.Door
	lifts  []site.Lift
}

// site returns as much of a site as it takes to write one. A single level is written as a plain site.
func (l *layout) site() *site.Site {
	if len(l.levels) <= 1 {
		return &site.Site{Dimensions: 2, LanesOnly: true, Places: l.places, Lanes: l.lanes, Doors: l.doors}
	}
	for i := range l.levels {
		l.levels[i].Floor = &site.Site{Dimensions: 2, LanesOnly: true}
	}
	// Only x and y are written, so the points may keep their z.
	for _, place := range l.places {
		floor := l.levels[site.LevelIndex(place.At)].Floor
		floor.Places = append(floor.Places, place)
	}
	for _, lane := range l.lanes {
		floor := l.levels[site.LevelIndex(lane.Line[0])].Floor
		floor.Lanes = append(floor.Lanes, lane)
	}
	for _, door := range l.doors {
		floor := l.levels[site.LevelIndex(door.Line[0])].Floor
		floor.Doors = append(floor.Doors, door)
	}
	return site.OfLevels(l.levels, l.lifts)
}
