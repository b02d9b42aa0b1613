package routing

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// exactTasks bounds the exact method's memory, to about 40 MB for its table.
	exactTasks = 18
	// exactSteps bounds its time, to about a second.
	exactSteps = 6e8
)

// stepsToSolve estimates the exact method's work.
func (d *model) stepsToSolve() float64 {
	if d.n > exactTasks {
		return math.Inf(1)
	}
	n, m := float64(d.n), float64(d.m)
	return m*math.Exp2(n)*(n*n/2+8) + max(m-2, 0)*math.Pow(3, n)
}

// exact returns the best routes, by dynamic programming over sets of tasks:
// first each vehicle's best route for each set, then the best way to share the
// tasks out. Routes that cost more than limit are not considered. It returns
// nil if there are none, or if stopped.
func (d *model) exact(limit float64, stopped func() bool) [][]int {
	limit = min(limit*(1+tolerance), math.MaxFloat64)
	table := make([]float64, int(d.n)<<d.n)
	costs := make([][]float64, d.m)
	for v := range costs {
		if stopped() {
			return nil
		}
		costs[v] = d.setCosts(v, 1<<d.n-1, limit, table)
	}
	makespan, sets := share(costs, limit, false, stopped)
	if sets == nil {
		return nil
	}
	if _, sets = share(costs, makespan*(1+tolerance/2), true, stopped); sets == nil {
		return nil
	}
	routes := make([][]int, d.m)
	for v, set := range sets {
		routes[v] = d.bestOrder(v, set, limit, table)
	}
	return routes
}

// setCosts returns the vehicle's least scaled cost for each subset of tasks
// (Held and Karp). It leaves in table, by subset and last task, when that task ends.
func (d *model) setCosts(vehicle, tasks int, limit float64, table []float64) []float64 {
	v, n, scale := &d.Vehicles[vehicle], int(d.n), d.scale[vehicle]
	var step [exactTasks][exactTasks]float64 // by task and the one before it
	var home [exactTasks]float64
	for t, task := range d.Tasks {
		home[t] = v.Travel.At(task.To, v.End)
		for before, other := range d.Tasks {
			step[t][before] = v.Travel.At(other.To, task.At) + v.Work[t]
		}
	}
	costs := slices.Repeat([]float64{math.Inf(1)}, tasks+1)
	costs[0] = scale * d.Cost(vehicle, nil)
	open := make([]bool, tasks+1) // the set can be done within the limit, if not yet the way home
	for set := -tasks & tasks; set != 0; set = (set - tasks) & tasks {
		for rest := set; rest != 0; rest &= rest - 1 {
			last := bits.TrailingZeros(uint(rest))
			earlier, best := set&^(1<<last), math.Inf(1)
			if earlier == 0 {
				best = v.Ready + (v.Travel.At(v.Start, d.Tasks[last].At) + v.Work[last])
			} else if open[earlier] {
				ends, steps := table[earlier*n:][:n], &step[last]
				for others := earlier; others != 0; others &= others - 1 {
					before := bits.TrailingZeros(uint(others))
					if t := ends[before] + steps[before]; t < best {
						best = t
					}
				}
			}
			table[set*n+last] = best
			if scale*best <= limit {
				open[set] = true
				costs[set] = min(costs[set], scale*(best+home[last]))
			}
		}
	}
	return costs
}

// bestOrder returns the vehicle's best route through a set of tasks.
func (d *model) bestOrder(vehicle, set int, limit float64, table []float64) []int {
	d.setCosts(vehicle, set, limit, table)
	v := &d.Vehicles[vehicle]
	route, place := make([]int, bits.OnesCount(uint(set))), v.End
	for i := len(route) - 1; i >= 0; i-- {
		best := math.Inf(1)
		for rest := set; rest != 0; rest &= rest - 1 {
			last := bits.TrailingZeros(uint(rest))
			if t := table[set*int(d.n)+last] + v.Travel.At(d.Tasks[last].To, place); t < best {
				best, route[i] = t, last
			}
		}
		set, place = set&^(1<<route[i]), d.Tasks[route[i]].At
	}
	return route
}

// share gives each vehicle a set of tasks that costs it no more than limit, with
// the least largest cost, or else the least sum of squared costs.
func share(costs [][]float64, limit float64, squares bool, stopped func() bool) (float64, []int) {
	all := len(costs[0]) - 1
	values := slices.Repeat([]float64{math.Inf(1)}, all+1) // by the set that the vehicles so far have done
	values[0] = 0
	taken := make([][]int32, len(costs))
	for v, cost := range costs {
		if stopped() {
			return 0, nil
		}
		next := slices.Repeat([]float64{math.Inf(1)}, all+1)
		taken[v] = make([]int32, all+1)
		for done, value := range values {
			if math.IsInf(value, 1) {
				continue
			}
			left := all &^ done
			for set := left; ; set = (set - 1) & left {
				if c := cost[set]; c <= limit {
					if squares {
						c = value + c*c
					} else if c < value {
						c = value
					}
					if c < next[done|set] {
						next[done|set], taken[v][done|set] = c, int32(set)
					}
				}
				if set == 0 || v == len(costs)-1 { // the last vehicle takes all that is left
					break
				}
			}
		}
		values = next
	}
	if math.IsInf(values[all], 1) {
		return 0, nil
	}
	sets := make([]int, len(costs))
	for v, left := len(costs)-1, all; v >= 0; v-- {
		sets[v] = int(taken[v][left])
		left &^= sets[v]
	}
	return values[all], sets
}
