package timesfile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/routing"
)

const sample = `times:
  vehicles: [007, no]
  tasks: [1.10, t2]
  work: {007: [4.1, null], no: [1m, 9]}
  travel:
    007: [[0, 3, 5], [2, 0, 4], [6, null, 0]]
    no: [[0, 3, 5], [2, 0, 4], [6, null, 0]]
  travel_max:
    007: [[0, 5, 7], [5, 0, 6], [7, null, 0]]
    no: [[0, 3, 8], [3, 0, 4], [6, null, 0]]
`

func TestParse(t *testing.T) {
	times, err := Parse("f", sample)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(times.Vehicles, []string{"007", "no"}) || !slices.Equal(times.Tasks, []string{"1.10", "t2"}) {
		t.Errorf("ids %q and %q are not as typed", times.Vehicles, times.Tasks)
	}
	low, high := times.Low, times.High
	if got := []float64{low.Cost(0, []int{0}), low.Cost(1, []int{0, 1}), high.Cost(1, []int{0}), low.Cost(0, []int{0, 1}), low.Cost(1, []int{1})}; !slices.Equal(got,
		[]float64{6 + 4.1 + 5, 6 + 60 + 3 + 9 + 4, 6 + 60 + 8, math.Inf(1), math.Inf(1)}) {
		t.Errorf("routes cost %v", got)
	}
	if low.Vehicles[0].Travel != low.Vehicles[1].Travel || high.Vehicles[0].Travel == high.Vehicles[1].Travel {
		t.Error("equal matrices, and only those, are to be shared")
	}
}

func TestAScenarioIsNoTimesFile(t *testing.T) {
	if times, err := Parse("f", "site: {size: [5, 5]}\n"); times != nil || err != nil {
		t.Errorf("got %v, %v", times, err)
	}
}

func numbers(count int) string {
	words := make([]string, count)
	for i := range words {
		words[i] = strconv.Itoa(i)
	}
	return "[" + strings.Join(words, ", ") + "]"
}

func TestBrokenFilesNameLineAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{"[007, no]", "[no, no]", `f:2: vehicle "no" is listed twice`},
		{"[007, no]", "[]", "f:2: there are 0 vehicles"},
		{"[007, no]", numbers(maxVehicles + 1), "f:2: there are 2001 vehicles; there must be from 1 to the limit of 2000"},
		{"[1.10, t2]", numbers(maxTasks + 1), "f:3: there are 1701 tasks, more than the limit of 1700"},
		{"[1.10, t2]", "[a, null]", "f:3: task 2 has no id"},
		{"[1m, 9]", "[1]", `f:4: work of "no" has 1 times; it needs 2`},
		{"[1m, 9]", "[1, null]", `f:4: no vehicle can do task "t2"`},
		{"[1m, 9]", "[1, 1e12]", "limit of 1e+09 s"},
		{"[1m, 9]", "[1, -2]", "f:4: "},
		{"[1m, 9]", "[1, .nan]", "f:4: "},
		{", no: [1m, 9]", "", `f:4: work has nothing for vehicle "no"`},
		{"[[0, 3, 5], ", "[", `f:6: travel of "007" has 2 rows; it needs 3`},
		{"[2, 0, 4]", "[2, 0]", `f:6: row 2 of travel of "007" has 2 times`},
		{"[2, 0, 4]", "null", `f:6: row 2 of travel of "007" has 0 times`},
		{"[0, 3, 8]", "[0, 3, 4]", `f:10: travel_max of "no" from "1.10" to the base is 4, below its travel of 5`},
		{"[0, 3, 8]", "[0, 3, null]", "must be null if its travel is"},
		{"travel_max", "travel_mx", `did you mean "travel_max"`},
	} {
		if _, err := Parse("f", strings.Replace(sample, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %s", c[1], err, c[2])
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add(`{"times": {"vehicles": ["a"], "tasks": [], "work": {"a": []}, "travel": {"a": [[0]]}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		times, err := Parse("f", text)
		if err != nil && !strings.Contains(err.Error(), "f:") {
			t.Fatalf("no place in %q", err)
		}
		if times == nil {
			return
		}
		if times.High == nil {
			times.High = times.Low
		}
		if _, err := routing.Robust(times.Low, times.High, routing.Options{Iterations: 50}); err != nil && !errors.Is(err, routing.ErrNoPlan) {
			t.Fatalf("the solver refuses what was read: %v", err)
		}
	})
}
