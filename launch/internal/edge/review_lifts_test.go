package edge

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/nodes/coordinator"
)

const building = `site:
  levels:
    - {id: ground, size: [9, 9], places: [{id: a0, at: [5, 5]}]}
    - {id: first, elevation: 4, size: [9, 9], places: [{id: a1, at: [5, 5]}]}
  lifts: [{id: lift, stops: [a0, a1], speed: 1}]
vehicles: [{id: cart, bay: [1, 1], radius: 0.3, max_speed: 1, max_accel: 1, battery: {range: 900, charge_time: 60}}]
`

// reviewOf returns the review of one replacement in the building.
func reviewOf(t *testing.T, old, replacement string) *review {
	parse := func(text string) *scenario.Scenario {
		s, err := scenario.Parse("f.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	return &review{before: parse(building), after: parse(strings.Replace(building, old, replacement, 1))}
}

func TestABuildingDoesNotChangeUnderAVehicle(t *testing.T) {
	riding := []coordinator.Whereabouts{{Vehicle: "cart", Known: true, Space: []geom.Shape{geom.Disc(geom.Vec{X: 5, Y: 5}, 0.375)}}}
	for _, c := range [][3]string{
		{"speed: 1}", "speed: 2}", ""},
		{"  lifts:", "    - {id: second, elevation: 8, size: [9, 9]}\n  lifts:", ""},
		{"id: first", "id: upper", "a level can only be added after"},
		{"a1, at: [5, 5]", "a1, at: [6, 5]", `the lift "lift" cannot change while cart may be in it`},
		{"  lifts:", "#", `the lift "lift" cannot change`},
		{"id: ground,", "id: ground, doors: [{id: d, line: [[5.2, 4], [5.2, 6]]}],", `the door "d" would be where cart is`},
		{"id: ground,", "id: ground, doors: [{id: d, line: [[3, 4], [3, 6]]}],", ""},
		{"id: first,", "id: first, doors: [{id: d, line: [[5.2, 4], [5.2, 6]]}],", ""},
		{"range: 900", "range: 700, reserve: 0.3", ""},
		{", battery: {range: 900, charge_time: 60}", "", "cannot gain or lose a battery"},
	} {
		r := reviewOf(t, c[0], c[1])
		r.checkTick()
		r.checkVehicles(riding)
		if err := r.err(); (err == nil) != (c[2] == "") || err != nil && !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func TestTheSummaryNamesLiftsAndLevels(t *testing.T) {
	for _, c := range [][3]string{
		{"speed: 1}", "speed: 2}", "changes the lift lift"},
		{"  lifts:", "#", "deletes the lift lift"},
		{"elevation: 4", "elevation: 5", "changes the lift lift; changes the level first"},
		{"  lifts:", "    - {id: second, size: [9, 9]}\n  lifts:", "adds the level second; changes the walls"},
	} {
		if got := reviewOf(t, c[0], c[1]).summary(); got != c[2] {
			t.Errorf("%s: %s", c[1], got)
		}
	}
}
