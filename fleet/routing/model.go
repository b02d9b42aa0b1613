package routing

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// neighbours is the number of near tasks that the search knows for each task.
const neighbours = 24

// model is a problem laid out for solving, and shared by all searches of one
// solve. Its nodes are the n tasks, then each vehicle's start, then each end.
type model struct {
	*Problem
	n, m    int32
	at, to  []int32   // by node: the place where it begins and where it ends
	scale   []float64 // by vehicle: the factor on its cost
	class   []int32   // by vehicle: equal for those with equal travel and work
	skew    []float64 // by class; see sampleSkew
	leaders []int32   // by class: its first vehicle

	near    [2][]atomic.Pointer[vicinity] // by direction and task; filled on demand
	first   [2][]int32                    // by place: a task that begins (outward) or ends (inward) there, or -1
	another [2][]int32                    // by task: the next one at that place, or -1
}

// newModel lays out a checked problem. With a nil scale all costs count as they are.
func newModel(p *Problem, scale []float64) *model {
	n, m := len(p.Tasks), len(p.Vehicles)
	if scale == nil {
		scale = slices.Repeat([]float64{1}, m)
	}
	d := &model{Problem: p, n: int32(n), m: int32(m), scale: scale,
		at: make([]int32, n+2*m), to: make([]int32, n+2*m), class: make([]int32, m)}
	for t, task := range p.Tasks {
		d.at[t], d.to[t] = int32(task.At), int32(task.To)
	}
	places := 0
	for i, v := range p.Vehicles {
		d.at[n+i], d.to[n+i] = int32(v.Start), int32(v.Start)
		d.at[n+m+i], d.to[n+m+i] = int32(v.End), int32(v.End)
		places = max(places, v.Travel.size)
		class := slices.IndexFunc(d.leaders, func(leader int32) bool {
			w := &p.Vehicles[leader]
			return v.Travel == w.Travel && (n == 0 || &v.Work[0] == &w.Work[0] || slices.Equal(v.Work, w.Work))
		})
		if class < 0 {
			class, d.leaders = len(d.leaders), append(d.leaders, int32(i))
			d.skew = append(d.skew, d.sampleSkew(v.Travel))
		}
		d.class[i] = int32(class)
	}
	for way, place := range [2][]int32{outward: d.at, inward: d.to} {
		d.near[way] = make([]atomic.Pointer[vicinity], n)
		d.first[way], d.another[way] = slices.Repeat([]int32{-1}, places), make([]int32, n)
		for t := range d.n {
			d.another[way][t], d.first[way][place[t]] = d.first[way][place[t]], t
		}
	}
	return d
}

// sampleSkew returns the most seconds by which the way between two tasks is found to be shorter
// than the way back. With that, the time from a task bounds the time to it, which in a large
// matrix takes far longer to fetch. A small matrix needs no such bound, and gets +Inf.
func (d *model) sampleSkew(travel *Matrix) (skew float64) {
	const samples = 4096
	if travel.size <= precisePlaces || d.n == 0 {
		return math.Inf(1)
	}
	var draws random
	for range samples {
		from, to := d.to[draws.below(d.n)], d.at[draws.below(d.n)]
		skew = max(skew, travel.leg(to, from)-travel.leg(from, to))
	}
	return skew
}

func (d *model) start(vehicle int32) int32 { return d.n + vehicle }
func (d *model) end(vehicle int32) int32   { return d.n + d.m + vehicle }

// leg returns the vehicle's travel time between two nodes.
func (d *model) leg(vehicle, from, to int32) float64 {
	if from >= d.n && to >= d.n && d.to[from] == d.at[to] {
		return 0
	}
	return d.Vehicles[vehicle].Travel.leg(d.to[from], d.at[to])
}

// vicinity lists the tasks near one task, closest first.
type vicinity struct {
	travel *Matrix // that the times are from
	count  int
	all    [neighbours]neighbour
}

type neighbour struct {
	task int32
	time float32
}

func (v *vicinity) list() []neighbour { return v.all[:v.count] }

// nearTasks returns the tasks that best follow (outward) or precede (inward) a task.
func (d *model) nearTasks(way direction, task int32) *vicinity {
	if near := d.near[way][task].Load(); near != nil {
		return near
	}
	return d.findNearTasks(way, task)
}

// findAllNearTasks does on all cores what the first search of a large problem would do on one.
func (d *model) findAllNearTasks(b *budget) {
	if d.n <= precisePlaces {
		return
	}
	var group sync.WaitGroup
	for thread := range int32(b.threads) {
		group.Go(func() {
			for t := thread; t < d.n && !b.over(); t += int32(b.threads) {
				d.nearTasks(outward, t)
				d.nearTasks(inward, t)
			}
		})
	}
	group.Wait()
}

// findNearTasks measures by the first vehicle that can do the task.
func (d *model) findNearTasks(way direction, task int32) *vicinity {
	able := slices.IndexFunc(d.leaders, func(v int32) bool { return d.Vehicles[v].Work[task] < noWay })
	travel := d.Vehicles[d.leaders[able]].Travel
	place, places := d.to[task], d.at
	if way == inward {
		place, places = d.at[task], d.to
	}
	list := make([]int32, 0, min(neighbours, d.n-1))
	// The matrix's own lists outlast a solve, but serve only while enough of its places have tasks.
	if d.n > 4*cachedPlaces && 3*int(d.n) > travel.size {
		for _, other := range travel.nearest(way, place) {
			t := d.first[way][other]
			if other == places[task] {
				t = task // so that the tasks of one station do not all list the same few
			}
			for begin := t; t >= 0 && len(list) < cap(list); {
				if t != task {
					list = append(list, t)
				}
				if t = d.another[way][t]; t < 0 {
					t = d.first[way][other]
				}
				if t == begin {
					break
				}
			}
		}
	}
	if len(list) < cap(list) {
		best := newShortlist(cap(list))
		for i := int32(1); i < d.n; i++ {
			t := around(task, i, d.n)
			best.offer(t, travel.along(way, place, places[t]))
		}
		list = best.items
	}
	near := &vicinity{travel: travel, count: len(list)}
	for i, t := range list {
		near.all[i] = neighbour{t, travel.along(way, place, places[t])}
	}
	d.near[way][task].Store(near)
	return near
}

// score ranks plans: by makespan, then by the sum of the squared route costs,
// which favours both less time in all and slack that is evenly spread.
type score struct{ makespan, squares float64 }

// tolerance is the relative difference below which two costs count as equal.
const tolerance = 1e-9

var worstScore = score{math.Inf(1), math.Inf(1)}

func (s *score) add(cost float64) {
	s.makespan = max(s.makespan, cost)
	s.squares += cost * cost
}

func (s score) beats(other score) bool {
	return s.makespan < other.makespan*(1-tolerance) ||
		s.makespan <= other.makespan*(1+tolerance) && s.squares < other.squares*(1-tolerance)
}

func (d *model) score(routes [][]int) (s score) {
	for v, route := range routes {
		s.add(d.scale[v] * d.Cost(v, route))
	}
	return s
}
