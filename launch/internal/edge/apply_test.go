package edge

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

const (
	noWalls = "obstacles: []"
	lineOfB = "  - {id: b, bay: [6, 2], radius: 0.3, max_speed: 2, max_accel: 2}\n"
	lineOfC = "  - {id: c, bay: [10, 2], radius: 0.3, max_speed: 2, max_accel: 2}\n"
)

func TestAChangeThatWouldBreakAGuaranteeIsRefusedWhole(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	if answer := r.ask(change(false, noWalls, "obstacles: [{circle: [15, 5], radius: 1}]")); !strings.Contains(answer.Reason, "it is not known where a is") {
		t.Errorf("before any vehicle has reported: %+v", answer)
	}
	r.addVehicles("a", "b")
	r.do(order("long", `"at": [15, 5], "work": 1000, "vehicles": ["a"]`))
	r.do(order("later", `"at": [10, 8], "release": 1000`))
	r.until("a works", func() bool { return r.state("long") == messages.TaskRunning })
	r.do(order("by place", `"at": "store", "release": 1000`))
	before := r.edge.config.Scenario
	for want, replacements := range map[string][]string{
		"b is on the floor, so it cannot be deleted":   {lineOfB, ""},
		"b is on the floor, so its size":               {"[6, 2], radius: 0.3", "[6, 2], radius: 0.5"},
		"there would be a wall where a is":             {noWalls, "obstacles: [{circle: [15.2, 5], radius: 0.1}]"},
		"the bay of b would be where a is":             {"[6, 2]", "[15, 5.3]"},
		`task "later" is open, and no vehicle could`:   {noWalls, "obstacles: [{circle: [10, 8], radius: 1}]"},
		`task "long" is open, and no vehicle could do`: {noWalls, "obstacles: [{box: [[12, 0], [13, 10]]}]"},
		`the zone "z" would keep a out`:                {noWalls, "zones: [{id: z, circle: [15, 5], radius: 1, vehicles: [b]}]"},
		`the zone "z" would have room for 1`:           {noWalls, "zones: [{id: z, box: [[5, 1], [16, 6]], capacity: 1}]"},
		`the place "store" cannot move or go`:          {"[5, 8]", "[6, 8]"},
		"the tick cannot change":                       {"site:", "tick: 0.2\nsite:"},
		"scenario:8":                                   {"[6, 2]", "[60, 2]"},
	} {
		for _, dryRun := range []bool{true, false} {
			if answer := r.ask(change(dryRun, replacements...)); answer.Accepted || !strings.Contains(answer.Reason, want) {
				t.Errorf("%s: %+v", want, answer)
			}
		}
	}
	if answer := r.ask(change(true, lineOfB, lineOfB+lineOfC)); !answer.Accepted || !strings.HasPrefix(answer.Reason, "dry run: adds the vehicle c") {
		t.Errorf("a dry run: %+v", answer)
	}
	if _, err := os.Stat(filepath.Join(r.data.Folder, appliedFile)); err == nil || r.edge.config.Scenario != before {
		t.Error("something was applied")
	}
}

func TestAVehicleIsNotShutIn(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.addVehicles("a", "b")
	r.do(order("x", `"at": [17, 5], "work": 2`))
	r.until("it works", func() bool { return r.state("x") == messages.TaskRunning })
	r.do(`{"action": "pause"}`)
	r.finish("x")
	if answer := r.ask(change(false, noWalls, "obstacles: [{box: [[8, 0], [9, 10]]}]")); !strings.Contains(answer.Reason, "would have no way between its bay") {
		t.Errorf("%+v", answer)
	}
}

func TestVehiclesComeAndGoWhileTheFleetRuns(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.addVehicles("a", "b")
	r.do(order("across", `"at": [3, 5], "work": 1, "to": [18, 8], "vehicles": ["a"]`))
	r.until("a carries", func() bool { return r.state("across") == messages.TaskRunning })
	r.do(change(false, lineOfB, lineOfB+lineOfC))
	r.addVehicles("c")
	r.do(order("new", `"at": [10, 5], "vehicles": ["c"]`))
	r.finish("new")
	r.finish("across")

	r.vehicles = append(r.vehicles[:2], r.vehicles[4:]...) // b is switched off, and carried away
	r.do(`{"action": "remove", "vehicle": "b"}`)
	r.until("b may be deleted", func() bool { return r.ask(change(false, lineOfB, lineOfC)).Accepted })
	r.do(order("in its bay", `"at": [6, 2]`))
	r.finish("in its bay")
}

func TestTheLaterOfAnAppliedSiteAndAnEditedScenarioHolds(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.addVehicles("a", "b")
	r.do(order("x", `"at": [4, 5]`))
	r.finish("x")
	original := Fingerprint(r.edge.config.Scenario.Site)
	withWall := strings.Replace(hall, noWalls, "obstacles: [{circle: [15, 5], radius: 1}]", 1)
	r.do(change(false, hall, withWall))
	must(t, r.edge.stores[Coordinator].SetSite(original)) // as after a crash in the middle of it
	r.restart()
	if len(r.edge.config.Scenario.Site.Obstacles) != 1 || !strings.Contains(r.edge.Notice, "running the site that was applied") {
		t.Errorf("the applied site is lost: %s", r.edge.Notice)
	}
	must(t, os.WriteFile(r.data.Source, []byte(strings.Replace(withWall, "id: store", "id: dock", 1)), 0o600))
	r.restart()
	if r.edge.config.Scenario.Site.Place("dock") == nil || !strings.Contains(r.edge.Notice, "takes its place") {
		t.Errorf("the edit is ignored: %s", r.edge.Notice)
	}
}

func TestAZoneNeverBeginsOverItsCapacity(t *testing.T) {
	t.Parallel()
	const zone = "zones: [{id: z, box: [[9, 1], [16, 6]], capacity: 1}]"
	r := newRig(t)
	refuses := func(want string, replacements ...string) {
		t.Helper()
		if answer := r.ask(change(false, replacements...)); answer.Accepted || !strings.Contains(answer.Reason, want) {
			t.Errorf("%s: %+v", want, answer)
		}
	}
	refuses("while it is not known where a is", noWalls, zone)
	r.addVehicles("a", "b")
	r.do(order("long", `"at": [15, 5], "work": 1000, "vehicles": ["a"]`))
	r.until("a works", func() bool { return r.state("long") == messages.TaskRunning })
	refuses("room for 1, but c, a are in it", noWalls, zone, lineOfB, lineOfB+lineOfC)
	r.do(change(false, noWalls, zone))
	r.until("a is known again", func() bool {
		return strings.Contains(r.ask(change(true, noWalls, zone, lineOfB, lineOfB+lineOfC)).Reason, "room for 1, but c, a are in it")
	})
}
