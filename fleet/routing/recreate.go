package routing

import "math"

// placing is the best place found so far for a task.
type placing struct {
	task, after int32
	rise        float64 // in energy
	// A place adds at least detour × max(floor, time from the task to the leg's end − the leg).
	detour, floor float64
	blink         int32 // places to try before one is overlooked
}

func newPlacing(task int32) placing {
	return placing{task: task, after: -1, rise: math.Inf(1), blink: -1, detour: 1, floor: -noWay}
}

// bestPlace returns the node after which the task adds least energy. Unless told
// to look everywhere, it tries only the likely places.
func (s *search) bestPlace(task int32, everywhere bool) int32 {
	p := newPlacing(task)
	if len(s.removed) > 0 {
		p.blink = s.random.below(24)
	}
	if !everywhere {
		// These hold if no detour saves time, and are safe enough for the rest.
		if p.floor = 0; s.at[task] == s.to[task] {
			p.detour = 2
		}
		s.tryNear(&p)
		// Long legs pass tasks that are near neither of their ends.
		for i, r := range s.removed {
			if s.nodes[r.after].vehicle >= 0 && (i == 0 || r.after != s.removed[i-1].after) {
				s.try(&p, r.after)
			}
		}
		for _, old := range s.touched {
			s.tryEnds(&p, old.vehicle)
		}
		s.tryEnds(&p, s.shortest)
		s.tryEnds(&p, s.random.pick(s.fleet))
	}
	for p.after < 0 {
		p.detour, p.floor = 1, -noWay
		for _, v := range s.fleet {
			for t := s.start(v); t != s.end(v) && s.tallies[v].work[task] < noWay; t = s.nodes[t].next {
				s.try(&p, t)
			}
		}
	}
	return p.after
}

// tryNear tries the legs that leave or reach the tasks nearby. Each leg is tried
// from its nearer end, so twice the time to that end bounds the detour from below.
func (s *search) tryNear(p *placing) {
	for way := range direction(2) {
		near, left := s.nearTasks(way, p.task), nearPlaces
		for _, other := range near.list() {
			after, a := other.task, &s.nodes[other.task]
			if a.vehicle < 0 {
				continue
			}
			r := &s.tallies[a.vehicle]
			if way == outward {
				after, a = a.prev, &s.nodes[a.prev]
			}
			if (float64(2*other.time-a.leg)+r.work[p.task])*r.slope < p.rise || r.travel != near.travel {
				s.try(p, after)
			}
			if left--; left == 0 {
				break
			}
		}
	}
}

func (s *search) tryEnds(p *placing, vehicle int32) {
	s.try(p, s.start(vehicle))
	s.try(p, s.nodes[s.end(vehicle)].prev)
}

func (s *search) try(p *placing, after int32) {
	a, t := &s.nodes[after], &s.nodes[p.task]
	r := &s.tallies[a.vehicle]
	work := r.work[p.task]
	if work >= noWay || after == p.after {
		return
	}
	// The time to the task is in another row of the matrix for each place tried, and slow to fetch.
	added := r.travel.leg(t.to, s.nodes[a.next].at) - float64(a.leg)
	if least := work + p.detour*max(added, p.floor); !s.mayRiseLess(r, least, p.rise) {
		return
	}
	if r.skew < noWay {
		back := r.travel.leg(t.at, a.to)
		if least := added + work + back - r.skew; back < noWay && (!s.mayRiseLess(r, least, p.rise) || s.objective.rise(r, least) >= p.rise) {
			return
		}
	}
	if added += work + r.travel.leg(a.to, t.at); added*r.slope >= p.rise {
		return
	}
	if rise := s.objective.rise(r, added); rise < p.rise {
		if p.blink--; p.blink != -1 {
			p.after, p.rise = after, rise
		} else {
			p.blink = s.random.below(4)
		}
	}
}

// rise returns by how much adding seconds to a route raises its energy.
func (o *objective) rise(r *tally, seconds float64) float64 {
	energy, _ := o.at(max(0, r.cost+seconds) * r.scale)
	return energy - r.energy
}

// mayRiseLess reports whether adding seconds to a route may raise its energy by
// less than limit. The energy is convex, so it rises by at least its slope.
func (s *search) mayRiseLess(r *tally, seconds, limit float64) bool {
	if seconds*r.slope >= limit {
		return false
	}
	cost := (r.cost + seconds) * r.scale
	return cost-max(s.objective.level, r.cost*r.scale) < limit
}
