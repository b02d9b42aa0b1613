package planner

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
)

// maxRoaming is how many vehicles one solve may start from where they are on
// the way, since each costs a search of the whole roadmap.
const maxRoaming = 32

// chart keeps the travel times between bays and stations, one matrix for each
// class of vehicle. Places that are no longer needed make room for new ones, so
// its size follows the open tasks. The first places are kept for roaming vehicles.
type chart struct {
	atlas    *roadmap.Atlas
	class    []int // of each vehicle, numbered from 0
	examples []int // a vehicle of each class
	matrices []*routing.Matrix
	roaming  int
	points   []geom.Vec // of the places from roaming on
	places   map[geom.Vec]int

	// The times take no heed of bays. These say whom a bay keeps from a place.
	yards  []yard
	yardOf []int
	who    [][]int // for each of the points, by yard
}

func newChart(atlas *roadmap.Atlas, vehicles int) *chart {
	c := &chart{atlas: atlas, roaming: min(vehicles, maxRoaming), places: map[geom.Vec]int{}}
	numbers := map[int]int{}
	for v := range vehicles {
		number, known := numbers[atlas.Class(v)]
		if !known {
			number = len(c.examples)
			numbers[atlas.Class(v)], c.examples = number, append(c.examples, v)
		}
		c.class = append(c.class, number)
	}
	return c
}

func (c *chart) matrix(vehicle int) *routing.Matrix { return c.matrices[c.class[vehicle]] }

// reaches reports whether a vehicle has a way from its bay to a place.
func (c *chart) reaches(vehicle, place int) bool {
	who := c.who[place-c.roaming][c.yardOf[vehicle]]
	return who == everyone || who == vehicle
}

// cover gives each point a place. It may renumber or forget all other places.
func (c *chart) cover(points []geom.Vec) {
	var missing []geom.Vec
	for _, p := range points {
		if _, known := c.places[p]; !known {
			c.places[p], missing = -1, append(missing, p)
		}
	}
	if len(missing) == 0 {
		return
	}
	if c.matrices == nil || c.roaming+len(c.points)+len(missing) > c.matrices[0].Size() {
		c.shrinkTo(points, len(missing))
	}
	if c.yards == nil {
		c.yards, c.yardOf = findYards(c.atlas)
	}
	known := len(c.points)
	for _, p := range missing {
		who := make([]int, len(c.yards))
		for i := range who {
			who[i] = c.yards[i].who(c.atlas, p)
		}
		c.places[p], c.points, c.who = c.roaming+len(c.points), append(c.points, p), append(c.who, who)
	}
	for class, m := range c.matrices {
		c.atlas.Times(c.examples[class], c.points, known, func(i, j int, seconds float64) {
			m.Set(c.roaming+i, c.roaming+j, seconds)
			m.Set(c.roaming+j, c.roaming+i, seconds)
		})
	}
}

// shrinkTo moves the known ones of the points to new matrices, with room for more.
func (c *chart) shrinkTo(points []geom.Vec, more int) {
	places := make(map[geom.Vec]int, len(points))
	var were []int
	who := c.who
	c.points, c.who = nil, nil
	for _, p := range points {
		if _, moved := places[p]; !moved && c.places[p] >= 0 {
			places[p], were, c.points = c.roaming+len(were), append(were, c.places[p]), append(c.points, p)
			c.who = append(c.who, who[c.places[p]-c.roaming])
		}
	}
	used := c.roaming + len(were) + more
	size := used
	if c.matrices == nil { // most jobs never get another task
		c.matrices = make([]*routing.Matrix, len(c.examples))
	} else {
		size += 16 + used/4
	}
	for class, old := range c.matrices {
		m := routing.NewMatrix(size)
		for place := range size {
			if place < c.roaming || place >= used {
				isolate(m, place)
			}
		}
		for i, from := range were {
			for j, to := range were {
				m.Set(c.roaming+i, c.roaming+j, old.At(from, to))
			}
		}
		c.matrices[class] = m
	}
	c.places = places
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

// roam gives the i-th of the vehicles the place i, with the times from its position.
func (c *chart) roam(vehicles []int, position func(vehicle int) geom.Vec) {
	known := len(c.points)
	for class, m := range c.matrices {
		points := c.points[:known:known]
		var places []int
		for place, v := range vehicles {
			if c.class[v] == class {
				points, places = append(points, position(v)), append(places, place)
			}
		}
		if len(places) == 0 {
			continue
		}
		c.atlas.Times(c.examples[class], points, known, func(i, j int, seconds float64) {
			if j < known {
				m.Set(places[i-known], c.roaming+j, seconds)
			}
		})
	}
}
