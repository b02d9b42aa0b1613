package schedule

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The temperature falls from hot to cold typical legs: a plan that is worse by
	// that much is kept about one time in three.
	hot, cold = 1.0, 0.02
	// roundsPerTaskForHeat is how many rounds each task must get for a search to
	// start hot. A shorter one starts cooler, since it could not repair the harm.
	roundsPerTaskForHeat = 200
	// reviewEvery is the rounds between looks at the clock and at the price of lateness.
	reviewEvery = 32
	// The price of lateness moves by latePriceStep, and stays above lowestLatePrice.
	latePriceStep, lowestLatePrice = 1.05, 0.2
	// hotLatePrice is the most that it may be at a temperature of one typical leg.
	hotLatePrice = 4
)

// search is one run of ruin and recreate.
type search struct {
	inserter
	options    Options
	removed    []int          // the tasks that the round has taken out
	neighbours [][]int        // by stop; nil until asked for
	typicalLeg float64        // s
	queued     [][]TimedVisit // the memory for Options.Queues

	best      [][]int // the stops of each route
	bestScore float64
}

// Solve returns the best plan that it finds.
func Solve(p *Problem, o Options) *Plan {
	m := newModel(p)
	s := &search{options: o, neighbours: make([][]int, len(m.stops)), best: make([][]int, len(p.Vehicles)), bestScore: math.Inf(1)}
	s.inserter = inserter{state: newState(m), random: rand.New(rand.NewPCG(o.Seed, 0)), nextBlink: none}
	s.start()
	movable := 0
	for t := range s.tasks {
		if !s.unplanned(t) && !s.tasks[t].bound {
			movable++
		}
	}
	if movable > 0 {
		s.improve(movable)
	}
	return s.plan()
}

func (s *search) improve(movable int) {
	s.typicalLeg = s.meanLeg()
	s.nextBlink = 0
	s.steps = 0
	s.queued = make([][]TimedVisit, len(s.routes))
	cost, lateness := s.queuedTotals(s.totals())
	s.keepIfBest(cost, lateness)
	hottest := hot
	if s.options.Progress == nil {
		hottest = max(cold, hot*min(1, float64(s.options.Iterations)/float64(roundsPerTaskForHeat*movable)))
	}
	var temperature float64
	for round := 0; !s.spent(round); round++ {
		if round%reviewEvery == 0 {
			progress := s.progress(round)
			if progress >= 1 {
				break
			}
			temperature = s.typicalLeg * hottest * math.Pow(cold/hottest, progress)
			s.reviewLatePrice(lateness, temperature)
		}
		if !s.ruin() || !s.recreate() {
			s.undo()
			continue
		}
		bound := cost + s.latePrice*lateness + temperature*s.random.ExpFloat64()
		newCost, newLateness := s.totals()
		promising := newCost+s.latePrice*newLateness < bound || s.score(newCost, newLateness) < s.bestScore
		if promising { // waits can only make it worse
			newCost, newLateness = s.queuedTotals(newCost, newLateness)
			s.keepIfBest(newCost, newLateness)
		}
		if newCost+s.latePrice*newLateness < bound {
			cost, lateness = newCost, newLateness
			s.commit()
		} else {
			s.undo()
		}
	}
	s.restoreBest()
}

// spent reports whether the counts that bound the search are used up.
func (s *search) spent(round int) bool {
	o := &s.options
	outOfSteps := o.Steps > 0 && s.steps >= o.Steps
	return o.Progress == nil && (round >= o.Iterations || outOfSteps)
}

// progress returns the share of the search that is done.
func (s *search) progress(round int) float64 {
	o := &s.options
	select {
	case <-o.Stop:
		return 1
	default:
	}
	if o.Progress != nil {
		return o.Progress()
	}
	share := float64(round) / float64(o.Iterations)
	if o.Steps > 0 {
		share = max(share, float64(s.steps)/float64(o.Steps))
	}
	return share
}

// reviewLatePrice keeps the search at the edge of what is punctual. The way to a
// better punctual plan often leads through late ones, which the full price would bar.
// The price is bounded by the temperature, so that a search that stays late still anneals.
func (s *search) reviewLatePrice(lateness, temperature float64) {
	price := s.latePrice / latePriceStep
	if lateness > 0 {
		price = s.latePrice * latePriceStep
	}
	price = min(max(price, lowestLatePrice), hotLatePrice*s.typicalLeg/temperature, fullLatePrice)
	if price == s.latePrice {
		return
	}
	s.latePrice = price
	for v := range s.routes {
		if s.routes[v].lateness > 0 {
			s.sumUp(v)
		}
	}
}

// recreate puts the removed tasks back, and reports whether all have found a place.
func (s *search) recreate() bool {
	s.random.Shuffle(len(s.removed), func(i, j int) { s.removed[i], s.removed[j] = s.removed[j], s.removed[i] })
	const urgentFirstShare = 0.3
	if s.random.Float64() < urgentFirstShare {
		slices.SortStableFunc(s.removed, s.byUrgency)
	}
	for waiting := s.removed; len(waiting) > 0; {
		// A task whose forerunner is still out gets its turn in a later pass.
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, s.insert)
		if len(waiting) == before {
			return false
		}
	}
	return !s.linked || s.timeAll()
}

// score is what plans are compared by, whatever the search now charges for lateness.
func (s *search) score(cost, lateness float64) float64 {
	if lateness > 0 {
		return cost + fullLatePrice*(lateness+anyLateLegs*s.typicalLeg)
	}
	return cost
}

func (s *search) keepIfBest(cost, lateness float64) {
	score := s.score(cost, lateness)
	if !(score < s.bestScore-rounding) {
		return
	}
	s.bestScore = score
	for v := range s.routes {
		s.best[v] = s.best[v][:0]
		for i := range s.routes[v].visits() {
			s.best[v] = append(s.best[v], s.routes[v].nodes[i+1].stop)
		}
	}
}

func (s *search) restoreBest() {
	if math.IsInf(s.bestScore, 1) { // a vehicle has no way to its end, so no plan has a cost
		return
	}
	for v, stops := range s.best {
		r := &s.routes[v]
		end := r.nodes[len(r.nodes)-1]
		r.nodes = r.nodes[:1]
		for _, stop := range stops {
			r.nodes = append(r.nodes, s.newNode(v, stop))
		}
		r.nodes = append(r.nodes, end)
	}
	s.timeAll()
}

// meanLeg returns the mean seconds of driving to a planned stop, which sets the scale of the search.
func (s *search) meanLeg() float64 {
	var sum, count float64
	for v := range s.routes {
		for _, n := range s.routes[v].visits() {
			sum += n.leg
			count++
		}
	}
	return max(sum/count, rounding)
}

func (s *state) plan() *Plan {
	plan := &Plan{Routes: make([][]TimedVisit, len(s.routes)), Ends: make([]float64, len(s.routes))}
	for v := range s.routes {
		r := &s.routes[v]
		plan.Routes[v] = s.appendVisits(make([]TimedVisit, 0, len(r.visits())), v)
		for _, n := range r.nodes[1:] {
			plan.Travel += n.leg
		}
		plan.Ends[v] = r.end()
		plan.Lateness += r.lateness
	}
	for t := range s.tasks {
		if s.unplanned(t) {
			plan.Left = append(plan.Left, t)
		}
	}
	return plan
}

func (s *state) appendVisits(visits []TimedVisit, v int) []TimedVisit {
	for i := range s.routes[v].visits() {
		n := &s.routes[v].nodes[i+1]
		visits = append(visits, TimedVisit{s.stops[n.stop].Visit, n.arrival, n.start, n.finish})
	}
	return visits
}
