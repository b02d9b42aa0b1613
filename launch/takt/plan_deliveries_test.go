package main

import (
	"strings"
	"testing"
)

// twoLoads has two pickups on opposite sides of the base, both due at once.
const twoLoads = `2 10 1
0 0 0 0 0 100 0 0 0
1 5 0 4 0 5 1 0 2
2 8 0 -4 0 50 1 1 0
3 -5 0 4 0 6 1 0 4
4 -8 0 -4 0 50 1 3 0
`

func TestPlanDeliveries(t *testing.T) {
	for _, c := range []struct {
		text, flags string
		status      int
		want        string
	}{
		{twoLoads, "--json", 0, `"distance":32,"lateness":0`},
		{twoLoads, "--json", 0, `["3","4"]`},
		{twoLoads, "", 0, "makespan 18; distance 32; lateness 0"},
		{twoLoads, "--vehicles 1", 1, "keep every window"},
		{twoLoads, "--strategy dispatch", 2, "--strategy does not apply"},
		{twoLoads + "5 1 1", "", 2, "input:7: this line has 3 values"},
	} {
		status, out, errs := planText(t.Context(), t, c.text, strings.Fields(c.flags)...)
		if status != c.status || !strings.Contains(out+errs, c.want) {
			t.Errorf("%s: status %d, %s%s, want %d and %s", c.flags, status, out, errs, c.status, c.want)
		}
	}
}
