package picture

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// With more places than this, names would hide the floor. Each place still
// shows its name when the pointer rests on it.
const namedAtMost = 200

// drawPlaces draws bays at their vehicles' true size, and stations.
func (p *sheet) drawPlaces(vehicles []vehicle.Spec, tasks []task.Task) {
	few := len(vehicles)+len(tasks) <= namedAtMost
	size := 6.0
	if !few {
		size = min(max(0.45*p.scale, 2), size)
	}
	var names []func()
	place := func(name string, at geom.Vec, radius float64, shape func(x, y, radius float64) string) {
		x, y := p.at(at)
		where := fmt.Sprintf("%s at %.6g, %.6g", name, at.X, at.Y)
		if p.site.Dimensions == 3 {
			where, name = fmt.Sprintf("%s, %.6g", where, at.Z), fmt.Sprintf("%s · %.4g m", name, at.Z)
		}
		p.put(`<g><title>%s</title>%s</g>`, escape(where), shape(x, y, radius))
		if few {
			p.taken = append(p.taken, [4]float64{x - radius, y - radius, x + radius, y + radius})
			names = append(names, func() { p.label(name, x, y, radius+3) })
		}
	}
	for _, t := range tasks {
		if t.To != nil && few {
			x1, y1 := p.at(t.At)
			x2, y2 := p.at(*t.To)
			p.put(`<path class="carry" d="M%.1f %.1fL%.1f %.1f"/>`, x1, y1, x2, y2)
		}
	}
	for _, v := range vehicles {
		place(v.ID, v.Bay, max(v.Radius*p.scale, size/2), func(x, y, r float64) string { return bay(x, y, r, v.Heading) })
	}
	for _, t := range tasks {
		place(t.ID, t.At, size, station)
	}
	named := map[geom.Vec]int{} // many loads go to one station
	for _, t := range tasks {
		if t.To != nil {
			named[*t.To]++
		}
	}
	for _, t := range tasks {
		if t.To == nil || named[*t.To] == 0 {
			continue
		}
		name := "→ " + t.ID
		if n := named[*t.To]; n > 1 {
			name = fmt.Sprintf("→ %d loads", n)
		}
		place(name, *t.To, size, dropOff)
		delete(named, *t.To)
	}
	for _, write := range names {
		write()
	}
}

func bay(x, y, radius, heading float64) string {
	sin, cos := math.Sincos(heading)
	return fmt.Sprintf(`<circle class="bay" cx="%.1f" cy="%.1f" r="%.1f"/><path class="bay" d="M%.1[1]f %.1[2]fl%.1[4]f %.1f"/>`, x, y, radius, radius*cos, -radius*sin)
}

func station(x, y, r float64) string {
	return fmt.Sprintf(`<path class="station" d="M%.1f %.1fl%.1f %.1[3]f -%.1[3]f %.1[3]f -%.1[3]f -%.1[3]fz"/>`, x, y-r, r)
}

func dropOff(x, y, r float64) string {
	return fmt.Sprintf(`<rect class="drop" x="%.1f" y="%.1f" width="%.1f" height="%.1[3]f"/>`, x-0.7*r, y-0.7*r, 1.4*r)
}

// label writes a name on the first side of a point that has room, if any has.
func (p *sheet) label(name string, x, y, gap float64) {
	const letter, height = 6.2, 13 // pixels, about
	width := letter * float64(utf8.RuneCountInString(name))
	for _, corner := range [][2]float64{{x + gap, y - height/2.0}, {x - width/2, y - gap - height}, {x - width/2, y + gap}, {x - gap - width, y - height/2.0}} {
		box := [4]float64{corner[0], corner[1], corner[0] + width, corner[1] + height}
		meets := func(o [4]float64) bool { return box[0] < o[2] && o[0] < box[2] && box[1] < o[3] && o[1] < box[3] }
		if box[0] < left || box[2] > p.width || slices.ContainsFunc(p.taken, meets) {
			continue
		}
		p.taken = append(p.taken, box)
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

func (p *sheet) drawLegend(y float64) {
	entry := func(x float64, shape, text string) {
		p.put(`%s<text x="%g" y="%.1f">%s</text>`, shape, x+12, y+4, text)
	}
	entry(left+6, bay(left+6, y, 6, 0), "Vehicle in its bay")
	entry(left+136, station(left+136, y, 6), "Station")
	entry(left+216, dropOff(left+216, y, 6), "Drop-off")
	entry(left+296, "", "x runs right and y up, in metres")
}
