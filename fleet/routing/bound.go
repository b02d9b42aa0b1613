package routing

import (
	"math"
	"slices"
)

// maxClasses is the number of classes up to which the bounds look at each.
const maxClasses = 32

// lowerBound returns a makespan that no plan beats, spending about the given
// number of steps. known is the makespan of some plan. None of the bounds
// assumes that a detour takes longer than the direct way.
func (d *model) lowerBound(known, steps float64, stopped func() bool) float64 {
	work := d.leastWork()
	bound := d.workBound(work)
	pass := float64(d.n) * float64(d.n+d.m) // one look at every leg of one class
	affordable := func() bool { return 5*pass*float64(len(d.leaders)) <= steps }
	if !affordable() || len(d.leaders) > maxClasses {
		d = d.relaxed()
	}
	if d.n == 0 || !affordable() {
		return bound
	}
	bound = max(bound, radialBound(d.roundTrips(false, stopped), work, d.m))
	if bound < known*(1-tolerance) {
		bound = max(bound, slices.Max(d.roundTrips(true, stopped)))
	}
	if bound < known*(1-tolerance) && !stopped() {
		bound = max(bound, d.forestBound(work, known, int(min(steps/pass, 300)), stopped))
	}
	return bound
}

// relaxed returns a problem with fewer classes and no larger a makespan: each
// vehicle works as fast as any that shares its matrix.
func (d *model) relaxed() *model {
	least := map[*Matrix][]float64{}
	for _, leader := range d.leaders {
		v := &d.Vehicles[leader]
		if least[v.Travel] == nil {
			least[v.Travel] = slices.Clone(v.Work)
		}
		for t, work := range least[v.Travel] {
			least[v.Travel][t] = min(work, v.Work[t])
		}
	}
	p := &Problem{slices.Clone(d.Vehicles), d.Tasks}
	for i, v := range p.Vehicles {
		p.Vehicles[i].Work = least[v.Travel]
	}
	return newModel(p, nil)
}

// leastWork returns each task's work for the vehicle that is quickest at it.
func (d *model) leastWork() []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, int(d.n))
	for _, v := range d.leaders {
		for t, work := range d.Vehicles[v].Work {
			least[t] = min(least[t], work)
		}
	}
	return least
}

// workBound leaves out all travel.
func (d *model) workBound(work []float64) float64 {
	sum, first, last := 0.0, math.Inf(1), 0.0
	for _, v := range d.Vehicles {
		sum, first, last = sum+v.Ready, min(first, v.Ready), max(last, v.Ready)
	}
	for _, w := range work {
		sum, last = sum+w, max(last, first+w)
	}
	return max(last, sum/float64(max(d.m, 1)))
}

// radialBound is strong for many short routes. A route has no more time for
// work than the makespan less the round trip to any of its tasks, so a task
// takes at least work/(makespan − trip) of a vehicle.
func radialBound(trips, work []float64, vehicles int32) float64 {
	low := slices.Max(trips)
	high := low
	for _, w := range work {
		high += w
	}
	for high-low > low*tolerance/10+instant*tolerance {
		makespan, needed := (low+high)/2, 0.0
		for t, w := range work {
			needed += w / (makespan - trips[t])
		}
		if needed > float64(vehicles) {
			low = makespan
		} else {
			high = makespan
		}
	}
	return low
}

// roundTrips returns, for each task, the least time to get there and home again,
// with or without the work on the way; all zero if stopped.
func (d *model) roundTrips(withWork bool, stopped func() bool) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, int(d.n))
	for class, leader := range d.leaders {
		if stopped() {
			return make([]float64, d.n)
		}
		travel, work := d.Vehicles[leader].Travel, slices.Clone(d.Vehicles[leader].Work)
		for t := range work {
			if !withWork && work[t] < noWay {
				work[t] = 0
			}
		}
		there := slices.Repeat([]float64{math.Inf(1)}, int(d.n))
		back := slices.Clone(there)
		for i, v := range d.Vehicles {
			for t := 0; t < len(there) && int(d.class[i]) == class; t++ {
				there[t] = min(there[t], v.Ready+travel.At(v.Start, d.Tasks[t].At))
				back[t] = min(back[t], travel.At(d.Tasks[t].To, v.End))
			}
		}
		shorten(there, work, func(via, t int) float64 { return travel.At(d.Tasks[via].To, d.Tasks[t].At) })
		shorten(back, work, func(via, t int) float64 { return travel.At(d.Tasks[t].To, d.Tasks[via].At) })
		for t := range least {
			least[t] = min(least[t], there[t]+work[t]+back[t])
		}
	}
	return least
}

// shorten lowers each task's time to that of the best way through other tasks (Dijkstra).
func shorten(times, work []float64, leg func(via, task int) float64) {
	open, next := make([]int, len(times)), 0
	for t := range open {
		if open[t] = t; times[t]+work[t] < times[next]+work[next] {
			next = t
		}
	}
	for len(open) > 1 {
		via := open[next]
		open, next = slices.Delete(open, next, next+1), 0
		leave, least := times[via]+work[via], math.Inf(1)
		for i, t := range open {
			if leave < times[t] {
				times[t] = min(times[t], leave+leg(via, t))
			}
			if end := times[t] + work[t]; end < least {
				next, least = i, end
			}
		}
	}
}
