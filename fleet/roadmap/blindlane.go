package roadmap

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
)

// sharedPassed returns the shared places that a vehicle cannot help driving over on its way
// from its yard to a pose, or on leaving it. They are as few as can be, and the nearest is first.
func (a *Atlas) sharedPassed(vehicle int, end Pose, leaving bool) (passed []*SharedPlace) {
	const penalty = 1e5 // s: any way round is better
	m, y := a.Map(vehicle), a.yards[vehicle]()
	links, edges, inYard := m.arrivals(end, vehicle), m.Edges, y.outward
	if leaving {
		links, inYard = m.Departures(end, vehicle), y.homeward
	} else if m.directed {
		edges = m.edgesInto
	}
	own := nobody
	if place := a.SharedAt(end.At); place != nil {
		own = place.Index
	}
	type way struct {
		node   int32
		passed []*SharedPlace
	}
	var open queue.Queue[way]
	offer := func(seconds float64, passed []*SharedPlace, to int32, points ...geom.Vec) {
		for i := 1; i < len(points); i++ {
			if index := m.taken.bayNear(points[i-1], points[i], m.reach, own); index != nobody && !slices.Contains(passed, &a.Shared[index]) {
				seconds, passed = seconds+penalty, append(slices.Clip(passed), &a.Shared[index])
			}
		}
		open.Push(seconds, way{to, passed})
	}
	for _, link := range links {
		offer(link.Seconds, nil, link.Node, m.pointsOf(end.At, link)...)
	}
	for seen := map[int32]bool{}; open.Len() > 0; {
		seconds, w := open.Pop()
		if seen[w.node] {
			continue
		}
		if seen[w.node] = true; inYard(w.node) {
			return w.passed
		}
		for _, e := range edges(w.node) {
			if !seen[e.To] && m.owns(e.To, vehicle) {
				offer(seconds+float64(e.Seconds), w.passed, e.To, m.At(w.node), m.At(e.To))
			}
		}
	}
	return nil
}

// Lot is the shared places as one vehicle without a bay finds them. Both lists go by SharedPlace.Index.
type Lot struct {
	Usable []bool
	// Behind has the places that a vehicle at this one shuts off, as in a blind lane. No two are behind each other.
	Behind [][]*SharedPlace
}

// Lot returns the shared places as a vehicle without a bay finds them.
func (a *Atlas) Lot(vehicle int) *Lot {
	type kind struct{ class, yard int }
	key := kind{class: a.class[vehicle]}
	canBlock := a.Map(vehicle).taken != nil
	if canBlock {
		key.yard = a.yards[vehicle]().id
	}
	// With no yard, nothing says that two vehicles are on the same piece of floor. A confined one has a place to itself.
	alike := key.yard != 0 && len(a.confined()) == 0
	if known, found := a.lots.Load(key); found && alike {
		return known.(*Lot)
	}
	lot := &Lot{Usable: make([]bool, len(a.Shared)), Behind: make([][]*SharedPlace, len(a.Shared))}
	ahead := make([][]*SharedPlace, len(a.Shared))
	for i := range a.Shared {
		if lot.Usable[i] = a.CanRest(vehicle, &a.Shared[i]); lot.Usable[i] && canBlock {
			ahead[i] = a.sharedPassed(vehicle, a.Shared[i].Pose(), false)
		}
	}
	for i := range ahead {
		for _, front := range ahead[i] {
			if deeper := len(ahead[i]) > len(ahead[front.Index]); deeper {
				lot.Behind[front.Index] = append(lot.Behind[front.Index], &a.Shared[i])
			}
		}
	}
	a.lots.Store(key, lot)
	return lot
}
