package routing

import "slices"

// graft shortens routes, in place, with what another plan does better: wherever
// a route and one of the donor's, read either way, go from the same task to the
// same task through the same tasks, it takes the quicker order.
// Separate runs seldom make the same small mistakes.
func (d *model) graft(routes, donor [][]int) {
	type spot struct{ vehicle, index int }
	spots := make([]spot, d.n)
	for v, route := range routes {
		for i, t := range route {
			spots[t] = spot{v, i}
		}
	}
	from := func(given []int) {
		for i, first := range given {
			v, begin := spots[first].vehicle, spots[first].index
			own, reach := routes[v][begin:], 0
			for k, t := range given[i+1:] {
				ahead := spots[t].index - begin
				if spots[t].vehicle != v || ahead < 0 || k == 0 && ahead == 1 {
					break
				}
				if reach = max(reach, ahead); ahead != k+1 || reach != ahead {
					continue
				}
				if stretch := given[i : i+k+2]; d.driving(v, stretch) < d.driving(v, own[:k+2])*(1-tolerance) {
					for j, t := range stretch {
						own[j], spots[t].index = t, begin+j
					}
				}
				break
			}
		}
	}
	for _, route := range donor {
		from(route)
		back := slices.Clone(route)
		slices.Reverse(back)
		from(back)
	}
}

// driving returns the vehicle's travel time from the first of some tasks to the last.
func (d *model) driving(vehicle int, tasks []int) (seconds float64) {
	for i, t := range tasks[1:] {
		seconds += d.Vehicles[vehicle].Travel.At(d.Tasks[tasks[i]].To, d.Tasks[t].At)
	}
	return seconds
}
