package roadmap

import (
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestALanesCoreHoldsAllItsBends(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		line := make([]geom.Vec, 2+random.IntN(4))
		for i := range line {
			line[i] = geom.Vec{X: float64(random.IntN(9)), Y: float64(random.IntN(5))} // so that many lie in a line
		}
		if line[0] == line[len(line)-1] {
			continue
		}
		core := coreAround(line)
		for _, p := range line {
			if off := core.Nearest(p).Dist(p); !(off < 1e-9) {
				t.Fatalf("%v lies %g m outside the core %v of %v", p, off, core, line)
			}
		}
	}
}

func TestOnlyAPathOfWholeLanesIsTaken(t *testing.T) {
	a, b, c, bend := geom.Vec{}, geom.Vec{X: 4}, geom.Vec{X: 8, Y: 4}, geom.Vec{X: 8}
	places := []site.Place{{ID: "a", At: a}, {ID: "b", At: b}, {ID: "c", At: c}}
	lanes := []site.Lane{{From: "a", To: "b", Line: []geom.Vec{a, b}, TwoWay: true}, {ID: "E7", From: "b", To: "c", Line: []geom.Vec{b, bend, c}}}
	limit := vehicle.LimitOf([]float64{1})
	spec := vehicle.Spec{ID: "agv", Guided: true, Radius: 0.3, Tracking: 0.1, Drive: vehicle.Omni, MaxSpeed: limit, MaxAccel: limit}
	m := NewAtlas(site.OfLanes(places, lanes, 2), []vehicle.Spec{spec}).Map(0)

	slow := path.Line(bend, c)
	slow.Limit = 0.3
	whole, ok := m.WholeLanes([]path.Piece{path.Line(a, bend), slow})
	if !ok || len(whole) != 2 || whole[0].Limit != 0 || whole[1].Limit != 0.3 {
		t.Fatalf("got %+v, %v", whole, ok)
	}
	for i, want := range [][2]string{{"b", "a:b"}, {"c", "E7"}} {
		if place, lane := m.Names(&whole[i]); [2]string{place, lane} != want {
			t.Errorf("piece %d is %s, to %s", i, lane, place)
		}
	}
	halfway := a.Lerp(b, 0.5)
	for name, pieces := range map[string][]path.Piece{
		"ends on a lane":     {path.Line(a, halfway)},
		"begins on a lane":   {path.Line(halfway, b)},
		"turns on a lane":    {path.Line(a, halfway), path.Line(halfway, a)},
		"cuts a bend":        {path.Line(b, c)},
		"goes the wrong way": {path.Line(c, bend), path.Line(bend, b)},
	} {
		if _, ok := m.WholeLanes(pieces); ok {
			t.Errorf("a path is taken that %s", name)
		}
	}
}
