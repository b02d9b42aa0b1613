package site

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Place is a point of the site that has a name.
type Place struct {
	ID      string
	At      geom.Vec
	Heading *float64 // rad: how a vehicle faces at every stop here that does not say; nil for any way
}

// Place returns the place with an id, or nil.
func (s *Site) Place(id string) *Place {
	if i := slices.IndexFunc(s.Places, func(p Place) bool { return p.ID == id }); i >= 0 {
		return &s.Places[i]
	}
	return nil
}
