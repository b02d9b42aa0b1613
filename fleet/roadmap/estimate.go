package roadmap

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

const (
	// nearPlaces is to how many of its nearest places the times from a place are searched for.
	// A good route is nearly all made of such legs, and of those from and to the bay.
	nearPlaces = 16
	// nearMargin is how much further than the last of them that search goes.
	nearMargin = 1.2
	// nearTaut is how many of those ways are pulled taut, as in Times.
	nearTaut = 2
	// samplePlaces is from how many places the whole map is searched, to calibrate the estimates.
	samplePlaces = 6
)

// EstimateTimes is TimesBetween for thousands of places, at a small part of the cost.
// Only the times between near places are searched for. The others are estimated from
// the landmarks, and are +Inf just where the true ones are.
//
// It may call set from several goroutines at once, for different pairs, and again for a
// pair with a better time. It reports false, and sets nothing, on a map with lanes,
// one-way zones, speed limits or levels, where landmarks say too little.
func (a *Atlas) EstimateTimes(vehicle int, places []geom.Vec, set func(from, to int, seconds float64)) bool {
	m := a.Map(vehicle)
	if m.hasRules() {
		return false
	}
	e := newEstimator(m, places)
	e.calibrate()
	searched := make([][]timeTo, len(places))
	onAllCores(len(places), func(from int) {
		if !e.marked[from] {
			searched[from] = e.search(from, e.allBut(from), m.Edges)
			return
		}
		var near nearest
		for to := range places {
			if to != from && e.marked[to] {
				bound := e.bound(from, to)
				near.offer(to, bound)
				set(from, to, e.estimate(bound))
			}
		}
		searched[from] = e.searchNear(from, &near)
	})
	for from, times := range searched {
		for _, t := range times {
			set(from, t.place, t.seconds)
			set(t.place, from, t.seconds)
		}
	}
	return true
}

// onAllCores calls do with each number below n.
func onAllCores(n int, do func(i int)) {
	var workers sync.WaitGroup
	cores := min(runtime.GOMAXPROCS(0), n)
	for core := range cores {
		workers.Go(func() {
			for i := core; i < n; i += cores {
				do(i)
			}
		})
	}
	workers.Wait()
}

// estimator estimates the times between some places of a map without rules.
type estimator struct {
	m          *Map
	places     []geom.Vec
	connectors [][]Connector
	marks      [][landmarks]float32 // by place: the seconds from each landmark
	marked     []bool               // by place: the landmarks have a way there

	pace     float64 // s for a metre, at the most speed
	overhead float64 // s that a long leg takes beyond cruising
	scale    float64 // of the true seconds of cruising to their bound, on average
}

type timeTo struct {
	place   int
	seconds float64
}

func newEstimator(m *Map, places []geom.Vec) *estimator {
	const longLeg = 1000 // s of cruising, in which any vehicle gets up to speed
	n := len(places)
	e := &estimator{
		m: m, places: places, connectors: make([][]Connector, n), marks: make([][landmarks]float32, n), marked: make([]bool, n),
		pace:     1 / m.spec.MaxSpeed.Most(),
		overhead: path.RestToRest(m.spec, longLeg, geom.Vec{X: 1}) - longLeg + math.Pi/2/m.spec.Model().TurnRate(),
		scale:    1,
	}
	table := m.landmarks()
	onAllCores(n, func(i int) {
		e.connectors[i] = m.Connectors(places[i], anyone)
		for _, connector := range e.connectors[i] {
			if outsideTheirPart := table[connector.Node] == [landmarks]float32{}; outsideTheirPart {
				continue
			}
			for l, seconds := range table[connector.Node] {
				if seconds += float32(connector.Seconds); !e.marked[i] || seconds < e.marks[i][l] {
					e.marks[i][l] = seconds
				}
			}
			e.marked[i] = true
		}
	})
	return e
}

// bound returns about the least seconds of cruising between two marked places.
func (e *estimator) bound(from, to int) float64 {
	// The bits of floats that are not negative are in their order, and need no branch to compare.
	const signBit = 1 << 31
	var most uint32
	a, b := &e.marks[from], &e.marks[to]
	for l := range landmarks {
		most = max(most, math.Float32bits(a[l]-b[l])&^signBit)
	}
	return max(float64(math.Float32frombits(most)), e.pace*e.places[from].Dist(e.places[to]))
}

func (e *estimator) estimate(bound float64) float64 { return e.scale*bound + e.overhead }

// calibrate scales the estimates so that they are right on average, for some of the places.
func (e *estimator) calibrate() {
	var cruising, bounds [samplePlaces]float64
	onAllCores(min(samplePlaces, len(e.places)), func(sample int) {
		from := sample * len(e.places) / samplePlaces
		if !e.marked[from] {
			return
		}
		for _, t := range e.search(from, e.allBut(from), e.m.Edges) {
			if e.marked[t.place] && !math.IsInf(t.seconds, 1) {
				cruising[sample] += max(t.seconds-e.overhead, 0)
				bounds[sample] += e.bound(from, t.place)
			}
		}
	})
	var allCruising, allBounds float64
	for sample := range samplePlaces {
		allCruising += cruising[sample]
		allBounds += bounds[sample]
	}
	if allBounds > 0 {
		e.scale = allCruising / allBounds
	}
}

func (e *estimator) allBut(place int) (others []timeTo) {
	for other := range e.places {
		if other != place {
			others = append(others, timeTo{place: other})
		}
	}
	return others
}

// search fills in the times from a place to some others, over the given edges.
func (e *estimator) search(from int, others []timeTo, edges func(int32) []Edge) []timeTo {
	places, connectors := make([]geom.Vec, 0, len(others)), make([][]Connector, 0, len(others))
	for _, t := range others {
		places, connectors = append(places, e.places[t.place]), append(connectors, e.connectors[t.place])
	}
	for i, seconds := range e.m.row(e.places[from], e.connectors[from], places, connectors, nearTaut, edges) {
		others[i].seconds = seconds
	}
	return others
}

// searchNear returns the times to the nearest places, from a search of the floor around.
func (e *estimator) searchNear(from int, near *nearest) []timeTo {
	if near.count == 0 {
		return nil
	}
	centre, limit := e.places[from], nearMargin*near.all[near.count-1].seconds
	radius := limit/e.pace + e.m.spacing
	times := e.search(from, slices.Clone(near.all[:near.count]), func(n int32) []Edge {
		if offset := e.m.At(n).Sub(centre); offset.Dot(offset) > radius*radius {
			return nil
		}
		return e.m.Edges(n)
	})
	for i, t := range times {
		if math.IsInf(t.seconds, 1) { // the way leaves the circle, and comes back
			times[i].seconds = e.estimate(2*limit - near.all[i].seconds)
		}
	}
	return times
}

// nearest keeps the places with the least seconds, in order.
type nearest struct {
	all   [nearPlaces]timeTo
	count int
}

func (n *nearest) offer(place int, seconds float64) {
	if n.count == nearPlaces && seconds >= n.all[nearPlaces-1].seconds {
		return
	}
	n.count = min(n.count+1, nearPlaces)
	i := n.count - 1
	for ; i > 0 && n.all[i-1].seconds > seconds; i-- {
		n.all[i] = n.all[i-1]
	}
	n.all[i] = timeTo{place, seconds}
}
