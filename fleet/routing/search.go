package routing

import (
	"math"
	"slices"
)

// node is a task or a route's start or end, in a doubly linked route.
type node struct {
	next, prev int32
	vehicle    int32   // -1 while the task is in no route
	at, to     int32   // places, copied from the model to be in the same cache line
	leg        float32 // travel time to next
}

// tally is what one vehicle's route comes to.
type tally struct {
	travel  *Matrix
	work    []float64
	scale   float64
	skew    float64 // of travel
	cost    float64 // s, before scaling
	energy  float64 // the objective's term for cost
	slope   float64 // the energy's derivative
	tasks   int32
	touched bool
}

// search is one run of the annealing: the present routes, and the best so far.
type search struct {
	*model
	nodes        []node
	tallies      []tally
	objective    objective
	random       random
	fleet, scope []int32 // the vehicles and the tasks that it may change
	team         *team   // if set, it makes the sweeps
	bound        float64 // s; a makespan that cannot be beaten

	best      []node
	bestScore score
	blocking  int // routes that cost at least the best makespan

	// What the present move has done, to be undone if it is refused.
	removed []removal
	placed  []int32
	touched []savedTally

	focus    int32 // the task that the last ruin began at
	shortest int32 // a vehicle whose route was lately the cheapest
	pending  []int32

	urgent []int32 // tasks, drawn by how steeply their routes' energy rises
	chain  chain
	effort int // spent on exchanges and not yet earned, in steps of a chain
	splicer
}

type removal struct{ task, after int32 }

type savedTally struct {
	vehicle             int32
	cost, energy, slope float64
}

// newSearch returns a search with empty routes.
func newSearch(d *model, seed uint64) *search {
	s := &search{model: d, nodes: make([]node, len(d.at)), best: make([]node, len(d.at)),
		tallies: make([]tally, d.m), random: random{seed}}
	s.random.state = s.random.next()
	s.marks, s.sequence = make([]mark, len(d.at)), make([][]int32, d.m)
	for i := range s.nodes {
		s.nodes[i] = node{vehicle: -1, at: d.at[i], to: d.to[i]}
	}
	for v := range d.m {
		s.tallies[v] = tally{travel: d.Vehicles[v].Travel, work: d.Vehicles[v].Work, scale: d.scale[v], skew: d.skew[d.class[v]]}
		s.nodes[d.start(v)].vehicle, s.nodes[d.end(v)].vehicle = v, v
		s.join(v, d.start(v), d.end(v))
		s.fleet = append(s.fleet, v)
	}
	for t := range d.n {
		s.scope = append(s.scope, t)
	}
	return s
}

// build makes the first routes: warm as far as it is valid, with all other tasks inserted.
// It returns the number of those.
func (s *search) build(warm [][]int) (inserted int) {
	for v, route := range warm[:min(len(warm), int(s.m))] {
		for _, t := range route {
			if t >= 0 && t < int(s.n) && s.nodes[t].vehicle < 0 && s.tallies[v].work[t] < noWay {
				s.link(int32(t), s.nodes[s.end(int32(v))].prev)
			}
		}
	}
	var missing []int32
	for t := range s.n {
		if s.nodes[t].vehicle < 0 {
			missing = append(missing, t)
		}
	}
	s.random.shuffle(missing)
	s.objective = objective{base: 1, level: math.Inf(1)}
	s.recount()
	s.reprice()
	for i, t := range missing {
		// Looking everywhere is best, but too slow for thousands of tasks.
		after := s.bestPlace(t, i < 1000)
		s.link(t, after)
		s.price(&s.tallies[s.nodes[t].vehicle])
	}
	s.recount()
	s.bestScore = worstScore
	s.keepIfBest()
	return len(missing)
}

// join makes to follow from in the vehicle's route.
func (s *search) join(vehicle, from, to int32) {
	s.nodes[from].next, s.nodes[to].prev = to, from
	s.nodes[from].leg = float32(s.leg(vehicle, from, to))
}

// link puts a task into a route, after a node.
func (s *search) link(task, after int32) {
	a, t := &s.nodes[after], &s.nodes[task]
	b, r := &s.nodes[a.next], &s.tallies[a.vehicle]
	in, out := r.travel.leg(a.to, t.at), r.travel.leg(t.to, b.at)
	r.cost += in + out - float64(a.leg) + r.work[task]
	r.tasks++
	t.prev, t.next, t.vehicle, t.leg = after, a.next, a.vehicle, float32(out)
	a.next, a.leg, b.prev = task, float32(in), task
}

// unlink takes a task out of its route.
func (s *search) unlink(task int32) {
	t := &s.nodes[task]
	a, r := &s.nodes[t.prev], &s.tallies[t.vehicle]
	saved := float64(a.leg) + float64(t.leg) + r.work[task]
	s.join(t.vehicle, t.prev, t.next)
	r.cost += float64(a.leg) - saved
	r.tasks--
	t.vehicle = -1
}

func (s *search) recount() {
	for _, v := range s.fleet {
		s.index(v)
	}
}

func (s *search) price(r *tally) {
	r.energy, r.slope = s.objective.at(r.cost * r.scale)
	r.slope *= r.scale
}

func (s *search) reprice() {
	for _, v := range s.fleet {
		s.price(&s.tallies[v])
	}
}

// keepIfBest remembers the present routes if none were better.
func (s *search) keepIfBest() {
	var now score
	least := worstScore.makespan
	for _, v := range s.fleet {
		cost := s.tallies[v].cost * s.tallies[v].scale
		if cost < least {
			s.shortest, least = v, cost
		}
		now.add(cost)
	}
	if now.beats(s.bestScore) {
		s.bestScore = now
		copy(s.best, s.nodes)
	}
	s.blocking = 0
	for _, v := range s.fleet {
		s.blocking += s.blocks(s.tallies[v].cost * s.tallies[v].scale)
	}
}

func (s *search) blocks(cost float64) int {
	if cost >= s.bestScore.makespan*(1-tolerance) {
		return 1
	}
	return 0
}

// touch saves a route's figures before the present move first changes it.
func (s *search) touch(vehicle int32) {
	if r := &s.tallies[vehicle]; !r.touched {
		r.touched = true
		s.touched = append(s.touched, savedTally{vehicle, r.cost, r.energy, r.slope})
	}
}

// accept ends the present move, and keeps it.
func (s *search) accept() {
	for _, old := range s.touched {
		r := &s.tallies[old.vehicle]
		r.touched = false
		s.blocking += s.blocks(r.cost*r.scale) - s.blocks(old.cost*r.scale)
	}
	s.removed, s.placed, s.touched = s.removed[:0], s.placed[:0], s.touched[:0]
	if s.blocking == 0 {
		s.keepIfBest()
	}
}

// refuse ends the present move, and undoes it.
func (s *search) refuse() {
	for _, task := range slices.Backward(s.placed) {
		s.unlink(task)
	}
	for _, r := range slices.Backward(s.removed) {
		s.link(r.task, r.after)
	}
	for _, old := range s.touched {
		r := &s.tallies[old.vehicle]
		r.cost, r.energy, r.slope, r.touched = old.cost, old.energy, old.slope, false
	}
	s.removed, s.placed, s.touched = s.removed[:0], s.placed[:0], s.touched[:0]
}

// routes returns the best routes so far.
func (s *search) routes() [][]int {
	routes, tasks := make([][]int, s.m), make([]int, 0, s.n)
	for v := range s.m {
		first := len(tasks)
		for t := s.best[s.start(v)].next; t < s.n; t = s.best[t].next {
			tasks = append(tasks, int(t))
		}
		routes[v] = slices.Clip(tasks[first:])
	}
	return routes
}
