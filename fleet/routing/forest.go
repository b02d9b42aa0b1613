package routing

import (
	"cmp"
	"math"
	"slices"
)

// forest bounds the mean cost of the routes in use, and so the makespan. The
// legs between the tasks of k routes form a forest of k trees, which costs no
// less than a least spanning tree without its k − 1 longest edges. Every task
// has two legs, so a price on each leg at a task changes all plans alike; prices
// that give each task two edges raise the bound (Held and Karp).
type forest struct {
	*model
	work   []float64 // by task: the least that any vehicle needs
	legs   []float32 // by pair of tasks: the least time, either way, with half of any extra work
	prices []float64 // by task
	excess []float64 // by task: its edges in the last forest, less two
}

// forestTasks bounds the memory of the legs, to 64 MB.
const forestTasks = 4000

func (d *model) forestBound(work []float64, known float64, rounds int, stopped func() bool) float64 {
	n := int(d.n)
	if n > forestTasks {
		return 0
	}
	f := forest{d, work, slices.Repeat([]float32{noWay}, n*n), make([]float64, n), make([]float64, n)}
	extra := make([]float32, n)
	for _, leader := range d.leaders {
		if stopped() {
			return 0
		}
		for t := range extra {
			extra[t] = float32(f.extra(leader, t))
		}
		for a := range n {
			row, legs := d.Vehicles[leader].Travel.row(d.to[a]), f.legs[a*n:][:n]
			for b := range legs {
				legs[b] = min(legs[b], row[d.at[b]]+extra[a]+extra[b])
			}
		}
	}
	for a := range n {
		for b := range a {
			least := min(f.legs[a*n+b], f.legs[b*n+a])
			f.legs[a*n+b], f.legs[b*n+a] = least, least
		}
	}
	best, stride, stale := 0.0, 1.0, 0
	heading := make([]float64, n)
	for range rounds {
		if stopped() {
			break
		}
		bound, routes := f.evaluate()
		if bound > best {
			best, stale = bound, 0
		} else if stale++; stale > rounds/30 {
			stride, stale = stride*0.7, 0
		}
		norm := 0.0
		for t, excess := range f.excess {
			heading[t] = 0.6*excess + 0.4*heading[t]
			norm += heading[t] * heading[t]
		}
		if norm < tolerance || bound >= known {
			break
		}
		step := stride * (min(known, 1.2*best) - bound) * float64(routes) / norm
		for t := range f.prices {
			f.prices[t] += step * heading[t]
		}
	}
	return best * (1 - 4*float32Error)
}

// extra is half of the work that the vehicle needs for a task beyond the least.
func (f *forest) extra(vehicle int32, task int) float64 {
	return min(f.Vehicles[vehicle].Work[task]-f.work[task], noWay) / 2
}

// edge joins two tasks, or names the first and the last task of a vehicle.
type edge struct {
	a, b int
	cost float64
}

func byCost(x, y edge) int { return cmp.Compare(x.cost, y.cost) }

// evaluate returns the bound at the present prices and the number of routes
// that gives it, and sets excess.
func (f *forest) evaluate() (bound float64, routes int) {
	tree, ends := f.spanningTree(), f.ends()
	total := 0.0
	for t, price := range f.prices {
		total += f.work[t] - 2*price
		f.excess[t] = -2
	}
	for _, e := range tree {
		total += e.cost
	}
	bound = math.Inf(1)
	for k := 1; k <= int(min(f.n, f.m)); k++ {
		if total += ends[k-1].cost; k > 1 {
			total -= tree[len(tree)-k+1].cost
		}
		if mean := total / float64(k); mean < bound {
			bound, routes = mean, k
		}
	}
	for _, e := range append(tree[:len(tree)-routes+1], ends[:routes]...) {
		f.excess[e.a]++
		f.excess[e.b]++
	}
	return bound, routes
}

// spanningTree returns a least spanning tree of the tasks (Prim), cheapest edge first.
func (f *forest) spanningTree() []edge {
	n := int(f.n)
	tree := make([]edge, n-1) // from done on: each task outside the tree, and its best edge into it
	for i := range tree {
		tree[i] = edge{a: i + 1, cost: math.Inf(1)}
	}
	for done, last := 0, 0; done < len(tree); done++ {
		legs, price := f.legs[last*n:][:n], f.prices[last]
		next, least := done, math.Inf(1)
		for i := done; i < len(tree); i++ {
			e := &tree[i]
			if cost := float64(legs[e.a]) + price + f.prices[e.a]; cost < e.cost {
				e.b, e.cost = last, cost
			}
			if e.cost < least {
				next, least = i, e.cost
			}
		}
		tree[done], tree[next] = tree[next], tree[done]
		last = tree[done].a
	}
	slices.SortFunc(tree, byCost)
	return tree
}

// ends returns each vehicle's cheapest way out and home, cheapest first.
func (f *forest) ends() []edge {
	ends := make([]edge, f.m)
	for i, v := range f.Vehicles {
		out, home := math.Inf(1), math.Inf(1)
		for t, price := range f.prices {
			price += f.extra(int32(i), t)
			if cost := v.Travel.leg(int32(v.Start), f.at[t]) + price; cost < out {
				out, ends[i].a = cost, t
			}
			if cost := v.Travel.leg(f.to[t], int32(v.End)) + price; cost < home {
				home, ends[i].b = cost, t
			}
		}
		ends[i].cost = v.Ready + out + home
	}
	slices.SortFunc(ends, byCost)
	return ends
}
