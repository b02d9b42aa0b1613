package main

import (
	"strings"
	"testing"
)

func TestSizeNamesTheSmallestFleetOrEndsWith1(t *testing.T) {
	inFolderWith(t, map[string]string{"two.yaml": "site: {size: [12, 8]}\n" + strings.Replace(oneCart, "12, 12", "6, 2", 1) +
		"tasks: [{id: west, at: [3, 5], work: 30}, {id: east, at: [9, 5], work: 30}]"})
	if out, _ := endsWith(t, 0, "size", "two.yaml", "--vehicles", "1-2", "--seeds", "1", "--makespan", "1m"); !strings.Contains(out, "has 2 vehicles") {
		t.Error(out)
	}
	if out, _ := endsWith(t, 1, "size", "two.yaml", "--vehicles", "1", "--seeds", "1", "--lead-time", "20", "--json"); !strings.Contains(out, `"limit":"travel"`) {
		t.Error(out)
	}
	for flags, want := range map[string]string{"--vehicles 3-1": "a rising range", "--on-time 0.95": "a percentage", "--on-time 95": "orders that can be late", "--kind b": "no vehicle or group", "--vehicles 400": "there is room for"} {
		if _, errs := endsWith(t, 2, append([]string{"size", "two.yaml"}, strings.Fields(flags)...)...); !strings.Contains(errs, want) {
			t.Errorf("%s: %s", flags, errs)
		}
	}
}

func TestARunDrawsOrdersFromFlowsAndGivesTheirLeadTimes(t *testing.T) {
	inFolderWith(t, map[string]string{"flow.yaml": "site: {size: [14, 14], places: [{id: a, at: [9, 12]}, {id: b, at: [9, 9]}]}\n" + oneCart +
		"shift: 1m\nflows: [{id: f, from: a, to: b, per_hour: 120, arrivals: even, within: 1}]"})
	if out, _ := endsWith(t, 0, "run", "flow.yaml", "--bus", "memory"); !strings.Contains(out, "2 tasks done") || !strings.Contains(out, "at most; 2 tasks late") {
		t.Error(out)
	}
}
