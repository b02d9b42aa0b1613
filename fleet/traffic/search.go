package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// searcher does safe-interval path planning on the roadmap. It only proposes a
// way: its times are a cruising vehicle's, and fit then finds the real ones.
// An edge is checked against the traffic when it is taken from the queue, not
// when it is put there, as most never are.
type searcher struct {
	*draft
	to     *target
	goal   *roadmap.Goal         // nil when any refuge will do
	refuge func(node int32) bool // nil when there is a goal
	stays  []span                // when a stay at the goal can begin

	greed, bound float64
	lag, stop    float64 // s that an edge is held after the next is needed; s lost by stopping
	turning      float64 // s for a right angle on the spot

	arrivals []arrival
	latest   []int32 // each node's last arrival, plus 1
	open     queue.Queue[move]
}

// arrival is a way to be at the end of an edge, within one of its safe intervals.
type arrival struct {
	at, heading geom.Vec
	entered     float64 // when the edge to here is needed
	ready, last float64 // the earliest and the latest time for the next
	node        int32   // −1 off the roadmap
	parent      int32
	sibling     int32 // the arrival before it at the same node, plus 1
}

// move is an edge to try from an arrival, no sooner than a time.
type move struct {
	from, node int32 // node is −1 for the goal
	after      float64
}

// pad is the seconds kept free around each edge, for the real times to differ.
const pad = 0.15

// search finds a way from the draft's end that arrives before a bound: to a
// target, or else to the nearest refuge. It first looks for a good one with
// little work, and then for any.
func (d *draft) search(to *target, refuge func(node int32) bool, bound float64) *way {
	s, spec := &d.table.searcher, d.listing.spec
	s.draft, s.to, s.goal, s.refuge, s.bound = d, to, nil, refuge, bound
	s.lag, s.stop = d.cruiseLag()+pad, spec.MaxSpeed.Least()/spec.MaxAccel.Least()
	s.turning = math.Pi / 2 / spec.Model().TurnRate()
	if refuge != nil {
		return s.run(0, 20*d.roads.Len())
	}
	s.goal = d.roads.Goal(to.At, d.vehicle)
	s.stays = s.stays[:0]
	for _, w := range d.windows(geom.Disc(to.At, d.listing.reach), 0) {
		if w.to -= s.stop + to.Stay + s.lag; w.to > w.from && (!to.final || math.IsInf(w.to, 1)) {
			s.stays = append(s.stays, w)
		}
	}
	edges := int(d.last().To.Dist(to.At) / d.listing.reach)
	if !to.rough {
		if w := s.run(1.12, 1500+12*edges); w != nil || s.open.Len() == 0 {
			return w
		}
	}
	most := 4000 + 20*edges
	if math.IsInf(bound, 1) && d.table.obstacles.any {
		most += 20 * d.roads.Len() // the way round may be far longer than the estimates say
	}
	return s.run(2, most)
}

func (s *searcher) run(greed float64, queries int) *way {
	t := s.table
	for _, a := range s.arrivals {
		if a.node >= 0 {
			s.latest[a.node] = 0
		}
	}
	if len(s.latest) < s.roads.Len() {
		s.latest = make([]int32, s.roads.Len())
	}
	s.arrivals, s.greed = s.arrivals[:0], greed
	s.open.Clear()
	s.start()
	for limit := t.queries + queries; s.open.Len() > 0 && t.queries < limit; {
		_, m := s.open.Pop()
		if m.node < 0 {
			if w := s.finish(m); w != nil {
				return w
			}
		} else if a, reached := s.cross(m); reached {
			if s.refuge != nil && math.IsInf(s.arrivals[a].last, 1) && s.refuge(m.node) {
				return s.trace(a, s.arrivals[a].ready)
			}
			s.expand(a)
		}
	}
	return nil
}

// start leads from each label of the draft's end onto the roadmap.
func (s *searcher) start() {
	last := s.last()
	links := s.roads.Links(last.To, s.vehicle)
	for _, i := range s.front {
		from := s.table.labels[i]
		ready := s.departure(from)
		first := int32(len(s.arrivals))
		s.arrivals = append(s.arrivals, arrival{at: last.To, heading: last.Exit(), ready: ready, last: from.end - yield, node: -1, parent: -1})
		for _, link := range links {
			if a, reached := s.follow(first, link.Via); reached {
				s.push(a, link.Node, 0)
			}
		}
		if s.goal != nil && s.roads.Open(last.To, s.goal.At, s.vehicle) && last.To.Dist(s.goal.At) < 6*s.listing.reach {
			s.push(first, -1, 0)
		}
	}
}

// follow drives through points off the roadmap, as early as it can.
func (s *searcher) follow(a int32, via []geom.Vec) (end int32, reached bool) {
	for _, p := range via {
		if a, reached = s.enter(a, p, -1, 0); !reached {
			return 0, false
		}
	}
	return a, true
}

// cost returns the seconds for an edge, and for turning into it.
func (s *searcher) cost(from *arrival, to geom.Vec) (seconds float64, heading geom.Vec) {
	heading = to.Sub(from.at).Unit()
	seconds = path.Cruise(s.listing.spec, from.at, to)
	if from.heading != (geom.Vec{}) {
		bend := 1 - heading.Dot(from.heading)
		seconds += bend * (0.35*s.stop + 0.3*bend*s.turning)
	}
	return seconds, heading
}

func (s *searcher) push(from, node int32, after float64) {
	a := &s.arrivals[from]
	if after = max(after, a.ready); after > a.last {
		return
	}
	var at geom.Vec
	var left float64
	if node < 0 {
		at = s.goal.At
	} else if at = s.roads.At(node); s.goal != nil {
		left = s.goal.Least(node)
	}
	seconds, _ := s.cost(a, at)
	if node >= 0 {
		if after = s.fresh(node, after+seconds) - seconds; after > a.last || after > horizon {
			return
		}
	}
	there := after + seconds + left
	if s.goal != nil {
		// Getting there before the station is free gains nothing.
		i := slices.IndexFunc(s.stays, func(w span) bool { return w.to >= there })
		if i < 0 {
			return
		}
		there = max(there, s.stays[i].from)
	}
	if there+s.stop < s.bound-goodEnough {
		s.open.Push(there+(s.greed-1)*left, move{from, node, after})
	}
}

// fresh returns the first time from ready on at which arriving at a node is
// new: not to be had by an earlier arrival and a wait.
func (s *searcher) fresh(node int32, ready float64) float64 {
	for i := s.latest[node]; i > 0; {
		a := &s.arrivals[i-1]
		if i = a.sibling; a.ready <= ready+0.02 && ready <= a.last+s.lag {
			ready, i = a.last+s.lag+0.1, s.latest[node]
			if math.IsInf(ready, 1) {
				break
			}
		}
	}
	return ready
}

// cross takes a move from the queue, and leaves the edge's later intervals there.
func (s *searcher) cross(m move) (a int32, reached bool) {
	at := s.roads.At(m.node)
	seconds, _ := s.cost(&s.arrivals[m.from], at)
	if s.fresh(m.node, m.after+seconds) > m.after+seconds {
		s.push(m.from, m.node, m.after)
		return 0, false
	}
	if a, reached = s.enter(m.from, at, m.node, m.after); !reached {
		return 0, false
	}
	if entered := s.arrivals[a].entered; entered > m.after+0.05 {
		s.arrivals = s.arrivals[:a] // it must wait, and others may get here first
		s.push(m.from, m.node, entered)
		return 0, false
	}
	s.arrivals[a].sibling, s.latest[m.node] = s.latest[m.node], a+1
	s.push(m.from, m.node, s.arrivals[a].last+s.lag)
	return a, true
}

// enter adds the earliest arrival at the end of a line.
func (s *searcher) enter(from int32, to geom.Vec, node int32, after float64) (a int32, reached bool) {
	start := &s.arrivals[from]
	seconds, heading := s.cost(start, to)
	after = max(after, start.ready)
	lag := s.lag
	if after < s.arrivals[0].ready+2 {
		lag = yield // another vehicle may be timed to follow closely
	}
	for _, w := range s.windows(geom.Capsule(start.at, to, s.listing.reach), after-pad) {
		entered := max(after, w.from+pad)
		if entered > start.last+1e-9 {
			break
		}
		if entered+seconds+lag <= w.to {
			s.arrivals = append(s.arrivals, arrival{to, heading, entered, entered + seconds, w.to - lag, node, from, 0})
			return int32(len(s.arrivals) - 1), true
		}
	}
	return 0, false
}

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
				s.push(end, -1, 0)
			}
		}
	}
}

// finish takes the last line, and returns the way if the stay can follow in time.
func (s *searcher) finish(m move) *way {
	a, reached := s.enter(m.from, s.goal.At, -1, m.after)
	if !reached {
		return nil
	}
	end := s.arrivals[a]
	if end.entered > m.after+0.05 {
		s.push(m.from, -1, end.entered)
		return nil
	}
	for _, w := range s.stays {
		if begin := max(end.ready, w.from); begin <= w.to && begin <= end.last {
			return s.trace(a, begin)
		}
	}
	s.push(m.from, -1, end.last+s.lag)
	return nil
}

func (s *searcher) trace(a int32, at float64) *way {
	w := &way{arrival: at + s.stop}
	for ; a >= 0; a = s.arrivals[a].parent {
		if n := len(w.points); n == 0 || w.points[n-1].Dist(s.arrivals[a].at) > 1e-7 {
			w.points, w.times = append(w.points, s.arrivals[a].at), append(w.times, at)
		}
		at = s.arrivals[a].entered
	}
	slices.Reverse(w.points)
	slices.Reverse(w.times)
	if len(w.points) < 2 {
		return nil
	}
	w.points[0] = s.last().To
	return w
}
