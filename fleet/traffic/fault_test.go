package traffic

import (
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// drive plans and moves the vehicles until none gets any further.
func drive(t *testing.T, ledger *Ledger, table *Table) {
	t.Helper()
	const patientRounds = 3
	for idle := 0; idle < patientRounds; idle++ {
		result := table.Plan(ledger.Snapshot(max(0, table.now)+5, 0))
		if result.Fault() != "" || !ledger.Commit(result) {
			t.Fatalf("the plans were not committed; fault: %q", result.Fault())
		}
		for v := range ledger.entries {
			for advance(ledger, v) {
				idle = 0
				for _, shape := range ledger.Held(v) {
					if other, found := ledger.Holder(v, shape); found {
						t.Fatalf("%d and %d both hold %v", v, other, shape)
					}
				}
			}
		}
	}
}

func TestPlanningThatFailsKeepsHeldSpaceAndStartsAnew(t *testing.T) {
	for cause, spoil := range map[string]func(*Ledger, *Table){
		"wait for each other": func(ledger *Ledger, _ *Table) {
			for v := range 2 {
				mine, theirs := &ledger.entries[v], &ledger.entries[1-v]
				forged := *mine.plan
				forged.dependencies = []dependency{{step: int32(mine.end() - 3), vehicle: int32(1 - v), on: int32(theirs.end() - 2)}}
				mine.plan = &forged
			}
		},
		"index out of range": func(_ *Ledger, table *Table) { table.participants[1].grantTimes = nil },
	} {
		t.Run(cause, func(t *testing.T) {
			ledger, table := pair()
			ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
			advance(ledger, 1)
			spoil(ledger, table)
			result := table.Plan(ledger.Snapshot(1, 0))
			if !strings.Contains(result.Fault(), cause) {
				t.Fatalf("the fault is %q", result.Fault())
			}
			if !advance(ledger, 0) {
				t.Fatal("nothing was granted while planning ran")
			}
			held := [][]geom.Shape{ledger.Held(0), ledger.Held(1)}
			if !ledger.Commit(result) || !ledger.Changed() {
				t.Fatal("the outcome was refused, or asks for no new planning")
			}
			for v := range held {
				_, steps, rest := ledger.Steps(v)
				goesOn := slices.ContainsFunc(rest, func(s Step) bool { return s.To != steps[len(steps)-1].To })
				if !slices.Equal(ledger.Held(v), held[v]) || goesOn {
					t.Errorf("%d held %v, holds %v, and keeps %d more steps", v, held[v], ledger.Held(v), len(rest))
				}
			}
			drive(t, ledger, table)
			for v, e := range ledger.entries {
				if e.Position != ledger.vehicles[v].Bay || e.Visits != nil {
					t.Errorf("%d ends at %v with %v to do", v, e.Position, e.Visits)
				}
			}
		})
	}
}

func TestForeignBodyIsNeverGrantedAndCutsVehiclesOff(t *testing.T) {
	inTheLane := func() []roadmap.Block {
		return []roadmap.Block{{Name: "stranger", Vehicle: -1, Lasting: true, Shapes: []geom.Shape{geom.Disc(geom.Vec{X: 7, Y: 3.5}, 0.4)}}}
	}
	ledger, table := pair()
	ledger.Report(1, Progress{Position: ledger.vehicles[1].Bay})
	ledger.Commit(table.Plan(ledger.Snapshot(0, 0)))
	ledger.Obstruct(inTheLane())
	for advance(ledger, 0) {
	}
	if _, waitsFor := ledger.Grant(0); waitsFor != "stranger" || !ledger.Changed() {
		t.Errorf("a waits for %q; changed: %v", waitsFor, ledger.Changed())
	}
	drive(t, ledger, table)
	if at := ledger.entries[0].Position; at != ledger.vehicles[0].Bay {
		t.Errorf("a has no way to its station, yet stays at %v", at)
	}
	if ledger.Obstruct(inTheLane()); ledger.Changed() {
		t.Error("equal blocks count as a change")
	}
	ledger.Stand(1, geom.Vec{X: 3, Y: 1})
	if drive(t, ledger, table); !ledger.Forecast(1).CutOff {
		t.Error("b is not cut off from its bay")
	}
	ledger.Obstruct(nil)
	if drive(t, ledger, table); ledger.entries[0].Visits != nil || ledger.Forecast(1).CutOff {
		t.Error("the lane is free again, yet they do not go on")
	}
}
