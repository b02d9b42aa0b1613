package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// Summary says in a few lines what the scenario holds, so that a user can tell
// whether it was read as meant.
func (s *Scenario) Summary() string {
	var b strings.Builder
	line := func(title string, parts ...string) {
		if parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" }); len(parts) > 0 {
			fmt.Fprintf(&b, "  %-10s  %s\n", title, strings.Join(parts, ", "))
		}
	}
	some := func(n int, what string) string { return mention(n > 0, "%d %s", n, what) }

	if s.Site.Levels == nil {
		line("site", s.floorSummary()...)
	} else {
		line("site", prose.Count(len(s.Site.Levels), "level"), prose.Count(len(s.Site.Lifts), "lift"))
	}
	for i, level := range s.Site.Levels {
		line("level", append([]string{fmt.Sprintf("%s at %g m", level.ID, level.Elevation)}, s.level(i).floorSummary()...)...)
	}
	line("fleet", prose.Count(len(s.Vehicles), "vehicle"),
		some(howMany(s.Vehicles, func(v vehicle.Spec) bool { return v.Drive == vehicle.Differential }), "with differential drive"),
		some(howMany(s.Vehicles, func(v vehicle.Spec) bool { return v.Guided }), "guided"),
		some(howMany(s.Vehicles, func(v vehicle.Spec) bool { return v.SharesParking }), "without a bay"),
		some(howMany(s.Vehicles, func(v vehicle.Spec) bool { return v.Battery != nil }), "with a battery"),
		some(howMany(s.Vehicles, func(v vehicle.Spec) bool { return v.Capacity > 1 }), "with a capacity above 1"))
	line("job", prose.Count(len(s.Tasks), "task"),
		some(howMany(s.Tasks, func(t task.Task) bool { return t.PeakLoad() > 0 }), "with a load"),
		some(howMany(s.Tasks, func(t task.Task) bool { return len(t.By)+len(t.Vehicles) > 0 }), "for named vehicles"),
		some(howMany(s.Tasks, func(t task.Task) bool { return len(t.Stops) > 2 }), "with more than two stops"),
		some(howMany(s.Tasks, func(t task.Task) bool { return t.Priority != 0 }), "with a priority"),
		some(howMany(s.Tasks, func(t task.Task) bool { return t.Due != nil }), "with a due time"),
		some(howMany(s.Tasks, func(t task.Task) bool { return len(t.After) > 0 }), "after others"),
		some(howMany(s.Tasks, func(t task.Task) bool { return t.Release > 0 }), "released later"))
	if len(s.Flows) > 0 {
		orders := 0.0
		for i := range s.Flows {
			orders += s.Flows[i].Expected(s.Shift)
		}
		line("demand", prose.Count(len(s.Flows), "flow"), fmt.Sprintf("about %.0f orders in a shift of %.4g min", orders, s.Shift/60))
	}
	sim, n := &s.Simulation, &s.Simulation.Network
	line("simulation", mention(n.Loss > 0, "%.3g%% loss", 100*n.Loss), mention(n.DelayMax > 0, "delays of %v to %v s", n.DelayMin, n.DelayMax),
		mention(n.Duplicate > 0, "%.3g%% doubled", 100*n.Duplicate), mention(sim.Noise > 0, "%v m of noise", sim.Noise),
		mention(sim.Overrun > 0, "work up to %.5g%% longer", 100*sim.Overrun), mention(sim.Lag > 0, "%v s of lag", sim.Lag),
		mention(len(sim.PathFollowers) > 0, "%s following paths", prose.Count(howMany(s.Vehicles, func(v vehicle.Spec) bool { return sim.FollowsPaths(&v) }), "vehicle")),
		mention(len(sim.Events) > 0, "%s", prose.Count(len(sim.Events), "event")))
	return b.String()
}

// floorSummary says what is on a site with one floor.
func (s *Scenario) floorSummary() []string {
	drawn := len(s.Site.Obstacles) - s.masks.obstacles
	parking := howMany(s.Site.Places, func(p site.Place) bool { return p.Parking })
	chargers := howMany(s.Site.Places, func(p site.Place) bool { return p.Charger })
	mapped := ""
	if g := s.Site.Grid; g != nil {
		mapped = fmt.Sprintf("a map of %d × %d cells of %v m", g.Width, g.Height, g.Cell)
	}
	return []string{fmt.Sprintf("from %v to %v", s.Site.Bounds.Min, s.Site.Bounds.Max), mapped,
		mention(drawn > 0, "%s", prose.Count(drawn, "obstacle")),
		mention(len(s.Site.Places) > 0, "%s", prose.Count(len(s.Site.Places), "place")),
		mention(parking > 0, "%d for parking", parking), mention(chargers > 0, "%s", prose.Count(chargers, "charger")),
		mention(len(s.Site.Lanes) > 0, "%s", prose.Count(len(s.Site.Lanes), "lane")),
		mention(len(s.Site.Zones) > 0, "%s", prose.Count(len(s.Site.Zones), "zone")),
		mention(len(s.Site.Doors) > 0, "%s", prose.Count(len(s.Site.Doors), "door")),
		mention(s.masks.keepout != "", "a keep-out mask"), mention(s.masks.speed != "", "a speed mask")}
}

func mention(applies bool, format string, args ...any) string {
	if !applies {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func howMany[T any](all []T, is func(T) bool) (n int) {
	for _, one := range all {
		if is(one) {
			n++
		}
	}
	return n
}
