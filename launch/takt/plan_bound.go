package main

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// runBound returns a makespan that no run of a scenario can beat, or 0 if it knows none.
//
// The planner's own bound will not do. It holds for the planner's travel times, which are
// estimates: a vehicle may turn less, or round a corner better. So the same problem is bounded
// again with times that physics sets: straight lines, no turns, and no other vehicles.
// It is for tasks that are done one at a time, as those of the min-max solver are.
func runBound(s *scenario.Scenario) float64 {
	const mostEntries = 20_000_000 // of all matrices together
	const effort = 10_000          // enough to solve a small problem exactly, and to bound a large one
	var points []geom.Vec
	indices := map[geom.Vec]int{}
	place := func(p geom.Vec) int {
		if _, known := indices[p]; !known {
			indices[p], points = len(points), append(points, p)
		}
		return indices[p]
	}
	problem := routing.Problem{Vehicles: make([]routing.Vehicle, len(s.Vehicles))}
	for i := range s.Tasks {
		t := &s.Tasks[i]
		if t.Release > 0 {
			continue
		}
		problem.Tasks = append(problem.Tasks, routing.Task{At: place(t.At), To: place(t.End())})
		for v := range s.Vehicles {
			work := math.Inf(1)
			if stops, allowed := t.StopsFor(&s.Vehicles[v]); allowed {
				work = stops[0].Work
				for n := 1; n < len(stops); n++ {
					work += paceOf(s, v).least(stops[n-1].At, stops[n].At) + stops[n].Work
				}
			}
			problem.Vehicles[v].Work = append(problem.Vehicles[v].Work, work)
		}
	}
	for v := range s.Vehicles {
		problem.Vehicles[v].Start, problem.Vehicles[v].End = place(s.Vehicles[v].StartPose().At), place(s.Vehicles[v].Bay)
	}
	anywhere := len(points) // the end of a vehicle without a bay, which every place is 0 s from
	matrices := map[pace]*routing.Matrix{}
	for v := range s.Vehicles {
		p := paceOf(s, v)
		if matrices[p] == nil {
			if (len(matrices)+1)*len(points)*len(points) > mostEntries {
				return 0
			}
			matrices[p] = p.matrix(points)
		}
		if problem.Vehicles[v].Travel = matrices[p]; s.Vehicles[v].SharesParking {
			problem.Vehicles[v].End = anywhere
		}
	}
	plan, _ := routing.Solve(&problem, routing.Options{Iterations: effort}) // without a plan there is no bound
	return plan.LowerBound
}

// pace is all that a vehicle's least travel times depend on.
type pace struct {
	speed, accel vehicle.Limit
	slack        float64 // m and m/s by which it may be off rest at either end of a leg
	tick         float64
}

func paceOf(s *scenario.Scenario, v int) pace {
	spec := &s.Vehicles[v]
	return pace{spec.MaxSpeed, spec.MaxAccel, spec.Tolerance + s.Simulation.Noise, s.Tick}
}

// matrix has one place more than the points, to which every way takes no time.
func (p pace) matrix(points []geom.Vec) *routing.Matrix {
	m := routing.NewMatrix(len(points) + 1)
	for i, from := range points {
		for j, to := range points {
			m.Set(i, j, p.least(from, to))
		}
		m.Set(i, len(points), 0)
		m.Set(len(points), i, math.Inf(1))
	}
	return m
}

// least bounds the time from rest to rest, along the whole way and along each axis.
func (p pace) least(from, to geom.Vec) float64 {
	way := site.Span(from, to)
	seconds := p.along(way.Len(), p.speed.Most(), p.accel.Most())
	for _, axis := range []geom.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
		if metres := math.Abs(way.Dot(axis)); metres > 0 {
			seconds = max(seconds, p.along(metres, p.speed.Along(axis), p.accel.Along(axis)))
		}
	}
	return seconds
}

func (p pace) along(metres, speed, accel float64) float64 {
	metres = max(metres-2*p.slack, 0)
	seconds := 2 * math.Sqrt(metres/accel)
	if reachesTopSpeed := metres > speed*speed/accel; reachesTopSpeed {
		seconds = metres/speed + speed/accel
	}
	return max(seconds-2*p.slack/accel-p.tick, 0)
}
