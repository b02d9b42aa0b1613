package main

import (
	"context"
	"encoding/json"
	"os"
	"strings"
	"testing"
)

const timesFile = `times:
  vehicles: [a, b]
  tasks: [t1, t 2]
  work: {a: [4, null], b: [6, 9]}
  travel: {a: [[0, 3, 5], [3, 0, 4], [5, 4, 0]], b: [[0, 2, 4], [2, 0, 3], [4, 3, 0]]}
  travel_max: {a: [[0, 5, 7], [5, 0, 6], [7, 6, 0]], b: [[0, 3, 5], [3, 0, 4], [5, 4, 0]]}
`

const squareFile = "DIMENSION: 4\r\nEDGE_WEIGHT_TYPE: EUC_2D\r\nNODE_COORD_SECTION\r\n1 0 0\r\n2 3 0\r\n3 3 4\r\n4 0 4\r\n"

func planText(ctx context.Context, t *testing.T, text string, flags ...string) (status int, out, errs string) {
	return takt(ctx, append([]string{"plan", fileWith(t, "input", text)}, flags...)...)
}

func TestPlanPrints(t *testing.T) {
	const routes = `"routes":{"a":["t1"],"b":["t 2"]}}`
	for _, c := range []struct{ text, flags, want string }{
		{timesFile, "--json", `{"makespan":15,"lower_bound":15,"optimal":true,` + routes},
		{timesFile, "--json --strategy iterative --budget 1h", `{"makespan":15,"lower_bound":15,"optimal":true,` + routes},
		{timesFile, "--json --strategy dispatch", routes},
		{timesFile, "--json --strategy robust", `"regret":0,"regret_is_estimate":false,"worst_makespan":18,` + routes},
		{timesFile, "", "vehicle  time  route\na        14    t1\nb        15    \"t 2\"\n\nmakespan 15, proved optimal\n"},
		{squareFile, "--json", `"makespan":14,`},
		{squareFile, "--json --vehicles 5 --unrounded", `"makespan":10,`},
		{squareFile, "--json --vehicles 5", `:[]`},
	} {
		if status, out, errs := planText(t.Context(), t, c.text, strings.Fields(c.flags)...); status != 0 || !strings.Contains(out, c.want) {
			t.Errorf("%s: status %d, %s%s, want %s", c.flags, status, out, errs, c.want)
		}
	}
}

func TestPlanSaysWhenItAssumesACodePage(t *testing.T) {
	status, out, errs := planText(t.Context(), t, strings.ReplaceAll(timesFile, "t1", "caf\xe9"))
	if status != 0 || !strings.Contains(out, "café") || !strings.Contains(errs, "Windows-1252") {
		t.Errorf("status %d, %s%s", status, out, errs)
	}
}

func TestPlanRefuses(t *testing.T) {
	for _, c := range []struct{ text, flags, want string }{
		{timesFile, "--vehicles 2", "for TSPLIB files"},
		{timesFile, "--threads=-1", "must not be negative"},
		{timesFile, "--strategy best", "must be one of"},
		{strings.Replace(timesFile, "[6, 9]", "[6]", 1), "--json", "input:4: work of"},
		{squareFile, "--vehicles 0", "--vehicles must be from 1"},
		{squareFile, "--strategy robust", "travel_max"},
		{squareFile + "5 1 1", "", `input:8: node "5"`},
	} {
		if status, out, errs := planText(t.Context(), t, c.text, strings.Fields(c.flags)...); status != 2 || out != "" || !strings.Contains(errs, c.want) {
			t.Errorf("%s: status %d, %s%s, want %s", c.flags, status, out, errs, c.want)
		}
	}
}

func TestPlanPrintsRoutesWhenInterrupted(t *testing.T) {
	if status, out, errs := planText(interrupted(), t, squareFile, "--budget", "1h"); status != 0 || !strings.Contains(out, "makespan 1") || !strings.Contains(errs, "interrupted") {
		t.Errorf("status %d, %s%s", status, out, errs)
	}
}

func TestPlanFindsPublishedOptima(t *testing.T) {
	for name, want := range map[string]float64{"att48.tsp": 10628, "bayg29.tsp": 1610, "br17.atsp": 39, "burma14.tsp": 3323,
		"gr17.tsp": 2085, "si175.tsp": 21407, "swiss42.tsp": 1273, "ulysses16.tsp": 6859} {
		text, err := os.ReadFile("../../../shared/routing/formats/" + name)
		if err != nil {
			t.Skip("the TSPLIB files are not here")
		}
		var got planResult
		_, out, errs := planText(t.Context(), t, string(text), "--json")
		if err := json.Unmarshal([]byte(out), &got); err != nil || got.Makespan != want || got.LowerBound < 0.97*want {
			t.Errorf("%s: %v with a bound of %v, want %v; %s", name, got.Makespan, got.LowerBound, want, errs)
		}
	}
}
