package main

import (
	"strings"
	"testing"
)

func TestOnlyServicesHeedTheRefusalVariable(t *testing.T) {
	t.Setenv(onRefusalVariable, refuseWithStatus)
	for _, service := range services {
		endsWith(t, 0, strings.Fields(service+" --help")...)
		endsWith(t, statusRefused, strings.Fields(service+" --no-such-flag")...)
	}
	endsWith(t, 2, "health", "--no-such-flag")
	endsWith(t, 2, "device", "disable", "--no-such-flag")
}

func TestAnUnknownValueOfTheRefusalVariableIsNamed(t *testing.T) {
	t.Setenv(onRefusalVariable, "sleep")
	if _, errs := endsWith(t, 2, "edge"); !strings.Contains(errs, `TAKT_ON_REFUSAL is "sleep"`) {
		t.Error(errs)
	}
}
