package solver

import (
	"errors"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// Who of a reach group can get to a place, if it is not one vehicle alone.
const everyone, noOne = -1, -2

// reachGroup is vehicles of one class whose bays lead to the same open floor. They
// can all get to the same places, but for those in or behind one's own bay; so
// two of them can answer for all.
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
			gate := openNear(atlas, v, spec.Bay, func(geom.Vec) bool { return true })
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

// whoReaches returns the one vehicle that can get to p past the others' bays, or everyone or noOne.
func (g *reachGroup) whoReaches(atlas *roadmap.Atlas, p geom.Vec) int {
	first, last := g.vehicles[0], g.vehicles[len(g.vehicles)-1]
	why, failed := errors.AsType[*roadmap.Unreachable](atlas.Reach(first, p))
	if !failed {
		if first == last || atlas.Reach(last, p) == nil {
			return everyone
		}
		return first
	}
	for _, v := range g.vehicles[1:] {
		if atlas.Vehicles[v].ID == why.Bay && atlas.Reach(v, p) == nil {
			return v
		}
	}
	return noOne
}
