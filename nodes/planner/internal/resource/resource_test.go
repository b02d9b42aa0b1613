package resource

import (
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func at(x, y float64) geom.Vec { return geom.Vec{X: x, Y: y} }

func box(x0, y0, x1, y1 float64) site.Obstacle {
	return site.Obstacle{Polygon: []geom.Vec{at(x0, y0), at(x1, y0), at(x1, y1), at(x0, y1)}}
}

// hall is a floor of 24 × 12 m, with a vehicle of each radius.
func hall(radii []float64, obstacles ...site.Obstacle) *Map {
	var fleet []vehicle.Spec
	for i, radius := range radii {
		fleet = append(fleet, vehicle.Spec{
			Bay: at(1, 1+3*float64(i)), Radius: radius, Margin: 0.05, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1},
		})
	}
	return NewMap(roadmap.NewAtlas(site.New([]float64{24, 12}, obstacles...), fleet))
}

var small = []float64{0.3}

// wall cuts the hall in two from x = 8 to 16, but for a passage of some width at y = 6.
func wall(width float64) []site.Obstacle {
	return []site.Obstacle{box(8, 0, 16, 6-width/2), box(8, 6+width/2, 16, 12)}
}

func TestWhereVehiclesCanPassIsNoNarrowWay(t *testing.T) {
	for name, m := range map[string]*Map{
		"an open floor":  hall(small),
		"a pillar":       hall(small, box(10, 5, 12, 7)),
		"a wide passage": hall(small, wall(2.6)...),
	} {
		if ways := m.Ways().All; len(ways) > 0 {
			t.Errorf("%s has a narrow way at %v", name, ways[0].Middle)
		}
	}
}

func TestAPassageIsCrossedInEitherDirection(t *testing.T) {
	m := hall(small, wall(1.1)...)
	there, back := m.Crossings(0, at(4, 6), at(20, 6)), m.Crossings(0, at(20, 6), at(4, 6))
	if len(there) != 1 || len(back) != 1 {
		t.Fatalf("the crossings are %v and %v, want one each way", there, back)
	}
	if there[0].Resource != back[0].Resource || there[0].Direction == back[0].Direction {
		t.Errorf("%v and %v are not opposed", there[0], back[0])
	}
	if math.Abs(there[0].From-0.25) > 0.1 || math.Abs(there[0].To-0.75) > 0.1 {
		t.Errorf("the passage is from %.2f to %.2f of the leg, want about its middle half", there[0].From, there[0].To)
	}
	if detour := m.Resources()[there[0].Resource].Detour; !math.IsInf(detour, 1) {
		t.Errorf("the only passage has a way round of %v s", detour)
	}
	if past := m.Crossings(0, at(7, 2), at(7, 10)); len(past) > 0 {
		t.Errorf("a drive past the mouth has the crossings %v", past)
	}
}

func TestADoorIsANarrowWay(t *testing.T) {
	m := hall(small, box(12, 0, 12.2, 5.5), box(12, 6.5, 12.2, 12))
	there, back := m.Crossings(0, at(4, 3), at(20, 3)), m.Crossings(0, at(20, 9), at(4, 3))
	if len(there) != 1 || len(back) != 1 || there[0].Direction == back[0].Direction {
		t.Errorf("the crossings are %v and %v, want one each way", there, back)
	}
}

func TestAnAisleCostsNoMoreThanTheWayRound(t *testing.T) {
	m := hall(small, box(8, 4.4, 16, 5.45), box(8, 6.55, 16, 7.6))
	crossings := m.Crossings(0, at(4, 6), at(20, 6))
	if len(crossings) != 1 {
		t.Fatalf("the crossings are %v, want one", crossings)
	}
	if detour := m.Resources()[crossings[0].Resource].Detour; detour < 0.5 || detour > 6 {
		t.Errorf("the way round takes %.1f s more, want a few", detour)
	}
}

func TestVehiclesOfTwoSizesShareAPassage(t *testing.T) {
	m := hall([]float64{0.3, 0.4}, wall(1.2)...)
	first, second := m.Crossings(0, at(4, 6), at(20, 6)), m.Crossings(1, at(4, 6), at(20, 6))
	if len(first) != 1 || len(second) != 1 || first[0].Resource != second[0].Resource || first[0].Direction != second[0].Direction {
		t.Errorf("the crossings are %v and %v, want the same way and direction", first, second)
	}
}

func TestStationsThatCannotBeServedAtOnceAreOne(t *testing.T) {
	m := hall(small, append(wall(1.1), box(15, 5, 16, 7))...)
	same := func(a, b geom.Vec) bool { return m.Stay(0, a).Resource == m.Stay(0, b).Resource }
	if !same(at(4, 9), at(4.5, 9)) {
		t.Error("stations half a metre apart are served at once")
	}
	if same(at(4, 9), at(6, 9)) {
		t.Error("stations two metres apart are one")
	}
	if !same(at(10, 6), at(14.4, 6)) {
		t.Error("stations in one dead end are served at once")
	}
	if deep, open := m.Stay(0, at(14.4, 6)), m.Stay(0, at(4, 9)); deep.Clear < open.Clear+5 {
		t.Errorf("a dead end of 6 m is clear after %.1f s, and a station on open floor after %.1f s", deep.Clear, open.Clear)
	}
}

func TestLegsFromPassingPointsDoNotPileUp(t *testing.T) {
	m, station, goal := hall(small), at(4, 6), at(6, 6)
	m.LoneTime(0, station, goal)
	for i := range 2 * mostPassing {
		here := at(5, 5+float64(i)/mostPassing)
		m.Tidy()
		m.Passing(here)
		m.LoneTime(0, here, goal)
	}
	if kept := len(m.courses); kept > mostPassing+2 {
		t.Errorf("%d legs are kept", kept)
	}
	before := m.Searches()
	if m.LoneTime(0, station, goal); m.Searches() != before {
		t.Error("the leg between two stations was forgotten too")
	}
}
