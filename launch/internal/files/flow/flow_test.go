package flow

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
)

var a, b, c = site.Place{ID: "a"}, site.Place{ID: "b"}, site.Place{ID: "c"}

func releasedIn(orders []task.Task, from, until float64) (n int) {
	for _, t := range orders {
		if t.Release >= from && t.Release < until {
			n++
		}
	}
	return n
}

func TestEvenOrdersFollowThePeaksAndBreaks(t *testing.T) {
	f := Flow{ID: "f", From: []site.Place{a}, To: []site.Place{b}, PerHour: 60, Arrivals: Even, Within: new(90.0),
		Peaks: []Peak{{At: 600, For: 600, PerHour: 180}, {At: 1200, For: 600}, {At: 3000, For: 9000, PerHour: 120}}}
	for seed := range uint64(20) {
		orders := Draw([]Flow{f}, hour, seed)
		got := []int{releasedIn(orders, 0, 600), releasedIn(orders, 600, 1200), releasedIn(orders, 1200, 1800), releasedIn(orders, 1800, 3000), releasedIn(orders, 3000, hour)}
		if !slices.Equal(got, []int{10, 30, 0, 20, 20}) || len(orders) != 80 || f.Expected(hour) != 80 {
			t.Fatalf("seed %d: %v of %d", seed, got, len(orders))
		}
		if last := orders[79]; last.ID != "f-80" || *last.Due != last.Release+90 {
			t.Fatalf("%+v", last)
		}
	}
}

func TestRandomOrdersAreAPoissonProcess(t *testing.T) {
	const seeds, mean = 1000, 40.0
	f := Flow{ID: "f", From: []site.Place{a, b}, To: []site.Place{a, b, c}, PerHour: 20, Peaks: []Peak{{At: 900, For: 1800, PerHour: 60}}}
	var sum, squares float64
	pairs := map[string]float64{}
	for seed := range uint64(seeds) {
		orders := Draw([]Flow{f}, hour, seed)
		n := float64(len(orders))
		sum, squares = sum+n, squares+(n-mean)*(n-mean)
		for _, order := range orders {
			pairs[order.Place+order.ToPlace]++
		}
	}
	if math.Abs(sum/seeds-mean) > 1 || math.Abs(squares/seeds-mean) > 6 {
		t.Errorf("the mean is %v and the variance %v; both should be %v", sum/seeds, squares/seeds, mean)
	}
	for _, pair := range []string{"ab", "ac", "ba", "bc"} {
		if math.Abs(pairs[pair]/sum-0.25) > 0.01 {
			t.Errorf("the pairs are %v", pairs)
		}
	}
}

func TestAFlowsOrdersDependOnlyOnItselfAndTheSeed(t *testing.T) {
	f := Flow{ID: "f", From: []site.Place{a}, To: []site.Place{b, c}, PerHour: 30}
	g := f
	g.ID = "g"
	alone := Draw([]Flow{f}, hour, 7)
	together := slices.DeleteFunc(Draw([]Flow{g, f}, hour, 7), func(t task.Task) bool { return t.ID[0] == 'g' })
	if !reflect.DeepEqual(alone, together) {
		t.Error("another flow changed the orders")
	}
	if Draw([]Flow{f}, hour, 8)[0].Release == alone[0].Release || Draw([]Flow{g}, hour, 7)[0].Release == alone[0].Release {
		t.Error("another seed or flow has the same times")
	}
}
