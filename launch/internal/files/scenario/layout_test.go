package scenario

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

const layout = `site:
  places:
    - {id: a, at: [-4, 0]}
    - {id: b, at: [6, 0]}
    - {id: c, at: [6, 8]}
  lanes:
    - {from: a, to: b, via: [[1, 2], [1, 2]], max_speed: 0.6, corridor: 0.3, vehicles: [truck]}
    - {from: b, to: a, reverse: true}
    - {from: b, to: c, two_way: true}
  zones:
    - {id: aisle, box: [[0, -1], [2, 3]], max_speed: 0.4, capacity: 1, vehicles: truck}
    - {id: hall, circle: c, radius: 2, direction: 0}
vehicles:
  - {id: truck, bay: a, max_speed: 1, max_accel: 1, footprint: [[0.4, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.4, -0.3]]}
tasks:
  - {id: t, at: c}
`

func TestLanesAndZonesAreRead(t *testing.T) {
	first := mustParse(t, layout)
	a, b, c := geom.Vec{X: -4}, geom.Vec{X: 6}, geom.Vec{X: 6, Y: 8}
	lanes := []site.Lane{
		{From: "a", To: "b", Line: []geom.Vec{a, {X: 1, Y: 2}, b}, MaxSpeed: 0.6, Corridor: 0.3, Vehicles: site.Admitted{"truck"}},
		{From: "b", To: "a", Line: []geom.Vec{b, a}, Reverse: true},
		{From: "b", To: "c", Line: []geom.Vec{b, c}, TwoWay: true},
	}
	zones := []site.Zone{
		{ID: "aisle", Shape: site.Obstacle{Box: &geom.Box{Min: geom.Vec{Y: -1}, Max: geom.Vec{X: 2, Y: 3}}}, MaxSpeed: 0.4, Capacity: 1, Vehicles: site.Admitted{"truck"}},
		{ID: "hall", Shape: site.Obstacle{Centre: c, Radius: 2}, Direction: new(0.0)},
	}
	for _, s := range []*Scenario{first, mustParse(t, asJSON(t, first))} {
		if !reflect.DeepEqual(s.Site.Lanes, lanes) || !reflect.DeepEqual(s.Site.Zones, zones) || !s.Site.LanesOnly {
			t.Errorf("the site is\n%s", asJSON(t, s))
		}
		if truck := s.Vehicles[0]; !truck.Guided || len(truck.Footprint) != 4 || math.Abs(truck.Radius-0.5) > 1e-9 {
			t.Errorf("the truck is %+v", truck)
		}
	}
}

func TestMistakesInLayoutsAreNamedOnce(t *testing.T) {
	expectOneError(t, layout, []mistake{
		{"to: c,", "to: C,", 9, `the lane names "C", which is no place; did you mean "c"?`},
		{"to: c,", "to: [6, 8],", 9, "must be the id of a place"},
		{"to: c,", "to: b,", 9, "to itself"},
		{"two_way", "twoway", 9, `did you mean "two_way"`},
		{"lanes:", "lane:", 6, `did you mean "lanes"`},
		{"[truck]", "[truk]", 7, `did you mean "truck"`},
		{"[6, 0]", "[6]", 4, "[x, y] in the plane"},
		{"id: hall", "id: aisle", 12, "already used on line 11"},
		{"circle: c, radius: 2, ", "", 12, "the zone is exactly one of"},
		{"capacity: 1", "capacity: 0", 11, "whole number from 1"},
		{"bay: a, ", "", 14, "needs a bay on one"},
		{"bay: a, ", "bay: a, radius: 1, ", 14, "not both"},
		{"[-0.2, -0.3]", "[-0.05, 0], [-0.2, -0.3]", 14, "convex"},
		{"[0.4, 0.3], [-0.2, 0.3], [-0.2, -0.3], [0.4, -0.3]", "[400, 300], [-200, 0], [400, -300]", 14, "in metres"},
	})
}

// writeMask writes a ROS map with cells of 1 m, and returns its path.
func writeMask(t *testing.T, origin string, rows ...string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range map[string]string{
		"mask.pgm":  fmt.Sprintf("P2 %d %d 255\n%s\n", len(strings.Fields(rows[0])), len(rows), strings.Join(rows, "\n")),
		"mask.yaml": "{image: mask.pgm, mode: scale, resolution: 1, origin: [" + origin + "], free_thresh: 0, occupied_thresh: 1}",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, "mask.yaml")
}

const oneCart = "\nvehicles: [{id: cart, bay: [0.5, 0.5], radius: 0.2, max_speed: 1, max_accel: 1}]"

func TestMapAndKeepoutMaskBothCount(t *testing.T) {
	const free = "255 255 255 255"
	floor := writeMask(t, "0, 0, 0", "0 255 255 255", free, free)
	wall := geom.Vec{X: 0.5, Y: 2.5}
	for name, c := range map[string]struct {
		mask          string
		blocked, open geom.Vec
	}{
		"of the map's cells":  {writeMask(t, "0, 0, 0", free, "255 255 0 0", free), geom.Vec{X: 2.1, Y: 1.1}, geom.Vec{X: 1.9, Y: 1.1}},
		"smaller and shifted": {writeMask(t, "1.25, 0.5, 0", "255 0", "255 0"), geom.Vec{X: 2.3, Y: 2.4}, geom.Vec{X: 3.3, Y: 1}},
		"blocked all over":    {writeMask(t, "3, -1, 0", "0 0", "0 0"), geom.Vec{X: 3.5, Y: 0.9}, geom.Vec{X: 3.5, Y: 1.1}},
		"turned":              {writeMask(t, "3, 0, 1.5708", "255 0"), geom.Vec{X: 2.5, Y: 1.5}, geom.Vec{X: 2.5, Y: 0.5}},
	} {
		first := mustParse(t, "site: {map: "+floor+", keepout: "+c.mask+"}"+oneCart)
		again := mustParse(t, asJSON(t, first))
		for _, s := range []*site.Site{first.Site, again.Site} {
			if s.Clearance(wall, 1) > 0 || s.Clearance(c.blocked, 1) > 0 || s.Clearance(c.open, 1) == 0 || len(s.Obstacles) > 1 {
				t.Errorf("a mask %s gives the obstacles %v and the cells %v", name, s.Obstacles, s.Grid.Blocked)
			}
		}
	}
}

func TestSpeedMaskFollowsNav2(t *testing.T) {
	mask := writeMask(t, "2, 1, 0", "0 51", "255 191")
	for value, want := range map[string][]float32{
		mask: {0, 0.75, 0, 0.2},
		"{file: " + mask + ", base: 0, multiplier: 0.02, unit: m/s}": {0, 0.5, 2, 1.6},
	} {
		s := mustParse(t, asJSON(t, mustParse(t, "site: {size: [9, 9], speed_mask: "+value+"}"+oneCart)))
		got := s.Site.SpeedMask
		if !slices.Equal(got.Limits, want) || got.Origin != (geom.Vec{X: 2, Y: 1}) || got.Relative != (value == mask) {
			t.Errorf("%s gives %+v", value, got)
		}
	}
}
