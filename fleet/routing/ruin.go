package routing

const (
	maxRemoved = 18 // tasks after which a ruin begins no further string
	maxString  = 10
	nearPlaces = 12 // near tasks to try on each side of a removed one
	fewTasks   = 20 // up to which the search takes no short cuts
)

// ruinAndRecreate takes strings of tasks out of routes that pass near each
// other, and puts each task back where it adds least (Christiaens and Vanden
// Berghe's SISR). It keeps the result if the energy rose by less than allowance.
func (s *search) ruinAndRecreate(allowance float64) {
	s.ruin()
	for _, old := range s.touched {
		r := &s.tallies[old.vehicle]
		s.price(r)
		allowance -= r.energy - old.energy
	}
	s.order()
	for _, task := range s.pending {
		after := s.bestPlace(task, s.n <= fewTasks)
		vehicle := s.nodes[after].vehicle
		s.touch(vehicle)
		s.link(task, after)
		s.placed = append(s.placed, task)
		r := &s.tallies[vehicle]
		allowance += r.energy
		s.price(r)
		// More tasks only add, unless they bridge a leg with no way.
		if allowance -= r.energy; allowance < 0 && r.cost < noWay && s.n > fewTasks {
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
	want := int(2 + min(s.random.below(maxRemoved-1), s.random.below(maxRemoved-1)))
	s.removeString(s.focus, want)
	centre := s.focus
	if s.random.below(8) == 0 { // lets far routes trade tasks
		centre = s.random.pick(s.scope)
		s.removeString(centre, want)
	}
	for _, near := range s.nearTasks(direction(s.random.below(2)), centre).list() {
		t := near.task
		if len(s.removed) >= want {
			break
		}
		if v := s.nodes[t].vehicle; v >= 0 && (!s.tallies[v].touched || s.tallies[v].tasks > 2*maxString) {
			s.removeString(t, want)
		}
	}
}

// moveFocus picks the task to work around: an urgent one, any one, or
// one near the last, whose times are still in the processor's cache.
func (s *search) moveFocus() {
	near := s.nearTasks(outward, s.focus).list()
	switch draw := s.random.below(16); {
	case draw < 7 && len(s.urgent) > 0:
		s.focus = s.random.pick(s.urgent)
	case draw >= 13 || len(near) == 0:
		s.focus = s.random.pick(s.scope)
	default:
		s.focus = near[s.random.below(int32(len(near)))].task
	}
	if s.nodes[s.focus].vehicle < 0 {
		s.focus = s.random.pick(s.scope)
	}
}

// removeString removes some consecutive tasks around one, at times sparing a stretch in their midst.
func (s *search) removeString(task int32, most int) {
	vehicle := s.nodes[task].vehicle
	if vehicle < 0 {
		return
	}
	s.touch(vehicle)
	length := 1 + s.random.below(min(maxString, s.tallies[vehicle].tasks, int32(most)))
	spared, spareAt := int32(0), int32(-1)
	if length > 1 && s.random.below(4) == 0 {
		spared, spareAt = 1+s.random.below(maxString), 1+s.random.below(length-1)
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
	r, start := &s.tallies[vehicle], s.to[s.start(vehicle)]
	var keys [maxRemoved + 2*maxString]float64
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
