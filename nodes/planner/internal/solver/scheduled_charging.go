package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// addCharging puts each vehicle's next visit to a charger in its route, as a task of one stop that
// is bound to it. Those tasks come after all that are listed, and are left out of the solution.
func (p *scheduled) addCharging() {
	var owners []int
	for i, v := range p.vehicles {
		vehicle, outlook := &p.Vehicles[i], p.snapshot.Vehicles[v].Energy
		vehicle.Ready += outlook.Reluctance
		stop := outlook.Stop
		if stop == nil {
			continue
		}
		now := p.snapshot.Time
		visit := schedule.Visit{Task: len(p.Tasks)}
		at := schedule.Stop{Place: p.travel.places[stop.At], Earliest: stop.Earliest - now, Latest: stop.Latest - now, Due: math.Inf(1)}
		at.Spare = stop.Seconds + math.Max(at.Latest, 0) // the limit is no order's, and yields to theirs
		p.Tasks = append(p.Tasks, schedule.Task{Stops: []schedule.Stop{at}, Bound: true})
		owners = append(owners, i)
		if stop.Booked {
			p.chargeNext(vehicle, visit)
		} else {
			vehicle.Route = slices.Insert(vehicle.Route, p.gapAfter(vehicle, stop.After), visit)
			vehicle.Next = vehicle.Next && vehicle.Route[0] != visit
		}
	}
	if len(owners) == 0 {
		return
	}
	for i := range p.Vehicles {
		p.Vehicles[i].Work = slices.Concat(p.Vehicles[i].Work, make([][]float64, len(owners)))
	}
	for number, i := range owners {
		p.Vehicles[i].Work[len(p.listed)+number] = []float64{p.snapshot.Vehicles[p.vehicles[i]].Energy.Stop.Seconds}
	}
}

// isCharging reports whether one of the Problem's tasks is a visit to a charger.
func (p *scheduled) isCharging(task int) bool { return task >= len(p.listed) }

func (p *scheduled) isHeld(visit schedule.Visit) bool {
	return p.snapshot.Tasks[p.listed[visit.Task]].Holder != NoHolder
}

// chargeNext fixes a route up to a visit that follows the tasks in hand.
func (p *scheduled) chargeNext(vehicle *schedule.Vehicle, visit schedule.Visit) {
	held := slices.DeleteFunc(slices.Clone(vehicle.Route), func(v schedule.Visit) bool { return !p.isHeld(v) })
	rest := slices.DeleteFunc(vehicle.Route, p.isHeld)
	vehicle.Route = slices.Concat(held, []schedule.Visit{visit}, rest)
	vehicle.Fixed = len(held) + 1
	if len(held) == 0 {
		stop := p.Tasks[visit.Task].Stops[0]
		vehicle.Start, vehicle.Ready, vehicle.Next = stop.Place, max(stop.Earliest, 0), false
	}
}

// gapAfter returns the position in a route at which the tasks in hand, and so many more, have ended.
func (p *scheduled) gapAfter(vehicle *schedule.Vehicle, tasks int) (position int) {
	before := map[int]bool{}
	for i, visit := range vehicle.Route {
		if visit.Stop == 0 && !p.isHeld(visit) && len(before) < tasks {
			before[visit.Task] = true
		}
		if before[visit.Task] || p.isHeld(visit) || i < vehicle.Fixed {
			position = i + 1
		}
	}
	return position
}
