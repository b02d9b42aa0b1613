package planner

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
)

// desk is what the background work keeps from one solve to the next. Step
// never touches it, and only one solve runs at a time.
type desk struct {
	config   *Config
	strategy *strategy
	chart    *chart

	blocks          *blocks
	apart           []bool  // the vehicles that have a station in or behind their bay
	judged          float64 // job time at which the next two were made
	passing, broken *access // round all blocks; round broken vehicles alone
}

// retry is the seconds after which blocked tasks and failed solves are tried anew.
const retry = 10

func (d *desk) bay(vehicle int) int { return d.chart.places[d.config.Vehicles[vehicle].Bay] }

// outcome is the result of one solve. Tasks are indices into the view's.
type outcome struct {
	routes   [][]visit // by vehicle
	ends     []float64 // job time at which each is home
	verdicts []verdict
	lost     []int // tasks whose permit is with a vehicle that cannot get there
	first    *Plan
	err      error // if set, the routes are those that there were
}

// visit is one task of a route, on the job clock.
type visit struct {
	task                 int
	start, finish, carry float64
	pinned               bool
}

func (d *desk) solve(w *view, first bool, o routing.Options) *outcome {
	f := d.draft(w)
	out := &outcome{verdicts: f.verdicts, lost: f.lost}
	routes := f.warm
	switch {
	case len(f.Vehicles) == 0 || len(f.Tasks) == 0:
	case first:
		o = f.bound(o)
		plan, err := d.strategy.first(f, o)
		if out.err = err; plan.Routes == nil { // the fleet can work all the same
			plan, _ = solveOnce(f, o)
		}
		if plan.Routes != nil {
			routes, out.first = plan.Routes, &plan
		}
	default:
		var next [][]int
		if next, out.err = d.strategy.next(f, o); out.err == nil {
			routes = next
		}
	}
	f.schedule(routes, out)
	return out
}

// Above manyTasks, the search for a first plan gets firstIterations and no more:
// the fleet stands while it runs.
const manyTasks, firstIterations = 300, 900_000

// bound limits the search for a first plan, unless the options do.
func (d *draft) bound(o routing.Options) routing.Options {
	if o.Iterations = cmp.Or(o.Iterations, d.config.Settings.Iterations); o.Iterations == 0 && len(d.Tasks) > manyTasks {
		o.Iterations = firstIterations
	}
	return o
}

// prepare brings the travel times and the blocks up to date.
func (d *desk) prepare(w *view) []routing.Task {
	points := make([]geom.Vec, 0, 2*len(w.vehicles)+len(w.tasks))
	for v := range w.vehicles {
		points = append(points, d.config.Vehicles[v].Bay)
	}
	for _, t := range w.tasks {
		if points = append(points, t.At); t.To != nil {
			points = append(points, *t.To)
		}
	}
	for _, v := range w.vehicles {
		if v.station != nil {
			points = append(points, *v.station)
		}
	}
	d.chart.cover(points)
	places, apart := make([]routing.Task, len(w.tasks)), make([]bool, len(w.vehicles))
	for i, t := range w.tasks {
		places[i] = routing.Task{At: d.chart.places[t.At], To: d.chart.places[t.End()]}
		for _, place := range [2]int{places[i].At, places[i].To} {
			for _, who := range d.chart.who[place-d.chart.roaming] {
				if who >= 0 {
					apart[who] = true
				}
			}
		}
	}
	if d.blocks != w.blocks || w.time >= d.judged+retry || !slices.Equal(apart, d.apart) {
		d.blocks, d.judged, d.apart = w.blocks, w.time, apart
		d.passing, d.broken = newAccess(d, w.blocks.all), newAccess(d, w.blocks.broken)
	}
	return places
}
