package playout

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// paceSpread is the share by which legs are played faster or slower than planned. No
	// fleet keeps its times, so a plan must not rest on vehicles that just miss each other.
	paceSpread = 0.12
	// The plays for each value: during the search, and of the plans that it ends with.
	// With fewer, the search finds plans that suit just those paces.
	searchPlays, judgingPlays = 6, 8
	// deviations is by how many standard deviations a gain must be above chance to be sure.
	deviations = 2
	// A change that adds costlyShare of the value to the lone times seldom pays, so
	// only one in costlyOdds of those is played.
	costlyShare, costlyOdds = 0.03, 16
	// softness is the share of the end within which a vehicle that ends earlier counts
	// too. The search can so gain on one of several that end about last.
	softness = 0.015
	// meanWeight is how much the mean end counts, so that no vehicle is sent only to queue.
	meanWeight = 0.03
	// The share of the value by which a change may be worse and still be kept now
	// and then: at the start of a search, and at its end.
	firstHeat, lastHeat = 0.002, 0.0001
)

// Plans is a problem whose plans are lists of tasks, one for each vehicle.
type Plans interface {
	// Route returns the stops for a vehicle's tasks, in the memory of spare. It
	// reports false if the vehicle cannot do them.
	Route(vehicle int, tasks []int, spare []Stop) (Route, bool)
	// Play is Player.Play for a route of each vehicle, at a pace.
	Play(routes []Route, pace func(route, stop int) float64) *Result
}

// Judge returns the value of a plan: about its end in seconds, and less for a
// better plan. It plays the plan at other paces than Improve does.
func Judge(plans Plans, tasks [][]int) float64 {
	routes, possible := routesOf(plans, tasks)
	if !possible {
		return math.Inf(1)
	}
	return meanValue(plans, routes, 0, judgingPlays)
}

// SureGain returns by how many seconds one plan's value is below another's in
// nearly all plays. Where vehicles meet often, a small delay changes all that
// follows, and one plan may be ahead on average by luck alone.
func SureGain(plans Plans, from, to [][]int) float64 {
	before, _ := routesOf(plans, from)
	after, possible := routesOf(plans, to)
	if !possible || before == nil {
		return Judge(plans, from) - Judge(plans, to)
	}
	var sum, squares float64
	for play := range judgingPlays {
		gain := valueAt(plans, before, 0, play) - valueAt(plans, after, 0, play)
		sum += gain
		squares += gain * gain
	}
	mean := sum / judgingPlays
	return mean - deviations*math.Sqrt(max(squares/judgingPlays-mean*mean, 0))
}

func routesOf(plans Plans, tasks [][]int) (routes []Route, possible bool) {
	routes = make([]Route, len(tasks))
	for v := range tasks {
		if routes[v], possible = plans.Route(v, tasks[v], nil); !possible {
			return nil, false
		}
	}
	return routes, true
}

func meanValue(plans Plans, routes []Route, seed uint64, plays int) float64 {
	sum := 0.0
	for play := range plays {
		sum += valueAt(plans, routes, seed, play)
	}
	return sum / float64(plays)
}

// valueAt returns the value of routes in one of a series of plays. These come in
// pairs, in which each leg is once as much faster as it is once slower.
func valueAt(plans Plans, routes []Route, seed uint64, play int) float64 {
	spread := paceSpread * float64(1-2*(play%2))
	return value(plans.Play(routes, func(route, stop int) float64 {
		return 1 + spread*noise(seed+uint64(play/2), route, stop)
	}))
}

// noise returns a number from −1 to 1 that depends on its arguments alone.
func noise(seed uint64, route, stop int) float64 {
	const odd = 0x9e3779b97f4a7c15 // spreads the bits of what it multiplies
	x := (seed*odd + uint64(route)<<32 + uint64(stop) + 1) * odd
	x = (x ^ x>>32) * odd
	x = (x ^ x>>29) * odd
	return float64(int64(x)) / math.MaxInt64
}

// value is a soft maximum of the routes' ends, and a little of their mean.
func value(r *Result) float64 {
	if r.End == 0 || math.IsInf(r.End, 1) {
		return r.End
	}
	scale := softness * r.End
	var weights, sum float64
	for _, end := range r.Ends {
		weights += math.Exp((end - r.End) / scale)
		sum += end
	}
	return r.End + scale*math.Log(weights) + meanWeight*sum/float64(len(r.Ends))
}

// Improve moves tasks between and within routes by simulated annealing on the
// played value, and returns the best plan that it met. It goes on until progress,
// which is given the number of changes tried, returns 1.
func Improve(plans Plans, start [][]int, seed uint64, progress func(tried int) float64) [][]int {
	s := &search{plans: plans, random: rand.New(rand.NewPCG(seed, 0)), tasks: clone(start)}
	routes, possible := routesOf(plans, start)
	count := len(slices.Concat(start...))
	if !possible || count == 0 {
		return start
	}
	s.routes = routes
	paces := judgingPlays + seed
	present := meanValue(plans, s.routes, paces, searchPlays)
	best, least := start, present
	for tried := 0; ; tried++ {
		done := progress(tried)
		if done >= 1 {
			return best
		}
		if !s.change(count) {
			continue
		}
		if s.addedTime() > costlyShare*present && s.random.IntN(costlyOdds) > 0 {
			s.swap()
			continue
		}
		heat := present * firstHeat * math.Pow(lastHeat/firstHeat, done)
		next := meanValue(plans, s.routes, paces, searchPlays)
		if next > present+heat*s.random.ExpFloat64() {
			s.swap()
			continue
		}
		present = next
		if present < least {
			best, least = clone(s.tasks), present
		}
	}
}

func clone(tasks [][]int) [][]int {
	cloned := make([][]int, len(tasks))
	for v := range tasks {
		cloned[v] = slices.Clone(tasks[v])
	}
	return cloned
}

// search is a plan, and the other version of the routes that were changed last.
type search struct {
	plans  Plans
	random *rand.Rand
	tasks  [][]int
	routes []Route
	other  []version
	spare  [2]version
}

type version struct {
	vehicle int
	tasks   []int
	route   Route
}

// swap exchanges the changed routes for their other versions.
func (s *search) swap() {
	for i := range s.other {
		o := &s.other[i]
		o.tasks, s.tasks[o.vehicle] = s.tasks[o.vehicle], o.tasks
		o.route, s.routes[o.vehicle] = s.routes[o.vehicle], o.route
	}
}

// addedTime returns by how many seconds the last change has lengthened the routes, for lone vehicles.
func (s *search) addedTime() (seconds float64) {
	for _, o := range s.other {
		seconds += s.routes[o.vehicle].LoneTime() - o.route.LoneTime()
	}
	return seconds
}

// change makes one random change to a plan with so many tasks, unless the vehicles cannot do that.
func (s *search) change(count int) bool {
	from, i := 0, s.random.IntN(count)
	for i >= len(s.tasks[from]) {
		i -= len(s.tasks[from])
		from++
	}
	to := s.random.IntN(len(s.tasks))
	s.other = s.spare[:]
	if to == from {
		s.other = s.spare[:1]
		s.reorder(from, i)
	} else {
		s.exchange(from, i, to)
	}
	for n := range s.other {
		o := &s.other[n]
		route, possible := s.plans.Route(o.vehicle, o.tasks, o.route.Stops[:0])
		if !possible {
			return false
		}
		o.route = route
	}
	s.swap()
	return true
}

// reorder moves a vehicle's i-th task to another place in its route.
func (s *search) reorder(vehicle, i int) {
	o, tasks := &s.other[0], s.tasks[vehicle]
	o.vehicle = vehicle
	o.tasks = slices.Delete(append(o.tasks[:0], tasks...), i, i+1)
	o.tasks = slices.Insert(o.tasks, s.random.IntN(len(tasks)), tasks[i])
}

// exchange swaps a run of tasks from the i-th of one vehicle for a run of another's.
func (s *search) exchange(from, i, to int) {
	mine, theirs := s.tasks[from], s.tasks[to]
	j := s.random.IntN(len(theirs) + 1)
	if s.random.IntN(2) == 0 { // tasks at about the same time disturb the plan least
		j = min(i, len(theirs))
	}
	// The runs are: one task for none, one for one, two for two, or all the rest.
	runs := [...][2]int{{1, 0}, {1, 1}, {1, 1}, {2, 2}, {len(mine), len(theirs)}}
	run := runs[s.random.IntN(len(runs))]
	myEnd, theirEnd := min(i+run[0], len(mine)), min(j+run[1], len(theirs))
	a, b := &s.other[0], &s.other[1]
	a.vehicle, b.vehicle = from, to
	a.tasks = append(append(append(a.tasks[:0], mine[:i]...), theirs[j:theirEnd]...), mine[myEnd:]...)
	b.tasks = append(append(append(b.tasks[:0], theirs[:j]...), mine[i:myEnd]...), theirs[theirEnd:]...)
}
