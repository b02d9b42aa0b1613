package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/scenarios"
)

func ExampleParse() {
	_, err := Parse("site.yaml", []byte(`site:
  size: [20, 20]
  obstacles: [{box: [[10, 10], [16, 14]]}]
vehicles:
  - {id: cart, bay: [2, 2], radius: 0.4, max_speed: 1, max_accel: 1}
tasks:
  - {id: weld, at: [12, 11], work: 25}
  - {id: lift, at: [5, 5], wrok: 10}
`))
	fmt.Println(err)
	// Output:
	// 2 problems:
	// site.yaml:7: task "weld" at (12, 11) is inside an obstacle; the nearest free spot is (12, 9.5)
	// site.yaml:8: task "lift" has an unknown key "wrok"; did you mean "work"?
}

const everything = `version: 1
tick: 50ms
site:
  size: [30, 20]
  obstacles:
    - {box: [[14, 12], [10, 10]]}
    - {circle: [22, 5], radius: 1}
    - {polygon: [[20, 12], [26, 12], [26, 17]]}
base: [4, 4]
vehicles:
  - {id: cart, count: 2, radius: 0.35, max_speed: 2, max_accel: 1}
  - {id: "007", bay: [13, 2], radius: 0.8, max_speed: [1, 0.5], max_accel: [0.4, 0.4], weights: [2, 1], margin: 0.1, tolerance: 0.02}
  - {id: "Förder/band #1", bay: [17, 2], heading: 1.5, radius: 0.3, max_speed: 1.2, max_accel: 0.8, drive: differential, max_turn_rate: 1.5, lag: 0.2, tracking: 0.04}
tasks:
  - {id: "=weld", at: [8, 16], work: 1m30s, heading: 0}
  - {id: lift, at: [27, 5], work: {"007": 40, cart: 90, cart-2: 80}}
  - {id: carry, at: [8, 12], work: 4, to: [17, 18], unload: 4, release: "0:02:00"}
simulation:
  network: {loss: 0.3, delay: [0, 1], duplicate: 0.1}
  noise: 0.01
  overrun: 0.5
  lag: 0.1
  events:
    - {at: 30, stall: cart-1, for: 20}
    - {at: 40, breakdown: cart-2}
    - {at: 60, restart: coordinator, for: 5}
`

func mustParse(t *testing.T, text string) *Scenario {
	t.Helper()
	s, err := Parse("site.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func asJSON(t *testing.T, s *Scenario) string {
	t.Helper()
	var b strings.Builder
	if err := s.WriteJSON(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEveryKeyIsRead(t *testing.T) {
	s := mustParse(t, strings.ReplaceAll(everything, `"007"`, "007"))
	want := Simulation{Noise: 0.01, Overrun: 0.5, Lag: 0.1, Events: []Event{{30, 20, Stall, "cart-1", 0}, {40, 0, Breakdown, "cart-2", 0}, {60, 5, Restart, "coordinator", 0}}}
	want.Network.Loss, want.Network.DelayMax, want.Network.Duplicate = 0.3, 1, 0.1
	for _, c := range [][2]any{
		{[]any{s.Name, s.Tick, len(s.Warnings), s.Vehicles[1].ID, s.Vehicles[1].Group}, []any{"site", 0.05, 0, "cart-2", "cart"}},
		{*s.Site.Obstacles[0].Box, geom.Box{Min: geom.Vec{X: 10, Y: 10}, Max: geom.Vec{X: 14, Y: 12}}},
		{s.Vehicles[2:], []vehicle.Spec{
			{ID: "007", Bay: geom.Vec{X: 13, Y: 2}, Radius: 0.8, Margin: 0.1, Tracking: 0.025, Drive: vehicle.Omni, Tolerance: 0.02,
				MaxSpeed: vehicle.LimitOf([]float64{1, 0.5}), MaxAccel: vehicle.LimitOf([]float64{0.4, 0.4}), Weights: []float64{2, 1}},
			{ID: "Förder/band #1", Bay: geom.Vec{X: 17, Y: 2}, Heading: 1.5, Radius: 0.3, Margin: 0.05, Tracking: 0.04, Lag: 0.2, Drive: vehicle.Differential,
				Tolerance: 0.05, MaxSpeed: vehicle.Limit{Length: 1.2}, MaxAccel: vehicle.Limit{Length: 0.8}, MaxTurnRate: 1.5},
		}},
		{s.Tasks, []task.Task{
			{ID: "=weld", At: geom.Vec{X: 8, Y: 16}, Work: 90, Heading: new(0.0)},
			{ID: "lift", At: geom.Vec{X: 27, Y: 5}, By: []task.Work{{Vehicle: "007", Seconds: 40}, {Vehicle: "cart", Seconds: 90}, {Vehicle: "cart-2", Seconds: 80}}},
			{ID: "carry", At: geom.Vec{X: 8, Y: 12}, Work: 4, To: &geom.Vec{X: 17, Y: 18}, Unload: 4, Release: 120},
		}},
		{s.Simulation, want},
	} {
		if !reflect.DeepEqual(c[0], c[1]) {
			t.Errorf("got  %+v\nwant %+v", c[0], c[1])
		}
	}
}

func TestJSONLoadsAgainAsTheSameScenario(t *testing.T) {
	all := []*Scenario{mustParse(t, everything)}
	for _, name := range scenarios.Names() {
		s, err := Load(name)
		if err != nil || len(s.Warnings) > 0 {
			t.Fatalf("%s: %v %v", name, err, s)
		}
		all = append(all, s)
	}
	for _, s := range all {
		text := asJSON(t, s)
		again := mustParse(t, text)
		if asJSON(t, again) != text || !reflect.DeepEqual(again.Simulation, s.Simulation) {
			t.Errorf("%s changes on a second reading", s.Name)
		}
		for i, v := range s.Vehicles {
			before, _ := s.Draw(1).Tasks[1].WorkFor(&v)
			after, _ := again.Draw(1).Tasks[1].WorkFor(&again.Vehicles[i])
			if v.Group = ""; !reflect.DeepEqual(v, again.Vehicles[i]) || before != after {
				t.Errorf("%s: %+v becomes %+v", s.Name, v, again.Vehicles[i])
			}
		}
		for _, job := range s.Tasks {
			if a, b := s.Site.Clearance(job.At, 9), again.Site.Clearance(job.At, 9); a-b > 1e-9 || b-a > 1e-9 {
				t.Errorf("%s: the room at %v changes from %v to %v", s.Name, job.At, a, b)
			}
		}
	}
}

func writeFiles(t *testing.T, files map[string]string) (dir string) {
	dir = t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestNamedFilesAreFoundBesideTheScenario(t *testing.T) {
	const fleet = "\nvehicles: [{id: a, bay: [1, 1], radius: 0.3, max_speed: 1, max_accel: 1}]\n"
	dir := writeFiles(t, map[string]string{
		"good.yaml":      `site: {map: 'maps\floor.map', cell: 2}` + fleet + "tasks: good.csv",
		"bad.yaml":       `site: {map: maps/floor.map, cell: 2}` + fleet + "tasks: bad.csv",
		"maps/floor.map": "type octile\nheight 2\nwidth 3\nmap\n@..\n...\n",
		"good.csv":       "ID;X;Y;Work;Vehicles\r\nPr\xfcfen;4,5;3;1m;a\r\n",
		"bad.csv":        "id,x,y,work,vehicles,z\nwall,1,3,5\nwho,3,1,5,b\nhigh,3,1,5,,2\n",
	})
	s, err := Load(filepath.Join(dir, "good.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	want := []task.Task{{ID: "Prüfen", At: geom.Vec{X: 4.5, Y: 3}, By: []task.Work{{Vehicle: "a", Seconds: 60}}}}
	if !reflect.DeepEqual(s.Tasks, want) || len(s.Warnings) != 1 || mustParse(t, asJSON(t, s)).Site.Bounds.Max.X != 6 {
		t.Errorf("got %+v, %v", s.Tasks, s.Warnings)
	}
	_, err = Load(filepath.Join(dir, "bad.yaml"))
	for _, part := range []string{`bad.csv:2: task "wall" at (1, 3) is inside`, `bad.csv:3: task "who" names "b"`, `bad.csv:4: task "high" has a height`} {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("want %q in %v", part, err)
		}
	}
}

func TestAFileComesBeforeABuiltInName(t *testing.T) {
	t.Chdir(writeFiles(t, map[string]string{"lanes": everything, "drones/x": ""}))
	for name, tasks := range map[string]string{"lanes": "=weld", "drones": "pier-1-south", "": "drills"} {
		if s, err := Load(name); err != nil || s.Tasks[0].ID != tasks {
			t.Errorf("%q: %v", name, err)
		}
	}
	if _, err := Load("workshp"); err == nil || !strings.Contains(err.Error(), `did you mean "workshop"`) {
		t.Errorf("got %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(everything))
	f.Add([]byte("site: {size: [9, 9, 4]}\nbase: [0, 0, 0]\nvehicles: [{id: d, count: 3, radius: 0.2, max_speed: [1, 1, 1], max_accel: 1}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if strings.Contains(string(text), "/dev") {
			t.Skip("a scenario may name files")
		}
		s, err := Parse(filepath.Join(t.TempDir(), "f.yaml"), text)
		if err != nil {
			return
		}
		if first := asJSON(t, s); asJSON(t, mustParse(t, first)) != first {
			t.Errorf("a second reading changes %s", first)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		if _, err := Load("warehouse"); err != nil {
			b.Fatal(err)
		}
	}
}
