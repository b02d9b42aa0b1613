package sizing

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/flow"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// A load takes 20 s of work and 7 s of driving, and the way back 7 s more. So one
// vehicle carries about 106 an hour, and 150 an hour need two.
const shuttle = `
tick: 0.2
site: {size: [12, 8], places: [{id: a, at: [3, 6]}, {id: b, at: [9, 6]}]}
vehicles: [{id: cart, bay: [5, 2], radius: 0.3, max_speed: 1, max_accel: 1}]
shift: 6m
flows: [{id: f, from: a, to: b, per_hour: 150, arrivals: even, work: 10, unload: 10, within: 50}]
`

func TestTheSmallestFleetIsTheOneThatArithmeticGives(t *testing.T) {
	folder := t.TempDir()
	d := &Design{Source: filepath.Join(folder, "shuttle.yaml"), Sizes: []int{1, 2}, Seed: 1, Seeds: 1, Strategy: "dispatch", Jobs: 2, Target: Target{OnTime: 0.95}}
	err := os.WriteFile(d.Source, []byte(shuttle), 0o600)
	if err == nil {
		d.Scenario, err = scenario.Load(d.Source)
	}
	if err != nil {
		t.Fatal(err)
	}
	var last Progress
	runs := d.Run(t.Context(), func(p Progress) { last = p })
	if v := d.Judge(runs); v.Vehicles != 2 || last.Done != 2 || math.Abs(last.Share-1) > 1e-9 {
		t.Fatalf("%+v after %+v, from %+v", v, last, runs)
	}
	if one := runs[0]; one.Orders != 15 || one.Demand != 150 || math.Abs(one.Throughput-110) > 10 || one.Busy < 0.9 || one.Late < 0.6 {
		t.Errorf("one vehicle: %+v", one)
	}
	if two := runs[1]; two.Throughput != 150 || two.Late != 0 || two.LeadTime < 27 || two.LeadTime > 40 || math.Abs(two.asked["a"]-150.0/360) > 1e-9 {
		t.Errorf("two vehicles: %+v", two)
	}
	var text bytes.Buffer
	failures, err := d.Save(folder, runs)
	table, _ := os.ReadFile(filepath.Join(folder, TableFile))
	figure, _ := os.ReadFile(filepath.Join(folder, FigureFile))
	if err != nil || failures != nil || !bytes.Contains(table, []byte("\n2,1,done,15,15,150,150,")) || !bytes.Contains(figure, []byte("late orders")) {
		t.Errorf("%v %v\n%s", err, failures, table)
	}
	if _ = d.Summarize(&text, runs); !strings.Contains(text.String(), "meets the target has 2 vehicles.") {
		t.Error(text.String())
	}
}

func TestTheLimitIsNamedWhenNoFleetWillDo(t *testing.T) {
	type shares = map[string]float64
	door := []messages.Bottleneck{{Kind: messages.AtNarrowWay, Place: "door", Waiting: 900}}
	for want, change := range map[string]func(*Run){
		"vehicles ":       func(r *Run) { r.Throughput, r.Busy = 80, 0.95 },
		"station press":   func(r *Run) { r.Throughput, r.asked = 80, shares{"press": 1.2, "dock": 0.3} },
		"station dock":    func(r *Run) { r.Throughput, r.worked = 90, shares{"press": 0.2, "dock": 0.8} },
		"narrow way door": func(r *Run) { r.Waiting, r.bottlenecks = 0.3, door },
		"traffic ":        func(r *Run) { r.Waiting, r.ChargerUse, r.level = 0.3, 0.9, 0.8 },
		"chargers ":       func(r *Run) { r.ChargerUse = 0.9 },
		"other vehicles ": func(r *Run) { r.othersBusy = 0.99 },
		"travel ":         func(r *Run) { r.Throughput, r.LeadTime = 100, 400 },
		"failure ":        func(r *Run) { r.Status = Failed },
	} {
		d := &Design{Scenario: &scenario.Scenario{Flows: []flow.Flow{{}}}, Sizes: []int{4, 6}, Seeds: 1, Target: Target{LeadTime: 200}}
		smaller := Run{Vehicles: 4, Status: Done, Demand: 100, Throughput: 50, LeadTime: 100, Busy: 0.5, Makespan: hour}
		larger := smaller
		larger.Vehicles = 6
		change(&larger)
		if v := d.Judge([]Run{smaller, larger}); v.Vehicles != 0 || v.Limit+" "+v.Place != want {
			t.Errorf("want %s: %+v", want, v)
		}
	}
}

func TestAFleetMustMeetTheTargetWithEverySeed(t *testing.T) {
	d := &Design{Scenario: &scenario.Scenario{}, Sizes: []int{2, 4}, Seeds: 2, Target: Target{Makespan: 100}}
	runs := []Run{{Vehicles: 2, Makespan: 50}, {Vehicles: 2, Makespan: 101}, {Vehicles: 4, Makespan: 99}, {Vehicles: 4, Makespan: 100}}
	for i := range runs {
		runs[i].Status = Done
	}
	if v := d.Judge(runs); v.Vehicles != 4 || !strings.Contains(v.Text, "3 was not tried") {
		t.Errorf("%+v", v)
	}
	if v := d.Judge(runs[:3]); v.Vehicles != 0 {
		t.Errorf("with a run missing: %+v", v)
	}
}

func TestAnAnswerFromAShortShiftSaysSo(t *testing.T) {
	for shift, doubted := range map[float64]bool{600: true, hour: false} {
		d := &Design{Scenario: &scenario.Scenario{Flows: []flow.Flow{{}}, Shift: shift}, Sizes: []int{1}, Seeds: 1}
		if v := d.Judge([]Run{{Vehicles: 1, Status: Done, LeadTime: 120}}); v.Vehicles != 1 || strings.Contains(v.Text, "at least 20 min") != doubted {
			t.Errorf("%v s: %+v", shift, v)
		}
	}
}
