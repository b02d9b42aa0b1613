package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const mixedFleet = `
site:
  size: [30, 12]
  places: [{id: w, at: [2, 10]}, {id: e, at: [28, 10]}, {id: p1, at: [2, 7], parking: true}, {id: off, at: [15, 5], parking: true}, {id: p2, at: [28, 7], parking: true}]
  lanes:
    - {from: w, to: e, two_way: true, vehicles: [truck]}
    - {from: w, to: p1, two_way: true}
    - {from: e, to: p2, two_way: true}
vehicles:
  - {id: a, bay: [8, 2], radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: truck, start: p1, guided: true, radius: 0.5, max_speed: 1, max_accel: 1}
  - {id: b, bay: [11, 2], radius: 0.3, max_speed: 1, max_accel: 1}
flows: [{id: f, from: w, to: e, per_hour: 10, vehicles: [a, b]}]
tasks: [{id: t, at: w, work: {b: 1, truck: 2}}]
simulation: {events: [{at: 5, stall: b, for: 1}]}
`

func TestAFleetIsResizedByKind(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.yaml")
	if err := os.WriteFile(path, []byte(mixedFleet), 0o600); err != nil {
		t.Fatal(err)
	}
	for size, want := range map[FleetSize]string{
		{"a", 1}:     "a truck",
		{"a", 4}:     "a truck b b-1 b-2, with the event",
		{"truck", 2}: "a truck b truck-1, with the event",
		{"truck", 3}: "places to rest for only 2 of them",
		{"", 2}:      "name one of a, truck",
		{"truk", 2}:  `did you mean "truck"?`,
	} {
		s, err := LoadResized(path, size)
		if err != nil {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%v: %v", size, err)
			}
			continue
		}
		var ids []string
		for _, v := range s.Vehicles {
			ids = append(ids, v.ID)
		}
		got := strings.Join(ids, " ")
		if len(s.Simulation.Events) > 0 {
			got += ", with the event"
		}
		if got != want {
			t.Errorf("%v: %s", size, got)
		}
		if last := len(ids) - 1; size.Kind == "truck" && (s.Vehicles[last].Bay != s.Site.Place("p2").At || s.Atlas.CheckReachable(last, s.Site.Place("w").At) != nil) {
			t.Errorf("the new truck starts at %v, or may not drive where the first may", s.Vehicles[last].Bay)
		}
		mustParse(t, asJSON(t, s))
	}
	if err := os.WriteFile(path, []byte(strings.Replace(mixedFleet, "[a, b]", "[b]", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := LoadResized(path, FleetSize{"a", 1}); err == nil || !strings.Contains(err.Error(), `flow "f" is only for vehicles that this fleet leaves out`) {
		t.Errorf("a flow with no vehicle left: %v", err)
	}
}

func TestAFleetThatRestsOnAnUpperLevelCanGrow(t *testing.T) {
	const upstairs = "{id: up, bay: ward, radius: 0.25, max_speed: 1, max_accel: 1}"
	path := filepath.Join(t.TempDir(), "site.yaml")
	for old, want := range map[string]string{"vehicles: [": "", "vehicles: [{id: cart, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}": "or give the scenario a base"} {
		if err := os.WriteFile(path, []byte(strings.Replace(twoLevels, old, "vehicles: ["+upstairs+", ", 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := LoadResized(path, FleetSize{"up", 3})
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) || err == nil && len(s.Vehicles) != 4 {
			t.Errorf("%s: %v", old, err)
		}
	}
}
