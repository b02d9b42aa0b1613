package problem

import (
	"fmt"
	"strings"
	"testing"
)

func ExampleList() {
	var problems List
	problems.Errorf(Place{"site.yaml", 9}, "unknown key; %s", Suggest("maxSpeed", []string{"max_speed", "max_accel"}))
	problems.Errorf(Place{"site.yaml", 2}, "unknown drive; %s", Suggest("legs", []string{"omni", "differential"}))
	fmt.Println(problems.Err())
	// Output:
	// 2 problems:
	// site.yaml:2: unknown drive; expected one of omni, differential
	// site.yaml:9: unknown key; did you mean "max_speed"?
}

func TestClosest(t *testing.T) {
	known := []string{"id", "at", "to", "radius", "max_speed", "max_accel", "work"}
	for word, want := range map[string]string{"ID": "id", "wrok": "work", "speed": "max_speed", "max_acceleration": "max_accel", "colour": "", "x": ""} {
		if got := Closest(word, known); got != want {
			t.Errorf("%q suggests %q, want %q", word, got, want)
		}
	}
}

func TestALongListIsCutShort(t *testing.T) {
	var problems List
	for line := range 1000 {
		problems.Errorf(Place{"f", line}, "bad \x1b[2J")
	}
	if got := problems.Error(); len(problems.Errors) != most || !strings.HasSuffix(got, "and 900 more") || strings.Contains(got, "\x1b") {
		t.Errorf("got %q", got)
	}
}
