package routing

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// Options steer a solve. The zero value asks for a near-best plan by count.
type Options struct {
	Seed uint64
	// Warm holds routes to start from. Tasks that are missing are inserted, and
	// entries that cannot be are dropped. The result is never worse than complete
	// routes, and is those routes unless better ones were found.
	Warm [][]int
	// Iterations bounds the work; one takes about ten microseconds. 0 picks a number
	// by the problem's size. The exact method is used if its work fits.
	Iterations int
	// Progress, if set, replaces Iterations. It returns the share of the caller's
	// time budget that is used, and the solve ends at 1. Calls do not overlap.
	Progress func() float64
	// Stop, once closed, ends the solve with the best plan so far.
	Stop <-chan struct{}
	// Threads is the most cores to use; 0 means all. By count, the plan does not depend on it.
	Threads int

	exact bool // allows the exact method its full second, however few the Iterations
}

const (
	// stepsPerIteration converts the simple steps of the exact method and of the
	// bounds into iterations of the search.
	stepsPerIteration = 4000
	// boundShare is the most of the budget that goes to the lower bound.
	boundShare = 0.08
	// meltLength is the iterations a task from which warm routes get the full heat.
	meltLength = 300
	// leastHeat is what the shortest run gets. Any colder, the wall is so steep
	// that work cannot pass from a late vehicle through its neighbours.
	leastHeat = 0.65
	// packBelow is the iterations a task and vehicle below which new routes are
	// packed. A longer run finds routes of a better shape by itself.
	packBelow = 0.25
	// runLength is the iterations a task beyond which another run gains more than a
	// longer one. It is for each vehicle up to three, since sharing tasks out takes longest.
	runLength = 100
	// maxRuns makes the runs of a very large budget longer in place of more.
	maxRuns = 256
	// maxGrafted is how many of the best runs learn from each other at the end.
	maxGrafted = 8
)

// Solve returns routes with the least makespan that it can find. Among plans of
// equal makespan it prefers short and even routes.
func Solve(p *Problem, o Options) (Plan, error) {
	if err := p.check(); err != nil {
		return Plan{}, err
	}
	return newModel(p, nil).solve(o, true)
}

func defaultIterations(p *Problem) int {
	return min(10_000+1500*len(p.Tasks), 300_000+250*len(p.Tasks))
}

// solve leaves out the lower bound unless asked, which needs a model without scale.
func (d *model) solve(o Options, withBound bool) (Plan, error) {
	b := newBudget(d, o)
	d.findAllNearTasks(b)
	s := newSearch(d, o.Seed)
	inserted := s.build(o.Warm)
	routes := s.routes()
	if d.n == 0 {
		return d.plan(routes, math.Inf(1))
	}
	heat := 1.0
	if steps := d.stepsToSolve(); steps <= exactSteps && (o.exact || o.Iterations <= 0 || b.timed() || steps <= b.iterations*stepsPerIteration) {
		// A good plan lets the exact method skip most sets of tasks.
		s.anneal(b.run(min(steps/stepsPerIteration/20, 2000), 1), 1)
		routes = d.better(routes, s.routes())
		if best := d.exact(d.score(routes).makespan, b.over); best != nil {
			return d.plan(d.better(routes, best), math.Inf(1))
		}
		return d.plan(routes, 0)
	}
	b.scout(s)
	if 4*inserted >= int(d.n) && b.iterations < packBelow*float64(d.n)*float64(d.m) {
		s.pack(b.over)
	}
	routes = d.better(routes, s.routes())
	bound := 0.0
	if withBound {
		until := min(b.used()+boundShare, 1)
		bound = d.lowerBound(d.Makespan(routes), b.iterations*stepsPerIteration*boundShare, func() bool { return b.used() >= until })
	}
	if len(o.Warm) > 0 { // a short run would not recover from being melted
		heat = max(leastHeat, math.Sqrt(min(1, b.iterations/float64(d.n)/meltLength)))
	}
	return d.plan(d.search(routes, s.random.next(), heat, bound, b), bound)
}

// better returns the routes in hand, unless the others beat them.
func (d *model) better(routes, others [][]int) [][]int {
	if d.score(others).beats(d.score(routes)) {
		return others
	}
	return routes
}

func (d *model) plan(routes [][]int, bound float64) (Plan, error) {
	makespan := d.score(routes).makespan
	if math.IsInf(makespan, 1) {
		return Plan{}, ErrNoPlan
	}
	return bounded(routes, makespan, bound), nil
}

func bounded(routes [][]int, makespan, bound float64) Plan {
	if bound >= makespan*(1-tolerance) {
		return Plan{routes, makespan, makespan, true}
	}
	return Plan{routes, makespan, bound, false}
}

// search anneals from the given routes, as many times as the budget has room
// for, and returns the best routes. The runs share nothing but the model.
func (d *model) search(start [][]int, seed uint64, heat, bound float64, b *budget) [][]int {
	rounds, parts := int(min(max(1, b.iterations/(runLength*float64(min(d.m, 3)*d.n))), maxRuns)), d.parts(b.iterations)
	if parts > 1 { // a large fleet gains more from one long run
		rounds = 1
	}
	runs, threads := rounds, min(rounds, b.threads)
	if b.timed() {
		threads = max(b.threads/parts, 1)
		runs = rounds * threads
	}
	results, from := make([][][]int, runs), b.used()
	var group sync.WaitGroup
	for thread := range threads {
		group.Go(func() {
			for i := thread; i < runs && !b.over(); i += threads {
				s := newSearch(d, seed+uint64(i))
				s.build(start)
				s.bound = bound * (1 + float32Error)
				if parts > 1 {
					s.team = newTeam(s, parts, b.threads)
				}
				if b.timed() {
					s.anneal(b.run(math.Inf(1), from+(1-from)*float64(i/threads+1)/float64(rounds)), heat)
				} else {
					s.anneal(b.run(b.iterations/float64(runs), 1), heat)
				}
				results[i] = s.routes()
			}
		})
	}
	group.Wait()
	results = slices.DeleteFunc(results, func(routes [][]int) bool { return routes == nil })
	slices.SortStableFunc(results, func(a, b [][]int) int { return cmp.Compare(d.score(a).makespan, d.score(b).makespan) })
	results = results[:min(len(results), maxGrafted)]
	for _, routes := range results {
		for _, donor := range results {
			d.graft(routes, donor)
		}
		start = d.better(start, routes)
	}
	return start
}
