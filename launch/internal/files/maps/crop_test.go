package maps

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

func TestAVastMapIsCroppedToItsFloorAndStaysInPlace(t *testing.T) {
	canvas := picture{100, 80, func(x, y int) (float64, bool) {
		if x >= 30 && x < 40 && y >= 10 && y < 15 {
			return 254, true
		}
		return unknownGrey, true
	}}
	for _, free := range []float64{0.196, 0.25} {
		m := rosMap{cell: 0.5, origin: geom.Vec{X: 1, Y: 2}, yaw: math.Pi / 2, shading: shading{free: free}, picture: canvas}
		if err := m.cropTo(49, m.shading.isKnownFloor); err == nil || !strings.Contains(err.Error(), "10 × 5 are in use") || !strings.Contains(err.Error(), "double the resolution") {
			t.Errorf("with too much floor: %v", err)
		}
		if err := m.cropTo(8000, m.shading.isKnownFloor); err != nil || m.picture.width != 100 {
			t.Errorf("a map that fits is changed: %v", err)
		}
		if err := m.cropTo(50, m.shading.isKnownFloor); err != nil {
			t.Fatal(err)
		}
		g := m.grid(new(problem.List))
		if g.Width != 10 || g.Height != 5 || slices.Contains(g.Blocked, true) || g.Origin.Dist(geom.Vec{X: 1 - 65*0.5, Y: 2 + 30*0.5}) > 1e-9 {
			t.Errorf("%+v", g)
		}
	}
}
