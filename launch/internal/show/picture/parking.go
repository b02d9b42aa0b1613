package picture

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/site"
)

// restingSymbol returns the marker of a parking place or charger.
func restingSymbol(p *site.Place) symbol {
	if p.Charger {
		return charger
	}
	return parking
}

// drawRestingPlaces draws the parking places and chargers, below the vehicles that start at them.
func (p *sheet) drawRestingPlaces() {
	const larger = 1.4 // than a station's marker
	few := len(p.site.Places) <= namedAtMost
	for i := range p.site.Places {
		if place := &p.site.Places[i]; place.ForResting() {
			p.marker(place.ID, place.At, larger*p.markerSize(few), restingSymbol(place), few)
		}
	}
}

func parking(x, y, r float64) string {
	return plate("parking", "M-2.5 4.5v-9h3a2.7 2.7 0 0 1 0 5.4h-3", x, y, r)
}

func charger(x, y, r float64) string {
	return plate("charger", "M1.5-5.5-3 .8h3l-1.5 4.7L3-.8H0z", x, y, r)
}

// plate draws a square with a sign in it, whose path is for a square from -8 to 8.
func plate(class, sign string, x, y, r float64) string {
	const half = 8
	return fmt.Sprintf(`<g class="%s" transform="translate(%.1f %.1f) scale(%.2f)"><rect x="-8" y="-8" width="16" height="16" rx="3"/><path d="%s"/></g>`,
		class, x, y, r/half, sign)
}
