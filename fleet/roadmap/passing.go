package roadmap

import (
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
)

// A vehicle that rests at a shared place makes way when another must get there, or past.
// That works only where the two can pass each other. On a single track with no siding they cannot.

// passing is what one vehicle can expect of the others' making way.
type passing struct {
	hasRoom func() bool
	// shutInBy returns the place whose vehicle could never let this one out of the place that it is counted to, or nil.
	shutInBy func() *SharedPlace
}

func (a *Atlas) passingFor(vehicle int) passing {
	hasRoom := sync.OnceValue(func() bool { return hasSiding(a.Map(vehicle), vehicle) })
	return passing{hasRoom, sync.OnceValue(func() *SharedPlace {
		v := &a.Vehicles[vehicle]
		if !v.SharesParking {
			return nil
		}
		if ahead := a.sharedPassed(vehicle, Pose{At: v.Bay}, true); len(ahead) > 0 && !hasRoom() {
			return ahead[0]
		}
		return nil
	})}
}

// confinedVehicles returns, by shared place, the vehicle that is counted to it and has no
// siding. That one could make way for no other, so the place is as good as its bay.
func (a *Atlas) confinedVehicles() map[*SharedPlace]int {
	confined := map[*SharedPlace]int{}
	for v := range a.Vehicles {
		if spec := &a.Vehicles[v]; spec.SharesParking && len(a.Vehicles) > 1 && !a.passing[v].hasRoom() {
			confined[a.SharedAt(spec.Bay)] = v
		}
	}
	return confined
}

// keptForAnother reports whether a place is that of a confined vehicle other than this one.
func (a *Atlas) keptForAnother(vehicle int, p *SharedPlace) bool {
	other, kept := a.confined()[p]
	return kept && other != vehicle
}

// hasSiding reports whether a vehicle can stand anywhere clear of the longest way that it has.
func hasSiding(m *Map, vehicle int) bool {
	links := m.Departures(Pose{At: m.bayOf(vehicle).at}, vehicle)
	if len(links) == 0 {
		return false
	}
	if onOpenFloor := !m.directed && slices.ContainsFunc(links, func(c Connector) bool { return m.Roomy(c.Node) }); onOpenFloor {
		return true
	}
	order, _ := byHops(m, links[0].Node, vehicle)
	order, parent := byHops(m, order[len(order)-1], vehicle)
	var longest []int32
	for n := order[len(order)-1]; n != order[0]; n = parent[n] {
		longest = append(longest, n)
	}
	return slices.ContainsFunc(order, func(aside int32) bool {
		at := m.At(aside)
		return len(longest) > 0 && !slices.ContainsFunc(longest, func(n int32) bool {
			return geom.Nearest(at, m.At(n), m.At(parent[n])).Dist(at) < 2*m.reach
		})
	})
}

// byHops lists the nodes that a vehicle may use by their number of edges from one, whichever way those lead.
func byHops(m *Map, first int32, vehicle int) (order []int32, parent map[int32]int32) {
	const enough = 5000 // so many nodes are no single track that anyone would drive; it bounds the work
	order, parent = []int32{first}, map[int32]int32{first: first}
	for i := 0; i < len(order) && len(order) < enough; i++ {
		edges := m.Edges(order[i])
		if m.directed {
			edges = slices.Concat(edges, m.edgesInto(order[i]))
		}
		for _, e := range edges {
			_, seen := parent[e.To]
			if !seen && m.Admits(e.To, vehicle) && (!m.directed || m.territories[vehicle].outward().has(e.To)) {
				order, parent[e.To] = append(order, e.To), order[i]
			}
		}
	}
	return order, parent
}
