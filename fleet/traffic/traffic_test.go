package traffic

import (
	"fmt"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// pair is two vehicles that stand in their bays, each with a station by the other's.
func pair() (*Ledger, *Table) {
	var fleet []vehicle.Spec
	for i, bay := range []geom.Vec{{X: 1, Y: 1}, {X: 13, Y: 1}} {
		fleet = append(fleet, vehicle.Spec{ID: string(rune('a' + i)), Bay: bay, Radius: 0.3, Margin: 0.05, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
	}
	wall := site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: 4}, Max: geom.Vec{X: 10, Y: 3}}}
	ledger := NewLedger(fleet)
	for v := range fleet {
		ledger.Stand(v, fleet[v].Bay)
		visit := Visit{Station: Station{Task: "swap"}, At: fleet[1-v].Bay.Add(geom.Vec{Y: 2}), Stay: 1}
		ledger.Report(v, Progress{Position: fleet[v].Bay, Visits: []Visit{visit}})
	}
	return ledger, NewTable(roadmap.NewAtlas(site.New([]float64{14, 4}, wall), fleet), 1, 1)
}

func Example() {
	ledger, table := pair()
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	granted, _ := ledger.Grant(0)
	fmt.Println("a may drive:", granted, "to", ledger.Forecast(0).Task)
	// Output: a may drive: true to swap
}

// advance moves a vehicle to the end of its region, and reports whether it got more.
func advance(l *Ledger, v int) bool {
	first, held, _ := l.Steps(v)
	l.Pass(v, first+len(held)-1)
	l.entries[v].Position = held[len(held)-1].To
	if held[len(held)-1].Task != "" {
		l.entries[v].Visits = nil
	}
	grown, _ := l.Grant(v)
	return grown
}

func TestOrderHoldsHoweverLateOneRuns(t *testing.T) {
	for eager := range 2 {
		ledger, table := pair()
		ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
		waited := false
		for advance(ledger, eager) || advance(ledger, 1-eager) {
			_, waitsFor := ledger.Grant(eager)
			waited = waited || waitsFor != ""
			for _, mine := range ledger.Held(0) {
				if slices.ContainsFunc(ledger.Held(1), func(theirs geom.Shape) bool { return theirs.Overlaps(&mine) }) {
					t.Fatalf("both hold %v", mine)
				}
			}
		}
		for v, e := range ledger.entries {
			if e.Position != ledger.vehicles[v].Bay || e.Visits != nil || !waited {
				t.Errorf("with %d eager, %d ends at %v with %v to do; waited: %v", eager, v, e.Position, e.Visits, waited)
			}
		}
	}
}

func TestPlansThatGrantsHaveOvertakenAreRefused(t *testing.T) {
	ledger, table := pair()
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	ledger.Report(0, Progress{Position: ledger.vehicles[0].Bay, Visits: []Visit{{Station: Station{Task: "other"}, At: geom.Vec{X: 3, Y: 1}}}})
	result := table.Plan(ledger.Snapshot(0, 0))
	ledger.entries[0].newVisits = false
	if !advance(ledger, 0) || ledger.Commit(result) || !ledger.Changed() {
		t.Error("a plan was committed that changes a granted step")
	}
}

func TestUnknownSpaceIsNeverGranted(t *testing.T) {
	ledger, table := pair()
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	ledger.Assume(1, []geom.Shape{geom.Disc(geom.Vec{X: 7, Y: 3.5}, 0.4)})
	for advance(ledger, 0) {
	}
	if _, waitsFor := ledger.Grant(0); waitsFor != "b" || ledger.entries[0].Position.X > 6.3 {
		t.Errorf("a got to %v, and waits for %q", ledger.entries[0].Position, waitsFor)
	}
}
