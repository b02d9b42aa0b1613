package routing

import "math"

var (
	meanRemoved   int32 = 10
	longestString int32 = 10
	nearPlaces          = 10
)

// ruinAndRecreate takes strings of tasks out of routes that pass near each
// other, and puts each task back where it adds least (Christiaens and Vanden
// Berghe's SISR). It keeps the result if the energy rose by less than allowance.
func (s *search) ruinAndRecreate(allowance float64) {
	s.ruin()
	for _, old := range s.touched {
		r := &s.tours[old.vehicle]
		s.price(r)
		allowance -= r.energy - old.energy
	}
	s.order()
	for _, task := range s.pending {
		after := s.bestPlace(task, s.n <= 20)
		vehicle := s.nodes[after].vehicle
		s.touch(vehicle)
		s.link(task, after)
		s.placed = append(s.placed, task)
		r := &s.tours[vehicle]
		allowance += r.energy
		s.price(r)
		if allowance -= r.energy; allowance < 0 && r.cost < noWay && s.n > 20 {
			s.refuse()
			return
		}
	}
	if allowance < 0 {
		s.refuse()
	} else {
		s.accept()
	}
}

func (s *search) ruin() {
	s.moveFocus()
	want := int(2 + s.random.below(2*meanRemoved-3))
	s.removeString(s.focus, want)
	centre := s.focus
	if s.random.below(8) == 0 { // lets far routes trade tasks
		centre = s.random.below(s.n)
		s.removeString(centre, want)
	}
	for _, t := range s.nearTasks(direction(s.random.below(2)), centre) {
		if len(s.removed) >= want {
			break
		}
		if v := s.nodes[t].vehicle; v >= 0 && (!s.tours[v].touched || s.tours[v].tasks > 2*longestString) {
			s.removeString(t, want)
		}
	}
}

// moveFocus picks the task to ruin around: mostly one near the last, whose
// times are still in the processor's cache.
func (s *search) moveFocus() {
	near := s.nearTasks(outward, s.focus)
	switch draw := s.random.below(16); {
	case draw == 0 && s.tours[s.longest].tasks > 0:
		s.focus = s.nodes[s.start(s.longest)].next
		for range s.random.below(s.tours[s.longest].tasks) {
			s.focus = s.nodes[s.focus].next
		}
	case draw <= 3 || len(near) == 0:
		s.focus = s.random.below(s.n)
	default:
		s.focus = near[s.random.below(int32(len(near)))]
	}
}

// removeString removes some consecutive tasks around one, at times sparing a stretch in their midst.
func (s *search) removeString(task int32, most int) {
	vehicle := s.nodes[task].vehicle
	if vehicle < 0 {
		return
	}
	s.touch(vehicle)
	length := 1 + s.random.below(min(longestString, s.tours[vehicle].tasks, int32(most)))
	spared, spareAt := int32(0), int32(-1)
	if length > 1 && s.random.below(4) == 0 {
		spared, spareAt = 1+s.random.below(longestString), 1+s.random.below(length-1)
	}
	for back := s.random.below(length + spared); back > 0 && s.nodes[task].prev < s.n; back-- {
		task = s.nodes[task].prev
	}
	for i := range length {
		for ; i == spareAt && spared > 0 && task < s.n; spared-- {
			task = s.nodes[task].next
		}
		if task >= s.n {
			return
		}
		s.removed = append(s.removed, removal{task, s.nodes[task].prev})
		s.unlink(task)
		task = s.nodes[task].next
	}
}

// order lists the removed tasks in pending: at random, or by how far out or how long they are.
func (s *search) order() {
	s.pending = s.pending[:0]
	for _, r := range s.removed {
		s.pending = append(s.pending, r.task)
	}
	s.random.shuffle(s.pending)
	draw := s.random.below(8)
	if draw < 4 {
		return
	}
	vehicle := s.touched[0].vehicle
	r, start := &s.tours[vehicle], s.to[s.start(vehicle)]
	var keys [64]float64
	for i, task := range s.pending {
		key := r.travel.leg(start, s.at[task]) + r.work[task]
		if draw == 4 {
			key = -key
		}
		for ; i > 0 && keys[i-1] < key; i-- {
			keys[i], s.pending[i] = keys[i-1], s.pending[i-1]
		}
		keys[i], s.pending[i] = key, task
	}
}

// placing is the best place found so far for a task.
type placing struct {
	task, after int32
	rise        float64 // in energy
	blink       int32   // places to try before one is overlooked
}

// bestPlace returns the node after which the task adds least energy. Unless told
// to look everywhere, it tries only the likely places.
func (s *search) bestPlace(task int32, everywhere bool) int32 {
	p := placing{task: task, after: -1, rise: math.Inf(1), blink: -1}
	if len(s.removed) > 0 {
		p.blink = s.random.below(24)
	}
	if !everywhere {
		before, after := s.nearTasks(inward, task), s.nearTasks(outward, task)
		for i, left := 0, nearPlaces; i < len(before) && left > 0; i++ {
			if t := before[i]; s.nodes[t].vehicle >= 0 {
				s.try(&p, t)
				left--
			}
			if t := &s.nodes[after[i]]; t.vehicle >= 0 {
				s.try(&p, t.prev)
			}
		}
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
		s.tryEnds(&p, s.random.below(s.m))
	}
	for p.after < 0 {
		for v := range s.m {
			for t := s.start(v); t != s.end(v) && s.tours[v].work[task] < noWay; t = s.nodes[t].next {
				s.try(&p, t)
			}
		}
	}
	return p.after
}

func (s *search) tryEnds(p *placing, vehicle int32) {
	s.try(p, s.start(vehicle))
	s.try(p, s.nodes[s.end(vehicle)].prev)
}

func (s *search) try(p *placing, after int32) {
	a, t := &s.nodes[after], &s.nodes[p.task]
	r := &s.tours[a.vehicle]
	work := r.work[p.task]
	added := r.travel.leg(a.to, t.at) + r.travel.leg(t.to, s.nodes[a.next].at) - float64(a.leg) + work
	// The energy is convex, so it rises by at least its slope.
	if added*r.slope >= p.rise || work >= noWay || after == p.after {
		return
	}
	energy, _ := s.objective.at((r.cost + added) * r.scale)
	if rise := energy - r.energy; rise < p.rise {
		if p.blink--; p.blink != -1 {
			p.after, p.rise = after, rise
		} else {
			p.blink = s.random.below(4)
		}
	}
}
