package scenario

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

const twoLevels = `
site:
  levels:
    - id: ground
      size: [12, 8]
      obstacles: [{box: [[5, 0], [6, 3]]}]
      places: [{id: a0, at: [10, 6]}, {id: b0, at: [2, 6]}]
    - id: first
      elevation: 4
      places: [{id: a1, at: [10, 6]}, {id: hall, at: [10, 1]}, {id: ward, at: [5.5, 1]}, {id: b1, at: [2, 6]}]
      lanes: [{from: a1, to: hall, two_way: true}, {from: hall, to: ward, two_way: true}]
      zones: [{id: quiet, polygon: [[4, 0], [7, 0], [7, 2]], max_speed: 0.3}]
  lifts:
    - {id: lift, stops: [a0, a1]}
vehicles: [{id: cart, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}]
tasks: [{id: t, at: [8, 2]}]
`

// changedBuilding loads twoLevels with a change to its first level or its lift.
func changedBuilding(t *testing.T, kind string, change func(map[string]any)) (*Scenario, error) {
	var top map[string]any
	if err := yaml.Unmarshal([]byte(twoLevels), &top); err != nil {
		t.Fatal(err)
	}
	change(top["site"].(map[string]any)[kind+"s"].([]any)[0].(map[string]any))
	text, _ := json.Marshal(top)
	return Parse("f.json", text)
}

func TestEachLevelKeepsWhatIsOnItToItself(t *testing.T) {
	s := mustParse(t, twoLevels)
	ward := s.Site.Place("ward").At
	below := site.OnLevel(ward, 0)
	if level := s.Site.LevelAt(ward); level.ID != "first" || below != (geom.Vec{X: 5.5, Y: 1}) {
		t.Errorf("the ward is at %v on %s", ward, level.ID)
	}
	if !s.Site.Clear(ward, ward, 0.5) || s.Site.Clear(below, below, 0.1) {
		t.Error("the obstacle is not on the ground floor alone")
	}
	if quiet := &s.Site.Zones[0]; !quiet.Near(ward, ward, 0.1) || quiet.Near(below, below, 0.1) {
		t.Error("the zone is not on the first floor alone")
	}
	want := asJSON(t, s)
	var layout strings.Builder
	if err := s.WriteLayout(&layout, false, "A building", nil); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{want, layout.String() + "tasks: [{id: t, at: [8, 2]}]"} {
		if got := asJSON(t, mustParse(t, text)); got != want {
			t.Errorf("%s\nreads back as\n%s", text, got)
		}
	}
}

func TestBadLevelsAndLiftsAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"  levels:", "  size: [3, 3]\n  levels:", `"size" belongs to one of them`},
		{"id: first", "id: ground", `the level id "ground" is used twice`},
		{"size: [12, 8]", "size: [12, 8, 3]", "a level lies in the plane"},
		{"id: b1", "id: b0", `"b0" is already used on line 7`},
		{"from: hall, to: ward", "from: hall, to: b0", `names "b0", which is on another level`},
		{"[a0, a1]", "[a0]", "needs stops on two levels"},
		{"[a0, a1]", "[a0, b0]", `has two stops on level "ground"`},
		{"[a0, a1]", "[a0, [1, 1]]", "must be the id of a place"},
		{"[a0, a1]", "[a0, a2]", `"a2", which is no place`},
		{"id: lift,", "id: cart,", "already the name of a vehicle"},
		{"[a0, a1]}", "[a0, a1]}\n    - {id: other, stops: [b0, a1]}", `overlaps that of lift "lift"`},
		{"{id: b0, at: [2, 6]}", "{id: b0, at: [10, 5.5], parking: true}", `rests at "b0" reaches into the cabin`},
		{"bay: [2, 2]", "bay: [10, 5.3]", "reaches into the cabin"},
		{"vehicles: [{id: cart, bay: [2, 2]", "base: hall\nvehicles: [{id: cart", "the base must be on the first level"},
	} {
		if _, err := Parse("f.yaml", []byte(strings.Replace(twoLevels, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func TestTheManualsBuildingLoads(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/buildings.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```yaml\n")
	example, _, _ = strings.Cut(example, "```")
	if s := mustParse(t, example); len(s.Warnings) > 0 || !strings.Contains(s.Summary(), "2 levels, 1 lift") {
		t.Errorf("%s%v", s.Summary(), s.Warnings)
	}
}

func TestALiftBetweenLevelsOfOneElevationIsDoubted(t *testing.T) {
	s := mustParse(t, strings.Replace(twoLevels, "elevation: 4", "", 1))
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], `takes no time from level "ground" to "first"`) {
		t.Errorf("%q", s.Warnings)
	}
}

func TestALevelThatNoLiftLeadsToIsNamed(t *testing.T) {
	upstairs := strings.Replace(twoLevels, "at: [8, 2]", "at: ward", 1)
	for _, lift := range []string{"[]", "[{id: lift, stops: [a0, a1], radius: 0.2}]"} {
		_, err := Parse("f.yaml", []byte(strings.Replace(upstairs, "- {id: lift, stops: [a0, a1]}", lift, 1)))
		if err == nil || !strings.Contains(err.Error(), `is on level "first", and no lift that "cart" fits leads there from level "ground"`) {
			t.Errorf("%s: %v", lift, err)
		}
	}
}

func TestADoorOutsideItsLevelIsDoubted(t *testing.T) {
	for line, doubts := range map[string]int{"[[5.5, 3], [5.5, 8]]": 0, "[[12, 1], [12, 3]]": 0, "[[55, 3], [55, 8]]": 1} {
		s := mustParse(t, strings.Replace(twoLevels, "size: [12, 8]", "size: [12, 8]\n      doors: [{id: d, line: "+line+"}]", 1))
		if got := strings.Count(strings.Join(s.Warnings, "\n"), "is outside the site"); got != doubts {
			t.Errorf("%s: %q", line, s.Warnings)
		}
	}
}

func TestAListDoesNotPutAnUpperLevelsPointOnTheFirst(t *testing.T) {
	folder := t.TempDir()
	building := strings.Replace(twoLevels, "[{id: t, at: [8, 2]}]", "list.csv", 1)
	for list, refused := range map[string]bool{
		"id,x,y,work,Level\nt,8,2,1,first\n":                     true,
		"id,x,y,work,to_x,to_y,To floor\nt,8,2,1,9,2,First\n":    true,
		"id,x,y,work,level\nt,8,2,1,ground\nu,8,2,1,top shelf\n": false,
		"id,at,work,level\nt,ward,1,first\n":                     false,
	} {
		if err := os.WriteFile(filepath.Join(folder, "list.csv"), []byte(list), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := Parse(filepath.Join(folder, "f.yaml"), []byte(building))
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "x and y always mean the first level") {
			t.Errorf("%q: %v", list, err)
		}
	}
}
