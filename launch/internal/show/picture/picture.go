// Package picture draws a site from above as SVG, with its bays and stations,
// so that a user can see that the coordinates are right. Names are written as
// text, whatever they hold.
package picture

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// In pixels: the most that the floor may take, and the room around it.
const (
	widest, tallest          = 1200.0, 900.0
	left, top, right, bottom = 52.0, 56.0, 28.0, 64.0
	narrowest                = 560.0 // of the whole picture, for its legend
)

const style = `text{font:11px Inter,system-ui,sans-serif;fill:#5d6a7d}
.title{font-size:16px;font-weight:600;fill:#17202e}
.name{fill:#17202e}.halo{fill:none;stroke:#fff;stroke-width:3;stroke-linejoin:round;opacity:.85}
.rule{stroke:#e9edf3}.edge{fill:none;stroke:#8d99ab}
.solid{fill:#d5dbe5;stroke:#8d99ab}.raised{fill-opacity:.5;stroke-dasharray:4}
.bay{fill:#2563eb;stroke:#2563eb;fill-opacity:.2}
.station{fill:#0b8a5c}.drop{fill:#fff;stroke:#0b8a5c;stroke-width:1.6}
.carry{stroke:#0b8a5c;stroke-opacity:.35;stroke-dasharray:2 4}`

// sheet is a picture in the making.
type sheet struct {
	bytes.Buffer
	site          *site.Site
	scale         float64 // pixels a metre
	width, height float64
	taken         [][4]float64 // where no name may go: left, top, right, bottom
}

// SVG returns the picture of a site.
func SVG(name string, s *site.Site, vehicles []vehicle.Spec, tasks []task.Task) []byte {
	size := s.Bounds.Max.Sub(s.Bounds.Min)
	p := &sheet{site: s, scale: min(widest/size.X, tallest/size.Y)}
	w, h := size.X*p.scale, size.Y*p.scale
	p.width, p.height = max(left+w+right, narrowest), top+h+bottom
	p.put(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">`, p.width, p.height)
	p.put(`<title>%s</title><style>%s</style><rect width="100%%" height="100%%" fill="#fff"/>`, escape(name), style)
	extent := fmt.Sprintf("%.4g × %.4g", size.X, size.Y)
	if s.Dimensions == 3 {
		extent += fmt.Sprintf(" × %.4g", size.Z)
	}
	p.put(`<text x="%g" y="32"><tspan class="title">%s</tspan><tspan dx="12">%s m · vehicles: %d · tasks: %d</tspan></text>`, left, escape(name), extent, len(vehicles), len(tasks))

	floor := fmt.Sprintf(`x="%g" y="%g" width="%.1f" height="%.1f"`, left, top, w, h)
	p.put(`<clipPath id="floor"><rect %s/></clipPath>`, floor)
	p.drawFloor()
	p.put(`<rect class="edge" %s/>`, floor)
	p.drawPlaces(vehicles, tasks)
	p.drawLegend(top + h + 46)
	p.put(`</svg>`)
	return p.Bytes()
}

func (p *sheet) put(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// at returns the pixel of a point of the site.
func (p *sheet) at(v geom.Vec) (x, y float64) {
	return left + (v.X-p.site.Bounds.Min.X)*p.scale, top + (p.site.Bounds.Max.Y-v.Y)*p.scale
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}

func (p *sheet) drawFloor() {
	p.drawRulers()
	p.put(`<g clip-path="url(#floor)">`)
	if g := p.site.Grid; g != nil {
		x, y := p.at(g.Origin)
		cell := g.Cell * p.scale
		p.put(`<path fill="#c3cbd8" fill-rule="evenodd" shape-rendering="crispEdges" transform="translate(%.2f %.2f) rotate(%.4f) scale(%.6g %.6g)" d="%s"/>`,
			x, y, -g.Yaw*180/math.Pi, cell, -cell, blocked(g))
	}
	for _, o := range p.site.Obstacles {
		bounds, class := o.Bounds(), "solid"
		note := ""
		if p.site.Dimensions == 3 && o.Polygon == nil {
			if note = fmt.Sprintf("<title>z from %.4g to %.4g m</title>", bounds.Min.Z, bounds.Max.Z); bounds.Min.Z > p.site.Bounds.Min.Z {
				class += " raised"
			}
		}
		if x, y := p.at(o.Centre); o.Radius > 0 {
			p.put(`<circle class="%s" cx="%.1f" cy="%.1f" r="%.1f">%s</circle>`, class, x, y, o.Radius*p.scale, note)
			continue
		}
		corners := o.Polygon
		if b := o.Box; b != nil {
			corners = []geom.Vec{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}}
		}
		var points []byte
		for _, c := range corners {
			x, y := p.at(c)
			points = fmt.Appendf(points, "%.1f,%.1f ", x, y)
		}
		p.put(`<polygon class="%s" points="%s">%s</polygon>`, class, points, note)
	}
	p.put(`</g>`)
}

// blocked returns a path, in cells, that is filled wherever a grid blocks: all
// around it, and within it but for each row's runs of free cells.
func blocked(g *site.Grid) []byte {
	around := g.Width + g.Height
	path := fmt.Appendf(nil, "M%d %[1]dh%dv%[2]dh-%[2]dz", -around, 3*around)
	for row := range g.Height {
		cells := g.Blocked[row*g.Width:][:g.Width]
		for from := 0; from < len(cells); from++ {
			to := from
			for to < len(cells) && !cells[to] {
				to++
			}
			if to > from {
				path = fmt.Appendf(path, "M%d %dh%dv1h-%[3]dz", from, row, to-from)
			}
			from = to
		}
	}
	return path
}

func (p *sheet) drawRulers() {
	low, high := p.site.Bounds.Min, p.site.Bounds.Max
	step := math.Pow(10, math.Floor(math.Log10(50/p.scale)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step*p.scale < 50 {
			step *= factor
		}
	}
	x0, y0 := p.at(low)
	x1, y1 := p.at(high)
	for k := math.Ceil(low.X/step) + 0; k*step <= high.X; k++ {
		x, _ := p.at(geom.Vec{X: k * step})
		p.put(`<path class="rule" d="M%.1f %.1fV%.1f"/><text x="%.1[1]f" y="%.1[4]f" text-anchor="middle">%.8g</text>`, x, y0, y1, y0+16, k*step)
	}
	for k := math.Ceil(low.Y/step) + 0; k*step <= high.Y; k++ {
		_, y := p.at(geom.Vec{Y: k * step})
		p.put(`<path class="rule" d="M%.1f %.1fH%.1f"/><text x="%.1f" y="%.1f" text-anchor="end">%.8g</text>`, x0, y, x1, x0-7, y+4, k*step)
	}
}
