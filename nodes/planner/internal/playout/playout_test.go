package playout

import (
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

const (
	lane resource.ID = iota
	press
	twinPress
	aisle
)

func newPlayer() *Player {
	never := math.Inf(1)
	return &Player{Resources: []resource.Resource{
		lane:      {Detour: never},
		press:     {Capacity: 1, Detour: never},
		twinPress: {Capacity: 2, Detour: never},
		aisle:     {Detour: 4},
	}}
}

// work is a stop 10 s away, whose station takes 3 s to hand over.
func work(station resource.ID, seconds float64) Stop {
	return Stop{Travel: 10, Work: seconds, Leg: resource.Leg{Stay: &resource.Stay{Resource: station, Enter: 2, Clear: 1}}}
}

// through is a drive of 40 s, whose middle half lies in a narrow way.
func through(way resource.ID, direction resource.Direction, ready float64) Route {
	crossing := resource.Crossing{Resource: way, Direction: direction, From: 0.25, To: 0.75, Headway: 2, Clear: 3}
	return Route{Ready: ready, Stops: []Stop{{Travel: 40, Leg: resource.Leg{Crossings: []resource.Crossing{crossing}}}}}
}

func route(stops ...Stop) Route { return Route{Stops: stops} }

func after(stop Stop, before Ref) Stop {
	stop.After = []Ref{before}
	return stop
}

func TestPlay(t *testing.T) {
	const east, west = resource.Forward, resource.Backward
	appointment := work(press, 5)
	appointment.Earliest = 50
	again := work(press, 5)
	again.Travel = 0
	inLane := through(lane, east, 0)
	inLane.Stops[0].Crossings[0].To = 1
	inLane.Stops[0].Work = 30
	never := math.Inf(1)

	for _, c := range []struct {
		name    string
		routes  []Route
		ends    []float64
		waiting float64
	}{
		{"a station serves one at a time", []Route{route(work(press, 5)), route(work(press, 5))}, []float64{15, 23}, 8},
		{"a resource with two places serves two", slices.Repeat([]Route{route(work(twinPress, 5))}, 3), []float64{15, 15, 23}, 8},
		{"a vehicle keeps its station for its next stop", []Route{route(work(press, 5), again), route(work(press, 5))}, []float64{20, 28}, 13},
		{"an appointment holds no station before its time", []Route{route(appointment), route(work(press, 5))}, []float64{55, 15}, 0},
		{"a stop waits for the one that it follows", []Route{route(after(work(twinPress, 5), Ref{1, 0})), route(work(press, 20))}, []float64{35, 30}, 0},
		{"stops that wait for each other are never made", []Route{route(after(work(press, 5), Ref{1, 0})), route(after(work(press, 5), Ref{0, 0}))}, []float64{never, never}, 0},
		{"a convoy keeps its headway", []Route{through(lane, east, 0), through(lane, east, 1)}, []float64{40, 42}, 1},
		{"those that have waited go as a convoy", []Route{through(lane, east, 0), through(lane, west, 1), through(lane, west, 2)}, []float64{40, 63, 65}, 45},
		{"a latecomer joins a convoy", []Route{through(lane, east, 0), through(lane, west, 1), through(lane, east, 4)}, []float64{40, 67, 44}, 26},
		{
			"a latecomer gives way to a long queue",
			[]Route{through(lane, east, 0), through(lane, west, 1), through(lane, west, 1), through(lane, east, 20)},
			[]float64{40, 63, 65, 88}, 74,
		},
		{"no one waits longer than the way round takes", []Route{through(aisle, east, 0), through(aisle, west, 1)}, []float64{40, 45}, 4},
		{"work in a narrow way bars it", []Route{inLane, through(lane, east, 35)}, []float64{70, 102}, 27},
	} {
		t.Run(c.name, func(t *testing.T) {
			player := newPlayer()
			player.Play(c.routes) // the next play must not see this one
			result := player.Play(c.routes)
			waiting := 0.0
			for _, seconds := range result.Waiting {
				waiting += seconds
			}
			same := func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-3 }
			if !slices.EqualFunc(result.Ends, c.ends, same) || !same(waiting, c.waiting) {
				t.Errorf("the routes end at %v, after %v s of waiting; want %v and %v s", result.Ends, waiting, c.ends, c.waiting)
			}
		})
	}
}

func TestLearnedDelaysAddToCrossingsAndHandovers(t *testing.T) {
	player := newPlayer()
	player.Delays = []float64{lane: 7, press: 2}
	result := player.Play([]Route{through(lane, resource.Forward, 0), route(work(press, 5)), route(work(press, 5))})
	if want := []float64{47, 15, 25}; !slices.Equal(result.Ends, want) {
		t.Errorf("the routes end at %v, want %v", result.Ends, want)
	}
}

// shop has two tasks at the press, and two that need no station. All take equally long.
type shop struct{ *Player }

func (s shop) Route(_ int, tasks []int, spare []Stop) (Route, bool) {
	for _, task := range tasks {
		stop := Stop{Travel: 10, Work: 60}
		if task < 2 {
			stop = work(press, 60)
		}
		spare = append(spare, stop)
	}
	return Route{Stops: spare}, true
}

func (s shop) Play(routes []Route, pace func(route, stop int) float64) *Result {
	s.Pace = pace
	return s.Player.Play(routes)
}

func TestImproveTakesTurnsAtAStation(t *testing.T) {
	plans := shop{newPlayer()}
	queued := [][]int{{0, 2}, {1, 3}}
	better := Improve(plans, queued, 1, func(tried int) float64 { return float64(tried) / 200 })
	routes, _ := routesOf(plans, better)
	if end := plans.Play(routes, nil).End; end != 140 {
		t.Errorf("%v ends at %v s, want 140 s", better, end)
	}
	if tasks := slices.Sorted(slices.Values(slices.Concat(better...))); !slices.Equal(tasks, []int{0, 1, 2, 3}) {
		t.Errorf("%v does not hold each task once", better)
	}
	if Judge(plans, better) >= Judge(plans, queued) {
		t.Error("the plan without a queue is not judged to be better")
	}
}
