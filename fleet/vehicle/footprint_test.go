package vehicle_test

import (
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestAFootprintIsConvexAndGoesRoundTheCentre(t *testing.T) {
	for name, c := range map[string]struct {
		corners vehicle.Footprint
		valid   bool
	}{
		"counter-clockwise": {vehicle.Footprint{{X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}, {X: 1, Y: -1}}, true},
		"clockwise":         {vehicle.Footprint{{X: 1}, {X: -1, Y: -1}, {X: -1, Y: 1}}, true},
		"a line":            {vehicle.Footprint{{X: 1}, {X: -1}}, false},
		"beside the centre": {vehicle.Footprint{{X: 1, Y: 1}, {X: 2, Y: 1}, {X: 1, Y: 2}}, false},
		"dented":            {vehicle.Footprint{{X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}, {X: 1, Y: -1}, {X: 0.2}}, false},
		"not a number":      {vehicle.Footprint{{X: math.NaN()}, {X: -1, Y: -1}, {X: -1, Y: 1}}, false},
	} {
		if err := c.corners.Validate(); (err == nil) != c.valid {
			t.Errorf("%s: Validate() = %v", name, err)
		}
	}
}

func TestAFootprintTurnsAboutTheCentre(t *testing.T) {
	corners := vehicle.Footprint{{X: 2}, {X: -1, Y: 1}, {X: -1, Y: -1}}.At(geom.Vec{X: 5, Y: 5}, math.Pi/2)
	if corners[0].Dist(geom.Vec{X: 5, Y: 7}) > 1e-9 || corners[1].Dist(geom.Vec{X: 4, Y: 4}) > 1e-9 {
		t.Errorf("facing up the page, the corners are %v", corners)
	}
}
