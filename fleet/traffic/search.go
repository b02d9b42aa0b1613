package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// searcher does safe-interval path planning on the roadmap. It only proposes a
// polyline: its times are a cruising vehicle's, and fit then finds the real ones.
// An edge is checked against the traffic when it is taken from the queue, not
// when it is put there, as most never are.
type searcher struct {
	*candidate
	request

	weight   float64 // of the estimate of the time left; above 1 the search is quicker and less exact
	clearing float64 // s that an edge is held after the next is needed
	stopping float64 // s lost by stopping
	turning  float64 // s for a right angle on the spot

	stays    []interval // when a stay at the goal can begin
	arrivals []arrival
	latest   []int32 // each node's last arrival, plus 1 so that 0 is none
	open     queue.Queue[move]
	edges    edgeCache
}

// request is what a search looks for: a goal, or else any refuge.
type request struct {
	goal     *roadmap.Goal
	isRefuge func(node int32) bool
	price    float64 // of a second of driving
	bound    float64 // a way that costs more is of no use
	soonest  float64 // to arrive before this counts as no gain
}

// arrival is a way to be at the end of an edge, within one of its safe intervals.
type arrival struct {
	at, heading geom.Vec
	entered     float64 // when the edge to here is needed
	ready       float64 // the earliest time for the next edge
	leaveBy     float64 // the latest time for it
	driven      float64 // s of driving since the start
	node        int32   // or offRoadmap
	parent      int32
	sibling     int32 // the arrival before it at the same node, plus 1 so that 0 is none
}

// move is an edge to try from an arrival, no sooner than a time.
type move struct {
	from  int32
	node  int32 // or toGoal
	after float64
}

// These stand in for the number of a node.
const (
	offRoadmap = -1 // an arrival on the way onto or off the roadmap
	toGoal     = -2 // the last move
)

const (
	// timeMargin is the seconds kept free around each edge, for the real times to differ.
	timeMargin = 0.15
	// noticeableWait is the seconds of waiting from which a move goes back into
	// the queue, as another may then get there first.
	noticeableWait = 0.05
	// queriesPerNode is enough work to search the whole roadmap.
	queriesPerNode = 20
)

// newSearch readies the table's one searcher, whose memory is used again.
func (c *candidate) newSearch(wanted request) *searcher {
	spec := c.owner.spec
	s := &c.table.searcher
	s.candidate = c
	s.request = wanted
	s.clearing = c.cruiseClearing() + timeMargin
	s.stopping = spec.MaxSpeed.Least() / spec.MaxAccel.Least()
	s.turning = math.Pi / 2 / spec.Model().TurnRate()
	return s
}

// searchRefuge finds a polyline from the candidate's end to the nearest node
// that suits and where the vehicle can stay for good.
func (c *candidate) searchRefuge(suits func(node int32) bool) *polyline {
	s := c.newSearch(request{isRefuge: suits, bound: math.Inf(1)})
	return s.run(0, queriesPerNode*c.roads.Len())
}

// searchTarget finds a polyline from the candidate's end that reaches a target
// for less than a bound. With little work it first looks for the best one, which
// may go another way round. Then it takes its turn in the narrow ways of the
// free-flow path, and only looks for somewhere to wait.
func (c *candidate) searchTarget(to *target, free *freeFlowPath, bound float64) *polyline {
	// Each pass has a weight, and a budget of queries that grows with the distance.
	const (
		carefulWeight, carefulQueries, carefulPerEdge = 1.12, 1000, 8
		greedyWeight, greedyQueries, greedyPerEdge    = 2, 4000, 20
	)
	s := c.newSearch(request{goal: c.roads.GoalPose(to.pose(), c.vehicle), price: c.owner.price(to.Loaded), bound: bound})
	s.stays = s.stays[:0]
	for _, safe := range c.safeIntervals(geom.Disc(to.At, c.owner.reach), 0) {
		safe.to -= s.stopping + to.Stay + s.clearing
		longEnough := safe.to > safe.from && (!to.final || safe.endless())
		if longEnough {
			s.stays = append(s.stays, safe)
		}
	}
	edges := int(c.span(to, free) / c.owner.reach)
	if !to.provisional {
		line := s.run(carefulWeight, carefulQueries+carefulPerEdge*edges)
		if exhausted := s.open.Len() == 0; line != nil || exhausted {
			return line
		}
	}
	s.soonest = c.turnThroughNarrows(free, to) - s.stopping
	budget := carefulQueries + carefulPerEdge*edges
	if nothingInHand := math.IsInf(bound, 1); nothingInHand {
		budget = greedyQueries + greedyPerEdge*edges
		if len(c.table.obstacles.blocks) > 0 || c.owner.stranded() {
			budget += queriesPerNode * c.roads.Len() // the way round may be far longer than the estimates say
		}
	}
	return s.run(greedyWeight, budget)
}

// run is a weighted A* search that gives up after so many queries of the index.
func (s *searcher) run(weight float64, queries int) *polyline {
	t := s.table
	s.reset(weight)
	s.start()
	for limit := t.queries + queries; s.open.Len() > 0 && t.queries < limit; {
		_, m := s.open.Pop()
		if m.node == toGoal {
			if line := s.finish(m); line != nil {
				return line
			}
			continue
		}
		a, reached := s.cross(m)
		if !reached {
			continue
		}
		canStayForGood := math.IsInf(s.arrivals[a].leaveBy, 1)
		if s.isRefuge != nil && canStayForGood && s.isRefuge(m.node) {
			return s.trace(a, s.arrivals[a].ready)
		}
		s.expand(a)
	}
	return nil
}

// reset forgets the last run, at the cost of what that touched and not of the whole roadmap.
func (s *searcher) reset(weight float64) {
	for _, a := range s.arrivals {
		if a.node != offRoadmap {
			s.latest[a.node] = 0
		}
	}
	if len(s.latest) < s.roads.Len() {
		s.latest = make([]int32, s.roads.Len())
	}
	s.arrivals = s.arrivals[:0]
	s.weight = weight
	s.open.Clear()
	s.edges.reset()
}

// start leads from each label of the candidate's end onto the roadmap.
func (s *searcher) start() {
	const nearby = 6 // reaches; to a goal that is closer, the roadmap would be a detour
	last := s.last()
	links := s.roads.Departures(s.last().pose(), s.vehicle)
	goalIsNear := s.goal != nil && last.To.Dist(s.goal.At) < nearby*s.owner.reach
	for _, i := range s.frontier {
		from := s.table.labels[i]
		first := int32(len(s.arrivals))
		s.arrivals = append(s.arrivals, arrival{
			at:      last.To,
			heading: last.Exit(),
			ready:   s.departure(from),
			leaveBy: from.end - minHeadway,
			node:    offRoadmap,
			parent:  noParent,
		})
		for _, link := range links {
			if a, reached := s.follow(first, link.Via); reached {
				s.push(a, link.Node, 0)
			}
		}
		if goalIsNear && s.roads.OpenBetween(s.last().pose(), roadmap.Pose{At: s.goal.At}, s.vehicle) {
			s.push(first, toGoal, 0)
		}
	}
}

// follow drives through points off the roadmap, as early as it can.
func (s *searcher) follow(a int32, via []geom.Vec) (end int32, reached bool) {
	for _, p := range via {
		if a, reached = s.enter(a, p, offRoadmap, 0); !reached {
			return 0, false
		}
	}
	return a, true
}

// cost returns the seconds for an edge, and for turning into it.
func (s *searcher) cost(from *arrival, to geom.Vec) (seconds float64, heading geom.Vec) {
	// A right angle is driven as an arc, which costs only these shares of a
	// full stop and of a turn on the spot.
	const stopShare, turnShare = 0.35, 0.3
	heading = to.Sub(from.at).Unit()
	seconds = s.roads.Cruise(from.at, to)
	if from.heading != (geom.Vec{}) {
		bend := 1 - heading.Dot(from.heading) // 0 straight on, 1 at a right angle
		seconds += bend * (stopShare*s.stopping + turnShare*bend*s.turning)
	}
	return seconds, heading
}

// push queues a move, unless it cannot lead to anything new within the bound.
func (s *searcher) push(from, node int32, after float64) {
	a := &s.arrivals[from]
	after = max(after, a.ready)
	if after > a.leaveBy {
		return
	}
	var seconds, left float64
	if node == toGoal {
		seconds, _ = s.cost(a, s.goal.At)
	} else {
		if s.goal != nil {
			left = s.goal.Least(node)
		}
		seconds, _ = s.cost(a, s.roads.At(node))
		after = s.firstUndominated(node, after+seconds) - seconds
		if after > a.leaveBy || after > neverThreshold {
			return
		}
	}
	there := after + seconds + left
	if s.goal != nil {
		// Getting there before the station is free gains nothing.
		i := slices.IndexFunc(s.stays, func(stay interval) bool { return stay.to >= there })
		if i < 0 {
			return
		}
		there = max(there, s.stays[i].from)
	}
	cost := max(there, s.soonest) + s.price*(a.driven+seconds+left)
	if cost+(1+s.price)*s.stopping < s.bound-negligibleDelay {
		s.open.Push(cost+(s.weight-1)*(1+s.price)*left, move{from, node, after})
	}
}

// firstUndominated returns the first time from ready on at which arriving at a
// node is new: not to be had by an earlier arrival and a wait.
func (s *searcher) firstUndominated(node int32, ready float64) float64 {
	const justAfter = 0.1 // s, to be clear of the interval that is already known
	for i := s.latest[node]; i > 0; {
		a := &s.arrivals[i-1]
		dominated := a.ready <= ready+sameTime && ready <= a.leaveBy+s.clearing
		if !dominated {
			i = a.sibling
			continue
		}
		ready = a.leaveBy + s.clearing + justAfter
		if math.IsInf(ready, 1) {
			break
		}
		i = s.latest[node] // the arrivals are in no order of time, so look at all again
	}
	return ready
}

// cross takes a move from the queue, and leaves the edge's later intervals there.
func (s *searcher) cross(m move) (a int32, reached bool) {
	at := s.roads.At(m.node)
	seconds, _ := s.cost(&s.arrivals[m.from], at)
	if s.firstUndominated(m.node, m.after+seconds) > m.after+seconds {
		s.push(m.from, m.node, m.after)
		return 0, false
	}
	if a, reached = s.enter(m.from, at, m.node, m.after); !reached {
		return 0, false
	}
	if entered := s.arrivals[a].entered; entered > m.after+noticeableWait {
		s.arrivals = s.arrivals[:a]
		s.push(m.from, m.node, entered)
		return 0, false
	}
	s.arrivals[a].sibling = s.latest[m.node]
	s.latest[m.node] = a + 1
	s.push(m.from, m.node, s.arrivals[a].leaveBy+s.clearing)
	return a, true
}

// enter adds the earliest arrival at the end of a line.
func (s *searcher) enter(from int32, to geom.Vec, node int32, after float64) (a int32, reached bool) {
	const (
		tightStart = 2    // s in which another vehicle may be timed to follow the old plan closely
		rounding   = 1e-9 // s
	)
	start := &s.arrivals[from]
	seconds, heading := s.cost(start, to)
	after = max(after, start.ready)
	clearing := s.clearing
	if after < s.arrivals[0].ready+tightStart {
		clearing = minHeadway
	}
	for _, safe := range s.safeIntervalsTo(start, to, node) {
		entered := max(after, safe.from+timeMargin)
		if entered > start.leaveBy+rounding {
			break
		}
		if entered+seconds+clearing <= safe.to {
			s.arrivals = append(s.arrivals, arrival{
				at:      to,
				heading: heading,
				entered: entered,
				ready:   entered + seconds,
				leaveBy: safe.to - clearing,
				driven:  start.driven + seconds,
				node:    node,
				parent:  from,
			})
			return int32(len(s.arrivals) - 1), true
		}
	}
	return 0, false
}

// expand queues the moves from an arrival at a node: along its edges, and to the goal.
func (s *searcher) expand(a int32) {
	node := s.arrivals[a].node
	for _, e := range s.roads.Edges(node) {
		if s.roads.Admits(e.To, s.vehicle) {
			s.push(a, e.To, 0)
		}
	}
	if s.goal == nil || !s.goal.Near(node) {
		return
	}
	for _, link := range s.goal.Links {
		if link.Node == node {
			via := slices.Clone(link.Via)
			slices.Reverse(via)
			if end, reached := s.follow(a, via); reached {
				s.push(end, toGoal, 0)
			}
		}
	}
}

// finish takes the last line, and returns the polyline if the stay can follow in time.
func (s *searcher) finish(m move) *polyline {
	a, reached := s.enter(m.from, s.goal.At, offRoadmap, m.after)
	if !reached {
		return nil
	}
	end := s.arrivals[a]
	if end.entered > m.after+noticeableWait {
		s.push(m.from, toGoal, end.entered)
		return nil
	}
	for _, stay := range s.stays {
		if begin := max(end.ready, stay.from); begin <= stay.to && begin <= end.leaveBy {
			return s.trace(a, begin)
		}
	}
	s.push(m.from, toGoal, end.leaveBy+s.clearing)
	return nil
}

// trace follows an arrival back to the start. It returns nil if that is no distance.
func (s *searcher) trace(a int32, at float64) *polyline {
	line := &polyline{arrival: at + s.stopping}
	for ; a != noParent; a = s.arrivals[a].parent {
		point := s.arrivals[a].at
		if n := len(line.points); n == 0 || line.points[n-1].Dist(point) > noLength {
			line.points = append(line.points, point)
			line.times = append(line.times, at)
		}
		at = s.arrivals[a].entered
	}
	slices.Reverse(line.points)
	slices.Reverse(line.times)
	if len(line.points) < 2 {
		return nil
	}
	line.points[0] = s.last().To
	return line
}
