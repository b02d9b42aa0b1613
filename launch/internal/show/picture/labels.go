package picture

import (
	"slices"
	"unicode/utf8"
)

// labelLater keeps a name until all that it must not cover has been drawn.
func (p *sheet) labelLater(name string, x, y, gap float64) {
	p.labels = append(p.labels, func() { p.label(name, x, y, gap) })
}

// textWidth guesses at a text's width in pixels.
func textWidth(text string) float64 { return 6.2 * float64(utf8.RuneCountInString(text)) }

// label writes a name on the first side of a point that has room, if any has. With no gap, it tries above first.
func (p *sheet) label(name string, x, y, gap float64) {
	const height = 13 // pixels, about
	width := textWidth(name)
	corners := [][2]float64{{x + gap, y - height/2.0}, {x - width/2, y - gap - height}, {x - width/2, y + gap}, {x - gap - width, y - height/2.0}}
	if gap == 0 {
		corners = corners[1:]
	} else if len(p.site.Lanes) > 0 {
		// Most lanes run along an axis, so a name at a slant leaves them in sight.
		slant := 0.7 * gap
		corners = slices.Insert(corners, 0, [2]float64{x + slant, y - gap - height}, [2]float64{x + slant, y + gap})
	}
	for _, corner := range corners {
		box := [4]float64{corner[0], corner[1], corner[0] + width, corner[1] + height}
		meets := func(o [4]float64) bool { return box[0] < o[2] && o[0] < box[2] && box[1] < o[3] && o[1] < box[3] }
		if box[0] < left || box[2] > p.width || slices.ContainsFunc(p.taken, meets) {
			continue
		}
		const space = 4 // pixels, so that two names do not read as one
		p.taken = append(p.taken, [4]float64{box[0] - space, box[1], box[2] + space, box[3]})
		anchor, at := "middle", x
		if box[0] > x {
			anchor, at = "start", box[0]
		} else if box[2] < x {
			anchor, at = "end", box[2]
		}
		for _, class := range []string{"halo", "name"} {
			p.put(`<text class="%s" x="%.1f" y="%.1f" text-anchor="%s">%s</text>`, class, at, box[3]-2.5, anchor, escape(name))
		}
		return
	}
}
