package routing

import (
	"math"
	"runtime"
	"sync"
)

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

// scout spends a little of the budget on a cold run. By the clock, that also
// tells how many iterations one core has time for.
func (b *budget) scout(s *search) {
	const share = 0.02
	if !b.timed() {
		s.anneal(b.run(b.iterations*share, 1), 0)
		return
	}
	for t := int32(0); t < s.n && !b.over(); t++ { // paid once, so not to be counted in the pace
		s.nearTasks(outward, t)
		s.nearTasks(inward, t)
	}
	from := b.used()
	done := s.anneal(b.run(20_000, min(from+share, 1)), 0)
	b.iterations = 0
	if now := b.used(); now < 1 {
		b.iterations = float64(done) * (1 - now) / max(now-from, 1e-5)
	}
}
