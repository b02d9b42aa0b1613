//go:build integration

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// buildRelease builds the program of the last release from this repository's history.
func buildRelease(t *testing.T) (binary string) {
	commit, err := os.ReadFile("../../.ci/release")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	binary = filepath.Join(folder, "released")
	for _, line := range [][]string{
		{"git", "-C", "../..", "archive", "-o", filepath.Join(folder, "source.tar"), strings.TrimSpace(string(commit))},
		{"tar", "-x", "-f", filepath.Join(folder, "source.tar"), "-C", folder},
		{"go", "-C", folder, "build", "-trimpath", "-o", binary, "./launch/takt"},
	} {
		if output, err := exec.CommandContext(t.Context(), line[0], line[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%q: %v\n%s", line, err, output)
		}
	}
	return binary
}

func TestANewBridgeTakesOverAnOrderOfTheReleasedBridge(t *testing.T) {
	released := buildRelease(t)
	for name, moment := range map[string]func(simulator.Sample) bool{
		"in the pick":   func(s simulator.Sample) bool { return s.Working },
		"with the load": func(s simulator.Sample) bool { return s.Task != "" && s.Position.X > 5 },
		"in the drop":   func(s simulator.Sample) bool { return s.Working && s.Position.X > 8 },
	} {
		t.Run(name, func(t *testing.T) { takeOver(t, released, moment) })
	}
}

// takeOver runs a transport, in which the released bridge is killed at a moment and a new one starts.
func takeOver(t *testing.T, released string, moment func(simulator.Sample) bool) {
	const speed = 5
	s, err := scenario.Parse("test.yaml", []byte(`
site: {size: [11, 3]}
vehicles: [{id: agv, bay: [1, 1], radius: 0.3, tracking: 0.1, max_speed: 1.5, max_accel: 1}]
tasks: [{id: crate, at: [2, 1], work: 2, to: [9, 2], unload: 2}]`))
	if err != nil {
		t.Fatal(err)
	}
	url := startBroker(t)
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	defer stop()
	untilTheMoment, kill := context.WithCancel(ctx)
	defer kill()
	vehicle := vdatest.New(vdatest.Config{Spec: &s.Vehicles[0], Tick: s.Tick, Lenient: true, Observe: func(sample simulator.Sample) {
		if moment(sample) {
			kill()
		}
	}})
	stopVehicle := runVehicles(t, url, speed, vehicle)

	line := strings.Fields("vda5050 --vehicle agv --manufacturer strict --serial agv --speed 5 --broker " + url)
	var bridges sync.WaitGroup
	bridges.Go(func() {
		if err := exec.CommandContext(untilTheMoment, released, line...).Run(); untilTheMoment.Err() == nil || ctx.Err() != nil {
			t.Errorf("the released bridge did not get to the moment: %v", err)
			stop()
		} else if status := execute(&console{ctx: ctx, out: t.Output(), err: t.Output()}, line); status != 0 {
			t.Errorf("the new bridge ended with %d", status)
		}
	})
	bus, err := clientFlags{Broker: []string{url}, Fleet: "main"}.commandBus()
	var outcome *sim.Outcome
	if err == nil {
		without := []string{edge.Controller + "agv", edge.Simulator + "agv"}
		outcome, err = sim.Run(ctx, sim.Config{Scenario: s, Bus: bus, Live: true, Speed: speed, Without: without})
	}
	stop()
	bridges.Wait()
	stopVehicle()
	if err != nil || outcome.Job.Status != messages.JobDone {
		t.Fatalf("%v: %+v", err, outcome)
	}
	if want := []string{"pick crate", "drop crate"}; vehicle.Malformed != nil || !slices.Equal(vehicle.Begun, want) || !slices.Equal(vehicle.Done, want) {
		t.Errorf("the vehicle began %q, did %q, and refused %q", vehicle.Begun, vehicle.Done, vehicle.Malformed)
	}
}
