package planner

import (
	"cmp"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// access says where vehicles can still go, given some blocks. Equal vehicles
// that can get to each other are on one side, and share their answers.
type access struct {
	desk  *desk
	cut   *roadmap.Cut // nil with no blocks
	sides []*side      // those that others may join
	of    []*side      // by vehicle; nil until asked for
}

type side struct {
	vehicle int
	from    geom.Vec
	gate    geom.Vec            // near from, where other vehicles may come too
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
	yardOf, apart := a.desk.chart.yardOf, a.desk.apart[vehicle]
	joins := func(p geom.Vec) bool {
		return a.between(vehicle, position, p) == "" && a.between(vehicle, p, position) == ""
	}
	for _, s := range a.sides {
		if !apart && yardOf[s.vehicle] == yardOf[vehicle] && joins(s.gate) {
			a.of[vehicle] = s
			return s
		}
	}
	s := &side{vehicle: vehicle, from: position, blocks: map[geom.Vec]string{}}
	if gate := openNear(a.desk.config.Atlas, vehicle, position, joins); gate != nil && !apart {
		s.gate, a.sides = *gate, append(a.sides, s)
	}
	a.of[vehicle] = s
	return s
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
