package solver

import (
	"math"

	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
)

// playedStops is about how many stops of all routes are played. Each leg that is
// new costs a search of the roadmap, and a queue that far ahead is guesswork.
const playedStops, leastPlayedEach = 400, 2

// addQueues puts a solution's times off by the waits at stations and narrow
// ways. Stops that are too far ahead to be played are as late as the last that was.
func (p *scheduled) addQueues(s *Solution) {
	s.Ways = p.resources.Ways()
	each := max(playedStops/len(s.Stops), leastPlayedEach)
	result := p.play(p.scripts(s, each), nil)
	for v, visits := range s.Stops {
		delay := 0.0
		follow := func(lone, played float64) {
			if late := p.snapshot.Time + played - lone; !math.IsInf(late, 1) {
				delay = max(late, 0)
			}
		}
		for i := range visits {
			visit := &visits[i]
			if i < each {
				follow(visit.Finish, result.Times[v][i].Finish)
			} else {
				delay = max(delay-visit.Idle, 0)
			}
			visit.Start += delay
			visit.Finish += delay
		}
		if s.Home[v] > 0 {
			if len(visits) < each {
				follow(s.Home[v], result.Ends[v])
			}
			s.Home[v] += delay
		}
	}
}

// scripts writes the first so many stops of each route for the event model.
func (p *scheduled) scripts(s *Solution, each int) []playout.Route {
	now := p.snapshot.Time
	ends := map[int]playout.Ref{} // of the tasks whose last stop is played
	for v, visits := range s.Stops {
		for i, visit := range visits[:min(each, len(visits))] {
			if visit.Index == len(p.stops[visit.Task])-1 {
				ends[visit.Task] = playout.Ref{Route: v, Stop: i}
			}
		}
	}
	routes := make([]playout.Route, len(s.Stops))
	for v, visits := range s.Stops {
		script := p.newScript(v)
		for _, visit := range visits[:min(each, len(visits))] {
			t, at := &p.snapshot.Tasks[visit.Task], p.stops[visit.Task][visit.Index].At
			arrival := max(visit.Start-visit.Idle-now, 0)
			start := max(visit.Start-now, 0)
			p.addStop(&script, at, p.resources.Stay(v, at), arrival, visit.Finish-now-start)
			script.clock = visit.Finish - now
			stop := &script.Stops[len(script.Stops)-1]
			stop.Earliest = max(stop.Earliest, start)
			for _, before := range t.Follows {
				if end, played := ends[before]; played && visit.Index == 0 {
					stop.After = append(stop.After, end)
				}
			}
		}
		if s.Home[v] > 0 && len(visits) < each {
			p.addStop(&script, p.config.Vehicles[v].Bay, nil, s.Home[v]-now, 0)
		}
		routes[v] = script.Route
	}
	return routes
}
