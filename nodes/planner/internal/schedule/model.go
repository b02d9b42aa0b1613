package schedule

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
)

// The three aims are put in order by their prices, each far above the next. A
// second of the objective costs about 1.
const (
	// fullLatePrice is what a second of lateness costs when plans are compared.
	fullLatePrice = 1e3
	// anyLateLegs is the lateness, in typical legs, that is added to a plan that has any.
	anyLateLegs = 1
	// The waiting of the lowest raised priority costs lowestRankPrice, and each
	// further one rankFactor times more. Many ranks share the range up to
	// highestRankPrice, above which the objective would be lost in rounding.
	lowestRankPrice, highestRankPrice, rankFactor = 1e7, 1e12, 100
)

const (
	// meanEndShare is what the vehicles' mean end counts beside the last one's. It
	// leads the search across the many plans that have the same makespan.
	meanEndShare = 0.3
	// streamTravelPrice is what a second of driving costs beside a second of lead
	// time. The orders that are not known yet will wait for it.
	streamTravelPrice = 1.0
	// idleTravelShare keeps a vehicle with time to spare from driving for nothing.
	idleTravelShare = 0.05
	// rounding is the amount by which sums of times or loads may be off.
	rounding = 1e-9
)

// none stands for no vehicle, stop or task.
const none = -1

// model is a problem as the search reads it, with all stops in one list.
type model struct {
	*Problem
	stops []stop
	tasks []taskFacts
	// linked says that some task follows another, so that routes depend on each other.
	linked bool

	makespanPrice float64   // of a second of the last vehicle's end
	endPrice      float64   // of a second of each vehicle's end
	travelPrice   []float64 // of a second of driving, by vehicle
}

type stop struct {
	Stop
	Visit   Visit
	weight  float64 // cost of a second by which it starts later
	handles int     // change in the number of tasks in hand
	last    bool    // of its task
}

type taskFacts struct {
	first, count int   // its stops
	followers    []int // the tasks that have it in After
	depth        int   // the longest chain of tasks before it; none if it is behind a cycle
	priority     int   // its own, or that of a follower if that is higher
	urgency      float64
	deadline     float64 // the soonest of its limits
	bound        bool    // it cannot be taken out of its route
}

func newModel(p *Problem) *model {
	m := &model{Problem: p, tasks: make([]taskFacts, len(p.Tasks))}
	stops := 0
	for t := range p.Tasks {
		stops += len(p.Tasks[t].Stops)
	}
	m.stops = make([]stop, 0, stops)
	for t := range p.Tasks {
		m.addTask(t)
	}
	for _, v := range p.Vehicles {
		for _, visit := range v.Route[:v.Fixed] {
			m.tasks[visit.Task].bound = true
		}
	}
	m.orderChains()
	m.pricePriorities()
	m.priceObjective()
	return m
}

func (m *model) addTask(t int) {
	given, facts := &m.Tasks[t], &m.tasks[t]
	facts.first = len(m.stops)
	facts.count = len(given.Stops)
	facts.priority = given.Priority
	facts.bound = given.InHand || given.Bound
	facts.deadline = math.Inf(1)
	for i, s := range given.Stops {
		m.stops = append(m.stops, stop{Stop: s, Visit: Visit{t, i}})
		facts.deadline = min(facts.deadline, s.Latest, s.Due)
	}
	if !given.InHand {
		m.stops[facts.first].handles++
	}
	last := &m.stops[len(m.stops)-1]
	last.handles--
	last.last = true
	for _, before := range given.After {
		m.tasks[before].followers = append(m.tasks[before].followers, t)
		m.linked = true
	}
}

// orderChains finds each task's depth, and hands priorities on to the tasks that must come first.
func (m *model) orderChains() {
	if !m.linked {
		return
	}
	waitsFor := make([]int, len(m.tasks))
	var order []int
	for t := range m.tasks {
		waitsFor[t] = len(m.Tasks[t].After)
		if waitsFor[t] == 0 {
			order = append(order, t)
		}
	}
	for i := 0; i < len(order); i++ {
		facts := &m.tasks[order[i]]
		for _, t := range facts.followers {
			m.tasks[t].depth = max(m.tasks[t].depth, facts.depth+1)
			waitsFor[t]--
			if waitsFor[t] == 0 {
				order = append(order, t)
			}
		}
	}
	for _, t := range slices.Backward(order) {
		for _, before := range m.Tasks[t].After {
			m.tasks[before].priority = max(m.tasks[before].priority, m.tasks[t].priority)
		}
	}
	for t, count := range waitsFor {
		if count > 0 {
			m.tasks[t].depth = none
		}
	}
}

func (m *model) pricePriorities() {
	levels := []int{0}
	for t := range m.tasks {
		if m.tasks[t].priority != 0 {
			levels = append(levels, m.tasks[t].priority)
		}
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	steps := max(len(levels)-2, 1)
	factor := min(rankFactor, math.Pow(highestRankPrice/lowestRankPrice, 1/float64(steps)))
	for t := range m.tasks {
		facts := &m.tasks[t]
		rank, _ := slices.BinarySearch(levels, facts.priority)
		if rank > 0 && !m.Tasks[t].InHand {
			facts.urgency = lowestRankPrice * math.Pow(factor, float64(rank-1)) * (1 + m.Tasks[t].Age)
			m.stops[facts.first].weight = facts.urgency
		}
	}
}

func (m *model) priceObjective() {
	m.travelPrice = make([]float64, len(m.Vehicles))
	fastest := 0.0
	for _, v := range m.Vehicles {
		fastest = max(fastest, v.Speed)
	}
	fleet := float64(len(m.Vehicles))
	for i, v := range m.Vehicles {
		switch m.Objective {
		case task.Travel:
			m.travelPrice[i] = v.Speed / fastest
		case task.LeadTime:
			m.travelPrice[i] = streamTravelPrice
		default:
			m.travelPrice[i] = idleTravelShare
			m.makespanPrice = fleet
			m.endPrice = meanEndShare
		}
	}
	if m.Objective == task.LeadTime {
		for t, facts := range m.tasks {
			m.stops[facts.first+facts.count-1].weight += 1 + m.Tasks[t].Age
		}
	}
}

// leg returns the seconds that a vehicle needs from one place to another.
func (v *Vehicle) leg(from, to int) float64 {
	if to == Anywhere {
		return 0
	}
	return v.Travel.At(from, to)
}

// limit returns the latest start at which a stop is punctual.
func (s *stop) limit(work float64) float64 {
	if byDue := s.Due - work; byDue < s.Latest {
		return byDue
	}
	return s.Latest
}
