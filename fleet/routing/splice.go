package routing

import "math"

// mark says where a node lies in its route, so that any stretch can be priced at once.
type mark struct {
	index    int32
	forward  float64 // s of travel and work from the start until it ends
	backward float64 // the same with each leg driven the other way
}

// piece is a stretch of a present route, by index, driven from first to last.
type piece struct{ vehicle, first, last int32 }

// splicer puts routes together from the pieces that a chain's cuts leave.
type splicer struct {
	marks    []mark
	sequence [][]int32 // by vehicle: its start, its tasks and its end
	spare    []int32
	pieces   []piece
	drafts   []draft
}

// draft is a vehicle's route after the exchange.
type draft struct {
	vehicle  int32
	from, to int // its pieces
	length   int // its tasks, once they are listed in spare
}

// foreignTasks is the longest stretch that is priced, task by task, for a vehicle of another class.
const foreignTasks = 32

// index lists and marks a vehicle's route, and sums its cost afresh so that
// rounding errors do not pile up.
func (s *search) index(vehicle int32) {
	r, at := &s.tallies[vehicle], s.start(vehicle)
	sequence := append(s.sequence[vehicle][:0], at)
	var m mark
	for s.nodes[at].next < s.n {
		from := &s.nodes[at]
		at = from.next
		m.index++
		m.forward += float64(from.leg) + r.work[at]
		m.backward += r.travel.leg(s.nodes[at].to, from.at) + r.work[at]
		s.marks[at], sequence = m, append(sequence, at)
	}
	s.marks[s.end(vehicle)].index = m.index + 1
	s.sequence[vehicle] = append(sequence, s.end(vehicle))
	r.cost, r.tasks = s.Vehicles[vehicle].Ready+m.forward+float64(s.nodes[at].leg), m.index
}

// splice applies the chain's first cuts if they give routes without a loop and
// the energy rises by less than its allowance.
func (s *search) splice(cuts int) bool {
	s.effort += 2
	return s.trace(cuts) && s.adopt(s.chain.allowance)
}

// adopt makes the drafts the present routes if the energy rises by less than allowance.
func (s *search) adopt(allowance float64) bool {
	rise := 0.0
	for _, d := range s.drafts {
		r := &s.tallies[d.vehicle]
		energy, _ := s.objective.at(s.draftCost(d) * r.scale)
		rise += energy - r.energy
	}
	if !(rise < allowance-tolerance*s.objective.level) {
		return false
	}
	s.spare = s.spare[:0]
	for i := range s.drafts {
		d := &s.drafts[i]
		d.length = -len(s.spare)
		for _, p := range s.pieces[d.from:d.to] {
			for at, step := p.first, p.step(); at != p.last+step; at += step {
				s.spare = append(s.spare, s.sequence[p.vehicle][at])
			}
		}
		d.length += len(s.spare)
	}
	tasks := s.spare
	for _, d := range s.drafts {
		s.touch(d.vehicle)
		last := s.start(d.vehicle)
		for _, task := range tasks[:d.length] {
			s.join(d.vehicle, last, task)
			s.nodes[task].vehicle, last = d.vehicle, task
		}
		s.join(d.vehicle, last, s.end(d.vehicle))
		s.index(d.vehicle)
		s.effort += d.length / 8
		s.price(&s.tallies[d.vehicle])
		tasks = tasks[d.length:]
	}
	s.accept()
	return true
}

func (p piece) step() int32 {
	if p.last < p.first {
		return -1
	}
	return 1
}

// trace follows the new legs from the routes' starts and ends, and fills drafts.
// It reports false if some pieces form a loop of their own.
func (s *search) trace(cuts int) bool {
	c := &s.chain
	// By cut: where it is, the cuts beside it in that route (or -1), and which of the chain's ends are its two sides.
	var vehicle, index [maxCuts]int32
	var beside, side [maxCuts][2]int
	for i, node := range c.cuts[:cuts] {
		vehicle[i], index[i], beside[i] = s.nodes[node].vehicle, s.marks[node].index, [2]int{-1, -1}
		side[i][c.ends[2*i].way], side[i][c.ends[2*i+1].way] = 2*i, 2*i+1
		for j := range i {
			if vehicle[j] != vehicle[i] {
				continue
			}
			early, late := j, i
			if index[i] < index[j] {
				early, late = i, j
			}
			if k := beside[late][outward]; k < 0 || index[k] < index[early] {
				beside[late][outward] = early
			}
			if k := beside[early][inward]; k < 0 || index[k] > index[late] {
				beside[early][inward] = late
			}
		}
	}
	s.pieces, s.drafts = s.pieces[:0], s.drafts[:0]
	var used [2 * maxCuts]bool
	// keep adds the piece on one side of a cut, driven away from the cut or towards it.
	keep := func(cut int, way direction, away bool) {
		low, high, next := int32(1), index[cut], beside[cut][way]
		if way == inward {
			if low, high = index[cut]+1, s.tallies[vehicle[cut]].tasks; next >= 0 {
				high = index[next]
			}
		} else if next >= 0 {
			low = index[next] + 1
		}
		if low > high {
			return
		}
		if away == (way == outward) {
			low, high = high, low
		}
		s.pieces = append(s.pieces, piece{vehicle[cut], low, high})
	}
	crossed := 0
	for own := range cuts {
		if beside[own][outward] >= 0 {
			continue
		}
		// A vehicle begins with its own first piece or, if another has taken that, with any outer one.
		end := side[own][outward]
		for i := 0; used[end]; i++ {
			if beside[i/2][c.ends[i].way] < 0 {
				end = i
			}
		}
		d := draft{vehicle: vehicle[own], from: len(s.pieces)}
		keep(end/2, c.ends[end].way, false)
		for {
			used[end] = true
			if end += end&1*2 - 1; end < 0 || end == 2*cuts {
				end = (end + 2*cuts) % (2 * cuts)
			}
			used[end] = true
			crossed++
			way := c.ends[end].way
			keep(end/2, way, true)
			next := beside[end/2][way]
			if next < 0 {
				break
			}
			end = side[next][1-way]
		}
		d.to = len(s.pieces)
		s.drafts = append(s.drafts, d)
	}
	return crossed == cuts
}

func (s *search) draftCost(d draft) float64 {
	r, last := &s.tallies[d.vehicle], s.start(d.vehicle)
	cost := s.Vehicles[d.vehicle].Ready
	for _, p := range s.pieces[d.from:d.to] {
		sequence, step := s.sequence[p.vehicle], p.step()
		if s.class[p.vehicle] == s.class[d.vehicle] {
			head, tail := sequence[p.first], sequence[p.last]
			cost += s.leg(d.vehicle, last, head)
			if last = tail; step > 0 {
				cost += r.work[head] + s.marks[tail].forward - s.marks[head].forward
			} else {
				cost += r.work[tail] + s.marks[head].backward - s.marks[tail].backward
			}
			continue
		}
		if (p.last-p.first)*step >= foreignTasks {
			return math.Inf(1)
		}
		for at := p.first; at != p.last+step; at += step {
			task := sequence[at]
			if r.work[task] >= noWay {
				return math.Inf(1)
			}
			cost, last = cost+s.leg(d.vehicle, last, task)+r.work[task], task
		}
	}
	return cost + s.leg(d.vehicle, last, s.end(d.vehicle))
}
