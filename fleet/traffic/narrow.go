package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// narrow reports whether a step lies in a narrow way: one with no room on either
// side for the vehicle to let another by.
func (t *Table) narrow(v int, s *Step) bool {
	if s.Point() {
		return false
	}
	ahead := s.Exit()
	aside := geom.Vec{X: -ahead.Y, Y: ahead.X}.Scale(2 * t.participants[v].reach)
	roads := t.atlas.Map(v)
	return !roads.Open(s.To, s.To.Add(aside), v) && !roads.Open(s.To, s.To.Sub(aside), v)
}

// busyNarrow reports whether a step lies in a narrow way that so many others plan to use
// that they are likely to queue for it.
func (t *Table) busyNarrow(v int, s *Step) bool {
	const queue = 3 // other vehicles
	shape := s.Shape(t.participants[v].reach)
	users := make([]int32, 0, queue)
	for _, m := range t.near(&shape, v) {
		if slices.Contains(users, m.vehicle) {
			continue
		}
		if users = append(users, m.vehicle); len(users) == queue {
			return t.narrow(v, s)
		}
	}
	return false
}

// pastNarrowWay returns the first step that may change merely for speed. A vehicle
// that has been let into a narrow way goes through to its end, or to a station in it.
// To a guided vehicle every lane is narrow, so for that the rule is turnsBack.
func (t *Table) pastNarrowWay(v int) int {
	p := &t.participants[v]
	n := p.frozen
	mustGoOn := func(s *Step) bool { return s.inLift || (!p.spec.Guided && t.narrow(v, s)) }
	for n < p.end() && mustGoOn(p.step(n-1)) && !p.step(n).endsLeg() {
		n++
	}
	return n
}

// turnThroughNarrows returns when the candidate would reach the end of a path if it
// had to wait only for its turn in the narrow ways, and could do so anywhere outside
// them. A search need not look for a sooner arrival by the same ways. It returns 0
// if the vehicle is in a narrow way and has to leave it backwards.
func (c *candidate) turnThroughNarrows(free *freeFlowPath, to *target) float64 {
	t := c.table
	steps := c.stepsOf(free.pieces, to)
	frontier := c.frontier
	for i := 1; i < len(steps); i++ {
		before, s := &steps[i-1], &steps[i]
		if t.narrow(c.vehicle, s) {
			frontier = c.nextLabels(frontier, before, s, before.clearing/2, false)
			if len(frontier) == 0 {
				return 0
			}
			continue
		}
		grant := max(0, t.labels[frontier[0]].grant+before.untilNext)
		frontier = []int32{int32(len(t.labels))}
		t.labels = append(t.labels, label{grant: grant, end: math.Inf(1), parent: noParent})
	}
	return c.arrival(&leg{steps: steps, frontier: frontier})
}
