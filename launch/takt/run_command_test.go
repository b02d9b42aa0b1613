package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/operator"
)

const yard = `
site: {size: [12, 8], obstacles: [{box: [[5, 0], [6, 5]]}, {circle: [9, 6], radius: 0.5}, {polygon: [[1, 7], [2, 7], [2, 8]]}]}
vehicles:
  - {id: a, bay: [1, 1], radius: 0.3, max_speed: 1.5, max_accel: 1}
  - {id: b, bay: [3, 1], radius: 0.3, max_speed: 1.5, max_accel: 1}
tasks:
  - {id: far, at: [10, 2], work: {a: 3}}
  - {id: near, at: [3, 5], work: 2}
`

func resultOf(t *testing.T, status int, args ...string) (r operator.Result) {
	t.Helper()
	out, _ := endsWith(t, status, append(args, "--json")...)
	if err := json.Unmarshal([]byte(out), &r); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return r
}

func TestRunDrivesWhatPlanPrints(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard})
	for _, strategy := range []string{"adaptive", "iterative", "dispatch", "robust"} {
		plan, run := resultOf(t, 0, "plan", "yard.yaml", "--strategy", strategy), resultOf(t, 0, "run", "yard.yaml", "--strategy", strategy)
		if run.Status != "done" || run.Strategy != strategy || len(run.Tasks) != 2 || run.PlannedMakespan != plan.Makespan ||
			strings.Join(run.Routes["a"], " ") != strings.Join(plan.Routes["a"], " ") {
			t.Errorf("%s plans %+v, and runs %+v", strategy, plan, run)
		}
	}
}

func TestRunSumsUpForPeople(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard})
	out, _ := endsWith(t, 0, "run", "yard.yaml")
	for _, want := range []string{"2 tasks done by 2 vehicles", "makespan ", "planned ", "driving  working  waiting", "─█"} {
		if !strings.Contains(out, want) || strings.Contains(out, "\x1b") {
			t.Errorf("no %q, or colour, in:\n%s", want, out)
		}
	}
}

func TestRunWithWorkLeftEndsWith1AndSaysWhy(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard + "simulation: {events: [{at: 1, breakdown: a}]}"})
	if r := resultOf(t, 1, "run", "yard.yaml"); r.Status != "incomplete" || len(r.Unfinished) != 1 || !strings.Contains(r.Unfinished[0].Reason, "a is broken down") {
		t.Errorf("%+v", r)
	}
}

func TestRunRefusesBadFlagsAndOverwritesNothing(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard})
	for flags, want := range map[string]string{
		"--speed 0":                      "above 0",
		"--without planner":              "add --listen",
		"--without controller:c":         `"controller:c" is not a node`,
		"--bus memory --without planner": "has no broker",
		"--trace yard.yaml":              "would overwrite",
		"--trace lost/trace.csv":         "--trace",
		"--memory 2":                     "memory factor",
		"--strategy best":                "must be one of",
	} {
		if _, errs := endsWith(t, 2, append([]string{"run", "yard.yaml"}, strings.Fields(flags)...)...); !strings.Contains(errs, want) {
			t.Errorf("%s: %s", flags, errs)
		}
	}
	if kept, _ := os.ReadFile("yard.yaml"); string(kept) != yard {
		t.Error("the scenario was overwritten")
	}
}

func TestInterruptedRunStillPrintsItsResult(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard})
	if status, out, errs := takt(interrupted(), "run", "yard.yaml", "--json"); status != 1 || !strings.Contains(out, `"status":"incomplete"`) || !strings.Contains(errs, "interrupted") {
		t.Errorf("status %d: %s%s", status, out, errs)
	}
}

func TestStoreOfAnotherSiteIsRefusedUntilTheChangeIsOwnedUp(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard, "moved.yaml": strings.Replace(yard, "[9, 6]", "[9, 5]", 1), "more.yaml": yard + "  - {id: more, at: [4, 4]}"})
	for _, step := range []struct {
		args   string
		status int
	}{{"yard.yaml", 0}, {"more.yaml", 0}, {"moved.yaml", 1}, {"yard.yaml", 0}, {"moved.yaml --site-changed", 0}, {"moved.yaml", 0}, {"yard.yaml", 1}} {
		status, _, errs := takt(interrupted(), strings.Fields("edge --data state --listen 127.0.0.1:0 "+step.args)...)
		if status != step.status || (status != 0) != strings.Contains(errs, "belongs to another site") {
			t.Fatalf("%s: status %d: %s", step.args, status, errs)
		}
	}
}

func TestFingerprintsThatStoresHoldStayTheSame(t *testing.T) {
	inFolderWith(t, map[string]string{"yard.yaml": yard, "floor.map": "type octile\nheight 2\nwidth 3\nmap\n..@\n...\n",
		"grid.yaml": "site: {map: floor.map}\nvehicles: [{id: a, bay: [1, 1], radius: 0.3, max_speed: 1, max_accel: 1}]"})
	for file, want := range map[string]string{"yard.yaml": "47a6f531fdf6b10a", "grid.yaml": "ff7e682aa41a771b"} {
		s, err := scenario.Load(file)
		if err != nil {
			t.Fatal(err)
		}
		if got := edge.Fingerprint(s.Site); got != want {
			t.Errorf("%s: %s, want %s", file, got, want)
		}
	}
}
