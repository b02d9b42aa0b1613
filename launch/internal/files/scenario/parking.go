package scenario

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// parkingCheck holds the vehicles' starts and the shared places against the site.
type parkingCheck struct{ floorCheck }

// checkStarts reports each vehicle that does not start in a bay of its own, and has no room where it does.
func (r parkingCheck) checkStarts() {
	for i := range r.vehicles {
		v := &r.vehicles[i]
		if v.Start == nil && !v.SharesParking {
			continue
		}
		start := v.StartPose()
		if fault := r.lacksRoom(start.At, &v.Spec); fault != "" {
			r.problems.ErrorAt(start.At, v.at, "the start of %s at %v %s", problem.Quote(v.ID), start.At, fault)
		} else if v.KeepsHeading() && !roadmap.StandsClear(r.scenario.Site, &v.Spec, start.At, start.Heading) {
			r.problems.ErrorAt(start.At, v.at, "at its start at %v, with a heading of %g, the footprint of %s comes within %.3g m of an obstacle or the site's edge",
				start.At, start.Heading, problem.Quote(v.ID), v.Slack())
		}
		r.checkApart(i)
	}
}

// checkApart reports a start that is too near another vehicle's bay, or the start of one that is listed earlier.
func (r parkingCheck) checkApart(i int) {
	v := &r.vehicles[i]
	at := v.StartPose().At
	for j := range r.vehicles {
		other := &r.vehicles[j]
		need := v.Reach() + other.Reach() - rounding
		what, gap := "bay", at.Dist(other.Bay)
		if ownsIt := other.hasBay && !other.SharesParking; !ownsIt || gap >= need {
			if j > i || !other.hasBay && other.Start == nil {
				continue
			}
			what, gap = "start", at.Dist(other.StartPose().At)
		}
		if j != i && gap < need {
			r.problems.ErrorAt(at, v.at, "the start of %s is %.3g m from the %s of %s (line %d); with their margins they need %.4g m",
				problem.Quote(v.ID), gap, what, problem.Quote(other.ID), other.at.Line, need)
			return
		}
	}
}

// makeAtlas returns the scenario's atlas. Each vehicle without a bay that starts
// at no shared place is first counted to the nearest, as its ways are judged from there.
func (r parkingCheck) makeAtlas() *roadmap.Atlas {
	s := &r.scenario
	atlas := roadmap.NewAtlas(s.Site, s.Vehicles)
	fleet, moved := slices.Clone(s.Vehicles), false
	for i := range fleet {
		v := &fleet[i]
		if !v.SharesParking || atlas.SharedAt(v.Bay) != nil {
			continue
		}
		if p := atlas.NearestShared(i, v.Bay); p != nil {
			v.Start, v.Bay, moved = new(v.StartPose()), p.At, true
			if p.Heading != nil {
				v.Heading = *p.Heading
			}
		}
	}
	if !moved {
		return atlas
	}
	s.Vehicles = fleet
	return roadmap.NewAtlas(s.Site, fleet)
}

// checkPlaces reports whether every vehicle has somewhere to rest.
func (r parkingCheck) checkPlaces() bool {
	s, before := &r.scenario, r.problems.Count()
	var sharing []int
	for i := range s.Vehicles {
		v := &s.Vehicles[i]
		if v.SharesParking {
			sharing = append(sharing, i)
		} else if v.Start != nil && !s.Atlas.Leads(i, v.Start.At, v.Bay) {
			r.problems.ErrorAt(v.Start.At, r.vehicles[i].at, "%s has no way from its start at %v to its bay", problem.Quote(v.ID), v.Start.At)
		}
	}
	if places := len(s.Atlas.Shared); places < len(sharing) {
		r.problems.Errorf(r.vehicles[sharing[places]].at, "the fleet has %s with a start and no bay, but the site has %d parking places and chargers that are no bays; "+
			"mark a place for each with parking: true, or give vehicles bays", prose.Count(len(sharing), "vehicle"), places)
		return false
	}
	r.checkEnoughFor(sharing)
	r.checkZones()
	if r.problems.Count() > before {
		return false
	}
	r.warnOfUnused()
	return true
}

// checkEnoughFor reports the vehicles that are left over when each is given a place that it can use.
func (r parkingCheck) checkEnoughFor(sharing []int) {
	s := &r.scenario
	const free = -1
	holder := slices.Repeat([]int{free}, len(s.Atlas.Shared))
	usable := map[int][]bool{}
	var place func(v int, tried []bool) bool
	place = func(v int, tried []bool) bool {
		for _, mustBeFree := range []bool{true, false} {
			for i, fits := range usable[v] {
				if !fits || tried[i] || mustBeFree && holder[i] != free {
					continue
				}
				if tried[i] = true; holder[i] == free || place(holder[i], tried) {
					holder[i] = v
					return true
				}
			}
		}
		return false
	}
	for _, v := range sharing {
		spec, line := &s.Vehicles[v], r.vehicles[v].at
		usable[v] = s.Atlas.Lot(v).Usable
		switch start := spec.StartPose().At; {
		case s.Atlas.SharedAt(spec.Bay) == nil || !slices.Contains(usable[v], true):
			r.problems.ErrorAt(start, line, "%s has no bay, and from its start at %v it can get to no parking place or charger that it fits%s",
				problem.Quote(spec.ID), start, offLanes(s.Atlas, v))
		case !place(v, make([]bool, len(holder))):
			r.problems.ErrorAt(start, line, "no parking place or charger is left for %s: other vehicles need all that it fits and can get to; add one", problem.Quote(spec.ID))
		}
	}
}

// offLanes returns the end of a message, if a vehicle is guided and starts on no lane.
func offLanes(atlas *roadmap.Atlas, v int) string {
	if spec := &atlas.Vehicles[v]; spec.Guided && len(atlas.Map(v).Connectors(spec.StartPose().At, v)) == 0 {
		return "; it is guided, and no lane that admits it leads from there and back"
	}
	return ""
}

// checkZones reports each zone that cannot hold all that may rest in it.
func (r parkingCheck) checkZones() {
	s := &r.scenario
	for i := range s.Site.Zones {
		z := &s.Site.Zones[i]
		if z.Capacity == 0 {
			continue
		}
		inside, bays := roadmap.SharedIn(s.Atlas.Shared, s.Vehicles, z), len(roadmap.Residents(s.Vehicles, z))
		if len(inside) > 0 && len(inside)+bays > z.Capacity {
			last := inside[len(inside)-1]
			r.problems.ErrorAt(last.At, r.places.byID[last.ID].at, "zone %s has a capacity of %d, but %d parking places, chargers and bays lie in it or at its edge",
				problem.Quote(z.ID), z.Capacity, len(inside)+bays)
		}
	}
}

// warnOfUnused warns of each shared place that is meant for some vehicles, and of use to none.
func (r parkingCheck) warnOfUnused() {
	s := &r.scenario
	for i := range s.Atlas.Shared {
		p := &s.Atlas.Shared[i]
		var smallest *vehicle.Spec
		used := false
		for v := 0; v < len(s.Vehicles) && !used; v++ {
			spec := &s.Vehicles[v]
			if !p.IsFor(spec) {
				continue
			}
			if used = s.Atlas.CanRest(v, p); smallest == nil || spec.Reach() < smallest.Reach() {
				smallest = spec
			}
		}
		if smallest != nil && !used {
			r.problems.WarnAt(p.At, r.places.byID[p.ID].at, "no vehicle can rest at %s, which %s", describe(*p.Place), r.whyUnused(p, smallest))
		}
	}
}

func (r parkingCheck) whyUnused(p *roadmap.SharedPlace, smallest *vehicle.Spec) string {
	s := &r.scenario
	if fault := r.lacksRoom(p.At, smallest); fault != "" {
		return fault
	}
	for i := range s.Atlas.Shared {
		if other := &s.Atlas.Shared[i]; other != p && other.At.Dist(p.At) < smallest.Reach()+max(smallest.Reach(), other.Radius) {
			return fmt.Sprintf("is only %.3g m from %s", other.At.Dist(p.At), problem.Quote(other.ID))
		}
	}
	for i := range s.Vehicles {
		if v := &s.Vehicles[i]; !v.SharesParking && v.Bay.Dist(p.At) < smallest.Reach()+v.Reach() {
			return fmt.Sprintf("is only %.3g m from the bay of %s", v.Bay.Dist(p.At), problem.Quote(v.ID))
		}
	}
	if p.Heading != nil && smallest.KeepsHeading() {
		return "none can get to at its heading, and leave again"
	}
	return "none can get to and leave again"
}

// kindOf names what a shared place is.
func kindOf(p *site.Place) string {
	if p.Charger {
		return "charger"
	}
	return "parking place"
}

// explainPlace says how a shared place keeps a vehicle from a station.
func (r parkingCheck) explainPlace(o *obstruction, who, station string) string {
	p := r.scenario.Site.Place(o.Place)
	if o.NoWayBack {
		station = "getting back from " + station
	}
	return fmt.Sprintf("a vehicle that rests at the %s %s (%v) keeps %s from %s; move that place out of the way", kindOf(p), describe(*p), r.places.byID[p.ID].at, who, station)
}
