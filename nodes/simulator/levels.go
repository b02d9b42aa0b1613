package simulator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// levels are the ids of the site's levels, or nil if it has one floor. The simulator's
// true position has its level's z, but like a real drive it reports none.
type levels []string

// at returns the id of the level that a true position is on, or "".
func (l levels) at(position geom.Vec) string {
	if i := site.LevelIndex(position); i >= 0 && i < len(l) {
		return l[i]
	}
	return ""
}

// own returns a true position in its level's coordinates.
func (l levels) own(position geom.Vec) geom.Vec {
	if l == nil {
		return position
	}
	return site.OnLevel(position, 0)
}

// after returns the true position once the drive has taken a ride, which may be nil.
func (l levels) after(ride *messages.Ride, position geom.Vec) geom.Vec {
	if ride == nil || ride.Level == l.at(position) || !slices.Contains(l, ride.Level) {
		return position
	}
	return site.OnLevel(position.Add(ride.To.Geom().Sub(ride.From.Geom())), slices.Index(l, ride.Level))
}
