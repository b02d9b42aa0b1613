package solver

import (
	"math"

	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

// mostQueuedTasks is up to how many tasks the scheduler's candidates are played.
// With more, that would take the whole of a search's effort.
const mostQueuedTasks = 150

// stationQueues plays the scheduler's candidates through their stations. It
// leaves narrow ways out, since each new leg would cost a search of the roadmap.
type stationQueues struct {
	*scheduled
	stays  [][][]*resource.Stay // by class of vehicle, and the Problem's task and stop; nil until needed
	routes []playout.Route
	ends   []playout.Ref // by the Problem's task
}

// queues returns the scheduler's hook for the waits at stations, or nil.
func (p *scheduled) queues() func([][]schedule.TimedVisit) {
	if len(p.Vehicles) < 2 || len(p.Tasks) > mostQueuedTasks {
		return nil
	}
	q := &stationQueues{
		scheduled: p,
		stays:     make([][][]*resource.Stay, len(p.travel.matrices)),
		routes:    make([]playout.Route, len(p.Vehicles)),
		ends:      make([]playout.Ref, len(p.Tasks)),
	}
	return q.putOff
}

func (q *stationQueues) putOff(routes [][]schedule.TimedVisit) {
	for i, visits := range routes {
		for n, visit := range visits {
			q.ends[visit.Task] = playout.Ref{Route: i, Stop: n}
		}
	}
	for i, visits := range routes {
		q.write(i, visits)
	}
	result := q.play(q.routes, nil)
	for i, visits := range routes {
		for n := range visits {
			if played := result.Times[i][n]; !math.IsInf(played.Finish, 1) {
				visits[n].Start = played.Start
				visits[n].Finish = played.Finish
			}
		}
	}
}

// write turns the route of the Problem's vehicle i into the event model's stops.
func (q *stationQueues) write(i int, visits []schedule.TimedVisit) {
	stops, clock := q.routes[i].Stops[:0], 0.0
	for _, visit := range visits {
		start := max(visit.Start, 0) // work may be under way
		stop := playout.Stop{Travel: max(visit.Arrival-clock, 0), Work: visit.Finish - start}
		stop.Stay = q.stay(q.vehicles[i], visit.Visit)
		if visit.Start > visit.Arrival {
			stop.Earliest = start
		}
		if visit.Stop == 0 {
			for _, before := range q.Tasks[visit.Task].After {
				stop.After = append(stop.After, q.ends[before])
			}
		}
		stops = append(stops, stop)
		clock = visit.Finish
	}
	q.routes[i].Stops = stops
}

func (q *stationQueues) stay(v int, visit schedule.Visit) *resource.Stay {
	if q.isCharging(visit.Task) { // its queue is in its earliest time
		return nil
	}
	class := q.travel.class[v]
	if q.stays[class] == nil {
		q.stays[class] = make([][]*resource.Stay, len(q.Tasks))
	}
	stays := &q.stays[class][visit.Task]
	if *stays == nil {
		t := q.listed[visit.Task]
		for _, stop := range q.stops[t][q.snapshot.Tasks[t].Made:] {
			*stays = append(*stays, q.resources.Stay(v, stop.At))
		}
	}
	return (*stays)[visit.Stop]
}
