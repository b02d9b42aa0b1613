package solver

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// reachGroup is vehicles of one class whose bays lead to the same open floor. They
// can all get to the same places, but for those in or behind their own bays.
type reachGroup struct {
	vehicles []int
	gate     *geom.Vec // a point of that floor; nil if none was found
}

// findReachGroups returns the groups, and each vehicle's.
func findReachGroups(atlas *roadmap.Atlas) (groups []reachGroup, of []int) {
	for v, spec := range atlas.Vehicles {
		i := slices.IndexFunc(groups, func(g reachGroup) bool {
			return g.gate != nil && atlas.Class(g.vehicles[0]) == atlas.Class(v) && atlas.Reach(v, *g.gate) == nil
		})
		if i < 0 {
			gate := openNear(atlas, v, spec.Bay, func(p geom.Vec) bool { return len(atlas.Shared) == 0 || atlas.CheckReachable(v, p) == nil })
			i = len(groups)
			groups = append(groups, reachGroup{gate: gate})
		}
		groups[i].vehicles = append(groups[i].vehicles, v)
		of = append(of, i)
	}
	return groups, of
}

// openNear returns a point near p that suits and is in no one's bay, or nil.
func openNear(atlas *roadmap.Atlas, vehicle int, p geom.Vec, suits func(geom.Vec) bool) *geom.Vec {
	m := atlas.Map(vehicle)
	stranger := len(atlas.Vehicles) // owns no bay
	for _, link := range m.Links(p, vehicle) {
		if m.Admits(link.Node, stranger) && suits(m.At(link.Node)) {
			return new(m.At(link.Node))
		}
	}
	return nil
}

// exceptions returns the vehicles that differ from most of the group, given those that can get to a place.
func (g *reachGroup) exceptions(reaching []int) []int {
	switch {
	case len(reaching) == len(g.vehicles):
		return nil
	case 2*len(reaching) <= len(g.vehicles):
		return reaching
	}
	return slices.DeleteFunc(slices.Clone(g.vehicles), func(v int) bool { return slices.Contains(reaching, v) })
}
