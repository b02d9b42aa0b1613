package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// draft is a plan in the making: the steps kept from the old one, then new
// legs. Its times are still open: it carries the earliest arrival in each safe
// interval of its last step, so a later leg can fall back on a later arrival.
// The last of those intervals never ends, which is why a draft that starts in
// a bay cannot fail.
type draft struct {
	table   *Table
	listing *listing
	vehicle int
	roads   *roadmap.Map
	blocks  []roadmap.Block

	cut   int // the number of the first new step
	steps []Step
	front []int32 // the labels of the last step
}

// label is one way to be on a step.
type label struct {
	grant  float64
	end    float64 // when the next vehicle is granted this space
	parent int32   // the label of the step before, or −1
}

// newDraft starts a plan that keeps v's steps before cut.
func (t *Table) newDraft(v, cut int) *draft {
	l := &t.listings[v]
	t.labels = append(t.labels[:0], label{l.grant(cut - 1), t.successor(v, cut-1), -1})
	d := &draft{table: t, listing: l, vehicle: v, roads: t.roads(v), cut: cut, front: []int32{0},
		steps: slices.Clone(l.steps[l.passed-l.first : cut-l.first])}
	return d
}

func (d *draft) last() *Step { return &d.steps[len(d.steps)-1] }

// block sets what the next leg must keep out of.
func (d *draft) block() { d.blocks = slices.Concat(d.table.unsure, d.table.closed.areas) }

// target is where a leg ends.
type target struct {
	Visit
	final bool // the vehicle stays for good
	rough bool // the leg is not expected to be driven
}

// leg is a way to go on from a draft, fitted in between the other plans.
type leg struct {
	steps []Step // the draft's last, with new times, and then the new ones
	front []int32
	takes float64 // s, if never held up
}

// arrival returns the earliest time at which the leg's end is reached.
func (d *draft) arrival(g *leg) float64 {
	if g == nil {
		return math.Inf(1)
	}
	return d.table.labels[g.front[0]].grant + g.steps[len(g.steps)-1].lead
}

// departure returns the earliest time at which a new step can be needed.
func (d *draft) departure(from label) float64 {
	if last := d.last(); last.Point() {
		return max(0, from.grant+last.lead+last.duration)
	}
	return max(0, from.grant+d.last().gap)
}

func (d *draft) add(g *leg) {
	d.steps, d.front = append(slices.Clip(d.steps[:len(d.steps)-1]), g.steps...), g.front
}

// stepLength is how finely a vehicle's lines are granted: about its own width,
// and no less than it drives in a few ticks.
func (d *draft) stepLength(to *target) float64 {
	length := max(1.6*d.listing.reach, 0.4*d.listing.spec.MaxSpeed.Least())
	if to.rough {
		return 3 * length
	}
	return length
}

// stepsOf turns a path from the draft's end into steps. The first is the
// draft's last, whose times depend on what follows it.
func (d *draft) stepsOf(pieces []path.Piece, to *target) []Step {
	const runUp = 8 // earlier steps that tell how fast the vehicle comes
	spec, last := d.listing.spec, *d.last()
	from := len(d.steps)
	for from > max(0, len(d.steps)-runUp) && !d.steps[from-1].Point() {
		from--
	}
	start := path.Start{Facing: last.facing}
	var all []path.Piece
	for _, s := range d.steps[from:] {
		all = append(all, s.Piece)
	}
	if len(all) > 0 {
		start = path.Start{Speed: all[0].Length / d.steps[from].duration}
	}
	old := len(all)
	all = append(append(all, path.Split(pieces, d.stepLength(to))...), path.Line(to.At, to.At))
	facing := last.facing
	if len(all) > 1 {
		facing = all[len(all)-2].Exit()
	}
	stay := to.Stay
	if to.Facing != (geom.Vec{}) && !math.IsInf(spec.Model().TurnRate(), 1) {
		stay, facing = stay+path.Angle(facing, to.Facing)/spec.Model().TurnRate(), to.Facing
	}
	times := path.Times(spec, all, start, func(int) float64 { return stay })

	latency := d.listing.latency()
	last.gap, last.lag = last.lead+last.duration+times[0].Need, latency
	if old > 0 {
		last.gap, last.lag = times[old].Need-times[old-1].Need, times[old-1].Exit-times[old].Need+latency
	}
	if last.Point() {
		last.lag += path.Tug(spec)
	}
	steps := append(make([]Step, 0, len(all)-old+1), last)
	for i := old; i < len(all); i++ {
		t, next := times[i], times[i].Exit
		if i+1 < len(all) {
			next = times[i+1].Need
		}
		steps = append(steps, Step{Piece: all[i], gap: next - t.Need, lag: max(0, t.Exit-next) + latency,
			lead: t.Enter - t.Need, duration: t.Exit - t.Enter, facing: all[i].Exit()})
	}
	end := &steps[len(steps)-1]
	end.Station, end.facing = to.Station, facing
	return steps
}

// yield is how much earlier than the next vehicle's grant a step must at least
// be left behind. Any amount above 0 keeps the waits free of cycles.
const yield = 0.01

// fit finds the times for a path from the draft's end, or returns nil. This is
// safe-interval planning along a line: the vehicle may wait on any step.
func (d *draft) fit(pieces []path.Piece, to *target) *leg {
	const maxLabels = 8
	t := d.table
	g := &leg{steps: d.stepsOf(pieces, to), front: d.front}
	var next []int32
	for i := 1; i < len(g.steps); i++ {
		before, s := &g.steps[i-1], &g.steps[i]
		// Leaving a little late only holds the next vehicle up a little. Just
		// after the cut there is no choice, as that vehicle was timed to follow closely.
		spare := before.lag / 2
		if len(d.steps)+i-(d.cut-d.listing.passed) < 5 {
			spare = yield
		}
		earliest := func(from int32) float64 { return max(0, t.labels[from].grant+before.gap) }
		front := g.front
		next = make([]int32, 0, len(front)+1)
		for _, w := range d.windows(s.Shape(d.listing.reach), earliest(front[0])) {
			for len(front) > 0 && max(w.from, earliest(front[0])) > t.labels[front[0]].end-spare {
				front = front[1:]
			}
			if len(front) == 0 {
				break
			}
			grant, forever := max(w.from, earliest(front[0])), math.IsInf(w.to, 1)
			if forever || len(next) < maxLabels && grant+s.gap+yield <= w.to && !(to.final && i == len(g.steps)-1) {
				next = append(next, int32(len(t.labels)))
				t.labels = append(t.labels, label{grant, w.to, front[0]})
			}
		}
		if g.front = next; len(next) == 0 {
			return nil
		}
		g.takes += s.duration
	}
	g.takes -= g.steps[len(g.steps)-1].duration
	return g
}

// place makes a finished draft the vehicle's plan, at its earliest times. The
// table is out of order until the vehicle is linked and all is re-timed.
func (d *draft) place(rough bool) {
	t, l := d.table, d.listing
	grants := make([]float64, len(d.steps))
	copy(grants, l.grants[l.passed-l.first:d.cut-l.first])
	for i, at := len(grants)-1, d.front[0]; t.labels[at].parent >= 0; i, at = i-1, t.labels[at].parent {
		grants[i] = t.labels[at].grant
	}
	t.install(d.vehicle, &plan{first: l.passed, steps: d.steps, rough: rough})
	l.grants, l.kept = grants, min(l.kept, d.cut)
}

// pencil places and links a draft, and leaves the retiming to its caller.
func (d *draft) pencil(rough bool) bool {
	d.place(rough)
	d.table.link(d.vehicle)
	return true
}

// commit places a draft, and refuses it if it would close a cycle.
func (d *draft) commit(rough bool) bool {
	saved := d.table.save()
	d.pencil(rough)
	return d.table.retimeOr(saved)
}
