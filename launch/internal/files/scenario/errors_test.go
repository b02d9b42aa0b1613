package scenario

import (
	"errors"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// Each slip gives exactly one error, on its own line, and none that follow from it.
func TestEachMistakeIsNamedOnce(t *testing.T) {
	for _, c := range []struct {
		old, new string
		line     int
		want     string
	}{
		{"version: 1", "version: 2", 1, "reads version 1"},
		{"tick: 50ms", "tick: 0", 2, "tick must be above 0"},
		{"size:", "szie:", 4, `did you mean "size"`},
		{"[30, 20]", "[30, 20]\n  map: a.map", 4, "not both"},
		{"size: [30, 20]", "map: lost.yaml", 4, "cannot read the map lost.yaml: no such file"},
		{"size: [30, 20]", "map: floor.pgm", 4, "name the map's .yaml"},
		{"[30, 20]", "[30, 1e9]", 4, "size must be from"},
		{"[[14, 12], [10, 10]]", "[[14, 12]]", 6, "two opposite corners"},
		{"[22, 5], radius: 1", "[22, 5]", 7, `needs "radius"`},
		{", [26, 17]]", "]", 8, "from 3 to 2000 corners"},
		{"base: [4, 4]", "base: [11, 11]", 9, "the base at (11, 11) is inside an obstacle; the nearest free spot"},
		{"base: [4, 4]", "bsae: [4, 4]", 9, `did you mean "base"`},
		{"base: [4, 4]", "", 11, "has no bay"},
		{"count: 2,", "count: 2, bay: [3, 3],", 11, "cannot share one bay"},
		{"max_speed: 2,", "max_speed: 0,", 11, "max_speed must be above 0"},
		{"max_speed: 2,", "max_speed: .nan,", 11, "not a number"},
		{"max_speed: 2,", "max_speed: 2,5,", 11, "decimals with a point"},
		{"max_speed: 2,", "max_speed:2,", 11, "a space after the colon"},
		{"max_speed: 2,", "maxSpeed: 2,", 11, `did you mean "max_speed"`},
		{"[1, 0.5]", "[1, 0.5, 1]", 12, "each of the 2 axes"},
		{"weights: [2, 1]", "weights: [2, 1, 1]", 12, "weights must be 2 numbers"},
		{"[13, 2]", "[13, 0.5]", 12, `is 0.5 m from an obstacle or the site's edge, and "007" needs 0.925 m; the nearest free spot is (13, 0.95)`},
		{"[17, 2]", "[14, 2]", 13, `is 1 m from that of "007" (line 12)`},
		{`"Förder/band #1"`, "cart-2", 13, "already used on line 11"},
		{"differential", "diff", 13, `did you mean "differential"`},
		{" max_turn_rate: 1.5,", "", 13, `needs "max_turn_rate"`},
		{"max_speed: 1.2", "max_speed: [1, 1]", 13, "is one number"},
		{"[8, 16]", "[8, 16, 0]", 15, "[x, y] in the plane"},
		{"[8, 16]", "[8, 26]", 15, "outside the site"},
		{"[8, 16]", "[8, 0]", 15, "on the site's edge"},
		{"1m30s", "1:30", 15, "hours or minutes"},
		{"1m30s", "-1", 15, "work must be from 0"},
		{`"=weld"`, `""`, 15, "the id is empty"},
		{"id: lift", "id: =weld", 16, "already used on line 15"},
		{"cart: 90", "crat: 90", 16, `no vehicle or group; did you mean "cart"`},
		{`{"007": 40, cart: 90, cart-2: 80}`, "{}", 16, "no vehicle may do"},
		{"[17, 18]", "[22, 5]", 17, "goes to (22, 5), which is inside an obstacle"},
		{"to: [17, 18], ", "", 17, `no "to"`},
		{"loss: 0.3", "loss: 30", 19, "loss must be from 0 to 1"},
		{"[0, 1]", "[1, 0]", 19, "the least and then the most"},
		{"stall: cart-1", "stall: cart", 24, "is a group"},
		{"stall: cart-1", "stall: cart-1, silence: cart-2", 24, "exactly one of"},
		{"breakdown: cart-2", "breakdown: cart-2, for: 5", 25, "for good"},
		{"restart: coordinator", "restart: cordinator", 26, `did you mean "coordinator"`},
		{"count: 2,", "count: 1e9,", 11, "from 1 to 5000"},
	} {
		_, err := Parse("site.yaml", []byte(strings.Replace(everything, c.old, c.new, 1)))
		list, ok := errors.AsType[*problem.List](err)
		if !ok || len(list.Errors) != 1 || list.Errors[0].Line != c.line || !strings.Contains(list.Errors[0].Message, c.want) {
			t.Errorf("with %q: got %v\nwant line %d: %s", c.new, err, c.line, c.want)
		}
	}
}

func TestDoubtfulValuesLoadWithAWarning(t *testing.T) {
	for _, c := range [][3]string{
		{"heading: 1.5", "heading: 90", "site.yaml:13: heading 90 is more than a full turn"},
		{"drive: differential, ", "", "site.yaml:13: max_turn_rate has no effect"},
		{"noise: 0.01", "noise: 0.2", "site.yaml:20: noise of 0.2 m is more than the margin"},
		{"[22, 5], radius", "[220, 5], radius", "site.yaml:7: this obstacle lies outside"},
	} {
		if got := mustParse(t, strings.Replace(everything, c[0], c[1], 1)).Warnings; len(got) != 1 || !strings.HasPrefix(got[0], c[2]) {
			t.Errorf("with %q: got %q, want %q", c[1], got, c[2])
		}
	}
}

func TestOtherFilesAreRecognised(t *testing.T) {
	for text, want := range map[string]string{
		"image: a.pgm\nresolution: 0.05\n": "a ROS map",
		"times: {vehicles: [a]}\n":         "a times file",
		"id,x,y,work\n":                    "must be keys with values",
		"site: {size: [9, 9, 9]}\nvehicles: [{id: a, bay: [1, 1, 1], radius: 0.3, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1}]": "in the plane",
	} {
		if _, err := Parse("f.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestStationsMustBeWithinReach(t *testing.T) {
	const rooms = `site: {size: [20, 10], obstacles: [{box: [[10, 0], [11, 4.5]]}, {box: [[10, 5.5], [11, 10]]}]}
vehicles:
  - {id: small, bay: [2, 2], radius: 0.4, max_speed: 1, max_accel: 1}
  - {id: big, bay: [2, 8], radius: 0.8, max_speed: 1, max_accel: 1}
tasks:
  - {id: near, at: [6, 5]}
  - {id: far, at: [15, 5]}
`
	if s := mustParse(t, rooms); s.Atlas == nil || len(s.Warnings) > 0 {
		t.Errorf("got %+v", s)
	}
	for _, c := range [][3]string{
		{"at: [15, 5]", "at: [15, 5], work: {big: 5}", `site.yaml:7: no vehicle can do task "far": (15, 5) is out of reach from the bay of "big", which needs a way 1.8 m wide`},
		{"at: [15, 5]", "at: [5, 5], to: [15, 5], work: {big: 5}", `site.yaml:7: no vehicle can do task "far": (15, 5) is out of reach`},
		{"bay: [2, 8]", "bay: [9, 5]", `site.yaml:7: no vehicle can do task "far": the bay of "big" at (9, 5) (site.yaml:4) keeps "small" from (15, 5); move that bay`},
		{"at: [15, 5]", "at: [2, 8.5], work: {small: 1}", `site.yaml:7: no vehicle can do task "far": the bay of "big"`},
	} {
		if _, err := Parse("site.yaml", []byte(strings.Replace(rooms, c[0], c[1], 1))); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("with %q: got %v\nwant %s", c[1], err, c[2])
		}
	}
	if got := mustParse(t, strings.Replace(rooms, "[6, 5]", "[16, 8]", 1)).Warnings; len(got) != 1 || !strings.HasPrefix(got[0], `site.yaml:4: "big" may be left without work`) {
		t.Errorf("got %q", got)
	}
}
