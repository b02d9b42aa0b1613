package picture

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
)

// legendEntry is a sample, drawn about (0, 0), and what it stands for.
type legendEntry struct{ sample, text string }

// legendOf explains only what a site has.
func legendOf(s *site.Site, hasLifts bool) []legendEntry {
	entries := []legendEntry{{bay(0, 0, 6, 0), "Vehicle at rest"}, {station(0, 0, 6), "Station"}, {dropOff(0, 0, 6), "Drop-off"}}
	add := func(applies bool, sample, text string) {
		if applies {
			entries = append(entries, legendEntry{sample, text})
		}
	}
	const lane = `<g class="%s"><path class="line" d="M-8 0H8"/><path d="M-2 -3L4 0L-2 3"/></g>`
	const square = `<rect class="%s" x="-6" y="-6" width="12" height="12"/>`
	add(len(s.Places) > 0, dot(0, 0, 3), "Place")
	add(slices.ContainsFunc(s.Places, func(p site.Place) bool { return p.Parking }), parking(0, 0, 7), "Parking place")
	add(slices.ContainsFunc(s.Places, func(p site.Place) bool { return p.Charger }), charger(0, 0, 7), "Charger")
	add(len(s.Lanes) > 0, fmt.Sprintf(lane, "lane"), "Lane")
	add(slices.ContainsFunc(s.Lanes, func(l site.Lane) bool { return l.Reverse }), fmt.Sprintf(lane, "lane reverse"), "Driven backwards")
	add(len(s.Zones) > 0, fmt.Sprintf(square, "zone"), "Zone")
	add(len(s.Doors) > 0, doorSample, "Door")
	add(hasLifts, liftSample, "Lift")
	add(s.SpeedMask != nil, fmt.Sprintf(square, "slow"), "Speed mask")
	return append(entries, legendEntry{"", "x runs right and y up, in metres"})
}

func (e legendEntry) width() float64 { return 34 + textWidth(e.text) }

func (p *sheet) drawLegend(entries []legendEntry, y float64) {
	x := left + 6
	for _, e := range entries {
		p.put(`<g transform="translate(%.1f %.1f)">%s</g><text x="%.1f" y="%.1f">%s</text>`, x, y, e.sample, x+12, y+4, e.text)
		x += e.width()
	}
}
