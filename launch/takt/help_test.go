package main

import (
	"io"
	"strings"
	"testing"
)

func TestEveryCommandIsInAGroupOfTheHelp(t *testing.T) {
	for _, command := range newParser(&console{out: io.Discard, err: io.Discard}, func() {}).Model.Children {
		if command.Group == nil {
			t.Errorf("add %s to helpGroups", command.Name)
		}
	}
	if help, _ := endsWith(t, 0, "help"); !strings.Contains(help, "Describe a site:\n  init ") {
		t.Error(help)
	}
}

func TestBadUsagePointsToTheCommandsOwnHelp(t *testing.T) {
	if _, errs := endsWith(t, 2, "task", "add", "--colour", "red"); !strings.Contains(errs, "See takt task add --help.") {
		t.Error(errs)
	}
	if help, _ := endsWith(t, 0, "help", "task", "add"); !strings.HasPrefix(help, "Usage: takt task add") {
		t.Error(help)
	}
}
