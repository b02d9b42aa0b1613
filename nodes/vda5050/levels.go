package vda5050

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// In a building each level is a map of the vehicle's, and the map that it reports says
// which level it is on. Its order ends at a lift's stop. Once the ride is granted, the lift
// has arrived, and the bridge sets the vehicle's position on the new map, as the
// standard provides for lifts. The next order begins there.

// The action that sets a vehicle's position, before 3.0 and since.
const (
	initPosition       = "initPosition"
	initializePosition = "initializePosition"
)

// mostPlacings is how often a vehicle is told of a ride before the bridge gives its lease up.
const mostPlacings = 5

// levels knows the vehicle's map for each level of a site that has several.
type levels struct {
	ids, maps []string // nil if the site has one floor
	reported  bool     // the latest state names one of the maps
	placings  int      // how often the vehicle has been told of the present ride
}

func levelsOf(ids []string, mapIDs map[string]string) (l levels) {
	if len(ids) < 2 {
		return l
	}
	for _, id := range ids {
		l.maps = append(l.maps, cmp.Or(mapIDs[id], id))
	}
	l.ids = ids
	return l
}

// seeLevel takes the level from the map that a state names. It says what is wrong with that map, if anything.
func (p *place) seeLevel(given *position) (wrong string) {
	l := &p.levels
	if l.reported = false; l.maps == nil || given == nil || given.MapID == "" {
		return ""
	}
	level := slices.Index(l.maps, given.MapID)
	if level < 0 {
		return fmt.Sprintf("is on the map %.60q, which is that of no level: give --level-map", given.MapID)
	}
	l.reported, p.mapID, p.at.Z = true, given.MapID, site.LevelZ(level)
	return ""
}

// rider is the bridge of a vehicle in a building.
type rider struct{ *Bridge }

// describeLevels takes the site's levels from a spec, and reads the latest state anew by them.
func (b rider) describeLevels(m *messages.Spec) {
	described := levelsOf(m.Levels, b.config.LevelMaps)
	if slices.Equal(described.ids, b.place.levels.ids) {
		return
	}
	if b.place.levels = described; b.link.state != nil {
		b.place.see(b.link.heard, b.link.state, b.link.state)
	}
}

// reportLevel adds the level to a state. A vehicle that names no map cannot be sent to another.
func (p *place) reportLevel(m *messages.State) {
	if p.levels.reported {
		m.Level = p.levels.ids[site.LevelIndex(p.at)]
		m.Features |= messages.FeatureLevels
	}
}

// rides tells the vehicle of the ride that is its next piece, if there is one, and
// reports whether the vehicle has yet to show that it is on the new level.
func (b rider) rides(now float64, out *messages.Output) bool {
	piece, l := b.lease.piece(b.lease.next), &b.place.levels
	level := site.LevelIndex(piece.To.Geom())
	switch {
	case piece.Lift == "" || level == site.LevelIndex(b.place.at):
		l.placings = 0
		return false
	case level < 0 || level >= len(l.maps):
		b.fail(now, "was given a ride to a level that its bridge does not know")
		return true
	case l.placings == mostPlacings:
		l.placings = 0
		b.fail(now, fmt.Sprintf("does not take up the map %.60q after its ride in lift %s", l.maps[level], piece.Lift))
		return true
	}
	kind := initPosition
	if b.link.is3() {
		kind = initializePosition
	}
	at := b.place.at.Add(piece.To.Geom().Sub(piece.From.Geom()))
	l.placings++
	b.link.ask(now, kind, out,
		parameter{"x", b.link.parameterValue(number(at.X))}, parameter{"y", b.link.parameterValue(number(at.Y))},
		parameter{"theta", b.link.parameterValue(number(b.place.heading))},
		parameter{"mapId", l.maps[level]}, parameter{"lastNodeId", cmp.Or(piece.Place, nodeID(piece.To.Geom()))})
	// Until that has shown the vehicle does not count as standing, and a late copy must not hit its next order.
	b.link.distrust(now)
	b.quiet = now + flight
	return true
}

func number(x float64) json.RawMessage { return strconv.AppendFloat(nil, x, 'f', -1, 64) }

// levelOfMap returns the id of the level that one of the vehicle's maps stands for, if the site has such a level.
func (c *Config) levelOfMap(mapID string) string {
	for _, level := range slices.Sorted(maps.Keys(c.LevelMaps)) {
		if c.LevelMaps[level] == mapID {
			return level
		}
	}
	return plain(mapID)
}
