package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
)

// Each route that changes loses its place in the traffic that has been planned, and the solver
// changes nearly all routes to gain on one. In a crowded fleet that costs more than it gains.
// There, only the vehicles that will be home last are relieved, each by a few partners.
const (
	// partners is with how many others a late vehicle's tasks are shared out anew.
	partners = 5
	// reliefWindow is the most seconds before the last vehicle that one may end and still be relieved.
	reliefWindow = 6
	// reliefTolerances is the least gain for which a group's routes change, in tolerances.
	reliefTolerances = 2
	// mostReliefs bounds the groups of one solve, and reliefIterations the search for each.
	mostReliefs, reliefIterations = 16, 1000
)

// relieve returns the present routes, with less to do for the vehicles that will be home last.
func (p *problem) relieve(o routing.Options) [][]int {
	routes := slices.Clone(p.present)
	ends := make([]float64, len(routes))
	for i := range routes {
		ends[i] = p.Cost(i, routes[i])
	}
	tried := make([]bool, len(routes))
	for range mostReliefs {
		late := -1
		for i, end := range ends {
			if !tried[i] && len(routes[i]) > 0 && (late < 0 || end > ends[late]) {
				late = i
			}
		}
		if late < 0 || ends[late] < slices.Max(ends)-reliefWindow {
			break
		}
		tried[late] = true
		group := append(p.partnersFor(late, routes, ends), late)
		shared, end := p.shareOut(group, routes, o)
		if ends[late]-end < reliefTolerances*p.config.Settings.Tolerance {
			continue
		}
		for n, i := range group {
			routes[i], ends[i] = shared[n], p.Cost(i, shared[n])
		}
	}
	p.noteHandovers(routes)
	return routes
}

// noteHandovers remembers the tasks that new routes take from the vehicles that were on their way to them. Each can be
// taken so only once. Its delay may lie at its station, where each next vehicle seems better until it is held up too.
func (p *problem) noteHandovers(routes [][]int) {
	handedOver := map[string]bool{}
	for _, t := range p.snapshot.Tasks {
		if p.handedOver[t.ID] {
			handedOver[t.ID] = true
		}
	}
	for i, v := range p.vehicles {
		if old := p.present[i]; p.fixed[v] == nil && len(old) > 0 && !slices.Contains(routes[i], old[0]) {
			handedOver[p.snapshot.Tasks[p.tasks[old[0]]].ID] = true
		}
	}
	p.handedOver = handedOver
}

// partnersFor returns the vehicles that would be home soonest if they also drove by one of a late vehicle's tasks.
func (p *problem) partnersFor(late int, routes [][]int, ends []float64) (chosen []int) {
	with := make([]float64, len(routes))
	for i := range routes {
		with[i] = ends[i] + p.leastDetour(i, routes[i], routes[late])
		if ends[i] < ends[late] && !math.IsInf(with[i], 1) {
			chosen = append(chosen, i)
		}
	}
	slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(with[a], with[b]) })
	return chosen[:min(len(chosen), partners)]
}

// leastDetour returns the fewest seconds of driving that one of some tasks adds to a vehicle's route.
func (p *problem) leastDetour(i int, route, tasks []int) float64 {
	v, least := &p.Vehicles[i], math.Inf(1)
	from := v.Start
	for n := range len(route) + 1 {
		to, after := v.End, v.End
		if n < len(route) {
			to, after = p.Tasks[route[n]].At, p.Tasks[route[n]].To
		}
		for _, t := range tasks {
			detour := v.Travel.At(from, p.Tasks[t].At) + v.Travel.At(p.Tasks[t].To, to) - v.Travel.At(from, to)
			if !math.IsInf(v.Work[t], 1) && detour < least {
				least = detour
			}
		}
		from = after
	}
	return least
}

// shareOut solves for some vehicles and their tasks alone. It returns their
// routes and when the last of them is home, which is +Inf if it finds none.
func (p *problem) shareOut(group []int, routes [][]int, o routing.Options) (shared [][]int, end float64) {
	var part routing.Problem
	var tasks []int // the Problem's number of each of the part's
	o.Warm, o.Iterations = make([][]int, len(group)), reliefIterations
	for n, i := range group {
		for _, t := range routes[i] {
			o.Warm[n] = append(o.Warm[n], len(tasks))
			tasks = append(tasks, t)
			part.Tasks = append(part.Tasks, p.Tasks[t])
		}
	}
	for _, i := range group {
		v := p.Vehicles[i]
		v.Work = make([]float64, len(tasks))
		for n, t := range tasks {
			v.Work[n] = p.Vehicles[i].Work[t]
		}
		part.Vehicles = append(part.Vehicles, v)
	}
	plan, err := routing.Solve(&part, o)
	if err != nil {
		return nil, math.Inf(1)
	}
	for _, route := range plan.Routes {
		for n, t := range route {
			route[n] = tasks[t]
		}
	}
	return plan.Routes, plan.Makespan
}
