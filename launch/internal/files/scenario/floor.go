package scenario

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/bays"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// rounding is forgiven where a distance is held against a need, in metres.
const rounding = 1e-9

// floorCheck holds what has been read against the site's geometry.
type floorCheck struct{ *reader }

// checkFloor holds bays and stations against the site, and lays out the bays
// that are not given.
func (r floorCheck) checkFloor(base problem.Place) {
	before := r.problems.Count()
	r.checkBays()
	parkingCheck{r}.checkStarts()
	parked := r.wholeFleet && r.wholeNetwork && r.problems.Count() == before

	var sound []tasklist.Row
	for _, row := range r.tasks {
		if r.checkStations(row) {
			sound = append(sound, row)
		}
	}
	if parked && r.layOutBays(base, sound) {
		r.scenario.Atlas = parkingCheck{r}.makeAtlas()
		if !(parkingCheck{r}).checkPlaces() {
			return
		}
		r.checkBaysInLayout()
		r.checkDoorways()
		r.checkReach(sound)
		r.checkStrokes(sound)
		r.checkIdle(sound)
		r.surveyLanes(sound)
	}
}

func (r floorCheck) checkBays() {
	for i := range r.vehicles {
		v := &r.vehicles[i]
		if !v.hasBay || v.SharesParking {
			continue
		}
		if fault := r.lacksRoom(v.Bay, &v.Spec); fault != "" {
			r.problems.ErrorAt(v.Bay, v.at, "the bay of %s at %v %s", problem.Quote(v.ID), v.Bay, fault)
		} else if v.KeepsHeading() && !roadmap.StandsClear(r.scenario.Site, &v.Spec, v.Bay, v.Heading) {
			r.problems.ErrorAt(v.Bay, v.at, "in its bay at %v, with a heading of %g, the footprint of %s comes within %.3g m of an obstacle or the site's edge",
				v.Bay, v.Heading, problem.Quote(v.ID), v.Slack())
		}
		for j := range r.vehicles[:i] {
			other := &r.vehicles[j]
			if gap, need := v.Bay.Dist(other.Bay), v.Reach()+other.Reach(); other.hasBay && !other.SharesParking && gap < need-rounding {
				r.problems.ErrorAt(v.Bay, v.at, "the bay of %s is %.3g m from that of %s (line %d); with their margins they need %.4g m",
					problem.Quote(v.ID), gap, problem.Quote(other.ID), other.at.Line, need)
				break
			}
		}
	}
}

// checkStations reports whether the smallest vehicle that may do a task has
// room at its stations.
func (r floorCheck) checkStations(row tasklist.Row) bool {
	t := &row.Task
	var smallest *vehicle.Spec
	for i := 0; r.wholeFleet && i < len(r.vehicles); i++ {
		if v := &r.vehicles[i].Spec; smallest == nil || v.Reach() < smallest.Reach() {
			if _, allowed := t.WorkFor(v); allowed {
				smallest = v
			}
		}
	}
	before := r.problems.Count()
	for i, station := range stationsOf(t) {
		switch fault := r.lacksRoom(station.At, smallest); {
		case fault == "":
		case i == 0:
			r.problems.ErrorAt(station.At, row.Place, "%s at %s %s", row.Name(), describe(station), fault)
		default:
			r.problems.ErrorAt(station.At, row.Place, "%s goes to %s, which %s", row.Name(), describe(station), fault)
		}
	}
	return r.problems.Count() == before
}

// lacksRoom says why a vehicle cannot stand at p and where it can, or returns
// "". With no vehicle it asks only that p is free.
func (r floorCheck) lacksRoom(p geom.Vec, v *vehicle.Spec) string {
	s, p := r.scenario.Site.FloorAt(p)
	need := 2 * rounding
	if v != nil {
		need = v.Reach()
	}
	if v != nil && v.KeepsHeading() {
		need = v.Slack() // whether its outline fits depends on how it faces, which the roadmap checks
	}
	room := s.Clearance(p, need)
	var fault string
	switch {
	case room >= need-rounding:
		return ""
	case !s.Bounds.Meets(geom.BoxOf(p)):
		fault = fmt.Sprintf("is outside the site, which reaches from %v to %v", s.Bounds.Min, s.Bounds.Max)
	case room > 0 && v != nil:
		fault = fmt.Sprintf("is %v m from an obstacle or the site's edge, and %s needs %.4g m", math.Floor(room*1000+1e-6)/1000, problem.Quote(v.ID), need)
	case onEdge(s.Bounds, p, s.Dimensions):
		fault = "is on the site's edge"
	case s.Grid != nil:
		fault = "is inside an obstacle or an unknown part of the map"
	default:
		fault = "is inside an obstacle"
	}
	if r.problems.Full() {
		return fault
	}
	if spot, ok := bays.NearestFree(s, p, need+vehicle.Leeway-rounding); ok {
		return fmt.Sprintf("%s; the nearest free spot is %v", fault, spot)
	}
	return fault + "; no spot with room enough is found"
}

func onEdge(b geom.Box, p geom.Vec, dimensions int) bool {
	for axis := range dimensions {
		if x := p.Array()[axis]; x == b.Min.Array()[axis] || x == b.Max.Array()[axis] {
			return true
		}
	}
	return false
}

// layOutBays fills in the scenario's vehicles, and reports whether each has a bay.
func (r floorCheck) layOutBays(at problem.Place, rows []tasklist.Row) bool {
	var homeless []int
	for i, v := range r.vehicles {
		r.scenario.Vehicles = append(r.scenario.Vehicles, v.Spec)
		if !v.hasBay {
			homeless = append(homeless, i)
		}
	}
	if len(homeless) == 0 || r.base == nil {
		return len(homeless) == 0
	}
	s := r.scenario.Site
	if s.Levels != nil && r.base.Z != 0 {
		r.problems.Errorf(at, "the base must be on the first level; give each vehicle that rests on another level a place as its bay")
		return false
	}
	// A base is only a landmark, so it may lie in the site's very corner.
	base := bays.Inside(s.Floors()[0], *r.base)
	if base.Dist(*r.base) > 0.01 || s.Clearance(base, 1) == 0 {
		r.problems.ErrorAt(*r.base, at, "the base at %v %s", *r.base, r.lacksRoom(*r.base, &r.scenario.Vehicles[homeless[0]]))
		return false
	}
	var stations []geom.Vec
	for _, place := range s.Places {
		stations = append(stations, place.At)
	}
	for _, row := range rows {
		stations = append(stations, row.Task.At, row.Task.End())
		for _, stop := range row.Task.Stops {
			stations = append(stations, stop.At)
		}
	}
	if placed := bays.LayOut(s.Floors()[0], base, r.scenario.Vehicles, homeless, stations); placed < len(homeless) {
		r.problems.ErrorAt(*r.base, at, "around the base at %v there is room for %d of %s, with the stations and lanes kept free; move the base to open floor, or give vehicles their own bays",
			*r.base, placed, prose.Count(len(homeless), "bay"))
		return false
	}
	return true
}
