package planner

import (
	"cmp"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// access says where vehicles can still go, given some blocks. Equal vehicles
// that can get to each other are on one side, and share their answers.
type access struct {
	desk  *desk
	cut   *roadmap.Cut // nil with no blocks
	sides []*side
	of    []*side // by vehicle; nil until asked for
}

type side struct {
	vehicle int
	from    geom.Vec
	blocks  map[geom.Vec]string // what is in the way to a point; empty for nothing
}

func newAccess(d *desk, blocks []roadmap.Block) *access {
	a := &access{desk: d, of: make([]*side, len(d.config.Vehicles))}
	if len(blocks) > 0 {
		a.cut = d.config.Atlas.Cut(blocks)
	}
	return a
}

func (a *access) side(vehicle int, position geom.Vec) *side {
	if a.of[vehicle] != nil {
		return a.of[vehicle]
	}
	c := a.desk.chart
	for _, s := range a.sides {
		if c.class[s.vehicle] == c.class[vehicle] &&
			!math.IsInf(c.matrix(vehicle).At(a.desk.bay(vehicle), a.desk.bay(s.vehicle)), 1) &&
			a.between(vehicle, position, s.from) == "" && a.between(s.vehicle, s.from, position) == "" {
			a.of[vehicle] = s
			return s
		}
	}
	a.of[vehicle] = &side{vehicle, position, map[geom.Vec]string{}}
	a.sides = append(a.sides, a.of[vehicle])
	return a.of[vehicle]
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

// inWay names a block that keeps a side's vehicles from what is left of a task.
func (a *access) inWay(s *side, t *openTask) (block string) {
	if a.cut == nil {
		return ""
	}
	if !t.started {
		block = a.inWayTo(s, t.At)
	}
	if block == "" && t.To != nil && !t.unloading {
		block = a.inWayTo(s, *t.To)
	}
	return block
}

func (a *access) inWayTo(s *side, p geom.Vec) string {
	block, known := s.blocks[p]
	if !known {
		block = a.between(s.vehicle, s.from, p)
		s.blocks[p] = block
	}
	return block
}
