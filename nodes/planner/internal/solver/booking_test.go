package solver

import (
	"fmt"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
)

func TestABookingTakesTheFirstGapThatIsLongEnough(t *testing.T) {
	c := calendar{bookings: []booking{{2, 5}, {7, 10}, {15, 20}}}
	for _, want := range []struct {
		from, seconds float64
		taken         booking
		index         int
		idle          float64
	}{
		{0, 2, booking{0, 2}, 0, 0},
		{1, 2, booking{5, 7}, 1, 0},
		{1, 3, booking{10, 13}, 2, 0},
		{11, 3, booking{11, 14}, 2, 1},
		{11, 5, booking{20, 25}, 3, 0},
		{30, 5, booking{30, 35}, 3, 10},
	} {
		if taken, index, idle := c.firstGap(want.from, want.seconds); taken != want.taken || index != want.index || idle != want.idle {
			t.Errorf("want %+v, got %v at %d after %v s", want, taken, index, idle)
		}
	}
}

func TestPlansByRuleKeepSharedStationsBusy(t *testing.T) {
	// The list has all loads for one dock first, which is also the order in which they are nearest.
	const vehicles, docks, loads, unload = 6, 3, 24, 36
	s, snapshot := twoHalls(vehicles)
	snapshot.Tasks = nil
	for n := range loads {
		from := geom.Vec{X: 2 + 2.5*float64(n%8), Y: 8 + 4*float64(n/8)}
		to := geom.Vec{X: 4 + 7*float64(n*docks/loads), Y: 22}
		snapshot.Tasks = append(snapshot.Tasks, Task{Task: &task.Task{ID: fmt.Sprint(n), At: from, To: &to, Work: 1, Unload: unload}, Holder: NoHolder})
	}
	p := s.newProblem(snapshot)
	stage := p.newStage()
	greedy, err := routing.Dispatch(&p.Problem)
	if err != nil {
		t.Fatal(err)
	}
	built := stage.bestByRule(1, func(tried int) bool { return tried < 10 })
	if all := slices.Sorted(slices.Values(slices.Concat(built...))); len(slices.Compact(all)) != loads || len(all) != loads {
		t.Fatalf("the routes are %v", built)
	}
	if byRule, byGreed := playout.Judge(stage, built), playout.Judge(stage, greedy.Routes); byRule > 0.8*byGreed {
		t.Errorf("the plan by rule is worth %.0f s, and the greedy one %.0f s", byRule, byGreed)
	}
}
