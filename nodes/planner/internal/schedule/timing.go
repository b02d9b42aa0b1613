package schedule

import "math"

// time works out one route's times and costs, from the ends that other routes' tasks have now.
func (s *state) time(v int) {
	for i := 1; i < len(s.routes[v].nodes); i++ {
		s.timeNode(v, i)
	}
	s.sumUp(v)
}

func (s *state) timeNode(v, index int) {
	nodes := s.routes[v].nodes
	previous, n := &nodes[index-1], &nodes[index]
	n.leg = s.Vehicles[v].leg(previous.place, n.place)
	n.arrival = previous.finish + n.leg
	if n.stop == none {
		n.start = n.arrival
		return
	}
	facts := &s.stops[n.stop]
	if s.linked && facts.Visit.Stop == 0 {
		n.earliest = s.earliestStart(facts.Visit.Task)
	}
	n.start = later(n.arrival, n.earliest)
	n.finish = n.start + n.work
	n.load = previous.load + facts.Load
	n.inHand = previous.inHand + facts.handles
	s.enter(v, index)
}

// earliestStart returns when a task may begin, as the tasks before it are planned now.
func (s *state) earliestStart(t int) float64 {
	earliest := s.stops[s.tasks[t].first].Earliest
	for _, before := range s.Tasks[t].After {
		earliest = later(earliest, s.finishOf[before])
	}
	return earliest
}

// sumUp finds a timed route's costs, and the segment from each node to its end.
func (s *state) sumUp(v int) {
	r := &s.routes[v]
	s.steps += len(r.nodes)
	r.cost = s.switchCost(v, r.nodes[1].stop)
	r.lateness = 0
	rest := &segment{slack: math.Inf(1)}
	for i := len(r.nodes) - 1; i > 0; i-- {
		n := &r.nodes[i]
		r.cost += n.weight*n.start + s.travelPrice[v]*n.leg
		slack, weight := n.limit-n.start, n.weight
		if slack < -rounding {
			r.lateness += s.latenessOf(n, n.start)
			slack = math.Inf(1)
			weight += s.latePrice
		}
		n.rest = single(n.start-n.arrival, slack, weight).then(rest)
		rest = &n.rest
	}
}

// spareShare is what a second of a stop's Spare counts beside a second of real lateness.
const spareShare = 0.15

// latenessOf returns the lateness that is counted if a node starts at a time.
func (s *state) latenessOf(n *node, start float64) float64 {
	late := excess(start, n.limit)
	if late <= rounding {
		return 0
	}
	if n.stop == none {
		return late
	}
	return late - (1-spareShare)*min(late, s.stops[n.stop].Spare)
}

// timeAll times every route, each task after those that it follows. It reports
// false if routes wait for each other in a circle.
func (s *state) timeAll() bool {
	next := make([]int, len(s.routes)) // by vehicle: the last node that is timed
	ended := make([]bool, len(s.tasks))
	for progress := true; progress; {
		progress = false
		for v := range s.routes {
			for nodes := s.edit(v).nodes; next[v] < len(nodes)-1 && s.mayBegin(&nodes[next[v]+1], ended); {
				next[v]++
				s.timeNode(v, next[v])
				if n := &nodes[next[v]]; n.stop != none && s.stops[n.stop].last {
					ended[s.taskAt(n)] = true
				}
				progress = true
			}
		}
	}
	for v := range s.routes {
		if next[v] < len(s.routes[v].nodes)-1 {
			return false
		}
		s.sumUp(v)
	}
	return true
}

func (s *state) mayBegin(n *node, ended []bool) bool {
	if n.stop == none {
		return true
	}
	for _, before := range s.Tasks[s.taskAt(n)].After {
		if !ended[before] {
			return false
		}
	}
	return true
}

// lastPrerequisites returns, for each route, the last node that must be made
// before a task can begin. To put the task ahead of it would close a circle of waits.
func (s *state) lastPrerequisites(t int) []int {
	last := make([]int, len(s.routes))
	pending := append([]int(nil), s.Tasks[t].After...)
	for len(pending) > 0 {
		before := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		v, facts := s.vehicleOf[before], &s.tasks[before]
		for end := s.indexOf[facts.first+facts.count-1]; last[v] < end; {
			last[v]++
			if visit := s.stops[s.routes[v].nodes[last[v]].stop].Visit; visit.Stop == 0 {
				pending = append(pending, s.Tasks[visit.Task].After...)
			}
		}
	}
	return last
}
