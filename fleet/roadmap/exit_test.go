package roadmap_test

import (
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestCutPromisesNoWayAcrossAClosedArea(t *testing.T) {
	// The floor is a lane in which two vehicles cannot pass.
	atlas := roadmap.NewAtlas(site.New([]float64{20, 1}), []vehicle.Spec{cart("a", xy(0.5, 0.5), 0.3), cart("b", xy(19.5, 0.5), 0.3)})
	area := func(name string, x0, x1 float64) roadmap.Block {
		return roadmap.Block{Name: name, Vehicle: -1, Area: new(box(x0, 0, x1, 1))}
	}
	behind := func(lasting bool) roadmap.Block {
		return roadmap.Block{Name: "b", Vehicle: 1, Lasting: lasting, Shapes: []geom.Shape{geom.Disc(xy(5, 0.5), 0.375)}}
	}
	wet := area("wet", 6, 14)
	for name, c := range map[string]struct {
		blocks     []roadmap.Block
		from       float64
		west, east bool
	}{
		"grazing the west side":    {[]roadmap.Block{wet}, 5.8, true, false},
		"nearer to the east side":  {[]roadmap.Block{wet}, 10.5, false, true},
		"grazing a thin area":      {[]roadmap.Block{area("tape", 6, 6.01)}, 5.7, true, false},
		"before a stopped vehicle": {[]roadmap.Block{wet, behind(false)}, 5.8, false, false},
		"before a wreck":           {[]roadmap.Block{wet, behind(true)}, 5.8, false, true},
		"beside another area":      {[]roadmap.Block{wet, area("oil", 5, 6.5)}, 8, false, true},
		"with all closed":          {[]roadmap.Block{area("all", 0, 20)}, 8, false, false},
	} {
		cut := atlas.Cut(c.blocks)
		west, _ := cut.Between(0, xy(c.from, 0.5), xy(2, 0.5))
		east, by := cut.Between(0, xy(c.from, 0.5), xy(17, 0.5))
		if west != c.west || east != c.east || east != (by == "") {
			t.Errorf("%s: west %v, east %v, by %q", name, west, east, by)
		}
	}
}
