package scenario

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
)

// checkStrokes holds the stroke of each vehicle that has one against the walls and the
// bays, at the stations of the tasks that it may do. Each station is reported once.
func (r floorCheck) checkStrokes(rows []tasklist.Row) {
	type station struct {
		at      geom.Vec
		heading float64 // +Inf for none
	}
	reported := map[station]bool{}
	for i := range r.scenario.Vehicles {
		v := &r.scenario.Vehicles[i]
		if v.Stroke == 0 {
			continue
		}
		checked := map[station]bool{}
		for _, row := range rows {
			if _, allowed := row.Task.WorkFor(v); !allowed {
				continue
			}
			for _, p := range stationsOf(&row.Task) {
				key := station{p.At, math.Inf(1)}
				if p.Heading != nil {
					key.heading = *p.Heading
				}
				if !checked[key] && !reported[key] {
					checked[key] = true
					reported[key] = !r.checkStroke(v, p, row)
				}
			}
		}
	}
}

// checkStroke reports whether there is nothing to say about one stroke. It is an error only if
// it is sure to go wrong: forks may reach into a rack, and a vehicle may arrive from another side.
func (r floorCheck) checkStroke(v *vehicle.Spec, station site.Place, row tasklist.Row) bool {
	subject := fmt.Sprintf("for %s at %s, the stroke of %s", row.Name(), describe(station), problem.Quote(v.ID))
	for _, facing := range r.facingsAt(v, station) {
		end := station.At.Plus(v.Stroke, facing)
		fault := r.strokeFault(v, station.At, end)
		switch {
		case fault != "" && station.Heading != nil:
			r.problems.ErrorAt(station.At, row.Place, "%s %s; move the station, turn its heading, or leave that vehicle out of the task", subject, fault)
		case fault != "":
			r.problems.Warnf(row.Place, "%s %s if the vehicle arrives with a heading of %.2f; give the stop a heading", subject, fault, facing.Heading())
		case station.Heading != nil && !r.scenario.Site.Clear(station.At, end, v.Radius):
			r.problems.Warnf(row.Place, "%s takes a part of its body into an obstacle or over the site's edge, which is only right if that is the rack", subject)
		default:
			continue
		}
		return false
	}
	return true
}

// strokeFault says why a vehicle cannot drive its stroke between two points, or returns "".
func (r floorCheck) strokeFault(v *vehicle.Spec, from, to geom.Vec) string {
	if !r.scenario.Site.Clear(from, to, 0) {
		return "takes its centre into an obstacle or out of the site"
	}
	for i := range r.scenario.Vehicles {
		other := &r.scenario.Vehicles[i]
		gap := geom.Nearest(other.Bay, from, to).Dist(other.Bay)
		if other != v && !other.SharesParking && gap < v.Reach()+other.Reach()-rounding {
			return "reaches into the bay of " + problem.Quote(other.ID)
		}
	}
	return ""
}

// facingsAt returns the ways that a vehicle may face during its work at a station. Without a
// heading it stays as it arrives: along a lane if it is guided, and else any way round.
func (r floorCheck) facingsAt(v *vehicle.Spec, station site.Place) (facings []geom.Vec) {
	if station.Heading != nil {
		return []geom.Vec{geom.Facing(*station.Heading)}
	}
	if !v.Guided {
		const directions = 16
		for i := range directions {
			facings = append(facings, geom.Facing(2*math.Pi*float64(i)/directions))
		}
		return facings
	}
	for _, lane := range r.scenario.Site.Lanes {
		for i := 1; i < len(lane.Line) && lane.Vehicles.Admits(v.ID, v.Group); i++ {
			a, b := lane.Line[i-1], lane.Line[i]
			if geom.Nearest(station.At, a, b).Dist(station.At) > v.Tracking {
				continue
			}
			facing := b.Sub(a).Unit()
			if lane.Reverse {
				facing = facing.Scale(-1)
			}
			if a != station.At {
				facings = append(facings, facing)
			}
			if lane.TwoWay && b != station.At {
				facings = append(facings, facing.Scale(-1))
			}
		}
	}
	return facings
}
