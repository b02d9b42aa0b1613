package picture

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// With more places than this, names would hide the floor. Each place still
// shows its name when the pointer rests on it.
const namedAtMost = 200

// symbol returns the SVG of a marker about a pixel.
type symbol func(x, y, radius float64) string

// markerSize returns the radius of a station's marker, which is smaller where there are many.
func (p *sheet) markerSize(few bool) float64 {
	const usual = 6
	if few {
		return usual
	}
	return min(max(0.45*p.scale, 2), usual)
}

// marker draws a symbol that tells its name when the pointer rests on it, and beside it too if named.
func (p *sheet) marker(name string, at geom.Vec, radius float64, shape symbol, named bool) {
	x, y := p.at(at)
	where := fmt.Sprintf("%s at %.6g, %.6g", name, at.X, at.Y)
	if p.site.Dimensions == 3 {
		where, name = fmt.Sprintf("%s, %.6g", where, at.Z), fmt.Sprintf("%s · %.4g m", name, at.Z)
	}
	p.put(`<g><title>%s</title>%s</g>`, escape(where), shape(x, y, radius))
	if named {
		p.taken = append(p.taken, [4]float64{x - radius, y - radius, x + radius, y + radius})
		p.labelLater(name, x, y, radius+3)
	}
}

// drawBays draws each vehicle at its true size and with its true outline: in its bay or, if it has none, at its start.
func (p *sheet) drawBays(vehicles []vehicle.Spec, few bool) {
	for _, v := range vehicles {
		if start := v.StartPose(); v.SharesParking {
			v.Bay, v.Heading = start.At, start.Heading
		}
		shape := func(x, y, r float64) string { return bay(x, y, r, v.Heading) }
		radius := v.Radius
		if v.Footprint != nil {
			radius /= 2 // about half its width, so that its name stays near
			shape = func(float64, float64, float64) string {
				nose := v.Bay.Plus(v.Radius/2, geom.Facing(v.Heading))
				return fmt.Sprintf(`<polygon class="bay" points="%s"/><path class="bay" d="M%sL%s"/>`, p.pixels(v.Footprint.At(v.Bay, v.Heading)), p.pixel(v.Bay), p.pixel(nose))
			}
		}
		p.marker(v.ID, v.Bay, max(radius*p.scale, p.markerSize(few)/2), shape, few)
	}
}

// drawWork draws the stations of tasks, and the places. A station at a place goes by that place's name.
func (p *sheet) drawWork(tasks []task.Task, few bool) {
	size := p.markerSize(few)
	atPlaces := map[string]symbol{}
	var dropOffs []geom.Vec
	loads := map[geom.Vec][]string{} // many may go to one station
	for _, t := range tasks {
		stops, _ := t.StopsFor(&vehicle.Spec{})
		for i, stop := range stops {
			if !p.shows(stop.At) {
				continue
			}
			if i > 0 && p.shows(stops[i-1].At) && few && len(p.site.Lanes) == 0 {
				p.put(`<path class="carry" d="M%sL%s"/>`, p.pixel(stops[i-1].At), p.pixel(stop.At))
			}
			switch unloads := stop.Load < 0; {
			case stop.Place != "" && !unloads:
				atPlaces[stop.Place] = station
			case stop.Place != "" && atPlaces[stop.Place] == nil:
				atPlaces[stop.Place] = dropOff
			case stop.Place != "":
			case !unloads:
				p.marker(t.ID, stop.At, size, station, few)
			default:
				if loads[stop.At] == nil {
					dropOffs = append(dropOffs, stop.At)
				}
				loads[stop.At] = append(loads[stop.At], t.ID)
			}
		}
	}
	for _, at := range dropOffs {
		name := "→ " + loads[at][0]
		if n := len(loads[at]); n > 1 {
			name = fmt.Sprintf("→ %d loads", n)
		}
		p.marker(name, at, size, dropOff, few)
	}
	p.drawPlaces(atPlaces)
}

// drawPlaces draws the places that are stations first, so that their names find room.
func (p *sheet) drawPlaces(stations map[string]symbol) {
	few := len(stations) <= namedAtMost
	for _, place := range p.site.Places {
		if shape := stations[place.ID]; shape != nil {
			p.marker(place.ID, place.At, p.markerSize(few), shape, few)
		}
	}
	few = len(p.site.Places) <= namedAtMost
	for _, place := range p.site.Places {
		if stations[place.ID] == nil && !place.ForResting() {
			p.marker(place.ID, place.At, p.markerSize(few)/2, dot, few)
		}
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

func dot(x, y, r float64) string {
	return fmt.Sprintf(`<circle class="place" cx="%.1f" cy="%.1f" r="%.1f"/>`, x, y, r)
}
