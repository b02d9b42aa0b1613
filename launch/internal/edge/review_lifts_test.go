package edge

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/nodes/coordinator"
)

func TestABuildingDoesNotChangeUnderAVehicle(t *testing.T) {
	const building = `site:
  levels:
    - {id: ground, size: [9, 9], places: [{id: a0, at: [5, 5]}]}
    - {id: first, elevation: 4, size: [9, 9], places: [{id: a1, at: [5, 5]}]}
  lifts: [{id: lift, stops: [a0, a1], speed: 1}]
vehicles: [{id: cart, bay: [1, 1], radius: 0.3, max_speed: 1, max_accel: 1}]
`
	parse := func(text string) *scenario.Scenario {
		s, err := scenario.Parse("f.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	riding := []coordinator.Whereabouts{{Vehicle: "cart", Known: true, Space: []geom.Shape{geom.Disc(geom.Vec{X: 5, Y: 5}, 0.375)}}}
	for _, c := range [][3]string{
		{"speed: 1}", "speed: 2}", ""},
		{"  lifts:", "    - {id: second, elevation: 8, size: [9, 9]}\n  lifts:", ""},
		{"id: first", "id: upper", "a level can only be added after"},
		{"a1, at: [5, 5]", "a1, at: [6, 5]", `the lift "lift" cannot change while cart may be in it`},
		{"  lifts:", "#", `the lift "lift" cannot change`},
	} {
		r := &review{before: parse(building), after: parse(strings.Replace(building, c[0], c[1], 1))}
		r.checkTick()
		r.checkVehicles(riding)
		if err := r.err(); (err == nil) != (c[2] == "") || err != nil && !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}
