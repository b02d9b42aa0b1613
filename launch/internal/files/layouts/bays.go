package layouts

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// searchSteps bounds the places and lanes that are visited in all while bays
// are tried. Beyond it, each vehicle takes its first choice untried.
const searchSteps = 5_000_000

// chooseBays gives each vehicle a place to rest, unless the file has done so. It prefers
// parking places, then chargers, then places that are no stations, and takes
// the first that cuts no other place off, or else the one that cuts off fewest.
func (l *layout) chooseBays() {
	if len(l.vehicles) == 0 {
		l.vehicles = []vehicle.Spec{exampleVehicle("agv")}
		l.problems.Warnf(l.whole, "the file describes no vehicle, so the one in the result is an example; give it your vehicle's size and limits")
	}
	var parked []vehicle.Spec
	taken := make([]bool, len(l.places))
	steps := searchSteps
	alike := !l.restrictsLanes()
	var g graph
	var candidates []int
	var homeless []vehicle.Spec
	for _, v := range l.vehicles {
		if bay, given := l.starts[v.ID]; given {
			taken[bay] = true
			v.Bay, v.Heading = l.places[bay].At, l.headingToLeave(bay, v.ID)
			parked = append(parked, v)
		} else {
			homeless = append(homeless, v)
		}
	}
	for i, v := range homeless {
		if i == 0 || !alike {
			g = l.graphFor(v.ID)
			candidates = l.candidates(g, g.core(taken))
		}
		// connected counts the places that can all reach each other, until the search has had its share.
		connected := func() int {
			if steps -= len(l.places) + len(l.lanes); steps < 0 {
				return 0
			}
			return len(g.core(taken))
		}
		bay, most, before := -1, -1, connected()
		for _, place := range candidates {
			crowds := func(other vehicle.Spec) bool { return other.Bay.Dist(l.places[place].At) < other.Reach()+v.Reach() }
			if slices.ContainsFunc(parked, crowds) {
				continue
			}
			taken[place] = true
			left := connected()
			taken[place] = false
			if left > most {
				bay, most = place, left
			}
			if cutsNoneOff := left >= before-1; cutsNoneOff || l.uses[place].parking || steps < 0 {
				break
			}
		}
		if bay < 0 {
			l.problems.Warnf(l.whole, "vehicle %s is left out, as no node on its edges has room for it to rest", problem.Quote(v.ID))
			continue
		}
		taken[bay] = true
		v.Bay, v.Heading = l.places[bay].At, l.headingToLeave(bay, v.ID)
		parked = append(parked, v)
	}
	l.vehicles = parked
}

// candidates returns the places on a vehicle's lanes, the best for a bay first.
func (l *layout) candidates(g graph, core []int) (places []int) {
	// Each of these counts for more than all that follow it.
	const (
		parking = 1 << (4 - iota)
		inCore
		charger
		noStation
		hasWayOut
	)
	merit := make([]int, len(l.places))
	for _, place := range core {
		merit[place] = inCore
	}
	for i, u := range l.uses {
		if len(g.next[i])+len(g.previous[i]) == 0 {
			continue
		}
		places = append(places, i)
		for worth, holds := range map[int]bool{parking: u.parking, charger: u.charger, noStation: len(u.stations) == 0, hasWayOut: len(g.next[i]) > 0} {
			if holds {
				merit[i] += worth
			}
		}
	}
	slices.SortStableFunc(places, func(a, b int) int {
		// A place with few lanes is the more likely to be out of the way.
		return cmp.Or(merit[b]-merit[a], len(g.next[a])-len(g.next[b]))
	})
	return places
}

// headingToLeave returns the place's heading, or else the one with which a vehicle can set out from it.
func (l *layout) headingToLeave(place int, vehicleID string) float64 {
	p := l.places[place]
	if p.Heading != nil {
		return *p.Heading
	}
	for _, lane := range l.lanes {
		if lane.From == p.ID && lane.Vehicles.Admits(vehicleID, "") {
			way := lane.Line[1].Sub(lane.Line[0])
			if lane.Reverse {
				way = lane.Line[0].Sub(lane.Line[1])
			}
			return roundAngle(math.Atan2(way.Y, way.X))
		}
	}
	return 0
}

func roundAngle(radians float64) float64 { return math.Round(radians*1e4) / 1e4 }

// graph is the lanes of one vehicle, as the places that come after and before each place.
type graph struct{ next, previous [][]int }

func (l *layout) graphFor(vehicleID string) graph {
	g := graph{make([][]int, len(l.places)), make([][]int, len(l.places))}
	for i := range l.lanes {
		if lane := &l.lanes[i]; lane.Vehicles.Admits(vehicleID, "") {
			from, to := l.index[lane.From], l.index[lane.To]
			g.next[from] = append(g.next[from], to)
			g.previous[to] = append(g.previous[to], from)
		}
	}
	return g
}

// core returns the largest set of places that can all be reached from each other
// without passing one that is taken. This is Kosaraju's algorithm.
func (g graph) core(taken []bool) (largest []int) {
	var finished []int
	seen := slices.Clone(taken)
	for place := range g.next {
		finished = walk(g.next, place, seen, finished)
	}
	seen = slices.Clone(taken)
	for _, place := range slices.Backward(finished) {
		if component := walk(g.previous, place, seen, nil); len(component) > max(len(largest), 1) {
			largest = component
		}
	}
	return largest
}

// walk searches depth first, and appends each place once all beyond it are seen.
func walk(edges [][]int, place int, seen []bool, finished []int) []int {
	if seen[place] {
		return finished
	}
	seen[place] = true
	for _, next := range edges[place] {
		finished = walk(edges, next, seen, finished)
	}
	return append(finished, place)
}
