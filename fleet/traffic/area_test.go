package traffic

import (
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
)

func TestEarlierPlanIsNotGrantedAcrossAClosedArea(t *testing.T) {
	ledger, table := pair()
	ledger.Report(1, Progress{Position: ledger.vehicles[1].Bay})
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	a := &ledger.entries[0]
	for a.Position.X < 4 && advance(ledger, 0) {
	}
	end := a.step(a.granted - 1).To
	closeUpTo := func(x float64) {
		area := site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: end.X}, Max: geom.Vec{X: x, Y: 4}}}
		ledger.Close([]roadmap.Block{{Name: "spill", Vehicle: -1, Area: &area}})
	}
	closeUpTo(10)
	advance(ledger, 0)
	if grown, waitsFor := ledger.Grant(0); grown || waitsFor != "spill" || a.Position != end {
		t.Fatalf("a got from %v to %v, and waits for %q", end, a.Position, waitsFor)
	}

	// A way out holds only for the areas that it was planned for.
	ledger.Commit(table.Plan(ledger.Snapshot(1, 0)))
	closeUpTo(11)
	if advance(ledger, 0) {
		t.Fatal("a was granted a way out of other areas")
	}
	ledger.Commit(table.Plan(ledger.Snapshot(2, 0)))
	closeUpTo(11)
	for advance(ledger, 0) {
	}
	if a.Position != ledger.vehicles[0].Bay {
		t.Errorf("a ends at %v, and not in its bay", a.Position)
	}
}
