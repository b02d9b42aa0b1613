package main

import (
	"io"
	"strings"
	"testing"
	"time"
)

func parsed(t *testing.T, line string) commands {
	t.Helper()
	chosen, err := newParser(&console{out: io.Discard, err: io.Discard}, func() {}).Parse(strings.Fields(line))
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return chosen.Model.Target.Interface().(commands)
}

func TestADurationIsWrittenAsInAScenarioOrAsInGo(t *testing.T) {
	for text, want := range map[string]time.Duration{"2.5": 2500 * time.Millisecond, "0:01:30": 90 * time.Second, "300us": 300 * time.Microsecond} {
		if got := parsed(t, "plan workshop --budget "+text).Plan.Plan.Budget; got != want {
			t.Errorf("%s is read as %v", text, got)
		}
	}
}

func TestANegativeNumberIsNoFlag(t *testing.T) {
	if got := parsed(t, "task change weld --priority -2").Operate.Task.Change.Priority; got == nil || *got != -2 {
		t.Errorf("the priority is %v", got)
	}
}

func TestABadNumberIsRefusedInPlainWords(t *testing.T) {
	for flags, want := range map[string]string{
		"--seed -1":            `--seed: "-1" is not a whole number of 0 or more`,
		"--rounds 1.5":         `--rounds: "1.5" is not a whole number`,
		"--memory much":        `--memory: "much" is not a number`,
		"--memory --json":      "--memory: a number must follow",
		"--rounds":             "--rounds: a whole number must follow",
		"--budget soon":        `--budget: "soon" is not a duration such as`,
		"--budget 10000000000": "is too long",
		"--vehicles 3":         "are for TSPLIB files",
	} {
		if _, errs := endsWith(t, 2, strings.Fields("plan workshop "+flags)...); !strings.Contains(errs, want) {
			t.Errorf("%s gives %q, want %q", flags, errs, want)
		}
	}
}
