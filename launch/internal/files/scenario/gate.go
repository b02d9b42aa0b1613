package scenario

import (
	"slices"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// refuseUnsupported refuses what can be read, but what the fleet would not yet obey.
func (r *reader) refuseUnsupported() {
	s := r.scenario.Site
	anyVehicle := func(is func(placedVehicle) bool) bool { return slices.ContainsFunc(r.vehicles, is) }
	for _, part := range []struct {
		name string
		used bool
	}{
		{"guided vehicles", anyVehicle(func(v placedVehicle) bool { return v.Guided })},
		{"guided vehicles with a footprint", anyVehicle(func(v placedVehicle) bool { return v.Guided && v.Footprint != nil })},
		{"zones", len(s.Zones) > 0},
		{"a speed mask", s.SpeedMask != nil},
	} {
		if part.used && !r.ungated {
			r.problems.Errorf(problem.Place{File: r.name}, "this takt cannot yet run a scenario with %s", part.name)
		}
	}
}
