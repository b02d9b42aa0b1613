package traffic

import (
	"iter"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// interval is a stretch of plan time.
type interval struct{ from, to float64 }

func (i interval) endless() bool { return math.IsInf(i.to, 1) }

// near returns the other vehicles' steps that may overlap a shape. The result
// is good until the next call.
func (t *Table) near(shape *geom.Shape, v int) []mark {
	t.queries++
	t.marks = t.index.near(t.marks[:0], shape, v)
	t.marks = t.zones.appendSharers(t.marks, shape, v)
	return t.marks
}

// reservation returns when the vehicle holds step n, if that is in anyone's way.
func (p *participant) reservation(n int) (during interval, reserved bool) {
	if n < p.passed || n >= p.withdrawnFrom {
		return interval{}, false
	}
	if n < p.frozen {
		return interval{math.Inf(-1), p.releaseTime(n)}, true // no one can go before it any more
	}
	return interval{p.grantTime(n), p.releaseTime(n)}, true
}

// forbidden reports whether the candidate may not use a shape at any time.
func (c *candidate) forbidden(shape *geom.Shape) bool {
	for i := range c.keepOut {
		if c.keepOut[i].Hits(shape) {
			return true
		}
	}
	return false
}

// safeIntervals returns, in order, the times from after on at which no other
// vehicle has reserved any of a shape. The result is good until the next call.
func (c *candidate) safeIntervals(shape geom.Shape, after float64) []interval {
	if c.forbidden(&shape) {
		return nil
	}
	busy := c.busyIntervals(&shape, after)
	safe := busy[:0] // each is written only after the busy one in its place was read
	from := after
	for _, b := range busy {
		if b.from > from && from < neverThreshold {
			safe = append(safe, interval{from, b.from})
		}
		from = max(from, b.to)
	}
	if from < neverThreshold {
		safe = append(safe, interval{from, math.Inf(1)})
	}
	c.table.intervals = safe
	return safe
}

// busyIntervals returns the other vehicles' reservations of a shape that end
// after a time, sorted by their start. They may overlap.
func (c *candidate) busyIntervals(shape *geom.Shape, after float64) []interval {
	t := c.table
	busy := t.intervals[:0]
	for _, m := range t.near(shape, c.vehicle) {
		other := &t.participants[m.vehicle]
		during, reserved := other.reservation(int(m.step))
		if !reserved || during.to <= after || during.from > neverThreshold {
			continue
		}
		// A vehicle's steps mostly come in a row, and so join up as they are found.
		// One that adds no time is spared the costly test of the shapes.
		last := len(busy) - 1
		joins := last >= 0 && during.from <= busy[last].to && during.to >= busy[last].from
		addsNoTime := joins && during.from >= busy[last].from && during.to <= busy[last].to
		if addsNoTime || !other.conflicts(m, shape) {
			continue
		}
		if joins {
			busy[last] = interval{min(during.from, busy[last].from), max(during.to, busy[last].to)}
		} else {
			busy = append(busy, during)
		}
	}
	slices.SortFunc(busy, func(a, b interval) int {
		if a.from < b.from {
			return -1
		}
		return 1
	})
	return busy
}

// occupants yields the vehicles that have reserved some of a shape during an
// interval, each perhaps more than once.
func (c *candidate) occupants(shape geom.Shape, during interval) iter.Seq[int] {
	return func(yield func(int) bool) {
		t := c.table
		for _, m := range t.near(&shape, c.vehicle) {
			other := &t.participants[m.vehicle]
			held, reserved := other.reservation(int(m.step))
			atOnce := reserved && held.from < during.to && held.to > during.from
			if atOnce && other.conflicts(m, &shape) && !yield(int(m.vehicle)) {
				return
			}
		}
	}
}

// vacant reports whether the candidate may use a shape during an interval.
func (c *candidate) vacant(shape geom.Shape, during interval) bool {
	for range c.occupants(shape, during) {
		return false
	}
	return !c.forbidden(&shape)
}

// nextUse returns when the first vehicle that waits for step n of v's plan is
// to be granted its space, or +Inf if none does.
func (t *Table) nextUse(v, n int) float64 {
	p := &t.participants[v]
	shape := p.step(n).Shape(p.reach)
	first := math.Inf(1)
	for _, m := range t.near(&shape, v) {
		other := &t.participants[m.vehicle]
		k := int(m.step)
		if pending := k >= other.granted && k < other.withdrawnFrom; !pending {
			continue
		}
		grant := other.grantTime(k)
		comesAfter := n < p.granted || grant > p.grantTime(n)
		if comesAfter && grant < min(first, neverThreshold) && other.conflicts(m, &shape) {
			first = grant
		}
	}
	return first
}
