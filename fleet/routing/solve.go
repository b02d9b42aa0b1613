package routing

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// Options steer a solve. The zero value asks for a near-best plan by count.
type Options struct {
	Seed uint64
	// Warm holds routes to start from. Tasks that are missing are inserted, and
	// entries that cannot be are dropped. The result is never worse than complete
	// routes, and is those routes unless better ones were found.
	Warm [][]int
	// Iterations bounds the work; one takes a few microseconds. 0 picks a number
	// by the problem's size. The exact method is used if its work fits.
	Iterations int
	// Exact allows the exact method its full second, however few the Iterations.
	Exact bool
	// Progress, if set, replaces Iterations. It returns the share of the caller's
	// time budget that is used, and the solve ends at 1. Calls do not overlap.
	Progress func() float64
	// Stop, once closed, ends the solve with the best plan so far.
	Stop <-chan struct{}
	// Threads is the most cores to use; 0 means all. By count, the plan does not depend on it.
	Threads int
}

// stepsPerIteration converts the simple steps of the exact method and of the
// bounds into iterations of the search.
const stepsPerIteration = 2000

// Solve returns routes with the least makespan that it can find. Among plans of
// equal makespan it prefers short and even routes.
func Solve(p *Problem, o Options) (Plan, error) {
	if err := p.check(); err != nil {
		return Plan{}, err
	}
	return newModel(p, nil).solve(o, true)
}

func defaultIterations(p *Problem) int {
	return min(20_000+3000*len(p.Tasks), 2_000_000)
}

// solve leaves out the lower bound unless asked, which needs a model without scale.
func (d *model) solve(o Options, withBound bool) (Plan, error) {
	b := newBudget(d, o)
	s := newSearch(d, o.Seed)
	s.build(o.Warm)
	routes := s.routes()
	steps := d.stepsToSolve()
	if d.n == 0 || steps <= exactSteps && (o.Exact || steps <= b.iterations*stepsPerIteration || o.Iterations <= 0 || b.timed()) {
		// A good plan lets the exact method skip most sets of tasks.
		s.anneal(b.run(min(steps/stepsPerIteration/20, 2000), 1), 1)
		routes = d.better(routes, s.routes())
		if d.n == 0 {
			return d.plan(routes, math.Inf(1))
		}
		if best := d.exact(d.score(routes).makespan, b.over); best != nil {
			return d.plan(d.better(routes, best), math.Inf(1))
		}
		b.iterations = 0
	}
	routes = d.better(routes, d.search(s, b, len(o.Warm) > 0))
	if !withBound {
		return d.plan(routes, 0)
	}
	return d.plan(routes, d.lowerBound(d.Makespan(routes), b.iterations*stepsPerIteration/20, b.over))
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

// search anneals from the routes of first, as many times as the budget has
// room for, and returns the best routes.
func (d *model) search(first *search, b *budget, warm bool) [][]int {
	if b.timed() {
		b.measure(first)
	}
	runs := max(1, int(b.iterations/(runLength*float64(d.n))))
	threads := min(runs, b.threads)
	if b.timed() {
		runs, threads = runs*b.threads, b.threads
	}
	each := b.iterations / float64(runs)
	if b.timed() {
		each *= float64(threads)
	}
	heat := 1.0
	if warm { // a short run would not recover from being melted
		heat = min(1, each/float64(d.n)/300)
	}
	start := first.routes()
	results := make([][][]int, runs)
	var taken atomic.Int64
	var group sync.WaitGroup
	for range threads {
		group.Go(func() {
			for i := int(taken.Add(1)) - 1; i < runs && !b.over(); i = int(taken.Add(1)) - 1 {
				s := newSearch(d, first.random.state+uint64(i+1)<<32)
				s.build(start)
				if b.timed() {
					s.anneal(b.run(math.Inf(1), searchShare*float64(i/threads+1)/float64(runs/threads)), heat)
				} else {
					s.anneal(b.run(each, 1), heat)
				}
				results[i] = s.routes()
			}
		})
	}
	group.Wait()
	for _, routes := range results {
		if routes != nil {
			start = d.better(start, routes)
		}
	}
	return start
}

var runLength = 2000.0

const searchShare = 0.96

// budget is what a solve may spend.
type budget struct {
	iterations float64
	threads    int
	stop       <-chan struct{}
	mutex      sync.Mutex
	progress   func() float64
}

func newBudget(d *model, o Options) *budget {
	b := &budget{iterations: float64(o.Iterations), threads: runtime.GOMAXPROCS(0), stop: o.Stop, progress: o.Progress}
	if o.Iterations <= 0 {
		b.iterations = float64(defaultIterations(d.Problem))
	}
	if o.Threads > 0 {
		b.threads = min(b.threads, o.Threads)
	}
	return b
}

func (b *budget) timed() bool { return b.progress != nil }

// used returns the share of the caller's time that is gone; +Inf once stopped.
func (b *budget) used() float64 {
	select {
	case <-b.stop:
		return math.Inf(1)
	default:
	}
	if !b.timed() {
		return 0
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.progress()
}

func (b *budget) over() bool { return !(b.used() < 1) }

// run returns the schedule of a run that ends after so many iterations, or
// when the given share of the time is used.
func (b *budget) run(iterations, until float64) schedule {
	from := b.used()
	return func(done int) float64 {
		if from >= until || float64(done) >= iterations {
			return 1
		}
		return max(float64(done)/iterations, (b.used()-from)/(until-from))
	}
}

// measure estimates from a short run how many iterations one core has time for.
func (b *budget) measure(s *search) {
	from := b.used()
	done := s.anneal(b.run(20_000, min(from+0.02, 1)), 0)
	now := b.used()
	b.iterations = 0
	if now < 1 {
		b.iterations = float64(done) * (1 - now) / max(now-from, 1e-5)
	}
}
