// Package flow turns demand, stated as loads an hour between places, into orders.
package flow

import (
	"cmp"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
)

// How a flow's orders are spread in time.
const (
	Random = "random" // each independent of the others: a Poisson process
	Even   = "even"   // at equal gaps, as from a machine
)

const hour = 3600 // s

// Flow is a steady demand for transports. Each order takes one of From and another of To, all equally often.
type Flow struct {
	ID       string
	From, To []site.Place
	PerHour  float64
	Peaks    []Peak // in the order of time, and none overlaps another
	Arrivals string
	Within   *float64  // s from an order's release to its due time; nil for no limit
	Order    task.Task // what all its orders have in common
}

// Peak is a time during which a flow has another rate. At 0 it is a break.
type Peak struct{ At, For, PerHour float64 }

// OrderID names a flow's nth order.
func OrderID(flow string, n int) string { return flow + "-" + strconv.Itoa(n) }

// rates divides a shift into the times in which the rate stays the same.
func (f *Flow) rates(shift float64) (rates []Peak) {
	now := 0.0
	keepUntil := func(end, perHour float64) {
		if end = min(end, shift); end > now {
			rates, now = append(rates, Peak{now, end - now, perHour}), end
		}
	}
	for _, p := range f.Peaks {
		keepUntil(p.At, f.PerHour)
		keepUntil(p.At+p.For, p.PerHour)
	}
	keepUntil(shift, f.PerHour)
	return rates
}

// Expected returns the mean number of orders in a shift of so many seconds.
func (f *Flow) Expected(shift float64) (orders float64) {
	for _, r := range f.rates(shift) {
		orders += r.For * r.PerHour / hour
	}
	return orders
}

// Draw returns the orders of a shift, in the order of their release. Each flow has random
// numbers of its own, so a change to one flow leaves the orders of the others as they were.
func Draw(flows []Flow, shift float64, seed uint64) (orders []task.Task) {
	for i := range flows {
		name := fnv.New64a()
		name.Write([]byte(flows[i].ID))
		orders = append(orders, flows[i].draw(shift, rand.New(rand.NewPCG(seed, name.Sum64())))...)
	}
	slices.SortStableFunc(orders, func(a, b task.Task) int { return cmp.Compare(a.Release, b.Release) })
	return orders
}

// draw measures the gaps between orders in expected orders rather than in
// seconds, so that a gap carries over from one rate into the next.
func (f *Flow) draw(shift float64, random *rand.Rand) (orders []task.Task) {
	next, gap := random.ExpFloat64(), random.ExpFloat64
	if f.Arrivals == Even {
		next, gap = random.Float64(), func() float64 { return 1 }
	}
	for _, r := range f.rates(shift) {
		expected := r.For * r.PerHour / hour
		for ; next < expected; next += gap() {
			from := f.From[random.IntN(len(f.From))]
			t := f.order(from, f.destination(from, random.IntN))
			t.ID = OrderID(f.ID, len(orders)+1)
			t.Release = math.Floor(10*(r.At+r.For*next/expected)) / 10
			if f.Within != nil {
				t.Due = new(t.Release + *f.Within)
			}
			orders = append(orders, t)
		}
		next -= expected
	}
	return orders
}

// destination lets choose pick among the places of To that are not the origin.
func (f *Flow) destination(from site.Place, choose func(n int) int) site.Place {
	others := slices.DeleteFunc(slices.Clone(f.To), func(p site.Place) bool { return p.ID == from.ID })
	return others[choose(len(others))]
}

func (f *Flow) order(from, to site.Place) task.Task {
	t := f.Order
	t.ID = f.ID
	t.Place, t.At, t.Heading = from.ID, from.At, from.Heading
	t.ToPlace, t.To, t.ToHeading = to.ID, &to.At, to.Heading
	return t
}

// Samples returns orders that stand for all that the flow can give, each with the flow's id.
// They are every pair of places if those are few, and otherwise visit each place at least once.
func (f *Flow) Samples() (samples []task.Task) {
	const mostPairs = 400
	if len(f.From)*len(f.To) > mostPairs {
		for i := range max(len(f.From), len(f.To)) {
			samples = append(samples, f.order(f.From[i%len(f.From)], f.To[i%len(f.To)]))
		}
		return samples
	}
	for _, from := range f.From {
		for _, to := range f.To {
			if from.ID != to.ID {
				samples = append(samples, f.order(from, to))
			}
		}
	}
	return samples
}
