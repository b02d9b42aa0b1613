//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
)

// BenchmarkOneBridgeServes200Vehicles runs the real command as a process of its own,
// over TCP and in real time, while every vehicle drives to a station, works and
// drives home. It reports the share of one core that the process has used, and how
// many states it sent for each vehicle: below 10 a second, it was short of a core.
func BenchmarkOneBridgeServes200Vehicles(b *testing.B) {
	const vehicles = 200
	folder := b.TempDir()
	binary, list := filepath.Join(folder, "takt"), filepath.Join(folder, "agvs.yaml")
	if output, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	s, entries := rowsOfVehicles(b, vehicles)
	if err := os.WriteFile(list, []byte(entries), 0o600); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		server, err := broker.NewServer(broker.ServerConfig{Listen: "127.0.0.1:0"})
		if err != nil {
			b.Fatal(err)
		}
		bridge := exec.CommandContext(b.Context(), binary, "vda5050", "--vehicles", list, "--manufacturer", vdatest.Manufacturer, "--broker", server.URL())
		states := countStates(b, server)
		began := time.Now()
		if err := bridge.Start(); err != nil {
			b.Fatal(err)
		}
		done := runStrictFleet(b, s, server)
		if err := bridge.Process.Signal(os.Interrupt); err != nil || bridge.Wait() != nil || done != vehicles {
			b.Fatalf("%d tasks were done, and the bridge ended with %v", done, bridge.ProcessState)
		}
		used := bridge.ProcessState.UserTime() + bridge.ProcessState.SystemTime()
		elapsed := time.Since(began).Seconds()
		b.ReportMetric(used.Seconds()/elapsed, "cores")
		b.ReportMetric(float64(states.Load())/vehicles/elapsed, "states/s")
		server.Close()
	}
}

func countStates(b *testing.B, server *broker.Server) *atomic.Int64 {
	count := new(atomic.Int64)
	conn, err := server.Connect("counter")
	if err == nil {
		err = conn.Subscribe(messages.StateTopic.Filter("main", ""), 0, func(broker.Message) { count.Add(1) })
	}
	if err != nil {
		b.Fatal(err)
	}
	return count
}

// rowsOfVehicles returns a scenario in which no two ways cross, and the list for its bridge.
func rowsOfVehicles(b *testing.B, count int) (*scenario.Scenario, string) {
	const perColumn, columnWidth, rowHeight, way = 25, 14, 3, 10
	var fleet, tasks, entries strings.Builder
	for i := range count {
		bay := geom.Vec{X: float64(1 + i/perColumn*columnWidth), Y: float64(1 + i%perColumn*rowHeight)}
		fmt.Fprintf(&fleet, "  - {id: v%d, bay: [%g, %g], radius: 0.4, tracking: 0.1, max_speed: 1, max_accel: 0.8}\n", i, bay.X, bay.Y)
		fmt.Fprintf(&tasks, "  - {id: t%d, at: [%g, %g], work: {v%[1]d: 2}}\n", i, bay.X+way, bay.Y)
		fmt.Fprintf(&entries, "  - {id: v%d, serial: v%[1]d, topic_prefix: %s}\n", i, []string{"uagv/v2", "vda5050/v3"}[i%2])
	}
	text := fmt.Sprintf("site: {size: [%d, %d]}\nvehicles:\n%stasks:\n%s", (count/perColumn+1)*columnWidth, perColumn*rowHeight, &fleet, &tasks)
	s, err := scenario.Parse("rows.yaml", []byte(text))
	if err != nil {
		b.Fatal(err)
	}
	return s, "version: 1\nvehicles:\n" + entries.String()
}

// runStrictFleet runs a job with a strict vehicle for each of the scenario's, and returns how many tasks they did.
func runStrictFleet(b *testing.B, s *scenario.Scenario, server *broker.Server) (done int) {
	ctx, stop := context.WithTimeout(b.Context(), 3*time.Minute)
	var running sync.WaitGroup
	var vehicles []*vdatest.Vehicle
	var without []string
	for i := range s.Vehicles {
		v := vdatest.New(vdatest.Config{Spec: &s.Vehicles[i], Tick: s.Tick, Version: []string{"2.1.0", "3.0.0"}[i%2]})
		conn, err := server.Connect(v.Spec.ID)
		if err != nil {
			b.Fatal(err)
		}
		host, err := runner.Attach(runner.Config{Node: v, Conn: conn})
		if err != nil {
			b.Fatal(err)
		}
		running.Go(func() { _ = host.Run(ctx, runner.NewClock(1), s.Tick) })
		vehicles = append(vehicles, v)
		without = append(without, edge.Controller+v.Spec.ID, edge.Simulator+v.Spec.ID)
	}
	outcome, err := sim.Run(ctx, sim.Config{Scenario: s, Bus: server, Live: true, Speed: 1, Without: without})
	stop()
	if running.Wait(); err != nil {
		b.Error(err)
	} else if job := outcome.Job; job.Status != messages.JobDone {
		b.Errorf("after %.0f s the job is %s: %.600v", outcome.Time, job.Status, fmt.Sprint(job.Unfinished))
	}
	for _, v := range vehicles {
		done += len(v.Done)
	}
	return done
}
