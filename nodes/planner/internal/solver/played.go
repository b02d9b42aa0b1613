package solver

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/delay"
	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// prepareModel gives the event model the site's resources, and the delays that have been learned.
func (s *Solver) prepareModel(snapshot *Snapshot) {
	if s.resources == nil {
		s.resources = resource.NewMap(s.config.Atlas)
		if s.crowded {
			s.travel.aisles = s.resources.Ways()
		}
	}
	s.resources.Tidy()
	if s.config.Schedules(snapshot) { // the min-max solver counts searches as effort, so forgetting would change its routes
		for v, state := range snapshot.Vehicles {
			if state.Station == nil && state.Position != s.config.Vehicles[v].Bay {
				s.resources.Passing(state.Position)
			}
		}
	}
	s.player.Delays = delay.ByResource(snapshot.Lessons, s.resources)
}

// script is one vehicle's stops, written for the event model.
type script struct {
	playout.Route
	vehicle int
	at      geom.Vec // where the last stop leaves it
	clock   float64  // when, if it were alone
	// foreseen is the seconds of waiting in the time of the first leg, which the coordinator has reported.
	foreseen float64
}

// newScript begins where a vehicle is.
func (p *problem) newScript(v int) script {
	state, spec := &p.snapshot.Vehicles[v], &p.config.Vehicles[v]
	s := script{vehicle: v, at: state.Position}
	if state.Station != nil {
		s.at = *state.Station
	} else if state.Position.Dist(spec.Bay) <= spec.Reach() {
		s.at = spec.Bay
	}
	// That takes a search of the roadmap, which a large fleet cannot afford for each vehicle.
	if len(state.Stops) > 0 && state.TimeToArrive > 0 && len(p.config.Vehicles) <= largeFleet {
		stops, _ := p.snapshot.Tasks[state.Stops[0].Task].StopsFor(spec)
		s.foreseen = max(state.TimeToArrive-p.resources.LoneTime(v, s.at, stops[state.Stops[0].Index].At), 0)
	}
	return s
}

// addStop appends a stop whose work would begin at start if the vehicle were alone.
func (p *problem) addStop(s *script, at geom.Vec, stay *resource.Stay, start, work float64) {
	stop := playout.Stop{Travel: max(start-s.clock, 0), Work: work}
	stop.Stay = stay
	stop.Crossings = p.resources.Crossings(s.vehicle, s.at, at)
	if len(s.Stops) == 0 && s.foreseen > 0 { // the model's own waits fall within that time
		stop.Earliest = start
		stop.Travel = max(stop.Travel-s.foreseen, min(stop.Travel, p.resources.LoneTime(s.vehicle, s.at, at)))
	}
	s.Stops = append(s.Stops, stop)
	s.at = at
	s.clock = start + work
}

// addVisit appends what is left of a task, whose times are counted from origin.
func (p *problem) addVisit(s *script, visit Visit, origin float64) {
	v, t := s.vehicle, &p.snapshot.Tasks[visit.Task]
	stops, _ := t.StopsFor(&p.config.Vehicles[v])
	start, finish := visit.Start-origin, visit.Finish-origin
	add := func(stop *task.Stop, start, work float64) {
		p.addStop(s, stop.At, p.resources.Stay(v, stop.At), start, work)
	}
	first, last := &stops[0], &stops[len(stops)-1]
	switch {
	case len(stops) == 1 || t.Unloading:
		add(last, start, finish-start)
		return
	case !t.Started:
		add(first, start, first.Work)
	case s.at.Dist(first.At) <= p.config.Vehicles[v].Reach(): // it still holds its first station
		s.at = first.At
		add(first, 0, max(finish-last.Work-visit.CarryTime, 0))
	}
	add(last, max(finish-last.Work, s.clock), last.Work)
}

// play returns the times of routes with their queues and the delays that have been learned.
func (p *problem) play(routes []playout.Route, pace func(route, stop int) float64) *playout.Result {
	p.player.Resources = p.resources.Resources()
	p.player.Pace = pace
	return p.player.Play(routes)
}

// addWaits plays a solution whose times are those of lone vehicles, and puts them off by its waits.
func (p *problem) addWaits(solution *Solution) {
	solution.Ways = p.resources.Ways()
	origin := p.snapshot.Time
	routes := make([]playout.Route, len(solution.Routes))
	firstStops := make([][]int, len(routes)) // of each visit, and then of the way home
	p.writeScripts(func() {
		for v, visits := range solution.Routes {
			s := p.newScript(v)
			firstStops[v] = nil
			for _, visit := range visits {
				firstStops[v] = append(firstStops[v], len(s.Stops))
				p.addVisit(&s, visit, origin)
			}
			firstStops[v] = append(firstStops[v], len(s.Stops))
			if solution.Home[v] > 0 {
				p.addStop(&s, p.config.Vehicles[v].Bay, nil, solution.Home[v]-origin, 0)
			}
			routes[v] = s.Route
		}
	})
	result := p.play(routes, nil)
	putOff := func(time *float64, played float64) {
		if played += origin; played > *time+p.config.Tick && !math.IsInf(played, 1) {
			*time = played
		}
	}
	for v, visits := range solution.Routes {
		for i := range visits {
			if !p.snapshot.Tasks[visits[i].Task].Started {
				putOff(&visits[i].Start, result.Times[v][firstStops[v][i]].Start)
			}
			putOff(&visits[i].Finish, result.Times[v][firstStops[v][i+1]-1].Finish)
		}
		if solution.Home[v] > 0 {
			putOff(&solution.Home[v], result.Ends[v])
		}
	}
}
