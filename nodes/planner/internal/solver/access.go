package solver

import (
	"cmp"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// access says where vehicles can still go, given some blocks. Equal vehicles
// that can get to each other are in one component, and share their answers.
type access struct {
	solver     *Solver
	cut        *roadmap.Cut // nil with no blocks
	components []*component // those that others may join
	of         []*component // by vehicle; nil until asked for
}

// component is a connected part of the floor, as one of its vehicles finds it.
type component struct {
	vehicle int
	from    geom.Vec
	gate    geom.Vec            // near from, where other vehicles may come too
	blocks  map[geom.Vec]string // what is in the way to a point; empty for nothing
}

func newAccess(s *Solver, blocks []roadmap.Block) *access {
	a := &access{solver: s, of: make([]*component, len(s.config.Vehicles))}
	if len(blocks) > 0 {
		a.cut = s.config.Atlas.Cut(blocks)
	}
	return a
}

func (a *access) componentOf(vehicle int, position geom.Vec) *component {
	if a.of[vehicle] != nil {
		return a.of[vehicle]
	}
	groupOf := a.solver.travel.groupOf
	apart := a.solver.ownStation[vehicle] // its answers hold for no other
	joins := func(p geom.Vec) bool {
		return a.between(vehicle, position, p) == "" && a.between(vehicle, p, position) == ""
	}
	for _, c := range a.components {
		if !apart && groupOf[c.vehicle] == groupOf[vehicle] && joins(c.gate) {
			a.of[vehicle] = c
			return c
		}
	}
	c := &component{vehicle: vehicle, from: position, blocks: map[geom.Vec]string{}}
	if gate := openNear(a.solver.config.Atlas, vehicle, position, joins); gate != nil && !apart {
		c.gate = *gate
		a.components = append(a.components, c)
	}
	a.of[vehicle] = c
	return c
}

func (a *access) between(vehicle int, from, to geom.Vec) (block string) {
	if a.cut == nil {
		return ""
	}
	if open, by := a.cut.Between(vehicle, from, to); !open {
		return cmp.Or(by, "an obstacle")
	}
	return ""
}

// inWay names a block that keeps a component's vehicles from what is left of a task.
func (a *access) inWay(c *component, t *Task) (block string) {
	if a.cut == nil {
		return ""
	}
	for i := t.Made; i < len(t.Stops) && block == ""; i++ {
		if there := i == t.Made && t.Begun; !there {
			block = a.inWayTo(c, t.Stops[i].At)
		}
	}
	if !t.Started && block == "" {
		block = a.inWayTo(c, t.At)
	}
	if block == "" && t.To != nil && !t.Unloading {
		block = a.inWayTo(c, *t.To)
	}
	return block
}

func (a *access) inWayTo(c *component, p geom.Vec) string {
	block, known := c.blocks[p]
	if !known {
		block = a.between(c.vehicle, c.from, p)
		c.blocks[p] = block
	}
	return block
}
