package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// Where stations set the pace, a good plan has vehicles come to them in step. Moving one task
// at a time seldom finds such a plan, since each move puts all that follows out of step. So plans
// are also built forwards in time: the vehicle that is free first takes the task that a priority rule
// ranks best, and books its stations. Which rule suits a site is found by trying.

// rule weighs what is known of a task when a vehicle could take it. All are seconds, and
// the task with the least sum is taken. A second of the vehicle's waiting weighs 1.
type rule struct {
	empty   float64 // the drive to the task, beyond what is usual for that task
	idle    float64 // for which a station with more work to come stands unused before it
	backlog float64 // the work still to come at its busiest station
	length  float64 // that the task itself takes
}

// firstRule is where the trying begins: it serves busy stations first, and long tasks before short ones.
var firstRule = rule{empty: 1, idle: 0.3, backlog: -0.3, length: -0.1}

// varied returns a rule near this one.
func (r rule) varied(random *rand.Rand) rule {
	const spread = 0.15
	vary := func(weight float64) float64 { return weight + spread*(1+math.Abs(weight))*random.NormFloat64() }
	return rule{vary(r.empty), vary(r.idle), vary(r.backlog), vary(r.length)}
}

// booking is the time for which a station is taken, with the seconds to drive in and to clear it.
type booking struct{ from, to float64 }

// calendar is what is known of one station while a plan is built.
type calendar struct {
	bookings []booking // in order of time
	backlog  float64   // s that the tasks without a vehicle will take of it
}

// firstGap returns the earliest booking of some seconds from a time on, its
// place among the others, and for how long the station is unused before it.
func (c *calendar) firstGap(from, seconds float64) (b booking, index int, idle float64) {
	index = len(c.bookings)
	for index > 0 && c.bookings[index-1].to > from {
		index--
	}
	for ; index < len(c.bookings) && c.bookings[index].from < from+seconds; index++ {
		from = c.bookings[index].to
	}
	idle = from
	if index > 0 {
		idle -= c.bookings[index-1].to
	}
	return booking{from, from + seconds}, index, max(idle, 0)
}

// builder builds plans for a stage by rules.
type builder struct {
	*stage
	usual []float64 // by task: the mean seconds of the drive to it from the ends of others
	begun []playout.Route
	times [][]playout.Times // of the begun routes

	calendars map[resource.ID]*calendar
}

func (s *stage) newBuilder() *builder {
	b := &builder{stage: s, usual: make([]float64, len(s.Tasks))}
	for i := range s.vehicles {
		route, _ := s.Route(i, nil, nil)
		route.Stops = route.Stops[:min(len(route.Stops), len(s.fixed[i].Stops))]
		b.begun = append(b.begun, route)
	}
	for _, times := range s.Play(b.begun, nil).Times {
		b.times = append(b.times, slices.Clone(times))
	}
	b.begun = append(b.begun, s.others...)
	for t := range s.Tasks {
		travel, count := s.Vehicles[b.someoneFor(t)].Travel, 0.0
		for _, before := range s.Tasks {
			if seconds := travel.At(before.To, s.Tasks[t].At); !math.IsInf(seconds, 1) {
				count++
				b.usual[t] += (seconds - b.usual[t]) / count
			}
		}
	}
	return b
}

// someoneFor returns one of the Problem's vehicles that can do a task.
func (b *builder) someoneFor(t int) int {
	for i := range b.Vehicles {
		if !math.IsInf(b.Vehicles[i].Work[t], 1) {
			return i
		}
	}
	return 0
}

func (b *builder) calendar(stay *resource.Stay) *calendar {
	if b.calendars[stay.Resource] == nil {
		b.calendars[stay.Resource] = new(calendar)
	}
	return b.calendars[stay.Resource]
}

// holding returns the seconds for which a stop takes its station.
func holding(stop *playout.Stop) float64 { return stop.Stay.Enter + stop.Work + stop.Stay.Clear }

// book takes a station for a stop that the vehicle could begin at a time, and returns when the work ends.
func (b *builder) book(stop *playout.Stop, ready float64) float64 {
	c := b.calendar(stop.Stay)
	taken, index, _ := c.firstGap(ready-stop.Stay.Enter, holding(stop))
	c.bookings = slices.Insert(c.bookings, index, taken)
	return taken.to - stop.Stay.Clear
}

// addBacklog adds a task's stops to the work that is to come at their stations, or with −1 takes them off.
func (b *builder) addBacklog(t int, sign float64) {
	stops := b.stopsOf(b.someoneFor(t), t)
	for i := range stops {
		b.calendar(stops[i].Stay).backlog += sign * holding(&stops[i])
	}
}

// rank returns a rule's sum for a vehicle that would be at a task's first station at a time.
func (b *builder) rank(r rule, i, t int, empty, arrival float64) float64 {
	var waiting, idle, backlog float64
	stops := b.stopsOf(i, t)
	for n := range stops {
		stop, c := &stops[n], b.calendar(stops[n].Stay)
		from := arrival + stop.Travel - stop.Stay.Enter
		taken, _, unused := c.firstGap(from, holding(stop))
		waiting += taken.from - from
		if c.backlog > backlog {
			backlog, idle = c.backlog, unused
		}
		arrival = taken.to - stop.Stay.Clear
	}
	b.played += len(stops)
	return waiting + r.empty*(empty-b.usual[t]) + r.idle*min(idle, backlog) + r.backlog*backlog + r.length*b.Vehicles[i].Work[t]
}

// build returns the plan that a rule makes, or nil if it leaves a task that no vehicle can get to.
func (b *builder) build(r rule) [][]int {
	b.calendars = map[resource.ID]*calendar{}
	for route := range b.begun {
		for n, times := range b.times[route] {
			b.book(&b.begun[route].Stops[n], times.Start)
		}
	}
	freeAt, places := make([]float64, len(b.Vehicles)), make([]int, len(b.Vehicles))
	for i, v := range b.Vehicles {
		freeAt[i], places[i] = v.Ready, v.Start
		if times := b.times[i]; len(times) > 0 {
			freeAt[i] += times[len(times)-1].Finish - b.fixed[i].clock
		}
	}
	open := make([]int, len(b.Tasks))
	for t := range open {
		open[t] = t
		b.addBacklog(t, 1)
	}
	routes := make([][]int, len(b.Vehicles))
	for len(open) > 0 {
		i := slices.Index(freeAt, slices.Min(freeAt))
		if math.IsInf(freeAt[i], 1) {
			return nil
		}
		v := &b.Vehicles[i]
		chosen, least := -1, math.Inf(1)
		for n, t := range open {
			empty := v.Travel.At(places[i], b.Tasks[t].At)
			if math.IsInf(empty+v.Work[t], 1) {
				continue
			}
			if sum := b.rank(r, i, t, empty, freeAt[i]+empty); sum < least {
				chosen, least = n, sum
			}
		}
		if chosen < 0 {
			freeAt[i] = math.Inf(1)
			continue
		}
		t := open[chosen]
		open = slices.Delete(open, chosen, chosen+1)
		b.addBacklog(t, -1)
		freeAt[i] += v.Travel.At(places[i], b.Tasks[t].At)
		stops := b.stopsOf(i, t)
		for n := range stops {
			freeAt[i] = b.book(&stops[n], freeAt[i]+stops[n].Travel)
		}
		places[i] = b.Tasks[t].To
		routes[i] = append(routes[i], t)
	}
	return routes
}

// bestByRule tries rules near the one that has served best so far, for as long as goOn agrees.
// It returns the best plan that they made, or nil.
func (s *stage) bestByRule(seed uint64, goOn func(tried int) bool) (best [][]int) {
	b, random := s.newBuilder(), rand.New(rand.NewPCG(seed, 0))
	least := math.Inf(1)
	for tried, r := 0, s.rule; goOn(tried); tried, r = tried+1, s.rule.varied(random) {
		routes := b.build(r)
		if routes == nil {
			continue
		}
		if value := playout.Judge(s, routes); value < least {
			best, least, s.rule = routes, value, r
		}
	}
	return best
}
