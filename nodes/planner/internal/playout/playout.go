// Package playout values a plan by playing it through the resources that its
// vehicles share. It knows no geometry: only stops, their times, and who must
// wait for whom.
//
// It follows what the coordinator does. A station serves vehicles in the order
// in which they come. A narrow way carries one direction at a time; those that
// have waited go through as a convoy, and a latecomer joins a convoy if that
// costs the others less than it saves. No one waits longer than it takes to go round.
package playout

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// Route is what one vehicle is to do. Its way home is a last stop, with no Stay.
type Route struct {
	Ready float64 // s at which it can set off
	Stops []Stop
}

// LoneTime returns the seconds that the route takes if it never has to wait.
func (r *Route) LoneTime() (seconds float64) {
	for i := range r.Stops {
		seconds += r.Stops[i].Travel + r.Stops[i].Work
	}
	return seconds
}

// Stop is a drive, and the work at its end.
type Stop struct {
	resource.Leg
	Travel, Work float64 // s, for a lone vehicle
	Earliest     float64 // s before which the work may not begin
	After        []Ref   // stops that must have ended before it begins
}

// Ref names a stop of a plan.
type Ref struct{ Route, Stop int }

// Times is when a stop is made. Arrive is when the vehicle would be there if the station were free.
type Times struct{ Arrive, Start, Finish float64 }

// Result is what became of a plan. All times are in seconds.
type Result struct {
	// Times has each route's stops. Those that wait for each other in a circle are never made, and have +Inf.
	Times   [][]Times
	Ends    []float64 // of each route
	End     float64   // the latest of them
	Waiting []float64 // that each resource caused
	Uses    []int     // of each resource
}

// Player plays plans. It keeps its memory from one to the next, so a Result
// holds only until the next call. The zero value needs only its Resources.
type Player struct {
	Resources []resource.Resource
	// Delays, if not nil, has the seconds that have been learned for each resource: more for
	// each drive through a narrow way, and for each handover of a station.
	Delays []float64
	// Pace, if not nil, returns a factor for the Travel of a stop.
	Pace func(route, stop int) float64

	routes   []Route
	runners  []runner
	states   []state
	used     []resource.ID // those whose state is not fresh
	events   events
	stranded []int // runners that wait for a stop whose end is not known yet
	result   Result
}

// runner is how far one vehicle has got.
type runner struct {
	stop, crossing int     // the next of each
	setOff         float64 // when the leg began, moved on by the waits since
	travel         float64
	asksAt         float64 // when it asks for its station, if it has had to wait for other stops
	queued         bool    // at a narrow way
}

// Play returns the times of the routes.
func (p *Player) Play(routes []Route) *Result {
	p.reset(routes)
	for r := range routes {
		p.setOff(r, routes[r].Ready)
	}
	for len(p.events) > 0 {
		next := p.events.pop()
		run := &p.runners[next.runner]
		if run.crossing < len(routes[next.runner].Stops[run.stop].Crossings) {
			p.cross(next.runner, next.time)
		} else {
			p.serve(next.runner)
		}
	}
	for _, r := range p.stranded {
		never := math.Inf(1)
		for stop := p.runners[r].stop; stop < len(routes[r].Stops); stop++ {
			p.result.Times[r][stop] = Times{never, never, never}
		}
		p.result.Ends[r] = never
	}
	for _, end := range p.result.Ends {
		p.result.End = max(p.result.End, end)
	}
	return &p.result
}

func (p *Player) reset(routes []Route) {
	result := &p.result
	for _, id := range p.used {
		p.states[id] = state{freeAt: p.states[id].freeAt[:0]}
		result.Waiting[id] = 0
		result.Uses[id] = 0
	}
	if more := len(p.Resources) - len(p.states); more > 0 {
		p.states = append(p.states, make([]state, more)...)
		result.Waiting = append(result.Waiting, make([]float64, more)...)
		result.Uses = append(result.Uses, make([]int, more)...)
	}
	p.routes = routes
	p.used = p.used[:0]
	p.stranded = p.stranded[:0]
	p.runners = resize(p.runners, len(routes))
	clear(p.runners)
	result.End = 0
	result.Ends = resize(result.Ends, len(routes))
	result.Times = resize(result.Times, len(routes))
	for r := range routes {
		result.Times[r] = resize(result.Times[r], len(routes[r].Stops))
	}
}

func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// setOff begins a runner's next leg, if it has one.
func (p *Player) setOff(r int, now float64) {
	run, stops := &p.runners[r], p.routes[r].Stops
	if run.stop == len(stops) {
		p.result.Ends[r] = now
		return
	}
	run.crossing = 0
	run.setOff = now
	run.travel = stops[run.stop].Travel
	if p.Pace != nil {
		run.travel *= p.Pace(r, run.stop)
	}
	p.driveOn(r)
}

// driveOn takes a runner to where it next needs a resource.
func (p *Player) driveOn(r int) {
	run := &p.runners[r]
	stop := &p.routes[r].Stops[run.stop]
	if run.crossing == len(stop.Crossings) {
		p.events.push(event{max(run.setOff+run.travel, stop.Earliest), r})
		return
	}
	from := stop.Crossings[run.crossing].From
	if from == 0 { // it is inside, and so ahead of any that come at that moment
		p.events.push(event{run.setOff - moment, r})
		return
	}
	p.events.push(event{run.setOff + from*run.travel, r})
}

// serve makes a runner's stop, and those after it for which it keeps the station.
func (p *Player) serve(r int) {
	run, stops := &p.runners[r], p.routes[r].Stops
	stop := &stops[run.stop]
	arrive := run.setOff + run.travel
	allowed, known := p.allowedFrom(stop)
	if !known {
		p.stranded = append(p.stranded, r)
		return
	}
	if allowed > max(arrive, stop.Earliest, run.asksAt) { // it waits out of the way, and asks again
		run.asksAt = allowed
		p.events.push(event{allowed, r})
		return
	}
	start := max(arrive, allowed)
	var freeAt *float64
	if stop.Stay != nil {
		start, freeAt = p.takeStation(stop.Stay, start)
	}
	finish := start + stop.Work
	p.result.Times[r][run.stop] = Times{arrive, start, finish}
	for run.stop++; run.stop < len(stops) && keepsStation(stop, &stops[run.stop], finish); run.stop++ {
		stop = &stops[run.stop]
		start = finish + stop.Travel
		finish = start + stop.Work
		p.result.Times[r][run.stop] = Times{start, start, finish}
	}
	if freeAt != nil {
		*freeAt = finish + stop.Stay.Clear
	}
	p.barWay(r, stop, finish)
	p.setOff(r, finish)
	p.wakeStranded()
}

// keepsStation reports whether a vehicle goes on to its next stop without making room for another.
func keepsStation(last, next *Stop, now float64) bool {
	sameStation := last.Stay != nil && next.Stay != nil && last.Stay.Resource == next.Stay.Resource
	return sameStation && len(next.After) == 0 && next.Earliest <= now+next.Travel
}

// allowedFrom returns when a stop may begin, unless that hangs on a stop that has not been made.
func (p *Player) allowedFrom(stop *Stop) (time float64, known bool) {
	time = stop.Earliest
	for _, before := range stop.After {
		if p.runners[before.Route].stop <= before.Stop {
			return 0, false
		}
		time = max(time, p.result.Times[before.Route][before.Stop].Finish)
	}
	return time, true
}

// wakeStranded lets the runners ask again whose stops' predecessors have all been made.
func (p *Player) wakeStranded() {
	p.stranded = slices.DeleteFunc(p.stranded, func(r int) bool {
		run := &p.runners[r]
		allowed, known := p.allowedFrom(&p.routes[r].Stops[run.stop])
		if known {
			p.events.push(event{max(allowed, run.setOff+run.travel), r})
		}
		return known
	})
}
