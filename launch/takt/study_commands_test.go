package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/study"
)

func TestStudyWritesItsResults(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new", "results")
	status, out, errs := takt(t.Context(), append(strings.Fields("study --tasks 1 --seed 5 --seeds 2 --overrun 0.5 --rounds 1 --out"), folder)...)
	if status != 0 || !strings.Contains(out, "square with overruns up to 50%, R = 4, H = 1: 2 trials") || !strings.Contains(errs, "10 of 20 runs done") {
		t.Fatalf("status %d, %s%s", status, out, errs)
	}
	for _, name := range []string{"makespan-r2.svg", "computing-r2.svg", "makespan-r4.svg", "computing-r4.svg"} {
		if svg, err := os.ReadFile(filepath.Join(folder, name)); !strings.Contains(string(svg), "</svg>") {
			t.Errorf("%s is no figure: %v", name, err)
		}
	}
	rows, _ := os.ReadFile(filepath.Join(folder, "runs.csv"))
	for _, v := range study.Variants {
		if !strings.Contains(string(rows), "\nsquare,4,1,0.5,6,"+v.Name+",done,") {
			t.Errorf("%s has no row in\n%s", v.Name, rows)
		}
	}
}

func TestStudyRefusesBadInputAndWritesNothing(t *testing.T) {
	for flags, want := range map[string]string{
		"--vehicles 2,0":              "--vehicles must be from 1",
		"--tasks 4,x":                 "--tasks",
		"--seeds 0":                   "--seeds must be from 1",
		"--seed 18446744073709551615": "--seed is too large",
		"--overrun NaN":               "--overrun must be a share",
		"--strategies best":           "must be one of",
		"--rounds 0":                  "at least 1",
		"lanes --vehicles 2":          "has its own fleet",
		"lanes --tasks 4,900":         "asks for 900",
		"lames":                       "lanes",
	} {
		folder := filepath.Join(t.TempDir(), "results")
		status, out, errs := takt(t.Context(), append(strings.Fields("study "+flags), "--out", folder)...)
		if _, err := os.Stat(folder); status != 2 || out != "" || !strings.Contains(errs, want) || err == nil {
			t.Errorf("%s: status %d, %s%s, want %s", flags, status, out, errs, want)
		}
	}
}

func TestStudyTellsOfAnInterruption(t *testing.T) {
	if status, out, errs := takt(interrupted(), "study", "--out", t.TempDir()); status != 1 || !strings.Contains(errs, "interrupted") {
		t.Errorf("status %d, %s%s", status, out, errs)
	}
}
