package traffic

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// leg is a way to go on from a candidate, fitted in between the other plans.
type leg struct {
	steps    []Step  // the candidate's last, with new times, and then the new ones
	frontier []int32 // the labels of the last step, earliest first
	driving  float64 // s, if never held up
}

// arrival returns the earliest time at which a leg's end is reached, or +Inf for no leg.
func (c *candidate) arrival(l *leg) float64 {
	if l == nil {
		return math.Inf(1)
	}
	return c.table.labels[l.frontier[0]].grant + l.steps[len(l.steps)-1].approach
}

// cost returns a leg's arrival with the price of its driving added, or +Inf for no leg.
func (c *candidate) cost(l *leg, to *target) float64 {
	if l == nil {
		return math.Inf(1)
	}
	return c.arrival(l) + c.owner.price(to.Loaded)*l.driving
}

// runUp returns the pieces on which the vehicle comes to the candidate's end,
// and how it starts on them. They tell how fast it is there.
func (c *candidate) runUp() (pieces []path.Piece, start path.Start) {
	const maxSteps = 8 // what lies further back hardly bears on that speed
	from := len(c.steps)
	for from > max(0, len(c.steps)-maxSteps) && !c.steps[from-1].Point() {
		from--
	}
	for _, s := range c.steps[from:] {
		pieces = append(pieces, s.Piece)
	}
	if len(pieces) == 0 {
		return nil, path.Start{Facing: c.last().facing}
	}
	return pieces, path.Start{Speed: c.steps[from].meanSpeed()}
}

// stepsOf turns a path from the candidate's end into steps. The first is the
// candidate's last, whose times depend on what follows it.
func (c *candidate) stepsOf(pieces []path.Piece, to *target) []Step {
	spec := c.owner.spec
	last := *c.last()
	all, start := c.runUp()
	old := len(all)
	pieces = c.roads.Regulate(pieces)
	if lanes, isWhole := c.owner.wholeLanes(c.roads, pieces); isWhole {
		all = append(all, lanes...)
	} else {
		all = append(all, c.split(pieces, to)...)
	}
	all = append(all, path.Line(to.At, to.At))

	facing := last.facing
	if c.owner.WholeLanes && len(pieces) > 0 {
		facing = path.FacingAfter(pieces, facing) // a lane need not end along its chord
	} else {
		facing = path.FacingAfter(all, facing)
	}
	stay := to.Stay
	turnRate := spec.Model().TurnRate()
	if mustTurn := to.Facing != (geom.Vec{}) && !math.IsInf(turnRate, 1); mustTurn {
		stay += path.Angle(facing, to.Facing) / turnRate
		facing = to.Facing
	}
	times := path.Times(spec, all, start, func(i int) float64 {
		if i+1 < len(all) {
			return 0 // at a lift's stop
		}
		return stay
	})

	delay := c.owner.reportDelay()
	if old > 0 {
		last.untilNext = times[old].Need - times[old-1].Need
		last.clearing = times[old-1].Exit - times[old].Need + delay
	} else {
		last.untilNext = last.approach + last.duration + times[0].Need
		last.clearing = delay
	}
	if last.Point() {
		last.clearing += path.Tug(spec)
	}
	steps := append(make([]Step, 0, len(all)-old+1), last)
	for i := old; i < len(all); i++ {
		own := times[i]
		nextNeeded := own.Exit
		if i+1 < len(all) {
			nextNeeded = times[i+1].Need
		}
		steps = append(steps, Step{
			Piece:     all[i],
			untilNext: nextNeeded - own.Need,
			clearing:  max(0, own.Exit-nextNeeded) + delay,
			approach:  own.Enter - own.Need,
			duration:  own.Exit - own.Enter,
			facing:    path.FacingAfter(all[old:i+1], last.facing),
			inLift:    all[i].Point() && i+1 < len(all),
			loaded:    to.Loaded,
		})
	}
	end := &steps[len(steps)-1]
	end.Station = to.Station
	end.facing = facing
	if to.Task != "" && spec.Stroke != 0 {
		end.Core = geom.CoreOf(to.At, to.At.Plus(spec.Stroke, facing))
	}
	return steps
}

// minHeadway is how many seconds before the next vehicle's grant a step must at
// least be left behind. Any amount above 0 keeps the dependencies free of cycles.
const minHeadway = 0.01

// fit finds the times for a path from the candidate's end, or returns nil. This
// is safe-interval planning along a line: the vehicle may wait on any step.
func (c *candidate) fit(pieces []path.Piece, to *target) *leg {
	// Just after the branch there is no room for more than the least headway, as
	// the next vehicle was timed to follow the old plan closely.
	const tightSteps = 5
	if !c.roads.Allows(c.last().pose(), pieces, to.pose()) {
		return nil
	}
	if _, isWhole := c.owner.wholeLanes(c.roads, pieces); c.owner.WholeLanes && !isWhole {
		return nil
	}
	l := &leg{steps: c.stepsOf(pieces, to), frontier: c.frontier}
	for i := 1; i < len(l.steps); i++ {
		before, s := &l.steps[i-1], &l.steps[i]
		// Leaving a little late only holds the next vehicle up a little.
		headway := before.clearing / 2
		if len(c.newSteps())+i < tightSteps {
			headway = minHeadway
		}
		staysForGood := to.final && i == len(l.steps)-1
		l.frontier = c.nextLabels(l.frontier, before, s, headway, staysForGood)
		if len(l.frontier) == 0 {
			return nil
		}
		l.driving += s.duration
	}
	l.driving -= l.steps[len(l.steps)-1].duration // that is the stay
	return l
}

// nextLabels returns a label for each safe interval of step s that the vehicle
// can reach from the labels of the step before it.
func (c *candidate) nextLabels(frontier []int32, before, s *Step, headway float64, staysForGood bool) []int32 {
	// This bounds the work in dense traffic. The endless interval is kept besides.
	const maxLabels = 8
	t := c.table
	earliest := func(from int32) float64 { return max(0, t.labels[from].grant+before.untilNext) }
	next := make([]int32, 0, len(frontier)+1)
	for _, safe := range c.safeIntervals(s.Shape(c.owner.reach), earliest(frontier[0])) {
		// Drop the labels on which the vehicle cannot wait until this interval begins.
		for len(frontier) > 0 && max(safe.from, earliest(frontier[0])) > t.labels[frontier[0]].end-headway {
			frontier = frontier[1:]
		}
		if len(frontier) == 0 {
			break
		}
		grant := max(safe.from, earliest(frontier[0]))
		passesInTime := !staysForGood && grant+s.untilNext+minHeadway <= safe.to
		if safe.endless() || (passesInTime && len(next) < maxLabels) {
			next = append(next, int32(len(t.labels)))
			t.labels = append(t.labels, label{grant: grant, end: safe.to, parent: frontier[0]})
		}
	}
	return next
}
