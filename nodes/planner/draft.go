package planner

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
)

const (
	// granted is for how many seconds a moving vehicle's path cannot be changed.
	granted = 1.0
	// committed is how many seconds before its arrival a vehicle keeps its task.
	committed = 3.0
)

// draft is a view put as the problem (8): the tasks that can still change
// hands, and the vehicles that can take them, each starting where and when its
// fixed tasks end. Times are seconds from the view's.
type draft struct {
	*desk
	routing.Problem
	view *view

	vehicles, tasks []int   // the view's index for each of the Problem's
	warm            [][]int // the present routes, in the Problem's indices

	// These go by the view's indices.
	places   []routing.Task
	bays     []int
	work     [][]float64
	fixed    [][]visit
	stuck    []verdict // why a vehicle cannot deliver its load
	verdicts []verdict
	lost     []int
}

func (k *desk) draft(w *view) *draft {
	n := len(w.vehicles)
	d := &draft{desk: k, view: w, places: k.prepare(w), bays: make([]int, n), work: make([][]float64, n),
		fixed: make([][]visit, n), stuck: make([]verdict, n), verdicts: make([]verdict, len(w.tasks))}
	for v := range n {
		d.bays[v] = k.bay(v)
	}
	d.judge()
	taken := make([]bool, len(w.tasks))
	for t := range w.tasks {
		taken[t] = w.tasks[t].holder >= 0 || d.verdicts[t].reason != ""
	}
	for v, s := range w.vehicles {
		if len(s.route) > 0 && w.tasks[s.route[0]].started {
			d.fixed[v] = []visit{d.visit(v, s.route[0], 0)}
			d.fixed[v][0].finish = s.left
		}
	}
	d.placeVehicles(taken)
	if !d.strategy.oneByOne {
		d.pinOverdue(taken)
	}
	d.listTasks(taken)
	return d
}

func (d *draft) visit(v, t int, start float64) visit {
	carry := d.chart.matrix(v).At(d.places[t].At, d.places[t].To)
	return visit{task: t, start: start, finish: start + d.lone(v, t), carry: carry, pinned: d.view.tasks[t].pinned}
}

func (d *draft) can(v, t int) bool { return !math.IsInf(d.work[v][t], 1) }

// placeVehicles decides where and when each vehicle's free route starts.
func (d *draft) placeVehicles(taken []bool) {
	w := d.view
	// To turn a vehicle round is an option only if all can have it.
	flexible := !d.strategy.oneByOne && len(d.vehicles) <= d.chart.roaming &&
		!slices.ContainsFunc(w.tasks, func(t openTask) bool { return t.overdue })
	var roaming []int
	d.Vehicles = make([]routing.Vehicle, len(d.vehicles))
	for i, v := range d.vehicles {
		s, r := &w.vehicles[v], &d.Vehicles[i]
		*r = routing.Vehicle{Travel: d.chart.matrix(v), Start: d.bays[v], End: d.bays[v]}
		if len(s.route) > 0 && d.fixed[v] == nil {
			first := s.route[0]
			if d.can(v, first) && (!flexible || s.arrival < committed || w.tasks[first].holder == v) {
				d.fixed[v], taken[first] = []visit{d.visit(v, first, s.arrival)}, true
			}
		}
		switch spec := &d.config.Vehicles[v]; {
		case d.fixed[v] != nil:
			r.Start, r.Ready = d.places[d.fixed[v][0].task].To, d.fixed[v][0].finish
			for _, t := range s.route[1:] {
				if w.tasks[t].pinned && d.can(v, t) {
					d.fix(i, t, taken)
				}
			}
		case s.station != nil:
			r.Start = d.chart.places[*s.station]
		case s.position.Dist(spec.Bay) <= spec.Reach():
		case len(roaming) < d.chart.roaming:
			r.Start, roaming = len(roaming), append(roaming, v)
		default: // it can at least go by way of its bay
			r.Ready = s.position.Dist(spec.Bay) / spec.MaxSpeed.Most()
			if len(s.route) == 0 {
				r.Ready = s.arrival
			}
		}
	}
	d.chart.roam(roaming, func(v int) geom.Vec { return w.vehicles[v].position })
	for i, v := range d.vehicles {
		if d.Vehicles[i].Start < d.chart.roaming {
			d.chargeTurning(&d.Vehicles[i], v)
		}
	}
}

// chargeTurning makes a roaming vehicle's way to its present goal take as long
// as it is expected to, and every other way longer by what it costs to turn off.
func (d *draft) chargeTurning(r *routing.Vehicle, v int) {
	s, m := &d.view.vehicles[v], r.Travel
	if math.IsInf(m.At(r.Start, r.End), 1) { // it stands off the roadmap
		r.Start = r.End
		return
	}
	if d.strategy.oneByOne {
		return
	}
	goal := r.End
	if len(s.route) > 0 {
		goal = d.places[s.route[0]].At
	}
	lone := m.At(r.Start, goal)
	braking := s.speed / d.config.Vehicles[v].MaxAccel.Least()
	expected := max(s.arrival, lone-braking/2)
	turning := braking/2 + granted + max(expected-lone, 0)
	if len(s.route) == 0 { // what holds it up on its way home need not elsewhere
		turning = braking/2 + min(granted, s.speed)
	}
	for place := d.chart.roaming; place < m.Size(); place++ {
		m.Set(r.Start, place, m.At(r.Start, place)+turning)
	}
	m.Set(r.Start, goal, expected)
}

// fix puts a task at the end of a vehicle's fixed ones.
func (d *draft) fix(i, t int, taken []bool) {
	v, r := d.vehicles[i], &d.Vehicles[i]
	next := d.visit(v, t, r.Ready+r.Travel.At(r.Start, d.places[t].At))
	next.pinned = true
	d.fixed[v], taken[t] = append(d.fixed[v], next), true
	r.Start, r.Ready = d.places[t].To, next.finish
}

// pinOverdue gives each overdue task, oldest first, to the vehicle that can end
// it soonest. The makespan alone would let it wait for as long as tasks arrive.
func (d *draft) pinOverdue(taken []bool) {
	for t := range d.view.tasks {
		if taken[t] || !d.view.tasks[t].overdue {
			continue
		}
		best, soonest := -1, math.Inf(1)
		for i, r := range d.Vehicles {
			if end := r.Ready + r.Travel.At(r.Start, d.places[t].At) + d.work[d.vehicles[i]][t]; end < soonest {
				best, soonest = i, end
			}
		}
		if best >= 0 {
			d.fix(best, t, taken)
		}
	}
}

// listTasks puts the tasks that are not taken into the Problem.
func (d *draft) listTasks(taken []bool) {
	numbers := make([]int, len(taken))
	for t := range taken {
		if numbers[t] = len(d.tasks); !taken[t] {
			d.tasks, d.Tasks = append(d.tasks, t), append(d.Tasks, d.places[t])
		}
	}
	d.warm = make([][]int, len(d.vehicles))
	if len(d.tasks) == 0 {
		return
	}
	rows := map[*float64][]float64{}
	for i, v := range d.vehicles {
		key := &d.work[v][0]
		if rows[key] == nil {
			row := make([]float64, len(d.tasks))
			for number, t := range d.tasks {
				row[number] = d.work[v][t]
			}
			rows[key] = row
		}
		d.Vehicles[i].Work = rows[key]
		for _, t := range d.view.vehicles[v].route {
			if !taken[t] && d.can(v, t) {
				d.warm[i] = append(d.warm[i], numbers[t])
			}
		}
	}
}

// schedule joins the Problem's routes to the fixed tasks, with their times.
func (d *draft) schedule(routes [][]int, out *outcome) {
	out.routes, out.ends = d.fixed, make([]float64, len(d.fixed))
	for i, v := range d.vehicles {
		r := d.Vehicles[i]
		place, clock := r.Start, r.Ready
		for _, t := range routes[i] {
			next := d.visit(v, d.tasks[t], clock+r.Travel.At(place, d.Tasks[t].At))
			next.pinned = false
			out.routes[v] = append(out.routes[v], next)
			place, clock = d.Tasks[t].To, next.finish
		}
		if clock += r.Travel.At(place, r.End); clock > 0 {
			out.ends[v] = d.view.time + clock
		}
	}
	for _, route := range out.routes {
		for i := range route {
			route[i].start += d.view.time
			route[i].finish += d.view.time
		}
	}
}

// listed converts the Problem's routes to the scenario's indices.
func (d *draft) listed(routes [][]int) [][]int {
	out := make([][]int, len(d.view.vehicles))
	for i, route := range routes {
		for _, t := range route {
			out[d.vehicles[i]] = append(out[d.vehicles[i]], d.view.tasks[d.tasks[t]].listed)
		}
	}
	return out
}
