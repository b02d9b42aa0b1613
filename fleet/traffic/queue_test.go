package traffic

import (
	"fmt"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

var dock = geom.Vec{X: 10, Y: 10}

// atOneDock plans, without improving them, for vehicles that come from their bays to stay at one station.
// The farthest is planned first.
func atOneDock(t *testing.T, stay float64, bays ...geom.Vec) (*Ledger, *Table) {
	var fleet []vehicle.Spec
	for v, bay := range bays {
		fleet = append(fleet, vehicle.Spec{ID: fmt.Sprint(v), Bay: bay, Radius: 0.3, Margin: 0.05, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
	}
	ledger := NewLedger(fleet)
	for v, bay := range bays {
		ledger.Stand(v, bay)
		ledger.Report(v, Progress{Position: bay, Visits: []Visit{{Station: Station{Task: fleet[v].ID}, At: dock, Stay: stay}}})
	}
	table := NewTable(roadmap.NewAtlas(site.New([]float64{30, 30}), fleet), 1, 0)
	planAll(t, ledger, table, 0)
	return ledger, table
}

// atDock returns the step of a vehicle's stay, and when that begins.
func atDock(table *Table, v int) (n int, arrival float64) {
	p := &table.participants[v]
	n = p.legEnd(p.passed + 1)
	return n, p.grantTime(n) + p.step(n).approach
}

func TestAVehicleGoesFirstIfTheQueueOnlyHasToWaitALittle(t *testing.T) {
	const far, next, near, stay = 0, 1, 2, 8
	_, table := atOneDock(t, stay, geom.Vec{X: 24, Y: 10}, geom.Vec{X: 10, Y: 23}, geom.Vec{X: 3, Y: 10})
	var arrivals [3]float64
	var paths [3]*Step
	for v := range arrivals {
		_, arrivals[v] = atDock(table, v)
		paths[v] = &table.participants[v].steps[0]
	}
	if arrivals[near] < arrivals[far] {
		t.Fatalf("the nearest has found a gap by itself: they arrive at %v", arrivals)
	}
	goal := newJudge(table.participants)
	if !(improver{table}).overtake(member{near, 1}, []member{{far, 1}}, &goal) {
		t.Fatal("it does not overtake")
	}
	if _, arrival := atDock(table, near); arrival > arrivals[far] {
		t.Errorf("it arrives at %.1f s, and was to be there before %.1f s", arrival, arrivals[far])
	}
	for _, v := range []int{far, next} {
		_, arrival := atDock(table, v)
		if lost := arrival - arrivals[v]; lost <= 0 || lost > stay || &table.participants[v].steps[0] != paths[v] {
			t.Errorf("%d should keep its path and wait less than a stay, and loses %.1f s", v, lost)
		}
	}
}

func TestOvertakingThatGainsNothingLeavesAllTimesAsTheyWere(t *testing.T) {
	const first, second = 0, 1
	_, table := atOneDock(t, 8, geom.Vec{X: 24, Y: 10}, geom.Vec{X: 10, Y: 23.9})
	_, before := atDock(table, first)
	goal := newJudge(table.participants)
	goal.scores[first].finish -= 100 // so any plan of the first counts as a great loss
	if (improver{table}).overtake(member{second, 1}, []member{{first, 1}}, &goal) {
		t.Fatal("it overtakes")
	}
	if _, after := atDock(table, first); after != before {
		t.Errorf("the first arrived at %v s, and now at %v s", before, after)
	}
}

func TestTheNextVehicleWaitsRightBesideAStation(t *testing.T) {
	// They come from the same side, so the straight way in is the first one's way out.
	for _, y := range []float64{9, 11.5, 13} {
		ledger, table := atOneDock(t, 20, geom.Vec{X: 25, Y: 10.2}, geom.Vec{X: 23, Y: y})
		_, first := atDock(table, 0)
		_, second := atDock(table, 1)
		const leastHandover = 2.7 // s for the two to drive a width each, one close behind the other
		if handover := second - first - 20; handover > leastHandover {
			t.Errorf("from y = %v, the station stands unused for %.2f s", y, handover)
		}
		drive(t, ledger, table)
	}
}

func TestAVehicleInAConvoyStopsForANewVisit(t *testing.T) {
	// All drive through a long lane, in which the first gets a visit once they are all inside.
	var fleet []vehicle.Spec
	for v := range 3 {
		fleet = append(fleet, vehicle.Spec{ID: fmt.Sprint(v), Bay: geom.Vec{X: 58, Y: 1 + 2*float64(v)}, Radius: 0.3, Margin: 0.05, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
	}
	wall := func(y0, y1 float64) site.Obstacle {
		return site.Obstacle{Box: &geom.Box{Min: geom.Vec{Y: y0}, Max: geom.Vec{X: 54, Y: y1}}}
	}
	ledger := NewLedger(fleet)
	for v := range fleet {
		at := geom.Vec{X: 6 - 2*float64(v), Y: 3}
		ledger.Stand(v, at)
		ledger.Report(v, Progress{Position: at})
	}
	table := NewTable(roadmap.NewAtlas(site.New([]float64{60, 6}, wall(0, 2.5), wall(3.5, 6)), fleet), 1, 0)
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	visit := Visit{Station: Station{Task: "new"}, At: geom.Vec{X: 16, Y: 3}, Stay: 10}
	ledger.Report(0, Progress{Position: geom.Vec{X: 6, Y: 3}, Visits: []Visit{visit}})
	if result := table.Plan(ledger.Snapshot(0, 0)); !ledger.Commit(result) {
		t.Fatalf("the plans were not committed; fault: %q", result.Fault())
	}
	if f := ledger.Forecast(0); f.Task != "new" || f.Arrival > 15 {
		t.Errorf("it is 10 s from its station, and its forecast is %+v", f)
	}
	drive(t, ledger, table)
}
