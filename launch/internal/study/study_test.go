package study

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

const cell = `
site: {size: [8, 6]}
vehicles:
  - {id: a, bay: [1, 1], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: b, bay: [1, 5], radius: 0.3, max_speed: 2, max_accel: 2}
tasks:
  - {id: t1, at: [6, 1], work: 2}
  - {id: t2, at: [6, 5], work: 3}
  - {id: t3, at: [4, 3], work: {a: 4}}
`

func ownDesign(t *testing.T, text string, variants ...string) *Design {
	t.Helper()
	s, err := scenario.Parse("cell.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return &Design{Scenario: s, Vehicles: []int{2}, Tasks: []int{3}, Seed: 7, Seeds: 1, Variants: Named(variants),
		Settings: planner.Settings{Stop: routing.DefaultStopRule()}}
}

func conduct(ctx context.Context, t *testing.T, d *Design, show func(Progress)) (*Folder, error) {
	t.Helper()
	folder, err := Create(t.TempDir(), d)
	if err != nil {
		t.Fatal(err)
	}
	return folder, errors.Join(d.Run(ctx, show, folder.Keep), folder.Close())
}

func TestResultsAreThoseOfPlainRuns(t *testing.T) {
	d := ownDesign(t, cell, "dispatch", "adaptive", "iterative-gain", "iterative-times", "robust")
	d.Overrun = new(1.0)
	folder, err := conduct(t.Context(), t, d, func(Progress) {})
	if err != nil || len(folder.Trials) != 1 || d.Scenario.Simulation.Overrun != 0 {
		t.Fatal(err, folder.Trials, d.Scenario.Simulation)
	}
	s := *d.Scenario
	s.Simulation.Overrun = 1
	byTimes := routing.StopRule{SameTimes: true, MaxRounds: d.Settings.Stop.MaxRounds}
	for i, c := range []sim.Config{{Strategy: "dispatch"}, {Strategy: "adaptive"}, {Strategy: "iterative"},
		{Strategy: "iterative", Settings: planner.Settings{Stop: byTimes}}, {Strategy: "robust"}} {
		c.Scenario, c.Seed = &s, 7
		plain, err := sim.Run(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		if r := folder.Trials[0].Results[i]; !r.Done() || r.Makespan != plain.Job.Makespan || r.Rounds != len(plain.Job.Rounds) {
			t.Errorf("%s: %+v, but a plain run took %v s and %d rounds", d.Variants[i].Name, r, plain.Job.Makespan, len(plain.Job.Rounds))
		}
	}
}

func TestAStudyThatIsCutShortKeepsItsWholeTrials(t *testing.T) {
	d := ownDesign(t, cell, "dispatch", "adaptive")
	d.Tasks, d.Seeds = []int{1, 2}, 5
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	folder, err := conduct(ctx, t, d, func(at Progress) {
		if at.Of == 20 && at.Done == 7 && at.Run.Time > 1 {
			cancel()
		}
	})
	var cases []Case
	for _, trial := range folder.Trials {
		cases = append(cases, trial.Case)
	}
	if !errors.Is(err, context.Canceled) || !slices.Equal(cases, []Case{{2, 1, 7}, {2, 2, 7}, {2, 1, 8}}) || len(folder.Problems) > 0 {
		t.Errorf("%v, after %v; %v", err, cases, folder.Problems)
	}
	rows, _ := os.ReadFile(filepath.Join(folder.path, "runs.csv"))
	if strings.Count(string(rows), "\n") != 1+6 || !slices.Equal(folder.Files, []string{"runs.csv", "makespan-r2.svg", "computing-r2.svg"}) {
		t.Errorf("wrote %v, with\n%s", folder.Files, rows)
	}
}

func TestARunThatIsNotDoneCanBeRepeated(t *testing.T) {
	d := ownDesign(t, cell+"simulation: {events: [{at: 0.5, breakdown: a}]}", "adaptive")
	folder, err := conduct(t.Context(), t, d, func(Progress) {})
	kept := filepath.Join(folder.path, "trial-r2-h3-seed7.json")
	if err != nil || len(folder.Problems) != 1 || !strings.Contains(folder.Problems[0], `task "t3" is not done`) ||
		!strings.Contains(folder.Problems[0], "takt run "+kept+" --seed 7 --strategy adaptive") {
		t.Fatal(err, folder.Problems)
	}
	again, err := scenario.Load(kept)
	if err != nil || !reflect.DeepEqual(again.Tasks, d.Scenario.Tasks) || !reflect.DeepEqual(again.Simulation, d.Scenario.Simulation) {
		t.Errorf("%v: kept %+v", err, again)
	}
	if rows, _ := os.ReadFile(filepath.Join(folder.path, "runs.csv")); !strings.Contains(string(rows), "adaptive,incomplete,,") || len(folder.Files) != 2 {
		t.Errorf("wrote %v, with\n%s", folder.Files, rows)
	}
}

func TestTheSquareIsEvenAndDependsOnItsCaseAlone(t *testing.T) {
	for _, c := range []Case{{1, 1, 1}, {2, 7, 1}, {4, 16, 2}, {70, 150, 3}} {
		s, err := new(Design).scenario(c)
		if err != nil || len(s.Vehicles) != c.Vehicles || len(s.Tasks) != c.Tasks {
			t.Fatalf("%v: %v", c, err)
		}
		for i := range s.Tasks {
			for _, other := range s.Tasks[:i] {
				if gap := other.At.Dist(s.Tasks[i].At); gap < leastSide/(math.Sqrt(float64(c.Tasks))+2) {
					t.Fatalf("%v: two stations are %.1f m apart", c, gap)
				}
			}
			for v := range s.Vehicles {
				if work, allowed := s.Tasks[i].WorkFor(&s.Vehicles[v]); !allowed || work < leastWork || work > mostWork {
					t.Fatalf("%v: a task takes %v s", c, work)
				}
			}
		}
	}
	first, _ := new(Design).scenario(Case{2, 4, 1})
	same, _ := (&Design{Seed: 9, Seeds: 3, Overrun: new(0.5)}).scenario(Case{2, 4, 1})
	other, _ := new(Design).scenario(Case{2, 4, 2})
	if !reflect.DeepEqual(first.Tasks, same.Tasks) || reflect.DeepEqual(first.Tasks, other.Tasks) || same.Simulation.Overrun != 0.5 {
		t.Errorf("seed 1 gave %v and %v, and seed 2 %v", first.Tasks, same.Tasks, other.Tasks)
	}
}

func TestOnlyThePlannersJobsAreTimed(t *testing.T) {
	var now time.Duration
	w := &stopwatch{clock: func() time.Duration { return now }}
	step := func(node string, notes []string, jobs ...time.Duration) {
		now += time.Hour
		w.Stepped(&runner.Report{Node: node, Output: &messages.Output{Notes: notes, Jobs: make([]messages.Background, len(jobs))}})
		for _, took := range jobs {
			now += took
			w.Worked(node, "solve", time.Minute)
		}
	}
	step(edge.Planner, []string{"a takes work again"}, 1, 2)
	step(edge.Coordinator, nil, 100)
	step(edge.Planner, []string{"planning failed: rehearsal 2"})
	step(edge.Planner, nil, 4)
	if w.total != 7 || w.trouble != "planning failed: rehearsal 2" {
		t.Errorf("counted %v, and noted %q", w.total, w.trouble)
	}
}
