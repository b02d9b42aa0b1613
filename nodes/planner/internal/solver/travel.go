package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// maxRoaming is how many vehicles one solve may start from where they are on
// the way, since each costs a search of the whole roadmap.
const maxRoaming = 32

// A table that has had to grow gets spare places, and one more for every few in
// use, so that a stream of tasks does not copy it for each.
const sparePlaces, usedPerSpare = 16, 4

// unplaced marks a point that is about to get a place.
const unplaced = -1

// travelTable keeps the travel times between bays and stations, one matrix for each
// class of vehicle. Places that are no longer needed make room for new ones, so
// its size follows the open tasks. The first places are kept for roaming vehicles.
type travelTable struct {
	atlas    *roadmap.Atlas
	class    []int // of each vehicle, numbered from 0
	examples []int // a vehicle of each class
	matrices []*routing.Matrix
	roaming  int
	points   []geom.Vec // of the places from roaming on
	places   map[geom.Vec]int
	roamed   []timesFromPoint // by vehicle

	estimates estimates
	aisles    *resource.Ways // if set, the times include the delay on entering one of these to work there

	// The times take no heed of bays. These say whom a bay keeps from a place.
	groups    []reachGroup
	groupOf   []int
	reachedBy [][][]int // for each of the points, by reach group: the vehicles that can get there
}

func newTravelTable(atlas *roadmap.Atlas, vehicles int) *travelTable {
	t := &travelTable{atlas: atlas, roaming: min(vehicles, maxRoaming), places: map[geom.Vec]int{}}
	numbers := map[int]int{}
	for v := range vehicles {
		number, known := numbers[atlas.Class(v)]
		if !known {
			number = len(t.examples)
			numbers[atlas.Class(v)] = number
			t.examples = append(t.examples, v)
		}
		t.class = append(t.class, number)
	}
	return t
}

func (t *travelTable) matrix(vehicle int) *routing.Matrix { return t.matrices[t.class[vehicle]] }

// reaches reports whether a vehicle has a way from its bay to a place.
func (t *travelTable) reaches(vehicle, place int) bool {
	group := t.groupOf[vehicle]
	who := t.reachedBy[place-t.roaming][group]
	return len(who) == len(t.groups[group].vehicles) || slices.Contains(who, vehicle)
}

// cover gives each point a place. It may renumber or forget all other places.
func (t *travelTable) cover(points []geom.Vec) {
	var missing []geom.Vec
	for _, p := range points {
		if _, known := t.places[p]; !known {
			t.places[p] = unplaced
			missing = append(missing, p)
		}
	}
	if len(missing) == 0 {
		return
	}
	if t.matrices == nil || t.roaming+len(t.points)+len(missing) > t.matrices[0].Size() {
		t.shrinkTo(points, len(missing))
	}
	if t.groups == nil {
		t.groups, t.groupOf = findReachGroups(t.atlas)
	}
	tooManyToSearch := t.estimates.allowed && len(missing) > manyPlaces
	if tooManyToSearch {
		sortAlongCurve(missing, t.atlas.Site.Bounds.Min)
	}
	known := len(t.points)
	for _, p := range missing {
		who := make([][]int, len(t.groups))
		for i := range who {
			who[i] = t.atlas.Reaching(t.groups[i].vehicles, p)
		}
		t.places[p] = t.roaming + len(t.points)
		t.points = append(t.points, p)
		t.reachedBy = append(t.reachedBy, who)
	}
	for class := range t.matrices {
		if tooManyToSearch && t.estimate(class) {
			continue
		}
		t.atlas.TimesBetween(t.examples[class], t.points, known, t.setter(class))
	}
}

// setter returns the function that stores a lone vehicle's time between two of the points.
func (t *travelTable) setter(class int) func(from, to int, seconds float64) {
	m, ways := t.matrices[class], make([]*resource.Way, len(t.points))
	for i, p := range t.points {
		ways[i] = t.aisleAt(t.examples[class], p)
	}
	return func(from, to int, seconds float64) {
		m.Set(t.roaming+from, t.roaming+to, seconds+t.entryDelay(class, ways[from], ways[to]))
	}
}

// shrinkTo moves the known ones of the points to new matrices, with room for more.
func (t *travelTable) shrinkTo(points []geom.Vec, more int) {
	places := make(map[geom.Vec]int, len(points))
	var oldPlaces []int
	who := t.reachedBy
	t.points, t.reachedBy = nil, nil
	for _, p := range points {
		if _, moved := places[p]; !moved && t.places[p] != unplaced {
			places[p] = t.roaming + len(oldPlaces)
			oldPlaces = append(oldPlaces, t.places[p])
			t.points = append(t.points, p)
			t.reachedBy = append(t.reachedBy, who[t.places[p]-t.roaming])
		}
	}
	used := t.roaming + len(oldPlaces) + more
	size := used
	if t.matrices == nil { // most jobs never get another task
		t.matrices = make([]*routing.Matrix, len(t.examples))
	} else {
		size += sparePlaces + used/usedPerSpare
	}
	for class, old := range t.matrices {
		m := routing.NewMatrix(size)
		for place := range size {
			if place < t.roaming || place >= used {
				isolate(m, place)
			}
		}
		for i, from := range oldPlaces {
			for j, to := range oldPlaces {
				m.Set(t.roaming+i, t.roaming+j, old.At(from, to))
			}
		}
		t.matrices[class] = m
	}
	t.places = places
}

// isolate keeps an unused place out of the solver's lists of neighbours.
func isolate(m *routing.Matrix, place int) {
	for other := range m.Size() {
		if other != place {
			m.Set(place, other, math.Inf(1))
			m.Set(other, place, math.Inf(1))
		}
	}
}

// roam gives the i-th of the vehicles the place i, with the times from its position
// to the places that it may go to first. To all others it has no way.
func (t *travelTable) roam(vehicles []int, states []Vehicle, firstPlaces func(vehicle int) []int) {
	if t.roamed == nil {
		t.roamed = make([]timesFromPoint, len(t.class))
	}
	for v := range t.roamed {
		if t.roamed[v].from != states[v].Position { // with thousands of tasks, each takes much memory
			t.roamed[v] = timesFromPoint{}
		}
	}
	wanted := make([][]int, len(vehicles))
	for i, v := range vehicles {
		wanted[i] = firstPlaces(v)
	}
	for class, example := range t.examples {
		var asking []int
		var starts []geom.Vec
		var goals [][]geom.Vec
		for i, v := range vehicles {
			if t.class[v] != class {
				continue
			}
			if missing := t.missingTimes(v, states[v].Position, wanted[i]); len(missing) > 0 {
				asking = append(asking, v)
				starts = append(starts, states[v].Position)
				goals = append(goals, missing)
			}
		}
		for i, row := range t.atlas.TimesFrom(example, starts, goals) {
			for j, seconds := range row {
				t.roamed[asking[i]].seconds[goals[i][j]] = seconds
			}
		}
	}
	for i, v := range vehicles {
		m := t.matrix(v)
		for place := t.roaming; place < m.Size(); place++ {
			m.Set(i, place, math.Inf(1))
		}
		for _, place := range wanted[i] {
			m.Set(i, place, t.roamed[v].seconds[t.points[place-t.roaming]])
		}
	}
}

// timesFromPoint keeps a roaming vehicle's times for as long as it stands still.
type timesFromPoint struct {
	from    geom.Vec
	seconds map[geom.Vec]float64
}

// missingTimes returns the points of those places to which a vehicle's time is not kept, each once.
func (t *travelTable) missingTimes(vehicle int, position geom.Vec, places []int) (missing []geom.Vec) {
	kept := &t.roamed[vehicle]
	if kept.seconds == nil || kept.from != position || len(kept.seconds) > len(t.points) {
		*kept = timesFromPoint{position, make(map[geom.Vec]float64, len(places))}
	}
	for _, place := range places {
		point := t.points[place-t.roaming]
		if _, known := kept.seconds[point]; !known {
			kept.seconds[point] = math.Inf(1)
			missing = append(missing, point)
		}
	}
	return missing
}
