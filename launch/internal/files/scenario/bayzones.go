package scenario

import (
	"errors"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// checkBaysInLayout reports each bay in which its vehicle would break a zone's
// rule, or be off its lanes, from the start.
func (r floorCheck) checkBaysInLayout() {
	s := &r.scenario
	for i := range s.Site.Zones {
		z := &s.Site.Zones[i]
		if residents := roadmap.Residents(s.Vehicles, z); z.Capacity > 0 && len(residents) > z.Capacity {
			r.problems.Errorf(r.vehicles[residents[z.Capacity]].at, "zone %s has a capacity of %d, but %d bays lie in it or at its edge",
				problem.Quote(z.ID), z.Capacity, len(residents))
		}
	}
	for i := range s.Vehicles {
		v := &s.Vehicles[i]
		if !v.Guided && len(s.Site.Zones) == 0 {
			continue
		}
		why, failed := errors.AsType[*roadmap.Unreachable](s.Atlas.CheckReachable(i, v.Bay))
		switch {
		case failed && why.Zone != "":
			r.problems.ErrorAt(v.Bay, r.vehicles[i].at, "the bay of %s at %v reaches into zone %s, which it may not enter", problem.Quote(v.ID), v.Bay, problem.Quote(why.Zone))
		case failed && why.BayOffLanes:
			r.problems.ErrorAt(v.Bay, r.vehicles[i].at, "%s is guided, but its bay at %v is on no lane that admits it", problem.Quote(v.ID), v.Bay)
		}
	}
}
