package traffic

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A large fleet's plans are made a batch at a time, on all cores. While a batch is searched,
// the table does not change, so each search sees the others' old plans. Then the new ones are
// adopted in a fixed order. One that would meet an earlier one is searched again in the next
// batch. The batches depend on the fleet alone, so any number of cores gives the same plans.
const (
	// vehiclesPerSearch keeps a batch so small a part of the fleet that few of its plans meet.
	vehiclesPerSearch = 32
	// largestBatch is enough to keep several cores busy, although searches differ in length.
	largestBatch = 16
)

// promptQueries is the work after which a planning ends, if vehicles may be waiting
// for its Result. It takes about a quarter of a second of one core.
const promptQueries = 100_000

// batcher is the table as it plans for several vehicles at once.
type batcher struct{ *Table }

// repairTogether plans for several vehicles, and re-times the table only once. Each plan is
// fitted between the others' times, so those stay an order; should they not, nothing has changed.
//
// It returns the vehicles that it has tried. If the planning is to be prompt, others may be
// postponed to the next, so that the first of a large fleet drive off while the rest are planned.
func (t batcher) repairTogether(due []int) (tried []int) {
	saved, began := t.save(), t.queries
	size := max(1, min(largestBatch, len(t.participants)/vehiclesPerSearch))
	cores := runtime.GOMAXPROCS(0)
	if t.grantingGoesOn() && len(due) <= size {
		cores = max(1, cores-1) // a few plans are not worth holding up the grants
	}
	var batch []int
	for _, v := range t.postponedFirst(due) {
		p := &t.participants[v]
		blocksNoOne := p.settled() && !p.stuck()
		if t.prompt && t.queries-began > promptQueries && blocksNoOne {
			t.postponed.add(v)
			continue
		}
		for batch = append(batch, v); len(batch) == size; {
			batch = t.repairBatch(batch, cores)
		}
	}
	for len(batch) > 0 {
		batch = t.repairBatch(batch, cores)
	}
	t.retimeOrRestore(saved)
	return slices.DeleteFunc(due, t.postponed.has)
}

// postponedFirst moves those to the front that the last planning has postponed, so that each gets its turn.
func (t batcher) postponedFirst(due []int) []int {
	var first, then []int
	for _, v := range due {
		if t.overdue.has(v) {
			first = append(first, v)
		} else {
			then = append(then, v)
		}
	}
	return append(first, then...)
}

// repairBatch plans for some vehicles side by side. It returns those whose new plans
// were in the way of others of the batch, which the first never is.
func (t batcher) repairBatch(batch []int, cores int) (again []int) {
	if len(batch) == 1 {
		t.replan(batch[0], (*candidate).adoptUntimed)
		return nil
	}
	var adopted []*candidate
	for _, d := range t.draftAll(batch, cores) {
		t.join(d.fork)
		c := d.candidate
		if c == nil {
			continue
		}
		c.table, t.labels = t.Table, d.labels
		if t.meetsAny(c, adopted) {
			again = append(again, c.vehicle)
			continue
		}
		c.adoptUntimed()
		adopted = append(adopted, c)
	}
	return again
}

// draft is the outcome of one search of a batch.
type draft struct {
	fork      *Table
	candidate *candidate // nil if no better plan was found
	labels    []label    // the candidate's
	panicked  any
}

// draftAll searches for a new plan for each vehicle, and changes none.
func (t batcher) draftAll(batch []int, cores int) []draft {
	cores = min(cores, len(batch))
	for len(t.scratches) < cores {
		t.scratches = append(t.scratches, scratch{})
	}
	drafts := make([]draft, len(batch))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for core := range cores {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(batch); i = int(taken.Add(1)) - 1 {
				drafts[i] = t.draftFor(batch[i], &t.scratches[core])
			}
		})
	}
	workers.Wait()
	for _, d := range drafts {
		if d.panicked != nil {
			panic(d.panicked) // here, Plan turns it into a Fault
		}
	}
	return drafts
}

func (t batcher) draftFor(v int, memory *scratch) (d draft) {
	defer func() { d.panicked = recover() }()
	d.fork = t.fork(memory)
	d.fork.replan(v, func(c *candidate) bool {
		d.candidate, d.labels = c, slices.Clone(d.fork.labels)
		return true
	})
	*memory = d.fork.scratch
	return d
}

// fork returns a table on which candidates can be built while other forks do the same.
// All share the plans, and so none may change them.
func (t batcher) fork(memory *scratch) *Table {
	fork := *t.Table
	fork.scratch = *memory
	fork.queries = 0
	fork.random = nil // its draws would depend on which fork came first
	fork.freeFlowPaths = t.freeFlowPaths.fork()
	fork.places.nearby = t.places.nearby.fork()
	fork.places.avoidable = t.places.avoidable.fork()
	fork.parking.table = &fork
	fork.parking.mayRest = t.parking.mayRest.fork()
	fork.parking.to = t.parking.to.fork()
	fork.parking.from = t.parking.from.fork()
	return &fork
}

// join takes in the work that a fork has done, and what it has learned.
func (t batcher) join(fork *Table) {
	t.queries += fork.queries
	t.freeFlowPaths.join(&fork.freeFlowPaths)
	t.places.nearby.join(&fork.places.nearby)
	t.places.avoidable.join(&fork.places.avoidable)
	t.parking.mayRest.join(&fork.parking.mayRest)
	t.parking.to.join(&fork.parking.to)
	t.parking.from.join(&fork.parking.from)
}

// meetsAny reports whether a finished candidate needs space at the same time as
// the new steps of others, which were adopted after it was built.
func (t batcher) meetsAny(c *candidate, adopted []*candidate) bool {
	if len(adopted) == 0 {
		return false
	}
	if c.holding && t.crowds(c.vehicle, c.last().To) {
		return true
	}
	// The step before a branch is kept, but may be left later than it was.
	firstNew := slices.Repeat([]int{afterAllSteps}, len(t.participants))
	for _, other := range adopted {
		firstNew[other.vehicle] = other.branch - 1
	}
	times := earliestTimes(c)
	for i := c.branch - 1 - c.owner.passed; i < len(c.steps); i++ {
		mine := interval{times[i], math.Inf(1)}
		if i+1 < len(c.steps) {
			mine.to = times[i+1] + c.steps[i].clearing
		}
		shape := c.steps[i].Shape(c.owner.reach)
		for _, m := range t.near(&shape, c.vehicle) {
			if int(m.step) < firstNew[m.vehicle] {
				continue
			}
			other := &t.participants[m.vehicle]
			theirs, reserved := other.reservation(int(m.step))
			if reserved && theirs.from < mine.to && theirs.to > mine.from && other.conflicts(m, &shape) {
				return true
			}
		}
	}
	return false
}
