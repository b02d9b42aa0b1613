package scenario

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
)

const flows = `
site:
  size: [20, 10]
  obstacles: [{box: [[9, 0], [11, 3]]}]
  places: [{id: store, at: [3, 8], heading: 1.57}, {id: press, at: [17, 8]}, {id: dock, at: [17, 2]}, {id: wall, at: [10, 1]}]
base: [3, 2]
vehicles: [{id: cart, count: 2, radius: 0.3, max_speed: 1, max_accel: 1}]
tasks: [{id: sweep, at: dock}]
shift: 30m
flows:
  - {id: blanks, from: store, to: [press, dock], per_hour: 20, arrivals: even, within: 2m, work: 4, unload: 6, priority: 1,
     vehicles: [cart], peaks: [{at: 10m, for: 6m, per_hour: 120}]}
`

func TestFlowsBecomeTasksOnlyWhenDrawn(t *testing.T) {
	s := mustParse(t, flows)
	drawn := s.Draw(3)
	if len(s.Tasks) != 1 || len(drawn.Tasks) != 1+8+12 || len(drawn.Flows) != 0 || drawn.Objective != task.LeadTime {
		t.Fatalf("%d tasks became %d, for %q", len(s.Tasks), len(drawn.Tasks), drawn.Objective)
	}
	if o := drawn.Tasks[1]; o.ID != "blanks-1" || o.Place != "store" || *o.Heading != 1.57 || o.Work != 4 || o.Unload != 6 || o.Priority != 1 || *o.Due != o.Release+120 {
		t.Errorf("%+v", o)
	}
	want := asJSON(t, drawn)
	if got := asJSON(t, mustParse(t, asJSON(t, s)).Draw(3)); got != want {
		t.Errorf("the flows as JSON give\n%s\nand not\n%s", got, want)
	}
	if got := asJSON(t, mustParse(t, want)); got != want {
		t.Errorf("the drawn scenario reads back as\n%s", got)
	}
}

func TestBadFlowsAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"from: store", "from: stoer", `flow "blanks" names "stoer", which is no place; did you mean "store"?`},
		{"from: store", "from: [3, 8]", "a flow runs between places"},
		{"from: store", "from: []", "needs a place"},
		{"[press, dock]", "store", "to the same place"},
		{"[press, dock]", "[press, press]", `lists "press" twice`},
		{"[press, dock]", "[press, wall]", `flow "blanks" goes to "wall" (10, 1), which is inside an obstacle`},
		{"priority: 1", "size: 2", `flow "blanks": `},
		{"arrivals: even", "arrivals: evn", `did you mean "even"?`},
		{"120}]", "120}, {at: 15m, for: 1m, per_hour: 0}]", "overlaps an earlier one"},
		{"id: sweep", "id: blanks-4", `clashes with task "blanks-4"`},
		{"id: sweep", "id: sweep, after: blanks", `task "sweep": `},
		{"shift: 30m", "shift: 2700h", "shorten the shift"},
	} {
		if _, err := Parse("f.yaml", []byte(strings.Replace(flows, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}
