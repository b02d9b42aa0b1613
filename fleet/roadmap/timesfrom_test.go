package roadmap_test

import (
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestTimesFromStartsAreThoseOfTheWholeTable(t *testing.T) {
	for name, c := range map[string]struct {
		atlas  *roadmap.Atlas
		places []geom.Vec
	}{
		"open floor": {
			roadmap.NewAtlas(twoRooms(), []vehicle.Spec{cart("a", xy(1, 1), 0.3)}),
			[]geom.Vec{xy(6, 7), xy(18, 1), xy(13, 7), xy(2, 2)},
		},
		"one-way lanes": {
			atlasOn(ringOfLanes(site.Lane{Corridor: 0.4}), nil, tug("a", xy(5, 10))),
			[]geom.Vec{xy(7, 5), xy(12, 5), xy(15, 12), xy(9, 15)},
		},
	} {
		const firstStart = 2 // the first start has one goal, and the second has two
		rows := c.atlas.TimesFrom(0, c.places[firstStart:], [][]geom.Vec{c.places[:1], c.places[:2]})
		compared := 0
		c.atlas.Times(0, c.places, firstStart, func(from, to int, seconds float64) {
			if row := rows[from-firstStart]; to < len(row) {
				compared++
				if row[to] != seconds {
					t.Errorf("%s: from %d to %d takes %g s, and in the table %g s", name, from, to, row[to], seconds)
				}
			}
		})
		if compared != 3 {
			t.Errorf("%s: %d times were compared", name, compared)
		}
	}
}
