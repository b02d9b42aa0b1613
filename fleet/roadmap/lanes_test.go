package roadmap_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// laneThrough returns a lane whose places are named after their positions.
func laneThrough(rules site.Lane, line ...geom.Vec) site.Lane {
	rules.From, rules.To, rules.Line = line[0].String(), line[len(line)-1].String(), line
	return rules
}

// ringOfLanes goes counter-clockwise round a square of 10 m from (5, 5).
func ringOfLanes(rules site.Lane) (lanes []site.Lane) {
	corners := []geom.Vec{xy(5, 5), xy(15, 5), xy(15, 15), xy(5, 15)}
	for i, from := range corners {
		lanes = append(lanes, laneThrough(rules, from, corners[(i+1)%len(corners)]))
	}
	return lanes
}

func tug(id string, bay geom.Vec) vehicle.Spec {
	return vehicle.Spec{
		ID: id, Bay: bay, Guided: true, Radius: 0.4, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
		Drive: vehicle.Differential, MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}, MaxTurnRate: 1,
	}
}

func truck(bay geom.Vec) vehicle.Spec {
	v := tug("truck", bay)
	v.Footprint = vehicle.Footprint{xy(1.2, 0.4), xy(-0.5, 0.4), xy(-0.5, -0.4), xy(1.2, -0.4)}
	v.Radius = v.Footprint.Radius()
	return v
}

func atlasOn(lanes []site.Lane, walls []site.Obstacle, fleet ...vehicle.Spec) *roadmap.Atlas {
	s := site.New([]float64{30, 30}, walls...)
	s.Lanes = lanes
	return roadmap.NewAtlas(s, fleet)
}

func wall(x0, y0, x1, y1 float64) site.Obstacle {
	return site.Obstacle{Box: new(geom.BoxOf(xy(x0, y0), xy(x1, y1)))}
}

func expectUnreachable(t *testing.T, err error, want roadmap.Unreachable) {
	t.Helper()
	if got, failed := errors.AsType[*roadmap.Unreachable](err); !failed || *got != want {
		t.Errorf("got %#v, want %+v", err, want)
	}
}

func TestTimesOnOneWayLanesDifferByDirection(t *testing.T) {
	atlas := atlasOn(ringOfLanes(site.Lane{Corridor: 0.4}), nil, tug("a", xy(5, 10)))
	places := []geom.Vec{xy(7, 5), xy(12, 5), xy(15, 12)}
	for known := range 3 {
		calls := 0
		atlas.TimesBetween(0, places, known, func(from, to int, seconds float64) {
			calls++
			if driven := atlas.Travel(0, places[from], places[to]); math.Abs(seconds-driven) > 2+0.1*driven {
				t.Errorf("from %d to %d takes %.1f s, but the table says %.1f s", from, to, driven, seconds)
			}
		})
		if want := 6 - known*(known-1); calls != want {
			t.Errorf("with %d places known, %d times were set, not %d", known, calls, want)
		}
	}
	if there, back := atlas.Travel(0, places[0], places[1]), atlas.Travel(0, places[1], places[0]); there > 7 || back < 32 {
		t.Errorf("5 m along the lane take %.1f s, and the 35 m round the ring %.1f s", there, back)
	}
}

func TestAPlaceIsReachableOnlyWithAWayBack(t *testing.T) {
	lanes := append(ringOfLanes(site.Lane{}),
		laneThrough(site.Lane{}, xy(15, 5), xy(20, 5)),
		laneThrough(site.Lane{TwoWay: true}, xy(15, 15), xy(20, 15), xy(25, 15)),
		laneThrough(site.Lane{TwoWay: true, Vehicles: site.Admitted{"b"}}, xy(5, 15), xy(5, 20)),
		laneThrough(site.Lane{TwoWay: true}, xy(10, 2), xy(10, 8)), // it crosses the ring, but shares no place with it
		laneThrough(site.Lane{TwoWay: true}, xy(5, 5), xy(2, 2)))
	atlas := atlasOn(lanes, nil, tug("a", xy(2, 2)), tug("b", xy(20, 15)))
	if err := errors.Join(atlas.CheckReachable(0, xy(12, 15)), atlas.CheckReachable(1, xy(5, 20)), atlas.CheckReachable(1, xy(25, 15))); err != nil {
		t.Error(err)
	}
	expectUnreachable(t, atlas.CheckReachable(0, xy(20, 5)), roadmap.Unreachable{NoWayBack: true})
	expectUnreachable(t, atlas.CheckReachable(0, xy(25, 15)), roadmap.Unreachable{Bay: "b"})
	expectUnreachable(t, atlas.CheckReachable(0, xy(5, 20)), roadmap.Unreachable{OffLanes: true})
	expectUnreachable(t, atlas.CheckReachable(0, xy(10, 8)), roadmap.Unreachable{})
}

func TestALaneOfNoLengthJoinsItsPlaces(t *testing.T) {
	atlas := atlasOn([]site.Lane{
		{From: "a", To: "b", Line: []geom.Vec{xy(5, 5), xy(10, 5)}, TwoWay: true},
		{From: "b", To: "c", Line: []geom.Vec{xy(10, 5), xy(10, 5)}},
		{From: "c", To: "d", Line: []geom.Vec{xy(10, 5), xy(10, 10)}, TwoWay: true},
	}, nil, tug("a", xy(5, 5)))
	if err := atlas.CheckReachable(0, xy(10, 10)); err != nil {
		t.Error(err)
	}
}

func TestCornersAreRoundedWithinTheCorridorAndAtTheLowerLimit(t *testing.T) {
	const corridor = 0.3
	corner := xy(15, 5)
	lanes := []site.Lane{
		laneThrough(site.Lane{Corridor: corridor, TwoWay: true}, xy(5, 5), corner),
		laneThrough(site.Lane{Corridor: corridor, TwoWay: true, MaxSpeed: 0.4}, corner, xy(15, 15)),
	}
	m := atlasOn(lanes, nil, tug("a", xy(5, 5))).Map(0)
	for _, ends := range [][2]geom.Vec{{xy(5, 5), xy(15, 15)}, {xy(15, 15), xy(5, 5)}} {
		points, err := m.Way(0, ends[0], ends[1])
		if err != nil {
			t.Fatal(err)
		}
		pieces := m.LanePath(roadmap.LaneTrip{Points: points}, func(geom.Core, int) bool { return true })
		for i := range pieces {
			p := &pieces[i]
			if i > 0 && !pieces[i-1].Joins(p) {
				t.Errorf("it must stop at %v", p.From)
			}
			if onSlowLane := max(p.From.Y, p.To.Y) > 5+1e-9; onSlowLane != (p.Limit == 0.4) {
				t.Errorf("the piece from %v to %v has the limit %g", p.From, p.To, p.Limit)
			}
			for _, q := range p.Core.Points() {
				if off := min(geom.Nearest(q, xy(5, 5), corner).Dist(q), geom.Nearest(q, corner, xy(15, 15)).Dist(q)); off > corridor+0.025 {
					t.Errorf("a stop from the piece at %v may end %.3f m off the lanes", p.From, off)
				}
			}
		}
	}
}

func TestALongVehicleNeedsAReversingLaneInANarrowAisle(t *testing.T) {
	mouth, slot := xy(15, 15), xy(15, 22)
	racks := []site.Obstacle{wall(13, 17, 14.35, 25), wall(15.65, 17, 17, 25)}
	ring := ringOfLanes(site.Lane{})

	twoWay := atlasOn(append(ring, laneThrough(site.Lane{TwoWay: true}, mouth, slot)), racks, truck(xy(8, 5)))
	expectUnreachable(t, twoWay.CheckReachable(0, slot), roadmap.Unreachable{NoWayBack: true})

	lanes := append(ring, laneThrough(site.Lane{}, mouth, slot), laneThrough(site.Lane{Reverse: true}, slot, mouth))
	atlas := atlasOn(lanes, racks, truck(xy(8, 5)))
	if err := atlas.CheckReachable(0, slot); err != nil || len(atlas.LaneFaults(0)) > 0 {
		t.Errorf("with a reversing lane: %v, %v", err, atlas.LaneFaults(0))
	}
	for heading, fits := range map[float64]bool{math.Pi / 2: true, 0: false, -math.Pi / 2: false} {
		if err := atlas.CheckHeadings(0, &task.Task{At: slot, Heading: &heading}); (err == nil) != fits {
			t.Errorf("at the heading %.2f: %v", heading, err)
		}
	}
}

// A path takes two turns at one point as one, which may go the other way round, into the wall.
func TestALongVehicleMakesOneTurnAtATightJunction(t *testing.T) {
	end := xy(15, 15)
	atlas := atlasOn([]site.Lane{
		laneThrough(site.Lane{TwoWay: true}, xy(15, 5), end),
		laneThrough(site.Lane{}, end, xy(15, 16)),
		laneThrough(site.Lane{Reverse: true}, xy(15, 16), end),
		laneThrough(site.Lane{Reverse: true}, xy(10, 15), end),
	}, []site.Obstacle{wall(15.9, 13, 17, 18)}, truck(xy(15, 5)))
	expectUnreachable(t, atlas.CheckReachable(0, end), roadmap.Unreachable{NoWayBack: true})
}

func TestLaneFaultsNameNarrowLanesAndTurns(t *testing.T) {
	walls := []site.Obstacle{wall(9, 5.5, 11, 7), wall(13, 15.7, 14.3, 17)}
	faults := atlasOn(ringOfLanes(site.Lane{}), walls, truck(xy(5, 10))).LaneFaults(0)
	if len(faults) != 2 || faults[0].Lane != 0 || faults[0].Turn || math.Abs(faults[0].At.X-10) > 3 {
		t.Fatalf("the faults are %+v", faults)
	}
	if want := (roadmap.LaneFault{Lane: 2, At: xy(15, 15), Turn: true}); faults[1] != want {
		t.Errorf("got %+v, want %+v", faults[1], want)
	}
}

func TestABlockOnAOneWayRingAlsoBarsThePlacesBeforeIt(t *testing.T) {
	lanes := append(ringOfLanes(site.Lane{}), laneThrough(site.Lane{}, xy(15, 5), xy(5, 15)))
	cut := atlasOn(lanes, nil, tug("a", xy(5, 10))).Cut([]roadmap.Block{{Name: "spill", Vehicle: -1, Area: new(wall(9, 14, 11, 16))}})
	if open, _ := cut.Between(0, xy(5, 10), xy(10, 10)); !open {
		t.Error("the short cut is barred")
	}
	if open, by := cut.Between(0, xy(5, 10), xy(15, 10)); open || by != "spill" {
		t.Errorf("a place with no way home: open is %t, by %q", open, by)
	}
}

func TestZonesBarDirectAndSlowFreeVehicles(t *testing.T) {
	free := tug("a", xy(2, 2))
	free.Guided = false
	s := site.New([]float64{20, 12})
	s.Zones = []site.Zone{
		{ID: "lab", Shape: wall(0, 9, 3, 12), Vehicles: site.Admitted{"b"}},
		{ID: "eastwards", Shape: wall(5, 0, 8, 9), Direction: new(0.0)},
		{ID: "trap", Shape: wall(17, -1, 18, 13), Direction: new(0.0)},
		{ID: "slow", Shape: wall(11, 0, 14, 5), MaxSpeed: 0.1},
	}
	atlas := roadmap.NewAtlas(s, []vehicle.Spec{free})
	expectUnreachable(t, atlas.CheckReachable(0, xy(1, 11)), roadmap.Unreachable{Zone: "lab"})
	expectUnreachable(t, atlas.CheckReachable(0, xy(19, 5)), roadmap.Unreachable{NoWayBack: true})
	if there, back := atlas.Travel(0, xy(4, 2), xy(9, 2)), atlas.Travel(0, xy(9, 2), xy(4, 2)); there > 7 || back < 17 {
		t.Errorf("through the one-way zone takes %.1f s, and back round it %.1f s", there, back)
	}
	if round := atlas.Travel(0, xy(10, 2), xy(15, 2)); round > 20 {
		t.Errorf("it takes %.1f s, so it does not go round the slow zone", round)
	}
}

func TestASpeedMaskHasItsOwnPose(t *testing.T) {
	free := tug("a", xy(2, 2))
	free.Guided, free.MaxSpeed = false, vehicle.Limit{Length: 2}
	s := site.New([]float64{20, 12})
	// Turned by a right angle, its second cell lies from (8, 4) to (10, 6).
	s.SpeedMask = &site.SpeedMask{Width: 2, Height: 1, Cell: 2, Origin: xy(10, 2), Yaw: math.Pi / 2, Limits: []float32{0, 0.25}, Relative: true}
	m := roadmap.NewAtlas(s, []vehicle.Spec{free}).Map(0)
	pieces := m.Regulate([]path.Piece{path.Line(xy(2, 5), xy(18, 5))})
	if len(pieces) != 3 || pieces[0].Limit != 0 || pieces[1].Limit != 0.5 || pieces[1].From.X > 8 || pieces[1].To.X < 10 || pieces[1].Length > 2.8 {
		t.Errorf("the pieces are %+v", pieces)
	}
	if pieces := m.Regulate([]path.Piece{path.Line(xy(2, 3), xy(18, 3))}); len(pieces) != 1 || pieces[0].Limit != 0 {
		t.Errorf("through the cell without a limit, the pieces are %+v", pieces)
	}
}

// BenchmarkLaneNetwork builds a grid of one-way streets, and checks every tenth place for ten vehicles.
func BenchmarkLaneNetwork(b *testing.B) {
	for _, side := range []int{100, 316} {
		var places []site.Place
		var lanes []site.Lane
		at := func(column, row int) geom.Vec { return xy(3*float64(column), 3*float64(row)) }
		street := func(from, to geom.Vec, turned, outer bool) {
			if turned {
				from, to = to, from
			}
			lanes = append(lanes, laneThrough(site.Lane{TwoWay: outer}, from, to))
		}
		for i := range side * side {
			column, row := i%side, i/side
			places = append(places, site.Place{At: at(column, row)})
			if column > 0 {
				street(at(column-1, row), at(column, row), row%2 == 1, row == 0 || row == side-1)
			}
			if row > 0 {
				street(at(column, row-1), at(column, row), column%2 == 1, column == 0 || column == side-1)
			}
		}
		var fleet []vehicle.Spec
		for i := range 10 {
			lanes = append(lanes, laneThrough(site.Lane{TwoWay: true}, at(i, 0), at(i, -1)))
			fleet = append(fleet, tug(fmt.Sprint(i), at(i, -1)))
		}
		s := site.OfLanes(places, lanes, 2)
		b.Run(fmt.Sprint(side*side), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				atlas := roadmap.NewAtlas(s, fleet)
				for i := 0; i < len(places); i += 10 {
					if err := atlas.CheckReachable(i/10%len(fleet), places[i].At); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
