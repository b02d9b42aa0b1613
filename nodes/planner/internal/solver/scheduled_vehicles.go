package solver

import (
	"math"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// maxTurningPairs bounds the vehicles times the places for which vehicles on their
// way may be turned round, since each needs fresh travel times to every place.
const maxTurningPairs = 30_000

// listVehicles says where and when each vehicle starts, and with which route.
func (p *scheduled) listVehicles() {
	fewEnough := len(p.vehicles) <= p.travel.roaming && len(p.vehicles)*len(p.travel.points) <= maxTurningPairs
	mayTurnRound := fewEnough && !p.config.Strategy.OneByOne
	rows := map[*float64][][]float64{} // equal vehicles go on sharing theirs
	var roaming []int
	p.Vehicles = make([]schedule.Vehicle, len(p.vehicles))
	for i, v := range p.vehicles {
		state, spec, vehicle := &p.snapshot.Vehicles[v], &p.config.Vehicles[v], &p.Vehicles[i]
		*vehicle = p.newVehicle(v)
		if len(p.listed) > 0 {
			key := &p.work[v][0]
			if rows[key] == nil {
				rows[key] = p.workOf(v)
			}
			vehicle.Work = rows[key]
		}
		p.takeRoute(vehicle, v)
		switch {
		case p.isCommitted(vehicle, v, mayTurnRound):
			p.commit(vehicle, v)
		case state.Station != nil:
			vehicle.Start = p.travel.places[*state.Station]
		case state.Position.Dist(spec.Bay) <= spec.Reach(): // it starts in its bay
		case len(roaming) < p.travel.roaming:
			vehicle.Start = len(roaming)
			roaming = append(roaming, v)
		default: // it can at least go by way of its bay
			vehicle.Ready = site.Span(state.Position, spec.Bay).Len() / spec.MaxSpeed.Most()
		}
	}
	p.travel.roam(roaming, p.snapshot.Vehicles, p.firstStops)
	for i, v := range p.vehicles {
		if p.Vehicles[i].Start < p.travel.roaming {
			p.startOnTheWay(&p.Vehicles[i], v)
		}
	}
}

// firstStops returns the places that a vehicle's route may lead to first.
func (p *scheduled) firstStops(v int) []int {
	places := []int{p.bays[v]}
	if visit := p.snapshot.Vehicles[v].Energy.Stop; visit != nil {
		places = append(places, p.travel.places[visit.At])
	}
	for i, t := range p.listed {
		if holder := p.snapshot.Tasks[t].Holder; holder == NoHolder || holder == v {
			places = append(places, p.Tasks[i].Stops[0].Place)
		}
	}
	return places
}

func (p *scheduled) newVehicle(v int) schedule.Vehicle {
	spec := &p.config.Vehicles[v]
	vehicle := schedule.Vehicle{
		Travel: p.travel.matrix(v), Start: p.bays[v], End: p.bays[v], Deadline: math.Inf(1),
		Speed: spec.MaxSpeed.Most(), Capacity: spec.Capacity, Interleaves: p.snapshot.Vehicles[v].Interleaves,
	}
	if vehicle.Capacity == 0 {
		vehicle.Capacity = 1
	}
	if p.Objective == task.LeadTime { // no order waits for the way home
		vehicle.End = schedule.Anywhere
	}
	return vehicle
}

// takeRoute gives the Problem's vehicle its present route, and the load that it has on board.
func (p *scheduled) takeRoute(vehicle *schedule.Vehicle, v int) {
	route := p.snapshot.Vehicles[v].Stops
	for _, stop := range route {
		number := p.numbers[stop.Task]
		if number == unlisted || vehicle.Work[number] == nil {
			continue
		}
		visit := schedule.Visit{Task: number, Stop: stop.Index - p.snapshot.Tasks[stop.Task].Made}
		vehicle.Route = append(vehicle.Route, visit)
		if described := &p.Tasks[number]; described.InHand { // what it has yet to put down is on board
			vehicle.Load -= described.Stops[visit.Stop].Load
		}
	}
	if len(vehicle.Route) == 0 || p.listed[vehicle.Route[0].Task] != route[0].Task {
		return
	}
	// A vehicle that has time to spare before its first stop is not on its way yet.
	first := &p.Tasks[vehicle.Route[0].Task]
	stop, state := &first.Stops[0], &p.snapshot.Vehicles[v]
	soonest := site.Span(state.Position, p.travel.points[stop.Place-p.travel.roaming]).Len() / vehicle.Speed
	inTime := stop.Earliest <= soonest+schedule.LongestWait
	hasPermit := p.snapshot.Tasks[route[0].Task].Permitted
	vehicle.Next = hasPermit || (len(first.After) == 0 && inTime)
}

// isCommitted reports whether a vehicle is to make its next stop whatever the plan.
func (p *scheduled) isCommitted(vehicle *schedule.Vehicle, v int, mayTurnRound bool) bool {
	if !vehicle.Next {
		return false
	}
	state := &p.snapshot.Vehicles[v]
	held := p.snapshot.Tasks[state.Stops[0].Task].Holder == v
	return held || !mayTurnRound || state.TimeToArrive < committedTime
}

// commit starts a vehicle at its next stop, which then stays first.
func (p *scheduled) commit(vehicle *schedule.Vehicle, v int) {
	state, next := &p.snapshot.Vehicles[v], vehicle.Route[0]
	vehicle.Fixed = 1
	vehicle.Start = p.Tasks[next.Task].Stops[next.Stop].Place
	vehicle.Ready = state.TimeToArrive
	if p.snapshot.Tasks[p.listed[next.Task]].Begun {
		vehicle.Ready = state.TimeToLeave - vehicle.Work[next.Task][next.Stop]
	}
}

// startOnTheWay makes a roaming vehicle's way to its next stop take as long as it
// is expected to, and every other way longer by what it costs to turn off.
func (p *scheduled) startOnTheWay(vehicle *schedule.Vehicle, v int) {
	state, m := &p.snapshot.Vehicles[v], vehicle.Travel
	if math.IsInf(m.At(vehicle.Start, p.bays[v]), 1) { // it stands off the roadmap
		vehicle.Start = p.bays[v]
		return
	}
	if p.config.Strategy.OneByOne {
		return
	}
	braking := state.Speed / p.config.Vehicles[v].MaxAccel.Least()
	vehicle.Ready = braking/2 + min(grantedTime, state.Speed)
	if !vehicle.Next {
		return
	}
	goal := p.Tasks[vehicle.Route[0].Task].Stops[0].Place
	lone := m.At(vehicle.Start, goal)
	expected := max(state.TimeToArrive, lone-braking/2)
	vehicle.Ready = min(vehicle.Ready+max(expected-lone, 0), expected)
	m.Set(vehicle.Start, goal, expected-vehicle.Ready)
}
