package routing

// maxCuts is the largest number of legs that one exchange replaces.
const maxCuts = 6

// breadth is how many near tasks an exchange tries after each of its cuts.
var breadth = [maxCuts]int{8, 5, 3, 2, 0}

// chain is an exchange in the making, in the manner of Lin and Kernighan: it
// cuts a leg, joins a loose end to a near task, cuts a leg there, and so on,
// for as long as it has cut more time than it has added. Cuts may lie in any
// routes, so this finds reversals, moved stretches and swapped tails alike.
type chain struct {
	cuts      [maxCuts]int32 // the node before each cut leg
	ends      [2 * maxCuts]loose
	travel    *Matrix
	allowance float64
}

// loose is a node that has lost a leg. In a chain, each odd end is joined to
// the next, and the last to the first.
type loose struct {
	node int32
	way  direction // outward if it has lost the leg to its next node
}

// exchange looks for a chain that begins at a task, and applies the first that
// raises the energy by less than allowance.
func (s *search) exchange(task int32, allowance float64) {
	c := &s.chain
	c.travel, c.allowance = s.tallies[s.nodes[task].vehicle].travel, allowance
	first := loose{task, direction(s.random.below(2))}
	gain := s.cut(0, first)
	c.ends[0], c.ends[1] = c.ends[1], c.ends[0]
	s.extend(1, gain+allowance)
}

// cut makes the leg at end the chain's i-th cut, and returns its time.
func (s *search) cut(i int, end loose) float64 {
	c := &s.chain
	other := loose{s.nodes[end.node].next, inward}
	c.cuts[i] = end.node
	if end.way == inward {
		other = loose{s.nodes[end.node].prev, outward}
		c.cuts[i] = other.node
	}
	c.ends[2*i], c.ends[2*i+1] = end, other
	return float64(s.nodes[c.cuts[i]].leg)
}

// bridge estimates the time of a new leg between a loose end and a node.
func (s *search) bridge(from loose, to int32) float64 {
	a, b := &s.nodes[from.node], &s.nodes[to]
	if from.way == inward {
		a, b = b, a
	}
	return s.chain.travel.leg(a.to, b.at)
}

// extend adds a cut to a chain of so many, and reports whether an exchange was applied.
func (s *search) extend(cuts int, gain float64) bool {
	c := &s.chain
	from := c.ends[2*cuts-1]
	if from.node >= s.n {
		return false
	}
	near, left := s.nearTasks(from.way, from.node), breadth[cuts-1]
	here := &s.nodes[from.node]
	s.effort++
	for _, other := range near.list() {
		task := other.task
		if task == here.next || task == here.prev || s.nodes[task].vehicle < 0 {
			continue
		}
		rest := gain - float64(other.time)
		if near.travel != c.travel {
			rest = gain - s.bridge(from, task)
		}
		if left--; rest <= 0 || left < 0 {
			break
		}
	sides:
		for _, way := range [2]direction{1 - from.way, from.way} {
			rest := rest + s.cut(cuts, loose{task, way})
			for _, earlier := range c.cuts[:cuts] {
				if earlier == c.cuts[cuts] {
					continue sides
				}
			}
			if rest > s.bridge(c.ends[2*cuts+1], c.ends[0].node) && s.splice(cuts+1) ||
				breadth[cuts] > 0 && s.extend(cuts+1, rest) {
				return true
			}
		}
	}
	return false
}

// trade lets two vehicles swap their whole routes, if the energy rises by less
// than allowance. Chains do not find this, since they join only near tasks.
func (s *search) trade(a, b int32, allowance float64) {
	if a == b {
		return
	}
	s.pieces, s.drafts = s.pieces[:0], s.drafts[:0]
	for _, pair := range [2][2]int32{{a, b}, {b, a}} {
		from := len(s.pieces)
		if tasks := s.tallies[pair[1]].tasks; tasks > 0 {
			s.pieces = append(s.pieces, piece{pair[1], 1, tasks})
		}
		s.drafts = append(s.drafts, draft{vehicle: pair[0], from: from, to: len(s.pieces)})
	}
	s.adopt(allowance)
}
