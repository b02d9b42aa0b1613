package picture

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

const liftSample = `<rect class="lift" x="-6" y="-6" width="12" height="12" rx="2"/>`

// storey says which level of a building a sheet shows. The zero value is a site with one floor.
type storey struct {
	building *site.Site
	level    int
}

// shows reports whether a point of the whole site is on the sheet.
func (s storey) shows(p geom.Vec) bool { return s.building == nil || site.LevelIndex(p) == s.level }

// lifts returns those that stop on the level.
func (s storey) lifts() []site.Lift {
	if s.building == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.building.Lifts), func(l site.Lift) bool { return l.StopOn(site.OnLevel(geom.Vec{}, s.level)) == nil })
}

// buildingSVG draws the levels one below the other, in the site's order and to one scale.
func buildingSVG(name string, s *site.Site, vehicles []vehicle.Spec, tasks []task.Task, faults []problem.Mark) []byte {
	scale := scaleFor(s.Levels[0].Floor)
	for _, floor := range s.Floors() {
		scale = min(scale, scaleFor(floor))
	}
	var sheets bytes.Buffer
	var width, height float64
	for i, level := range s.Levels {
		p := &sheet{site: level.Floor, storey: storey{s, i}, scale: scale}
		here := slices.DeleteFunc(slices.Clone(vehicles), func(v vehicle.Spec) bool { return !p.shows(v.StartPose().At) })
		work := slices.DeleteFunc(slices.Clone(tasks), func(t task.Task) bool {
			stops, _ := t.StopsFor(&vehicle.Spec{})
			return !slices.ContainsFunc(stops, func(stop task.Stop) bool { return p.shows(stop.At) })
		})
		marks := slices.DeleteFunc(slices.Clone(faults), func(m problem.Mark) bool { return !p.shows(m.At) })
		p.draw(fmt.Sprintf("%s · %s, at %.4g m", name, level.ID, level.Elevation), here, work, marks)
		fmt.Fprintf(&sheets, `<g transform="translate(0 %.0f)">%s</g>`, height, p.Bytes())
		width, height = max(width, p.width), height+p.height
	}
	const frame = `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">` +
		`<title>%s</title><rect width="100%%" height="100%%" fill="#fff"/>%s</svg>` + "\n"
	return fmt.Appendf(nil, frame, width, height, escape(name), sheets.Bytes())
}

// drawLifts draws each cabin at its size, with the levels that it serves.
func (p *sheet) drawLifts() {
	for _, lift := range p.lifts() {
		title := fmt.Sprintf("Lift %s · %.3g m/s · opens in %.3g s · stops at", lift.ID, lift.Speed, lift.OpensIn)
		for _, stop := range lift.Stops {
			title += " " + stop.Level
		}
		x, y := p.at(lift.StopOn(site.OnLevel(geom.Vec{}, p.level)).At)
		half := max(lift.Radius*p.scale, 6)
		p.put(`<rect class="lift" x="%.1f" y="%.1f" width="%.1f" height="%.1[3]f" rx="3"><title>%s</title></rect>`, x-half, y-half, 2*half, escape(title))
		p.labelLater(lift.ID, x, y, half+3)
	}
}
