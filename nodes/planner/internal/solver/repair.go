package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
)

const (
	// crowdedShare is the share by which waits must put off a plan's end for it to
	// be repaired. Below that, the model's error is as large as what it could gain.
	crowdedShare = 0.03
	// jammedShare is that from which the times of lone vehicles say so little
	// that it is not worth solving on them again.
	jammedShare = 0.15
	// changesPerPair bounds the changes that are tried, for each pair of tasks.
	changesPerPair = 40
	// ruleShare is the most of a repair's effort that goes into plans by rule, and changesPerRule
	// what one of those counts as, in changes for each task.
	ruleShare, changesPerRule = 0.5, 4
	// iterationEffort is what an iteration of the plain search costs, in stops played.
	iterationEffort = 150
	// searchEffort is what a search of the roadmap costs, in stops played.
	searchEffort = 1500
)

// repairBudget bounds a search on the played value.
type repairBudget struct {
	changesPerTask int
	effort         int // in stops played
}

// The fleet stands during the first solve, which shapes the whole job. Later ones come every second.
var (
	firstRepair = repairBudget{changesPerTask: 2000, effort: 15_000_000}
	laterRepair = repairBudget{changesPerTask: 8, effort: 150_000}
)

// within returns the budget, cut down to a count of iterations that a user has given. 0 is no count.
func (b repairBudget) within(iterations int) repairBudget {
	if iterations > 0 && iterations < b.effort/iterationEffort {
		b.effort = iterations * iterationEffort
	}
	return b
}

// stage lets the event model play the Problem's routes. It is a playout.Plans.
type stage struct {
	*problem
	fixed  []script           // of each of the Problem's vehicles
	others []playout.Route    // of the vehicles that only end what they have begun
	all    []playout.Route    // the memory for one play
	stops  [][][]playout.Stop // by the Problem's vehicle and task, without the way there; nil until needed
	played int                // stops, so far
}

func (p *problem) newStage() *stage {
	s := &stage{problem: p, fixed: make([]script, len(p.vehicles)), stops: make([][][]playout.Stop, len(p.vehicles))}
	scripts := make([]script, len(p.fixed))
	p.writeScripts(func() {
		for v, visits := range p.fixed {
			scripts[v] = p.newScript(v)
			for _, visit := range visits {
				p.addVisit(&scripts[v], visit, 0)
			}
		}
	})
	for v, fixed := range scripts {
		if i := slices.Index(p.vehicles, v); i >= 0 {
			s.fixed[i] = fixed
		} else if len(p.fixed[v]) > 0 {
			s.others = append(s.others, unforeseen(fixed.Route))
		}
	}
	return s
}

// Route returns the stops of the Problem's vehicle i, from its fixed tasks to its bay.
func (s *stage) Route(i int, tasks []int, spare []playout.Stop) (playout.Route, bool) {
	if math.IsInf(s.Cost(i, tasks), 1) {
		return playout.Route{}, false
	}
	r, route := &s.Vehicles[i], s.fixed[i]
	route.Stops = append(spare, route.Stops...)
	place, clock := r.Start, r.Ready
	for _, t := range tasks {
		stops, task := s.stopsOf(i, t), &s.snapshot.Tasks[s.tasks[t]]
		clock += r.Travel.At(place, s.Tasks[t].At)
		s.addStop(&route, task.At, stops[0].Stay, clock, stops[0].Work)
		route.Stops = append(route.Stops, stops[1:]...)
		place = s.Tasks[t].To
		clock += r.Work[t]
		route.at = task.End()
		route.clock = clock
	}
	if place != r.End || len(tasks) > 0 {
		clock += r.Travel.At(place, r.End)
	}
	s.addStop(&route, s.config.Vehicles[route.vehicle].Bay, nil, clock, 0)
	return unforeseen(route.Route), true
}

// unforeseen takes the waits that the coordinator foresees out of a route. It foresees
// them only for the present routes, so any change would seem to escape the queue.
func unforeseen(route playout.Route) playout.Route {
	route.Stops[0].Earliest = 0
	return route
}

// stopsOf returns the stops of the Problem's task t for a vehicle that stands at the first.
func (s *stage) stopsOf(i, t int) []playout.Stop {
	if len(s.vehicles) > largeFleet { // to keep them for each vehicle and task would take too much memory
		return s.findStops(i, t)
	}
	if s.stops[i] == nil {
		s.stops[i] = make([][]playout.Stop, len(s.Tasks))
	}
	if s.stops[i][t] == nil {
		s.stops[i][t] = s.findStops(i, t)
	}
	return s.stops[i][t]
}

func (s *stage) findStops(i, t int) []playout.Stop {
	v := s.vehicles[i]
	alone := script{vehicle: v, at: s.snapshot.Tasks[s.tasks[t]].At}
	s.addVisit(&alone, s.visit(v, s.tasks[t], 0), 0)
	return alone.Stops
}

// Play plays a route for each of the Problem's vehicles, among the other vehicles.
func (s *stage) Play(routes []playout.Route, pace func(route, stop int) float64) *playout.Result {
	s.all = append(append(s.all[:0], routes...), s.others...)
	for _, route := range s.all {
		for i := range route.Stops {
			s.played += 1 + len(route.Stops[i].Crossings)
		}
	}
	return s.play(s.all, pace)
}

// ends returns when each of the Problem's vehicles is home, and when it would be if it were alone.
func (s *stage) ends(tasks [][]int) (played, lone []float64) {
	routes := make([]playout.Route, len(tasks))
	lone = make([]float64, len(tasks))
	s.writeScripts(func() {
		for i := range tasks {
			routes[i], _ = s.Route(i, tasks[i], nil) // one that cannot be driven has no stops, and makes no one wait
			lone[i] = routes[i].LoneTime()
		}
	})
	return slices.Clone(s.Play(routes, nil).Ends[:len(tasks)]), lone
}

// times returns the Cost of each route, with its waits.
func (s *stage) times(tasks [][]int) []float64 {
	times, _ := s.ends(tasks)
	for i, played := range times {
		if cost := s.Cost(i, tasks[i]); played < cost+s.config.Tick {
			times[i] = cost
		}
	}
	return times
}

// putOff reports whether waits put off the end of routes by more than a share.
// Where the model cannot judge the narrow ways, only the queues at stations count.
func (s *stage) putOff(routes [][]int, share float64) bool {
	played, lone := s.ends(routes)
	if slices.ContainsFunc(s.all, worksInNarrowWay) {
		played = s.play(withoutCrossings(s.all), nil).Ends[:len(routes)]
	}
	return slices.Max(played)-slices.Max(lone) > max(share*slices.Max(lone), s.config.Settings.Tolerance)
}

// queuesAtStations reports whether the stations alone put off the end of routes by a share worth repairing.
func (s *stage) queuesAtStations(routes [][]int) bool {
	_, lone := s.ends(routes)
	played := s.play(withoutCrossings(s.all), nil).Ends[:len(routes)]
	return slices.Max(played) > (1+crowdedShare)*slices.Max(lone)
}

// withoutCrossings returns copies of routes that lead through no narrow way.
func withoutCrossings(routes []playout.Route) []playout.Route {
	routes = slices.Clone(routes)
	for r := range routes {
		routes[r].Stops = slices.Clone(routes[r].Stops)
		for i := range routes[r].Stops {
			routes[r].Stops[i].Crossings = nil
		}
	}
	return routes
}

// worksInNarrowWay reports whether a route has a station inside a narrow way. The model
// does not see how such work holds up those behind, and would take it for a gain.
func worksInNarrowWay(route playout.Route) bool {
	return slices.ContainsFunc(route.Stops, func(stop playout.Stop) bool {
		last := len(stop.Crossings) - 1
		return stop.Stay != nil && last >= 0 && stop.Crossings[last].To == 1
	})
}

// repair searches on the played value, from the best of some plans.
func (s *stage) repair(plans [][][]int, budget repairBudget, o routing.Options) [][]int {
	best, bestValue := plans[0], playout.Judge(s, plans[0])
	consider := func(routes [][]int) {
		if value := playout.Judge(s, routes); value < bestValue {
			best, bestValue = routes, value
		}
	}
	for _, routes := range plans[1:] {
		consider(routes)
	}
	effort := func() int { return s.played + searchEffort*s.resources.Searches() }
	before := effort()
	mayTryRule := func(tried int) bool {
		afterOneMore := effort() - before + len(s.Tasks)*len(s.Tasks) // each task is ranked whenever one is taken
		return !stopped(o) && tried*changesPerRule < budget.changesPerTask && float64(afterOneMore) < ruleShare*float64(budget.effort)
	}
	if mayTryRule(0) && s.queuesAtStations(best) { // the rules know nothing of narrow ways
		if built := s.bestByRule(o.Seed, mayTryRule); built != nil {
			consider(built)
		}
	}
	consider(playout.Improve(s, best, o.Seed, func(tried int) float64 {
		if stopped(o) {
			return 1
		}
		perTask := min(budget.changesPerTask, changesPerPair*len(s.Tasks))
		byChanges := float64(tried) / float64(perTask*len(s.Tasks))
		return max(byChanges, float64(effort()-before)/float64(budget.effort))
	}))
	return best
}

// withWaits returns a plan for routes, whose makespan includes their waits.
func (s *stage) withWaits(routes [][]int, lone routing.Plan) routing.Plan {
	const tie = 1e-9 // the share by which two times may differ through rounding alone
	makespan := slices.Max(s.times(routes))
	stillBest := lone.Optimal && makespan <= lone.Makespan*(1+tie)
	return routing.Plan{Routes: routes, Makespan: makespan, LowerBound: min(lone.LowerBound, makespan), Optimal: stillBest}
}
