package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// obstacles is what no plan can move out of the way.
type obstacles struct {
	blocks []roadmap.Block
	cut    *roadmap.Cut // nil if there are no blocks
	known  map[loneKey]bool
	any    bool // there are blocks, or vehicles parked outside their bays
}

// survey notes the obstacles, and whom they cut off from its bay. When they
// change, all that failed is worth another try.
func (t *Table) survey() {
	blocks := slices.Concat(t.closed.areas, t.unsure)
	parked := false
	for v := range t.listings {
		l := &t.listings[v]
		parked = parked || l.plan != nil && !l.homebound()
		if l.plan != nil && l.Stopped {
			block := roadmap.Block{Vehicle: v, Lasting: l.Lasting}
			for n := l.passed; n < l.granted; n++ {
				block.Shapes = append(block.Shapes, l.step(n).Shape(l.reach))
			}
			blocks = append(blocks, block)
		}
	}
	o := &t.obstacles
	if !sameBlocks(blocks, o.blocks) {
		*o = obstacles{blocks: blocks, known: map[loneKey]bool{}}
		if len(blocks) > 0 {
			o.cut = t.atlas.Cut(blocks)
		}
		for v := range t.listings {
			t.listings[v].retry, t.listings[v].polish = backoff{}, backoff{}
		}
	}
	o.any = parked || len(blocks) > 0
	for v := range t.listings {
		l := &t.listings[v]
		if l.plan == nil || l.Stopped || t.leads(v, l.step(l.frozen-1).To, l.spec.Bay) {
			l.cutOffSince = math.Inf(-1)
		} else if math.IsInf(l.cutOffSince, -1) {
			l.cutOffSince = t.now
		}
	}
}

// roads returns the roadmap that a vehicle's paths are sought on.
func (t *Table) roads(v int) *roadmap.Map {
	if cut := t.obstacles.cut; cut != nil {
		return cut.Map(v)
	}
	return t.atlas.Map(v)
}

// leads reports whether the obstacles leave a vehicle a way between two places.
func (t *Table) leads(v int, from, to geom.Vec) bool {
	const maxKnown = 10_000
	o := &t.obstacles
	if o.cut == nil {
		return true
	}
	if from.Dist(to) < 1e-6 {
		return !t.inArea(v, to) // it may not stay in a closed area, not even in its bay
	}
	key := loneKey{v, from, to}
	open, known := o.known[key]
	if !known {
		if len(o.known) >= maxKnown {
			clear(o.known)
		}
		open, _ = o.cut.Between(v, from, to)
		o.known[key] = open
	}
	return open
}

// patience is how long, in seconds, a vehicle that a passing obstacle cuts off
// from its bay keeps its plan before it takes a refuge.
const patience = 10

// abandons reports whether a vehicle that is cut off should stop waiting.
func (t *Table) abandons(l *listing) bool {
	return t.now-l.cutOffSince >= patience || len(t.closed.areas) > 0 ||
		slices.ContainsFunc(t.obstacles.blocks, func(b roadmap.Block) bool { return b.Lasting })
}

// possible returns how many of a vehicle's visits the obstacles allow, in order.
func (t *Table) possible(v int) (visits int) {
	l := &t.listings[v]
	if t.obstacles.cut == nil {
		return len(l.Visits)
	}
	visits = l.covered(l.frozen)
	for from := l.step(l.frozen - 1).To; visits < len(l.Visits) && t.leads(v, from, l.Visits[visits].At); visits++ {
		from = l.Visits[visits].At
	}
	return visits
}
