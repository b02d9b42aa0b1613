package scenario

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

const orders = `site:
  size: [40, 20]
  obstacles: [{box: [[10, 10], [14, 12]]}]
  places:
    - {id: store, at: [4, 8]}
    - {id: press 1, at: [20, 16], heading: 0.5}
    - {id: 007, at: [2, 2], heading: 1}
vehicles:
  - {id: tug, bay: 007, radius: 0.3, max_speed: 1, max_accel: 1, capacity: 4}
  - {id: cart, count: 1, bay: [6, 2], radius: 0.3, max_speed: 1, max_accel: 1}
tasks:
  - {id: a, at: store, to: press 1, work: 5, unload: 5, size: 2, priority: -2, due: 5m}
  - {id: b, at: press 1, work: 20, after: [a], earliest: 120, vehicles: [cart], action: scan, params: {pallet: 017, n: [1.50, .5, true]}}
  - id: round
    stops:
      - {at: store, work: 6, load: 3, action: pick, params: {height: 0.2}}
      - {at: press 1, heading: 2, load: -1, earliest: 100, latest: 160}
      - {at: [30, 2], load: -2, confirm: true}
`

func TestOrdersAreRead(t *testing.T) {
	s := mustParse(t, orders)
	store, press := geom.Vec{X: 4, Y: 8}, geom.Vec{X: 20, Y: 16}
	want := []task.Task{
		{ID: "a", Place: "store", At: store, ToPlace: "press 1", To: &press, ToHeading: new(0.5), Work: 5, Unload: 5, Size: 2, Priority: -2, Due: new(300.0)},
		{ID: "b", Place: "press 1", At: press, Heading: new(0.5), Work: 20, After: []string{"a"}, Earliest: 120, Vehicles: []string{"cart"},
			Action: "scan", Params: `{"n":[1.50,0.5,true],"pallet":"017"}`},
		{ID: "round", At: store, Stops: []task.Stop{
			{Place: "store", At: store, Work: 6, Load: 3, Action: "pick", Params: `{"height":0.2}`},
			{Place: "press 1", At: press, Heading: new(2.0), Load: -1, Earliest: 100, Latest: new(160.0)},
			{At: geom.Vec{X: 30, Y: 2}, Load: -2, Confirm: true},
		}},
	}
	if !reflect.DeepEqual(s.Tasks, want) {
		t.Errorf("got  %+v\nwant %+v", s.Tasks, want)
	}
	if tug := s.Vehicles[0]; tug.Bay != (geom.Vec{X: 2, Y: 2}) || tug.Heading != 1 || tug.Capacity != 4 {
		t.Errorf("the tug is %+v", tug)
	}

	again := mustParse(t, asJSON(t, s))
	want[1].Vehicles = []string{"cart-1"}
	if !reflect.DeepEqual(again.Tasks, want) || !reflect.DeepEqual(again.Site.Places, s.Site.Places) || again.Vehicles[0].Capacity != 4 {
		t.Errorf("written as JSON and read again, it is\n%s", asJSON(t, again))
	}
}

// mistake is one change to a sound scenario, and the one error that it must give.
type mistake struct {
	old, new string
	line     int
	want     string
}

func expectOneError(t *testing.T, sound string, mistakes []mistake) {
	t.Helper()
	for _, m := range mistakes {
		_, err := Parse("site.yaml", []byte(strings.Replace(sound, m.old, m.new, 1)))
		list, ok := errors.AsType[*problem.List](err)
		if !ok || len(list.Errors) != 1 || list.Errors[0].Line != m.line || !strings.Contains(list.Errors[0].Message, m.want) {
			t.Errorf("with %q: got %v\nwant line %d: %s", m.new, err, m.line, m.want)
		}
	}
}

func TestMistakesInOrdersNameTheTask(t *testing.T) {
	expectOneError(t, orders, []mistake{
		{"to: press 1", "to: pres 1", 12, `task "a" names "pres 1", which is no place; did you mean "press 1"?`},
		{"{at: store,", "{at: stor,", 16, `stop 1 of task "round" names "stor", which is no place; did you mean "store"?`},
		{"bay: 007", "bay: 7", 9, `vehicle "tug" names "7", which is no place`},
		{"at: [4, 8]", "at: [4]", 5, "[x, y] in the plane"},
		{"places:", "palces:", 4, `did you mean "places"`},
		{"[4, 8]}", "[4, 8]}\n    - {id: store, at: [5, 8]}", 6, "already used on line 5"},
		{"[30, 2]", "[11, 11]", 14, `task "round" goes to (11, 11), which is inside an obstacle`},
		{"[cart]", "[crat]", 13, `did you mean "cart"`},
		{"[cart]", "[]", 13, `task "b" lists no vehicles`},
		{"priority: -2", "priority: 1.5", 12, "whole number"},
		{"work: 20", "size: 2", 13, `task "b" has a size, but no "to"`},
		{"id: round", "id: round\n    work: 3", 15, `task "round" has both stops and "work"`},
		{"after: [a]", "after: [rond]", 13, `task "b": it comes after "rond", and there is no such task; did you mean "round"?`},
		{"after: [a]", "after: b", 13, `task "b": it is in a cycle`},
		{"size: 2", "size: 5", 12, `task "a": no vehicle can hold its load of 5`},
		{"load: -2", "load: -1", 14, `task "round": its loads do not add up`},
		{"confirm: true}", "confirm: true}" + strings.Repeat("\n      - {at: store}", task.MaxStops), 14, `task "round": it has 203 stops`},
		{"height: 0.2", "height: " + strings.Repeat("x", 5000), 16, "params cannot be used"},
		{"confirm: true", "confirm: maybe", 18, "true or false"},
		{"params: {height: 0.2}", "params: high", 16, "keys with values"},
	})
}

func TestATaskListNamesTheScenariosPlaces(t *testing.T) {
	withList := func(list string) (*Scenario, error) {
		path := filepath.Join(t.TempDir(), "orders.csv")
		if err := os.WriteFile(path, []byte(list), 0o600); err != nil {
			t.Fatal(err)
		}
		siteAndFleet, _, _ := strings.Cut(orders, "tasks:")
		return Parse("site.yaml", []byte(siteAndFleet+"tasks: "+path))
	}
	s, err := withList("id,at,to,work,unload,size,priority,due\na,store,press 1,5,5,2,-2,5m\n")
	if want := mustParse(t, orders).Tasks[:1]; err != nil || !reflect.DeepEqual(s.Tasks, want) {
		t.Errorf("got %+v, %v", s, err)
	}
	s, err = withList("id,x,y,work,after,due,to\na,5,5,1,lunch,2030-01-31T14:30:00Z,Bob\n")
	if err != nil || len(s.Warnings) != 3 || !reflect.DeepEqual(s.Tasks, []task.Task{{ID: "a", At: geom.Vec{X: 5, Y: 5}, Work: 1}}) {
		t.Errorf("a list of coordinates with other columns gives %+v, %v", s, err)
	}
	for list, want := range map[string]string{
		"id,at,work\na,stoer,1\n":                          `orders.csv:2: task "a": there is no place "stoer"; did you mean "store"?`,
		"id,at,work,after\na,store,1,b\nb,store,1,a\n":     `orders.csv:2: task "a": it is in a cycle`,
		"id,at,work,due\na,store,1,2030-01-31T14:30:00Z\n": "a scenario has no time of day",
	} {
		if _, err := withList(list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", list, err, want)
		}
	}
}
