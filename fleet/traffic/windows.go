package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// span is a stretch of plan time.
type span struct{ from, to float64 }

// near returns the other vehicles' steps that may overlap a shape. The result
// is good until the next call.
func (t *Table) near(shape *geom.Shape, v int) []mark {
	t.queries++
	t.marks = t.index.near(t.marks[:0], shape, v)
	return t.marks
}

func (l *listing) overlaps(n int, shape *geom.Shape) bool {
	mine := l.step(n).Shape(l.reach)
	return mine.Overlaps(shape)
}

// holds returns when the vehicle holds step n, if that is in anyone's way.
func (l *listing) holds(n int) (during span, counts bool) {
	if n < l.passed || n >= l.visible {
		return span{}, false
	}
	if n < l.frozen {
		return span{math.Inf(-1), l.until(n)}, true
	}
	return span{l.grant(n), l.until(n)}, true
}

// forbidden reports whether the draft may not use a shape at any time.
func (d *draft) forbidden(shape *geom.Shape) bool {
	for i := range d.blocks {
		if d.blocks[i].Hits(shape) {
			return true
		}
	}
	return false
}

// windows returns the safe intervals of a shape that end after a time: when no
// other vehicle holds any of it. The result is good until the next call.
func (d *draft) windows(shape geom.Shape, after float64) []span {
	if d.forbidden(&shape) {
		return nil
	}
	t := d.table
	busy := t.spans[:0]
	for _, m := range t.near(&shape, d.vehicle) {
		o := &t.listings[m.vehicle]
		during, counts := o.holds(int(m.step))
		if !counts || during.to <= after || during.from > horizon {
			continue
		}
		// A vehicle's steps mostly come in a row, and so join up as they are found.
		if last := len(busy) - 1; last >= 0 && during.from <= busy[last].to && during.to >= busy[last].from {
			if (during.from < busy[last].from || during.to > busy[last].to) && o.overlaps(int(m.step), &shape) {
				busy[last] = span{min(during.from, busy[last].from), max(during.to, busy[last].to)}
			}
		} else if o.overlaps(int(m.step), &shape) {
			busy = append(busy, during)
		}
	}
	slices.SortFunc(busy, func(a, b span) int {
		if a.from < b.from {
			return -1
		}
		return 1
	})
	free, from := busy[:0], after
	for _, b := range busy {
		if b.from > from && from < horizon {
			free = append(free, span{from, b.from})
		}
		from = max(from, b.to)
	}
	if from < horizon {
		free = append(free, span{from, math.Inf(1)})
	}
	t.spans = free
	return free
}

// taker returns a vehicle that holds some of a shape during a span.
func (d *draft) taker(shape geom.Shape, during span) (other int, found bool) {
	t := d.table
	for _, m := range t.near(&shape, d.vehicle) {
		o := &t.listings[m.vehicle]
		if held, counts := o.holds(int(m.step)); counts && held.from < during.to && held.to > during.from && o.overlaps(int(m.step), &shape) {
			return int(m.vehicle), true
		}
	}
	return 0, false
}

// vacant reports whether the draft may use a shape during a span.
func (d *draft) vacant(shape geom.Shape, during span) bool {
	_, taken := d.taker(shape, during)
	return !taken && !d.forbidden(&shape)
}

// successor returns when the first vehicle that waits for step n of v's plan is
// to be granted its space.
func (t *Table) successor(v, n int) float64 {
	l, first := &t.listings[v], math.Inf(1)
	shape := l.step(n).Shape(l.reach)
	for _, m := range t.near(&shape, v) {
		o, k := &t.listings[m.vehicle], int(m.step)
		if k >= o.granted && k < o.visible && (n < l.granted || o.grant(k) > l.grant(n)) && o.grant(k) < min(first, horizon) && o.overlaps(k, &shape) {
			first = o.grant(k)
		}
	}
	return first
}
