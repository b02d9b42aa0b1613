package planner

import (
	"errors"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// Who of a yard can get to a place, if it is not one vehicle alone.
const everyone, noOne = -1, -2

// yard is vehicles of one class whose bays lead to the same open floor. They
// can all get to the same places, but for those in or behind one's own bay; so
// two of them can answer for all.
type yard struct {
	vehicles []int
	gate     *geom.Vec // a point of that floor; nil if none was found
}

// findYards returns the yards, and each vehicle's.
func findYards(atlas *roadmap.Atlas) (yards []yard, of []int) {
	for v, spec := range atlas.Vehicles {
		i := slices.IndexFunc(yards, func(y yard) bool {
			return y.gate != nil && atlas.Class(y.vehicles[0]) == atlas.Class(v) && atlas.Reach(v, *y.gate) == nil
		})
		if i < 0 {
			gate := openNear(atlas, v, spec.Bay, func(geom.Vec) bool { return true })
			i, yards = len(yards), append(yards, yard{gate: gate})
		}
		yards[i].vehicles, of = append(yards[i].vehicles, v), append(of, i)
	}
	return yards, of
}

// openNear returns a point near p that suits and is in no one's bay, or nil.
func openNear(atlas *roadmap.Atlas, vehicle int, p geom.Vec, suits func(geom.Vec) bool) *geom.Vec {
	m, stranger := atlas.Map(vehicle), len(atlas.Vehicles)
	for _, link := range m.Links(p, vehicle) {
		if m.Admits(link.Node, stranger) && suits(m.At(link.Node)) {
			return new(m.At(link.Node))
		}
	}
	return nil
}

// who returns the one vehicle that can get to p past the others' bays, or everyone or noOne.
func (y *yard) who(atlas *roadmap.Atlas, p geom.Vec) int {
	first, last := y.vehicles[0], y.vehicles[len(y.vehicles)-1]
	why, failed := errors.AsType[*roadmap.Unreachable](atlas.Reach(first, p))
	if !failed {
		if first == last || atlas.Reach(last, p) == nil {
			return everyone
		}
		return first
	}
	for _, v := range y.vehicles[1:] {
		if atlas.Vehicles[v].ID == why.Bay && atlas.Reach(v, p) == nil {
			return v
		}
	}
	return noOne
}
