package routing

import (
	"cmp"
	"math"
	"slices"
)

const (
	packings  = 7    // that are tried, each at another level
	packWidth = 200  // the level over the wall's width
	overflow  = 1.03 // how far over the level routes reach while there is still room elsewhere
)

// pack keeps better routes than the best, if it can build them as one packs
// bins: up to a level, and the farthest task first, so that far tasks share their
// long way and near ones fill the time that is left. It finds the level by halving.
// In a fleet of many short routes, annealing takes long to get as far.
func (s *search) pack(stopped func() bool) {
	high := s.bestScore.makespan
	if high < instant || high >= noWay {
		return
	}
	low, order := max(s.workBound(s.leastWork()), high/16), s.farthestFirst()
	for range packings {
		if stopped() {
			break
		}
		level := math.Sqrt(low * high)
		s.fill(order, level)
		if top := s.top(); top > level*overflow {
			low, high = level, min(high, top)
		} else {
			high = level
		}
	}
	copy(s.nodes, s.best)
	s.recount()
}

// farthestFirst orders the tasks by how soon any vehicle can have done them.
func (s *search) farthestFirst() []int32 {
	soonest := slices.Repeat([]float64{math.Inf(1)}, int(s.n))
	for v := range s.m {
		for t := range s.n {
			soonest[t] = min(soonest[t], s.leg(v, s.start(v), t)+s.tallies[v].work[t])
		}
	}
	order := slices.Clone(s.scope)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(soonest[b], soonest[a]) })
	return order
}

// fill builds the routes anew, with the wall at level.
func (s *search) fill(order []int32, level float64) {
	for _, t := range order {
		s.nodes[t].vehicle = -1
	}
	for _, v := range s.fleet {
		s.join(v, s.start(v), s.end(v))
	}
	s.objective = newObjective(1/level, level, level/packWidth)
	s.recount()
	s.reprice()
	for _, t := range order {
		p := newPlacing(t)
		s.tryNear(&p)
		// A place that costs little more than the work is hard to beat, and the fleet is slow to go through.
		if p.after < 0 || p.rise > 2*s.tallies[s.nodes[p.after].vehicle].work[t] {
			for _, v := range s.fleet {
				s.tryEnds(&p, v)
			}
		}
		s.link(t, p.after)
		s.price(&s.tallies[s.nodes[t].vehicle])
	}
	s.recount()
	s.keepIfBest()
}
