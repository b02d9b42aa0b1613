package routing

import (
	"cmp"
	"slices"
	"sync"
)

// parts returns into how many parts, a power of two, a run of so many iterations
// cuts the fleet. The energy is a sum over routes, so parts can be searched at
// once; each needs enough routes and tasks to find its moves among them.
func (d *model) parts(iterations float64) int {
	parts := int32(1)
	for parts < 8 && d.n >= 2*parts*250 && d.m >= 2*parts*20 && iterations >= float64(parts)*10_000 {
		parts *= 2
	}
	return int(parts)
}

// team makes the sweeps of one search in parts, on several cores. The result
// depends on the number of parts, but not on that of the cores.
type team struct {
	members []*search // one for each part
	threads int
	order   []int32   // the vehicles, part by part
	keys    []float64 // by vehicle
}

func newTeam(s *search, parts, threads int) *team {
	t := &team{threads: min(parts, threads), order: slices.Clone(s.fleet), keys: make([]float64, s.m)}
	for range parts {
		t.members = append(t.members, newSearch(s.model, s.random.next()))
	}
	return t
}

// sweep cuts the fleet anew, lets each member sweep its part, and puts the routes together again.
func (t *team) sweep(s *search, temperature float64) (iterations int) {
	t.divide(s, t.order, t.members)
	var group sync.WaitGroup
	for thread := range t.threads {
		group.Go(func() {
			for i := thread; i < len(t.members); i += t.threads {
				t.members[i].borrow(s)
				t.members[i].sweep(temperature)
			}
		})
	}
	group.Wait()
	for _, member := range t.members {
		iterations += member.batch()
		for _, v := range member.fleet {
			s.tallies[v] = member.tallies[v]
			for _, node := range member.sequence[v] {
				s.nodes[node] = member.nodes[node]
			}
		}
	}
	s.keepIfBest()
	return iterations
}

// divide halves the vehicles, again and again, by which of two random tasks their routes are nearer to.
func (t *team) divide(s *search, vehicles []int32, members []*search) {
	if len(members) == 1 {
		members[0].fleet = vehicles
		return
	}
	travel := s.tallies[vehicles[0]].travel
	a, b := s.to[s.random.below(s.n)], s.to[s.random.below(s.n)]
	for _, v := range vehicles {
		node, sum := s.start(v), 0.0
		if s.tallies[v].tasks > 0 {
			node = s.nodes[node].next
		}
		for ; node != s.end(v); node = s.nodes[node].next {
			sum += travel.leg(a, s.at[node]) - travel.leg(b, s.at[node])
		}
		t.keys[v] = sum / float64(max(s.tallies[v].tasks, 1))
	}
	s.random.shuffle(vehicles)
	slices.SortStableFunc(vehicles, func(v, w int32) int { return cmp.Compare(t.keys[v], t.keys[w]) })
	t.divide(s, vehicles[:len(vehicles)/2], members[:len(members)/2])
	t.divide(s, vehicles[len(vehicles)/2:], members[len(members)/2:])
}

// borrow takes over the routes of its fleet from the whole search. All other tasks
// count as in no route, and its best score stays zero, so it keeps no routes as the best.
func (s *search) borrow(whole *search) {
	for t := range s.n {
		s.nodes[t].vehicle = -1
	}
	s.objective, s.scope = whole.objective, s.scope[:0]
	for _, v := range s.fleet {
		s.tallies[v] = whole.tallies[v]
		for node := s.start(v); ; node = s.nodes[node].next {
			if s.nodes[node] = whole.nodes[node]; node < s.n {
				s.scope = append(s.scope, node)
			} else if node == s.end(v) {
				break
			}
		}
	}
	s.recount()
	s.keepIfBest()
}
