package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// obstacles is what no plan can move out of the way: closed areas, unplanned
// space, and the regions of stopped vehicles.
type obstacles struct {
	blocks    []roadmap.Block
	cut       *roadmap.Cut  // the floor with the blocks on it; nil if there are none
	connected map[trip]bool // the answers of connects so far
	hasAreas  bool          // some of the blocks are closed areas
}

// updateObstacles notes the obstacles, and whom they cut off from its bay. When
// they change, all that failed is worth another try.
func (t *Table) updateObstacles() {
	blocks := slices.Concat(t.closed.areas, t.unplanned)
	for v := range t.participants {
		p := &t.participants[v]
		if p.plan == nil {
			continue
		}
		if p.Stopped {
			block := roadmap.Block{Vehicle: v, Lasting: p.Lasting}
			for n := p.passed; n < p.granted; n++ {
				block.Shapes = append(block.Shapes, p.step(n).Shape(p.reach))
			}
			blocks = append(blocks, block)
		}
	}
	o := &t.obstacles
	if !sameBlocks(blocks, o.blocks) {
		*o = obstacles{blocks: blocks, connected: map[trip]bool{}}
		if len(blocks) > 0 {
			o.cut = t.atlas.Cut(blocks)
		}
		for v := range t.participants {
			t.participants[v].resetBackoffs()
		}
	}
	o.hasAreas = len(t.closed.areas) > 0
	t.parking.reserve()
	for v := range t.participants {
		p := &t.participants[v]
		canMove := p.plan != nil && !p.Stopped
		cutOff := canMove && !t.parking.hasHome(v)
		if cutOff && !p.cutOff {
			p.cutOffSince = t.now
		}
		p.cutOff = cutOff
	}
}

// obstructed reports whether some space is taken for good, other than holding places.
func (t *Table) obstructed() bool {
	for v := range t.participants {
		if p := &t.participants[v]; p.plan != nil && !p.settled() {
			return true
		}
	}
	return len(t.obstacles.blocks) > 0
}

// roads returns the roadmap that a vehicle's paths are sought on.
func (t *Table) roads(v int) *roadmap.Map {
	if cut := t.obstacles.cut; cut != nil {
		return cut.Map(v)
	}
	return t.atlas.Map(v)
}

// connects reports whether the obstacles leave a vehicle a way between two places.
func (o *obstacles) connects(v int, from, to geom.Vec) bool {
	const maxCached = 10_000 // bounds the memory while an obstacle stays for long
	if o.cut == nil {
		return true
	}
	if from.Dist(to) < samePlace {
		return !o.inArea(v, to) // it may not stay in a closed area, not even in its bay
	}
	key := trip{v, from, to}
	open, known := o.connected[key]
	if !known {
		if len(o.connected) >= maxCached {
			clear(o.connected)
		}
		open, _ = o.cut.Between(v, from, to)
		o.connected[key] = open
	}
	return open
}

// worthTakingRefuge reports whether a vehicle that has been cut off from its bay
// for so many seconds should give up its plan to get there.
func (o *obstacles) worthTakingRefuge(cutOffFor float64) bool {
	const patience = 10 // s; a vehicle that has only paused is likely to move on by then
	lasting := o.hasAreas || slices.ContainsFunc(o.blocks, func(b roadmap.Block) bool { return b.Lasting })
	return lasting || cutOffFor >= patience
}

// reachableVisits returns how many of a vehicle's visits the obstacles allow, in order.
func (t *Table) reachableVisits(v int) int {
	p := &t.participants[v]
	if t.obstacles.cut == nil {
		return len(p.Visits)
	}
	visits := p.visitsBefore(p.frozen)
	from := p.step(p.frozen - 1).To
	for visits < len(p.Visits) && t.obstacles.connects(v, from, p.Visits[visits].At) {
		from = p.Visits[visits].At
		visits++
	}
	return visits
}
