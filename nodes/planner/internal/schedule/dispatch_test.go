package schedule

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
)

func TestDispatchKeepsTheRules(t *testing.T) {
	for seed := range uint64(40) {
		p := randomProblem(rand.New(rand.NewPCG(seed, 2)))
		plan, _ := Dispatch(p, true)
		checkRules(t, p, plan)
		if len(plan.Left) > 0 {
			t.Fatalf("seed %d: tasks %v are left", seed, plan.Left)
		}
	}
}

func TestDispatchTakesTheQuickestOfTheMostUrgentThatAreReady(t *testing.T) {
	tasks := []Task{visiting(1), visiting(60), visiting(40), visiting(2), visiting(3)}
	for i := 1; i < len(tasks); i++ {
		tasks[i].Priority = 1
	}
	tasks[3].Stops[0].Earliest = 500
	tasks[4].After = []int{1}
	p := line(task.Makespan, []int{0}, tasks...)
	plan, decided := Dispatch(p, true)
	if got, want := tasksOf(plan.Routes[0]), []int{2, 1, 4, 0, 3}; !slices.Equal(got, want) || decided[0] != 1 {
		t.Errorf("the order is %v with %d decided, want %v with 1", got, decided[0], want)
	}
	if plan, _ = Dispatch(p, false); !slices.Equal(tasksOf(plan.Routes[0]), []int{2}) {
		t.Errorf("without foretelling the route is %v", plan.Routes[0])
	}
}
