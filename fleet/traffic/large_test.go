package traffic

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// crowd is a fleet large enough to be planned in batches. It stands in its bays along
// two walls, and each vehicle has a station of its own somewhere between them.
func crowd(effort float64) (*Ledger, *Table) {
	const vehicles, apart, depth = 3 * vehiclesPerSearch, 3, 30
	var fleet []vehicle.Spec
	for v := range vehicles {
		bay := geom.Vec{X: float64(1 + apart*(v/2)), Y: float64(1 + v%2*(depth-2))}
		fleet = append(fleet, vehicle.Spec{ID: fmt.Sprint(v), Bay: bay, Radius: 0.3, Margin: 0.05, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
	}
	ledger := NewLedger(fleet)
	random := rand.New(rand.NewPCG(1, 1))
	for v := range fleet {
		const group = 16 // vehicles, which share out the stations between their bays
		station := v/group*group + (v*7+3)%group
		ledger.Stand(v, fleet[v].Bay)
		visit := Visit{Station: Station{Task: fleet[v].ID}, At: geom.Vec{X: float64(1 + apart*(station/2)), Y: float64(9+station%2*10) + 2*random.Float64()}, Stay: 1}
		ledger.Report(v, Progress{Position: fleet[v].Bay, Visits: []Visit{visit}})
	}
	return ledger, NewTable(roadmap.NewAtlas(site.New([]float64{vehicles / 2 * apart, depth}), fleet), 1, effort)
}

// planAll plans until nothing is postponed, and returns how many vehicles could drive off after each planning.
func planAll(t *testing.T, ledger *Ledger, table *Table, planningTime float64) (started []int) {
	t.Helper()
	for ledger.Changed() {
		if result := table.Plan(ledger.Snapshot(0, planningTime)); result.Fault() != "" || !ledger.Commit(result) {
			t.Fatalf("the plans were not committed; fault: %q", result.Fault())
		}
		count := 0
		for v, e := range ledger.entries {
			if planned := ledger.Forecast(v).Task != ""; planned == e.newVisits {
				t.Fatalf("%d has a plan: %v, and is told to wait for one: %v", v, planned, e.newVisits)
			} else if planned {
				count++
			}
		}
		started = append(started, count)
	}
	return started
}

func TestLargeFleetGetsTheSamePlansOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var ledgers []*Ledger
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		ledger, table := crowd(0)
		planAll(t, ledger, table, 0)
		ledgers = append(ledgers, ledger)
	}
	if !reflect.DeepEqual(ledgers[0].entries, ledgers[1].entries) {
		t.Error("the plans differ")
	}
}

func TestFirstOfALargeFleetStartWhileTheRestArePlanned(t *testing.T) {
	ledger, table := crowd(0)
	started := planAll(t, ledger, table, 0.1)
	if fleet := len(ledger.entries); started[0] == 0 || started[0] == fleet || started[len(started)-1] != fleet {
		t.Fatalf("of %d vehicles, so many had a plan after each planning: %v", fleet, started)
	}
	drive(t, ledger, table)
	for v, e := range ledger.entries {
		if e.Position != ledger.vehicles[v].Bay || e.Visits != nil {
			t.Errorf("%d ends at %v with %v to do", v, e.Position, e.Visits)
		}
	}
}

func TestRetimingWhatHasChangedGivesTheTimesOfRetimingAll(t *testing.T) {
	ledger, table := crowd(0)
	planAll(t, ledger, table, 0)
	times := func() (all []float64) {
		for v := range table.participants {
			all = append(all, table.participants[v].grantTimes...)
		}
		return all
	}
	compared, r := 0, retimer{table}
	compare := func() {
		if !r.retimeChanged() {
			table.timesHold = false
		} else if got := times(); r.retimeAll() && slices.Equal(got, times()) {
			compared++
		} else {
			t.Fatal("the times differ")
		}
		table.mustRetime()
	}
	const changed = 16 // vehicles
	for v := range changed {
		// Each plan is made anew and then put off, which holds up those behind it. The next lets them go again.
		for _, stay := range []float64{3, 1} {
			p := &table.participants[v]
			c, _ := table.compose(v, p.frozen, 1, allVisits)
			c.place()
			table.updateDependencies(v)
			compare()
			slower := *p.plan
			slower.steps = slices.Clone(p.steps)
			slower.steps[len(slower.steps)/3].untilNext += stay
			kept := p.grantTimes
			table.install(v, &slower)
			p.grantTimes = kept
			compare()
		}
	}
	if compared < changed {
		t.Errorf("only %d re-timings kept to what had changed", compared)
	}
}

func TestRetimingWhatHasChangedRefusesACycle(t *testing.T) {
	ledger, table := crowd(0)
	planAll(t, ledger, table, 0)
	saved := table.save()
	for v := range 2 {
		mine, theirs := &table.participants[v], &table.participants[1-v]
		mine.setDependencies([]dependency{{step: int32(mine.end() - 3), vehicle: int32(1 - v), on: int32(theirs.end() - 3)}})
	}
	if table.retimeOrRestore(saved) || !table.timesHold {
		t.Error("the cycle was accepted, or the table has no times after it")
	}
}
