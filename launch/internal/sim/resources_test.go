package sim

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// threeCarts is a fleet with its bays along the west wall.
const threeCarts = `
vehicles:
  - {id: a, bay: [1, 2], radius: 0.3, max_speed: 1.2, max_accel: 0.8, drive: differential, max_turn_rate: 2}
  - {id: b, bay: [1, 4], radius: 0.3, max_speed: 1.2, max_accel: 0.8, drive: differential, max_turn_rate: 2}
  - {id: c, bay: [1, 6], radius: 0.3, max_speed: 1.2, max_accel: 0.8, drive: differential, max_turn_rate: 2}
tasks:
`

// numbered returns so many lines of a task list, from a format that takes the line's number.
func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "  - "+format+"\n", i)
	}
	return text.String()
}

func runToEnd(t *testing.T, strategy, text string) *messages.Job {
	t.Helper()
	return newRig(t, strategyCase(t, strategy, text)).finish()
}

func checkForecast(t *testing.T, job *messages.Job, share float64) {
	t.Helper()
	if math.Abs(job.PlannedMakespan-job.Makespan) > share*job.Makespan {
		t.Errorf("the plan was to end at %.1f s, and the job took %.1f s", job.PlannedMakespan, job.Makespan)
	}
}

// By the times of lone vehicles, each would take one of the long jobs, and all would meet at the lathe.
func TestLongJobsAtOneStationAreNotQueuedFor(t *testing.T) {
	text := "site: {size: [14, 8]}" + threeCarts + numbered(3, "{id: turn-%d, at: [12, 4], work: 30}")
	for i := range 6 {
		text += fmt.Sprintf("  - {id: polish-%d, at: [%d, %d], work: 20}\n", i, 4+2*(i%3), 2+4*(i/3))
	}
	job := runToEnd(t, "adaptive", text)
	// One vehicle can do all three in 90 s, with 22 s for the way there and back. A handover takes 5 s.
	if job.Makespan > 116 {
		t.Errorf("the job took %.1f s, with the bottlenecks %+v", job.Makespan, job.Bottlenecks)
	}
	checkForecast(t, job, 0.05)
}

func TestThePlanKnowsTheQueueAtADock(t *testing.T) {
	text := "site: {size: [14, 8], places: [{id: dock, at: [7, 6]}]}" + threeCarts +
		numbered(3, "{id: pallet-%d, at: dock, to: [12, 2], work: 20, unload: 10}")
	for _, strategy := range []string{"adaptive", "dispatch", "robust"} {
		t.Run(strategy, func(t *testing.T) {
			job := runToEnd(t, strategy, text)
			checkForecast(t, job, 0.08)
			if strategy != "dispatch" { // which sends all three at once
				return
			}
			if len(job.Bottlenecks) == 0 {
				t.Fatal("no bottleneck is named")
			}
			// The second vehicle stands for about one loading, and the third for two.
			if b := job.Bottlenecks[0]; b.Kind != messages.AtStation || b.Place != "dock" || b.Waiting < 40 || b.Waiting > 120 {
				t.Errorf("the bottleneck is %+v, want the dock with one to two minutes", b)
			}
		})
	}
}

func TestATunnelIsNamedAsTheBottleneck(t *testing.T) {
	job := runToEnd(t, "dispatch", `
site:
  size: [24, 8]
  obstacles: [{box: [[6, 0], [18, 3.5]]}, {box: [[6, 4.5], [18, 8]]}]
  places: [{id: tunnel, at: [12, 4]}]
vehicles:
  - {id: west, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: east, bay: [22, 2], radius: 0.3, max_speed: 1, max_accel: 1}
tasks:
  - {id: there, at: [21, 6], work: {west: 1}}
  - {id: back, at: [3, 6], work: {east: 1}}`)
	checkForecast(t, job, 0.1)
	if len(job.Bottlenecks) != 1 {
		t.Fatalf("the bottlenecks are %+v, want one", job.Bottlenecks)
	}
	if b := job.Bottlenecks[0]; b.Kind != messages.AtNarrowWay || b.Place != "tunnel" || b.Waiting < 8 {
		t.Errorf("the bottleneck is %+v, want the tunnel with about a drive through it", b)
	}
}
