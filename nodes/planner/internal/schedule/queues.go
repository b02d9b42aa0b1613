package schedule

// stepsPerQueuedStop is what it costs to have one stop's waits worked out.
const stepsPerQueuedStop = 2

// queuedTotals is totals with the waits that vehicles cause each other.
func (s *search) queuedTotals(cost, lateness float64) (float64, float64) {
	if s.options.Queues == nil {
		return cost, lateness
	}
	for v := range s.routes {
		s.queued[v] = s.appendVisits(s.queued[v][:0], v)
		s.steps += stepsPerQueuedStop * len(s.queued[v])
	}
	s.options.Queues(s.queued)
	makespan := 0.0
	for v, visits := range s.queued {
		r, delay := &s.routes[v], 0.0
		for i := range visits {
			n := &r.nodes[i+1]
			delay = excess(visits[i].Finish, n.finish+rounding)
			cost += n.weight * delay
			lateness += s.latenessOf(n, n.start+delay) - s.latenessOf(n, n.start)
		}
		cost += s.endPrice * delay
		makespan = later(makespan, r.end()+delay)
	}
	return cost + s.makespanPrice*(makespan-s.state.makespan()), lateness
}
