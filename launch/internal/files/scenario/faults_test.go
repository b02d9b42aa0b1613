package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// A one-way loop from a to d, with a spur for each bay and one to a station.
const loop = `site:
  size: [30, 24]
  obstacles: []
  places:
    - {id: a, at: [8, 8]}
    - {id: b, at: [20, 8]}
    - {id: c, at: [20, 18]}
    - {id: d, at: [8, 18]}
    - {id: home-1, at: [3, 8]}
    - {id: home-2, at: [3, 18]}
    - {id: press, at: [26, 8]}
  lanes:
    - {from: a, to: b}
    - {from: b, to: c}
    - {from: c, to: d}
    - {from: d, to: a}
    - {from: home-1, to: a, two_way: true}
    - {from: home-2, to: d, two_way: true}
    - {from: b, to: press, two_way: true}
vehicles:
  - {id: one, bay: home-1, guided: true, max_speed: 1, max_accel: 1, radius: 0.5}
  - {id: two, bay: home-2, guided: true, max_speed: 1, max_accel: 1, radius: 0.5}
`

func TestTheFaultsOfALayoutAreNamedAndMarked(t *testing.T) {
	if s := mustParse(t, loop); len(s.Warnings)+len(s.Marks) > 0 {
		t.Fatalf("a sound layout gives %q", s.Warnings)
	}
	const truck = "drive: differential, max_turn_rate: 1, footprint: [[1.5, 0.4], [-0.5, 0.4], [-0.5, -0.4], [1.5, -0.4]]"
	for name, c := range map[string]struct {
		changes          []string
		at               geom.Vec
		warning, refusal string // without a task at the press, and with one
	}{
		"a station that cannot be left": {[]string{"press, two_way: true", "press"}, geom.Vec{X: 26, Y: 8},
			`site.yaml:11: "one" can reach "press" (26, 8), but no lanes lead from there back`, `"one" can reach "press" (26, 8), but cannot get back`},
		"a station that cannot be reached": {[]string{"b, to: press, two_way: true", "press, to: b"}, geom.Vec{X: 26, Y: 8},
			`site.yaml:11: no lanes that "one" can drive lead from its bay to "press"`, `no lanes that "one" can drive lead`},
		"a bay in the way": {[]string{"bay: home-2", "bay: [23, 8]"}, geom.Vec{X: 23, Y: 8},
			`site.yaml:22: while "two" rests in its bay, "one" is cut off from "press"`, `the bay of "two" at (23, 8) (site.yaml:22) keeps "one" from "press"`},
		"a narrow lane": {[]string{"obstacles: []", "obstacles: [{circle: [23, 8.6], radius: 0.2}]"}, geom.Vec{X: 23, Y: 8},
			`site.yaml:19: the lane from "b" to "press" is too narrow for "one"`, `the lane from "b" to "press" is too narrow`},
		"a turn that hits a wall": {[]string{"radius: 0.5", truck, "obstacles: []", "obstacles: [{circle: [21, 9], radius: 0.2}, {circle: [19, 9], radius: 0.2}]"}, geom.Vec{X: 20, Y: 8},
			`"one" would hit a wall as it turns at (20.00, 8.00)`, "would hit a wall"},
	} {
		text := strings.NewReplacer(c.changes...).Replace(loop)
		s := mustParse(t, text)
		if !slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, c.warning) }) {
			t.Errorf("%s gives the warnings %q", name, s.Warnings)
		}
		if !slices.ContainsFunc(s.Marks, func(m problem.Mark) bool { return m.At.Dist(c.at) < 0.3 }) {
			t.Errorf("%s gives the marks %v", name, s.Marks)
		}

		path := filepath.Join(t.TempDir(), "site.yaml")
		if err := os.WriteFile(path, []byte(text+"tasks: [{id: t, at: press, vehicles: [one]}]"), 0o600); err != nil {
			t.Fatal(err)
		}
		s, err := Inspect(path)
		if err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), path, "site.yaml"), c.refusal) || s == nil || len(s.Marks) < 2 {
			t.Errorf("%s, with a task, gives %v", name, err)
		}
	}
}

func TestAHeadingThatATruckCannotTakeIsNamed(t *testing.T) {
	const aisle = `site:
  size: [20, 10]
  obstacles: [{box: [[10, 0], [20, 4.3]]}, {box: [[10, 5.7], [20, 10]]}]
  places: [{id: home, at: [4, 5]}, {id: slot, at: [15, 5], heading: 0}]
  lanes: [{from: home, to: slot}, {from: slot, to: home, reverse: true}]
vehicles:
  - {id: truck, bay: home, guided: true, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1, footprint: [[1.3, 0.4], [-0.7, 0.4], [-0.7, -0.4], [1.3, -0.4]]}
tasks: [{id: t, at: slot}]
`
	mustParse(t, aisle)
	expectOneError(t, aisle, []mistake{{"heading: 0", "heading: 3.14", 8, `no room to turn to the heading 3.14 at "slot"`}})
}

// streets returns a scenario with a square of one-way streets, 20 vehicles on spurs, and 200 transports.
func streets(side int) []byte {
	var b strings.Builder
	const vehicles, transports = 20, 200
	b.WriteString("site:\n  places:\n")
	for i := range side * side {
		fmt.Fprintf(&b, "    - {id: p%d, at: [%d, %d]}\n", i, 3*(i%side), 3*(i/side))
	}
	for i := range vehicles {
		fmt.Fprintf(&b, "    - {id: bay%d, at: [%d, -3]}\n", i, 3*i)
	}
	b.WriteString("  lanes:\n")
	street := func(from, to int, forwards bool) {
		if !forwards {
			from, to = to, from
		}
		fmt.Fprintf(&b, "    - {from: p%d, to: p%d}\n", from, to)
	}
	for i := range side * side {
		// With an even side, the outer streets make a ring.
		column, row := i%side, i/side
		if column+1 < side {
			street(i, i+1, row%2 == 0)
		}
		if row+1 < side {
			street(i, i+side, column%2 == 1)
		}
	}
	for i := range vehicles {
		fmt.Fprintf(&b, "    - {from: bay%d, to: p%[1]d, two_way: true}\n", i)
	}
	b.WriteString("vehicles:\n")
	for i := range vehicles {
		fmt.Fprintf(&b, "  - {id: v%d, bay: bay%[1]d, radius: 0.4, max_speed: 1, max_accel: 1}\n", i)
	}
	b.WriteString("tasks:\n")
	for i := range transports {
		fmt.Fprintf(&b, "  - {id: t%d, at: p%d, to: p%d}\n", i, i*7919%(side*side), i*104729%(side*side))
	}
	return []byte(b.String())
}

// BenchmarkLoadLanes reads and checks about 10,000 places, and about ten times as many.
// All that it allocates is an upper bound on the memory that it holds at once.
func BenchmarkLoadLanes(b *testing.B) {
	for _, side := range []int{100, 316} {
		b.Run(fmt.Sprint(side*side, " places"), func(b *testing.B) {
			text := streets(side)
			b.ReportAllocs()
			for b.Loop() {
				if s, err := Parse("streets.yaml", text); err != nil || len(s.Warnings) > 0 {
					b.Fatal(err, s)
				}
			}
		})
	}
}
