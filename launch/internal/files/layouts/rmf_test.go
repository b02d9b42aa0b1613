package layouts

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// The ground floor is drawn at 10 pixels a metre. The ward is drawn twice as large and
// turned by a quarter, so that only its fiducials can put its lift over the one below.
const clinic = `name: clinic
lifts:
  goods: {x: 200, y: 100, yaw: 0, width: 2, depth: 3, reference_floor_name: ground, level_doors: {ground: [front], ward: [front]}}
levels:
  ground:
    elevation: 0
    fiducials: [[0, 0, a], [100, 0, b]]
    measurements: [[0, 1, {distance: [3, 8]}]]
    vertices:
      - [20, 100, 0, dock, {is_charger: [4, true], spawn_robot_name: [1, porter_1], spawn_robot_type: [1, Maker/Porter]}]
      - [100, 100, 0, ""]
      - [200, 100, 0, ""]
      - [100, 150, 0, store, {pickup_dispenser: [1, shelf]}]
      - [150, 90, 0, ""]
      - [150, 110, 0, ""]
      - [203, 102, 0, ""]
      - [200, 20, 0, store]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], orientation: [1, backward]}]
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 0], orientation: [1, ""], speed_limit: [3, 0.4]}]
      - [1, 3, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [7, 6, {bidirectional: [4, true], graph_idx: [2, 3]}]
    doors: [[4, 5, {name: [1, hall], type: [1, sliding]}]]
    walls: [[0, 4, {}]]
  ward:
    elevation: 5
    fiducials: [[500, 0, a], [500, 200, b]]
    vertices: [[300, 400, 0, ""], [300, 100, 0, bed 1]]
    lanes: [[0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]]
  roof: {elevation: 9}
`

const porters = `rmf_fleet:
  name: porter
  limits: {linear: [0.8, 0.4], angular: [0.7, 2]}
  profile: {footprint: 0.45}
  battery_system: {voltage: 24, capacity: 10, charging_current: 5}
  mechanical_system: {mass: 50, friction_coefficient: 0.2}
  ambient_system: {power: 24}
  recharge_threshold: 0.2
  account_for_battery_drain: true
`

func importBuilding(t *testing.T, text string, options Options) (*scenario.Scenario, string) {
	t.Helper()
	result, warnings, err := Import("clinic.building.yaml", []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse("result", result)
	if err != nil {
		t.Fatalf("%v\n%s", err, result)
	}
	return s, strings.Join(warnings, "\n")
}

func TestABuildingKeepsItsLevelsDoorsAndLifts(t *testing.T) {
	s, warnings := importBuilding(t, clinic, Options{})
	for id, want := range map[string]geom.Vec{
		"dock": {X: 2, Y: -10}, "store": {X: 10, Y: -15}, "store-7": {X: 20, Y: -2},
		"ward-0": site.OnLevel(geom.Vec{X: 20, Y: -10}, 1), "bed 1": site.OnLevel(geom.Vec{X: 5, Y: -10}, 1),
	} {
		if p := s.Site.Place(id); p == nil || p.At != want {
			t.Errorf("%s is %+v, want it at %v", id, p, want)
		}
	}
	if got := s.Site.LevelIDs(); !slices.Equal(got, []string{"ground", "ward"}) || !s.Site.Place("dock").Charger {
		t.Errorf("the levels are %v, and the dock is %+v", got, s.Site.Place("dock"))
	}
	if want := (site.Door{ID: "hall", Line: [2]geom.Vec{{X: 15, Y: -9}, {X: 15, Y: -11}}, OpensIn: 3}); !slices.Equal(s.Site.Doors, []site.Door{want}) {
		t.Errorf("the doors are %+v", s.Site.Doors)
	}
	if lift := s.Site.Lifts[0]; lift.Stops[0].Place != "ground-2" || lift.Stops[1].Place != "ward-0" || lift.Stops[1].Elevation != 5 || lift.Radius != 1.5 {
		t.Errorf("the lift is %+v", lift)
	}
	for _, want := range []string{`"walls" of a level`, `"pickup_dispenser" of a vertex`, "a level without lanes", `"porter_1", "graph-3" are examples`, `"store-7"`} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no warning has %s:\n%s", want, warnings)
		}
	}
}

func TestEachGraphIsForTheVehiclesThatStartOnIt(t *testing.T) {
	s, _ := importBuilding(t, clinic, Options{})
	type way struct {
		from, to, vehicle string
		twoWay, reverse   bool
		speed             float64
	}
	var got []way
	for _, lane := range s.Site.Lanes {
		got = append(got, way{lane.From, lane.To, strings.Join(lane.Vehicles, " "), lane.TwoWay, lane.Reverse, lane.MaxSpeed})
	}
	want := []way{
		{"dock", "ground-1", "porter_1", false, true, 0}, {"ground-1", "dock", "porter_1", false, false, 0},
		{"ground-1", "ground-2", "porter_1", true, false, 0.4}, {"ground-1", "store", "porter_1", true, false, 0},
		{"store-7", "ground-2", "graph-3", true, false, 0}, {"ward-0", "bed 1", "porter_1", true, false, 0},
	}
	if !slices.Equal(got, want) || s.Vehicles[0].Bay != s.Site.Place("dock").At {
		t.Errorf("the lanes are %v, and the first vehicle is %+v", got, s.Vehicles[0])
	}
}

func TestAFleetsConfigurationDescribesItsVehicles(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"porter_config.yaml": porters, "other_config.yaml": "colour: red"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, _ := importBuilding(t, clinic, Options{FleetConfigs: FleetConfigsBeside(filepath.Join(folder, "clinic.building.yaml"))})
	v, battery := s.Vehicles[0], vehicle.Battery{Runtime: 36000, Range: 8807, ChargeTime: 7200, Level: 1, Reserve: 0.2}
	if v.Radius != 0.45 || v.MaxSpeed.Length != 0.8 || v.MaxAccel.Length != 0.4 || v.MaxTurnRate != 0.7 || v.Battery == nil || *v.Battery != battery {
		t.Errorf("%+v, with the battery %+v", v, v.Battery)
	}
	_, _, err := Import("f", []byte(clinic), Options{FleetConfigs: []string{filepath.Join(folder, "other_config.yaml")}})
	if err == nil || !strings.Contains(err.Error(), "other_config.yaml") || !strings.Contains(err.Error(), "rmf_fleet") {
		t.Errorf("got %v", err)
	}
}

const inDegrees = `coordinate_system: wgs84
levels:
  L1: {vertices: [[10, 60, 0, a], [10.001, 60.001, 0, b]], lanes: [[0, 1, {bidirectional: [4, true]}]]}
`

func TestDegreesBecomeMetres(t *testing.T) {
	s, _ := importBuilding(t, inDegrees, Options{})
	// At 60° a degree of longitude is 55.80 km long, and one of latitude 111.41 km.
	if b := s.Site.Place("b").At; math.Abs(b.X-55.80) > 0.01 || math.Abs(b.Y-111.41) > 0.01 || s.Site.Levels != nil {
		t.Errorf("b is at %v, on the levels %v", b, s.Site.LevelIDs())
	}
}

func TestABadBuildingIsRefusedWithItsLine(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"[1, 3, {", "[1, 30, {"}:                             "f:21:",
		{"distance: [3, 8]", "distance: [3, 0]"}:              "scale of its drawing is unknown",
		{"[1, backward]", "[1, sideways]"}:                    `not "sideways"`,
		{"floor_name: ground", "floor_name: cellar"}:          "no such level",
		{"name: clinic", "coordinate_system: web_mercator"}:   "web_mercator",
		{"graph_idx: [2, 3]", "graph_idx: [3]"}:               "must be [type, value]",
		{`[100, 100, 0, ""]`, "[100]"}:                        "a vertex is",
		{"[100, 150, 0, store", "[1e300, 150, 0, store"}:      "10,000 km",
		{"[[4, 5, {name: [1, hall]", "[[4, {name: [1, hall]"}: "two of the level's vertices",
	} {
		if _, _, err := Import("f", []byte(strings.Replace(clinic, change[0], change[1], 1)), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", change[1], err, want)
		}
	}
}

func FuzzRMF(f *testing.F) {
	fuzzReader(f, func(l *layout, text string) {
		if readRMF(l, text); l.problems.Count() == 0 && len(l.lanes) > 0 {
			l.site()
		}
	}, clinic, inDegrees)
}
