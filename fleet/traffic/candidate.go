package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
)

// candidate is a plan in the making: the steps kept from the old one, then new
// legs. Its times are still open: it carries the earliest arrival in each safe
// interval of its last step, so a later leg can fall back on a later arrival.
// The last of those intervals never ends, which is why a candidate that starts
// in a holding place can wait for any traffic to pass.
//
// All candidates keep their labels in the Table, so only the newest is valid.
type candidate struct {
	table   *Table
	owner   *participant
	vehicle int
	roads   *roadmap.Map
	keepOut []roadmap.Block // what the next leg may not touch at any time

	branch   int     // the number of the first new step
	steps    []Step  // from the one that the vehicle is on
	frontier []int32 // the labels of the last step, earliest first
	ending
}

// label is one way to be on a step: in one of its safe intervals, as early as can be.
type label struct {
	grant  float64 // when the step is granted
	end    float64 // when the next vehicle is granted this space
	parent int32   // the label of the step before
}

// noParent marks the start of a chain of labels, or of arrivals in a search.
const noParent = -1

// target is where a leg ends.
type target struct {
	Visit
	final       bool // the vehicle stays for good
	provisional bool // the leg is not expected to be driven, so it is worth little work
}

// newCandidate starts a plan that keeps v's steps before branch.
func (t *Table) newCandidate(v, branch int) *candidate {
	p := &t.participants[v]
	root := label{grant: p.grantTime(branch - 1), end: t.nextUse(v, branch-1), parent: noParent}
	t.labels = append(t.labels[:0], root)
	return &candidate{
		table:    t,
		owner:    p,
		vehicle:  v,
		roads:    t.roads(v),
		branch:   branch,
		steps:    slices.Clone(p.steps[p.passed-p.first : branch-p.first]),
		frontier: []int32{0},
	}
}

func (c *candidate) last() *Step { return &c.steps[len(c.steps)-1] }

// newSteps returns the steps that are not from the old plan.
func (c *candidate) newSteps() []Step { return c.steps[c.branch-c.owner.passed:] }

// keepOutOfAll bars closed areas and unplanned space to the next leg.
func (c *candidate) keepOutOfAll() {
	c.keepOut = slices.Concat(c.table.unplanned, c.table.closed.areas)
}

// departure returns the earliest time at which a new step can be needed, after
// one label of the last step.
func (c *candidate) departure(from label) float64 {
	last := c.last()
	if last.Point() {
		return max(0, from.grant+last.approach+last.duration)
	}
	return max(0, from.grant+last.untilNext)
}

func (c *candidate) earliestDeparture() float64 { return c.departure(c.table.labels[c.frontier[0]]) }

// add appends a leg. It copies the steps, so earlier copies of the candidate stay valid.
func (c *candidate) add(next *leg) {
	c.steps = slices.Concat(c.steps[:len(c.steps)-1], next.steps)
	c.frontier = next.frontier
}

// earliestTimes returns when a candidate's steps can be granted.
func earliestTimes(c *candidate) []float64 {
	t, p := c.table, c.owner
	times := make([]float64, len(c.steps))
	copy(times, p.grantTimes[p.passed-p.first:c.branch-p.first])
	at := t.labels[c.frontier[0]]
	for i := len(times) - 1; at.parent != noParent; i-- {
		times[i] = at.grant
		at = t.labels[at.parent]
	}
	return times
}

// place makes a finished candidate the vehicle's plan, at its earliest times.
// The table is out of order until the vehicle has its dependencies and all is re-timed.
func (c *candidate) place() {
	t, p := c.table, c.owner
	times := earliestTimes(c)
	t.install(c.vehicle, &plan{first: p.passed, steps: c.steps, ending: c.ending})
	p.grantTimes = times
	p.unchanged = min(p.unchanged, c.branch)
}

// adoptUntimed places a candidate with its dependencies, and leaves the
// re-timing to its caller. Unlike adopt, it never refuses.
func (c *candidate) adoptUntimed() bool {
	c.place()
	c.table.updateDependencies(c.vehicle)
	return true
}

// adopt makes a candidate the vehicle's plan, and refuses it if it would close a cycle.
func (c *candidate) adopt() bool {
	saved := c.table.save()
	c.adoptUntimed()
	return c.table.retimeOrRestore(saved)
}
