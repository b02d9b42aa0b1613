package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// While every plan ends in a bay, a new one can always be found. After a
// restart, a push or a breakdown, vehicles are parked or stuck elsewhere, and
// may be in each other's way. Then one leads: those on its way move aside,
// after any that are on theirs, so that a queue backs out from its rear.

// loose reports whether a vehicle will come to rest outside its bay, yet can move.
func (l *listing) loose() bool { return l.plan != nil && !l.Stopped && (l.stuck() || !l.homebound()) }

// rest returns the shape in which a vehicle will come to rest.
func (l *listing) rest() geom.Shape {
	n := l.end() - 1
	for n > l.passed && l.grant(n) > horizon {
		n--
	}
	return l.step(n).Shape(l.reach)
}

// makeWay clears a way for a leader and plans it. If that fails, no one moves.
func (t *Table) makeWay(leader int) bool {
	const rounds, depth = 3, 4
	saved := t.save()
	l := &t.listings[leader]
	for range rounds {
		wanted := t.wish(leader, func() *draft {
			d, _, _ := t.compose(leader, max(l.frozen, l.floor), min(t.possible(leader), l.covered(l.frozen)+1), 0)
			return d
		})
		if !t.clear(leader, wanted, nil, depth) {
			break
		}
		if t.replan(leader, (*draft).commit) {
			for v := range t.listings {
				t.listings[v].floor = 0
			}
			return true
		}
	}
	t.restore(saved)
	return false
}

// wish returns the space that a vehicle's draft would take if no other were loose.
func (t *Table) wish(v int, plan func() *draft) (wanted []geom.Shape) {
	for other := range t.listings {
		if o := &t.listings[other]; other != v && o.loose() {
			o.visible = 0
		}
	}
	d := plan()
	for other := range t.listings {
		t.listings[other].visible = math.MaxInt
	}
	if d != nil {
		for _, s := range d.steps[d.cut-d.listing.passed:] {
			wanted = append(wanted, s.Shape(d.listing.reach))
		}
	}
	return wanted
}

func meets(shapes []geom.Shape, shape geom.Shape) bool {
	return slices.ContainsFunc(shapes, func(s geom.Shape) bool { return s.Overlaps(&shape) })
}

// clear moves the loose vehicles out of the space that v wants, to refuges that
// are not in the space that others want either. It reports whether any moved.
func (t *Table) clear(v int, wanted, others []geom.Shape, depth int) (moved bool) {
	avoid := slices.Concat(wanted, others)
	inTheWay := func() (blockers []int) {
		for other := range t.listings {
			if o := &t.listings[other]; other != v && o.loose() && meets(wanted, o.rest()) {
				blockers = append(blockers, other)
			}
		}
		return blockers
	}
	for range 2 * len(t.listings) {
		blockers := inTheWay()
		if slices.ContainsFunc(blockers, func(b int) bool { return t.stepAside(b, avoid) }) {
			moved = true
			continue
		}
		if len(blockers) == 0 || depth == 0 {
			break
		}
		b := blockers[t.random.IntN(len(blockers))]
		escape := t.wish(b, func() *draft { return t.aside(b, avoid) })
		if escape == nil || !t.clear(b, escape, avoid, depth-1) {
			break
		}
		moved, depth = true, depth-1
	}
	return moved
}

// aside drafts a plan to a refuge outside some space, or returns nil.
func (t *Table) aside(v int, avoid []geom.Shape) *draft {
	l := &t.listings[v]
	if d := t.newDraft(v, max(l.frozen, l.floor)); d.leave() && d.shelter(avoid) {
		return d
	}
	return nil
}

// stepAside sends a vehicle home or, failing that, to a refuge outside some space.
func (t *Table) stepAside(v int, avoid []geom.Shape) bool {
	l := &t.listings[v]
	if !l.cutOff() {
		if d, _, _ := t.compose(v, max(l.frozen, l.floor), 0, 0); d != nil && d.commit(false) {
			return true
		}
	}
	if d := t.aside(v, avoid); d == nil || !d.commit(false) {
		return false
	}
	l.floor = l.end()
	return true
}

// shelter adds a leg to the nearest refuge outside some space: a place where
// the vehicle can stay for good, if possible with room for others to pass.
func (d *draft) shelter(avoid []geom.Shape) bool {
	d.block()
	fit := func(at geom.Vec) bool {
		if d.table.inArea(d.vehicle, at) {
			return false
		}
		// A vehicle that hugs the wanted space would cramp the corners there.
		return !meets(avoid, geom.Disc(at, 1.2*d.listing.reach))
	}
	for _, roomy := range []bool{true, false} {
		to := &target{Visit: Visit{At: d.last().To}, final: true}
		var best *leg
		if fit(to.At) && (!roomy || d.table.atlas.Site.Clear(to.At, to.At, 2*d.listing.reach)) {
			best = d.fit(nil, to)
		}
		if best == nil {
			w := d.search(nil, func(n int32) bool { return (!roomy || d.roads.Roomy(n)) && fit(d.roads.At(n)) }, math.Inf(1))
			if w == nil {
				continue
			}
			to.At = w.points[len(w.points)-1]
			d.tryWay(w, to, func(pieces []path.Piece, _ float64) bool {
				best = d.fit(pieces, to)
				return best != nil
			})
		}
		if best != nil {
			d.add(best)
			return true
		}
	}
	return false
}
