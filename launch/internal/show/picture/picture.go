// Package picture draws a site from above as SVG, with its lanes, zones, bays and
// stations, so that a user can see that they are right, or where they are not. Names are written as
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
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// In pixels: the most that the floor may take, and the room around it.
const (
	widest, tallest          = 1200.0, 900.0
	left, top, right, bottom = 52.0, 56.0, 28.0, 64.0
)

const style = `text{font:11px Inter,system-ui,sans-serif;fill:#5d6a7d}
.title{font-size:16px;font-weight:600;fill:#17202e}
.name{fill:#17202e}.halo{fill:none;stroke:#fff;stroke-width:3;stroke-linejoin:round;opacity:.85}
.rule{stroke:#e9edf3}.edge{fill:none;stroke:#8d99ab}
.solid{fill:#d5dbe5;stroke:#8d99ab}.raised{fill-opacity:.5;stroke-dasharray:4}
.bay{fill:#2563eb;stroke:#2563eb;fill-opacity:.2}
.station{fill:#0b8a5c}.drop{fill:#fff;stroke:#0b8a5c;stroke-width:1.6}
.carry{stroke:#0b8a5c;stroke-opacity:.35;stroke-dasharray:2 4}
.parking rect{fill:#f1f4f8;stroke:#5d6a7d}.parking path{fill:none;stroke:#5d6a7d;stroke-width:1.6}.charger rect{fill:#e3f5ee;stroke:#0b8a5c}.charger path{fill:#0b8a5c}
.place{fill:#5d6a7d}.slow{fill:#f59e0b;fill-opacity:.25}
.lane{fill:none;stroke:#7c8aa0;stroke-width:1.4;stroke-linejoin:round}.reverse{stroke:#c2670a}.reverse .line{stroke-dasharray:4 4}
.zone{fill:#8b5cf6;fill-opacity:.13;stroke:#8b5cf6;stroke-opacity:.6}.flow{fill:none;stroke:#7c3aed;stroke-width:2}
.door{stroke:#0e7490;stroke-width:3.5}.lift{fill:#0e7490;fill-opacity:.12;stroke:#0e7490;stroke-width:2}
.fault{fill:#dc2626;fill-opacity:.15;stroke:#dc2626;stroke-width:2}.number{fill:#dc2626;font-weight:700}.message{fill:#b91c1c}`

// sheet is a picture in the making.
type sheet struct {
	bytes.Buffer
	storey
	site          *site.Site
	scale         float64 // pixels a metre
	width, height float64
	taken         [][4]float64 // where no name may go: left, top, right, bottom
	labels        []func()     // each writes a name
}

// SVG returns the picture of a site, with a mark and a line of text for each fault.
func SVG(name string, s *site.Site, vehicles []vehicle.Spec, tasks []task.Task, faults []problem.Mark) []byte {
	if s.Levels != nil {
		return buildingSVG(name, s, vehicles, tasks, faults)
	}
	p := &sheet{site: s, scale: scaleFor(s)}
	p.draw(name, vehicles, tasks, faults)
	return p.Bytes()
}

// scaleFor returns the pixels a metre at which a floor just fits.
func scaleFor(s *site.Site) float64 {
	size := s.Bounds.Max.Sub(s.Bounds.Min)
	return min(widest/size.X, tallest/size.Y)
}

// draw fills the sheet.
func (p *sheet) draw(name string, vehicles []vehicle.Spec, tasks []task.Task, faults []problem.Mark) {
	s := p.site
	size := s.Bounds.Max.Sub(s.Bounds.Min)
	w, h := size.X*p.scale, size.Y*p.scale
	legend, legendWidth := legendOf(s, len(p.lifts()) > 0), 0.0
	for _, entry := range legend {
		legendWidth += entry.width()
	}
	p.width = left + max(w, legendWidth) + right
	messages := faultLines(faults, p.width-left-right)
	p.height = top + h + bottom + lineHeight*float64(len(messages))
	p.put(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">`, p.width, p.height)
	p.put(`<title>%s</title><style>%s</style><rect width="100%%" height="100%%" fill="#fff"/>`, escape(name), style)
	extent := fmt.Sprintf("%.4g × %.4g", size.X, size.Y)
	if s.Dimensions == 3 {
		extent += fmt.Sprintf(" × %.4g", size.Z)
	}
	p.put(`<text x="%g" y="32"><tspan class="title">%s</tspan><tspan dx="12">%s m · vehicles: %d</tspan></text>`, left, escape(name), extent, len(vehicles))

	floor := fmt.Sprintf(`x="%g" y="%g" width="%.1f" height="%.1f"`, left, top, w, h)
	p.put(`<clipPath id="floor%d"><rect %s/></clipPath>`, p.level, floor)
	p.drawFloor()
	if !s.LanesOnly {
		p.put(`<rect class="edge" %s/>`, floor)
	}
	few := len(vehicles)+len(tasks) <= namedAtMost
	p.drawRestingPlaces()
	p.drawBays(vehicles, few)
	p.drawWork(tasks, few)
	p.drawMarks(faults)
	for _, write := range p.labels {
		write()
	}
	p.drawLegend(legend, top+h+46)
	for i, message := range messages {
		p.put(`<text class="message" x="%g" y="%.1f">%s</text>`, left, top+h+bottom+6+lineHeight*float64(i), escape(message))
	}
	p.put(`</svg>`)
}

func (p *sheet) put(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// at returns the pixel of a point of the site.
func (p *sheet) at(v geom.Vec) (x, y float64) {
	return left + (v.X-p.site.Bounds.Min.X)*p.scale, top + (p.site.Bounds.Max.Y-v.Y)*p.scale
}

// pixel is at, as SVG writes it.
func (p *sheet) pixel(v geom.Vec) string {
	x, y := p.at(v)
	return fmt.Sprintf("%.1f,%.1f", x, y)
}

func (p *sheet) pixels(points []geom.Vec) string {
	texts := make([]string, len(points))
	for i, point := range points {
		texts[i] = p.pixel(point)
	}
	return strings.Join(texts, " ")
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}

func (p *sheet) drawFloor() {
	p.drawRulers()
	p.put(`<g clip-path="url(#floor%d)">`, p.level)
	p.drawSpeedMask()
	p.drawZones()
	if g := p.site.Grid; g != nil {
		p.put(`<path fill="#c3cbd8" fill-rule="evenodd" %s d="%s"/>`, p.inCells(g.Origin, g.Yaw, g.Cell), blocked(g))
	}
	for _, o := range p.site.Obstacles {
		bounds, class := o.Bounds(), "solid"
		note := ""
		if p.site.Dimensions == 3 && o.Polygon == nil {
			if note = fmt.Sprintf("<title>z from %.4g to %.4g m</title>", bounds.Min.Z, bounds.Max.Z); bounds.Min.Z > p.site.Bounds.Min.Z {
				class += " raised"
			}
		}
		p.drawShape(&o, class, note)
	}
	p.drawLanes()
	p.drawDoors()
	p.drawLifts()
	p.put(`</g>`)
}

// drawShape draws an obstacle's or a zone's outline; inner is SVG.
func (p *sheet) drawShape(o *site.Obstacle, class, inner string) {
	if x, y := p.at(o.Centre); o.Radius > 0 {
		p.put(`<circle class="%s" cx="%.1f" cy="%.1f" r="%.1f">%s</circle>`, class, x, y, o.Radius*p.scale, inner)
		return
	}
	corners := o.Polygon
	if b := o.Box; b != nil {
		corners = []geom.Vec{b.Min, {X: b.Max.X, Y: b.Min.Y}, b.Max, {X: b.Min.X, Y: b.Max.Y}}
	}
	p.put(`<polygon class="%s" points="%s">%s</polygon>`, class, p.pixels(corners), inner)
}

// inCells returns the attributes of a path whose units are the cells of a grid.
func (p *sheet) inCells(origin geom.Vec, yaw, cell float64) string {
	x, y := p.at(origin)
	return fmt.Sprintf(`shape-rendering="crispEdges" transform="translate(%.2f %.2f) rotate(%.4f) scale(%.6g %.6g)"`, x, y, -yaw*180/math.Pi, cell*p.scale, -cell*p.scale)
}

// blocked returns a path, in cells, that is filled wherever a grid blocks: all
// around it, and within it but for each row's runs of free cells.
func blocked(g *site.Grid) []byte {
	around := g.Width + g.Height
	path := fmt.Appendf(nil, "M%d %[1]dh%dv%[2]dh-%[2]dz", -around, 3*around)
	return appendRuns(path, g.Width, g.Height, func(i int) bool { return !g.Blocked[i] })
}

// appendRuns adds a rectangle to a path for each run of chosen cells in a row. Cells are numbered row by row.
func appendRuns(path []byte, width, height int, chosen func(i int) bool) []byte {
	for row := range height {
		for from := 0; from < width; from++ {
			to := from
			for to < width && chosen(row*width+to) {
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
