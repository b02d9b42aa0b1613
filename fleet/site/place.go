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

	Parking bool // any vehicle without a bay may rest here
	Charger bool // a vehicle that rests here, at the heading, charges; those without a bay may also park here
}

// ForResting reports whether the place is a parking place or a charger.
func (p *Place) ForResting() bool { return p.Parking || p.Charger }

// Place returns the place with an id, or nil.
func (s *Site) Place(id string) *Place {
	if i := slices.IndexFunc(s.Places, func(p Place) bool { return p.ID == id }); i >= 0 {
		return &s.Places[i]
	}
	return nil
}
