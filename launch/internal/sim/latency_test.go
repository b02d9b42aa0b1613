package sim

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// stopwatch times the way from a state that frees space, at its controller, to
// the neighbour's region that grows in answer, at that one's controller.
type stopwatch struct {
	mu      sync.Mutex
	passed  map[string]int64
	freed   map[string]map[int64]time.Time // by vehicle and state
	granted map[string]int64
	regions map[int64]time.Time // by Seq: when the space was freed
	laps    [][2]time.Time
	solves  [][2]time.Time
}

func (w *stopwatch) Worked(node, _ string, took time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if node == edge.Planner {
		w.solves = append(w.solves, [2]time.Time{time.Now().Add(-took), time.Now()})
	}
}

func (w *stopwatch) Stepped(r *runner.Report) {
	began := time.Now().Add(-r.Took)
	w.mu.Lock()
	defer w.mu.Unlock()
	freers := map[string]time.Time{}
	for _, e := range r.Inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			if at, frees := w.freed[e.ID][m.Seq]; frees && r.Node == edge.Coordinator {
				freers[e.ID] = at
			}
		case *messages.Region:
			if at, timed := w.regions[m.Seq]; timed {
				w.laps = append(w.laps, [2]time.Time{at, began})
			}
		}
	}
	for _, e := range r.Output.Messages {
		switch m := e.Body.(type) {
		case *messages.State:
			if w.freed[e.ID] == nil {
				w.freed[e.ID] = map[int64]time.Time{}
			}
			if m.Passed > w.passed[e.ID] {
				w.freed[e.ID][m.Seq] = began
			}
			w.passed[e.ID] = m.Passed
		case *messages.Region:
			end := m.First + int64(len(m.Pieces))
			for _, near := range m.Forbidden {
				if at, frees := freers[near.Vehicle]; frees && end > w.granted[e.ID] {
					w.regions[m.Seq] = at
				}
			}
			w.granted[e.ID] = end
		}
	}
}

func reportPercentiles(b *testing.B, name string, laps [][2]time.Time) {
	var ms []float64
	for _, lap := range laps {
		ms = append(ms, lap[1].Sub(lap[0]).Seconds()*1000)
	}
	if slices.Sort(ms); len(ms) > 0 {
		b.ReportMetric(ms[len(ms)/2], name+"-p50-ms")
		b.ReportMetric(ms[len(ms)*99/100], name+"-p99-ms")
	}
	b.ReportMetric(float64(len(ms)), name+"-samples")
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// BenchmarkLatency runs a fleet in real time for a minute, as it is deployed: the
// edge with its stores on disk, and each controller on a TCP connection of its own.
func BenchmarkLatency(b *testing.B) {
	for _, vehicles := range []int{200, 400, 600} {
		b.Run(fmt.Sprint(vehicles), func(b *testing.B) {
			for b.Loop() {
				benchLatency(b, vehicles, func(name string) *store.Store { return must(store.Open(b.TempDir(), name, "site")) })
			}
		})
	}
}

func benchLatency(b *testing.B, vehicles int, openStore func(name string) *store.Store) {
	c := Config{Scenario: load(b, warehouse(b, vehicles, 4*vehicles)), Seed: 1, Live: true}
	c.Scenario.Simulation.Overrun = 0.5 // so that the planner keeps solving
	server := must(broker.NewServer(broker.ServerConfig{Listen: "127.0.0.1:0"}))
	defer server.Close()
	remote := must(broker.NewRemote(broker.RemoteConfig{URLs: []string{server.URL()}}))
	w := &stopwatch{passed: map[string]int64{}, freed: map[string]map[int64]time.Time{}, granted: map[string]int64{}, regions: map[int64]time.Time{}}
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	clock := runner.NewClock(1)
	start := func(bus broker.Bus, node runner.Config) {
		node.Fleet, node.Conn, node.Observer = "main", must(bus.Connect(node.Name)), w
		host := must(runner.Attach(node))
		running.Go(func() {
			if err := host.Run(ctx, clock, c.Scenario.Tick); err != nil {
				b.Error(err)
			}
			if node.Conn.Close(); node.Store != nil {
				node.Store.Close()
			}
		})
	}
	deployed := c.edgeConfig()
	deployed.SharedClock = false
	for _, name := range []string{edge.Planner, edge.Coordinator} {
		disk := openStore(name)
		start(server, runner.Config{Name: name, Node: must(deployed.NewNode(ctx, name, 1, disk)), Store: disk})
	}
	for v, spec := range c.Scenario.Vehicles {
		board, drive := broker.NewMemory(), c.simulatorConfig(v)
		drive.Boot = 1
		start(remote, runner.Config{Name: edge.Controller + spec.ID, Node: controller.New(spec.ID, 1), Board: must(board.Connect(""))})
		start(board, runner.Config{Name: edge.Simulator + spec.ID, Node: simulator.New(drive)})
	}

	inside, outside, echoed := must(server.Connect("echo")), must(remote.Connect("ping")), make(chan struct{}, 1)
	defer outside.Close()
	inside.Subscribe("ping", 0, func(broker.Message) { go inside.Publish(broker.Message{Topic: "pong"}) })
	outside.Subscribe("pong", 0, func(broker.Message) { echoed <- struct{}{} })
	var echoes [][2]time.Time
	for end := time.Now().Add(10 * time.Minute); time.Now().Before(end); time.Sleep(37 * time.Millisecond) {
		sent := time.Now()
		outside.Publish(broker.Message{Topic: "ping"})
		select {
		case <-echoed:
			echoes = append(echoes, [2]time.Time{sent, time.Now()})
		case <-time.After(20 * time.Second):
		}
		w.mu.Lock()
		if len(w.laps) > 0 { // the minute begins when the fleet moves
			end = w.laps[0][0].Add(time.Minute)
		} else {
			echoes = nil
		}
		w.mu.Unlock()
	}
	stop()
	running.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	reportPercentiles(b, "grant", w.laps)
	reportPercentiles(b, "echo", echoes)
	reportPercentiles(b, "solving", slices.DeleteFunc(w.laps, func(lap [2]time.Time) bool {
		return !slices.ContainsFunc(w.solves, func(solve [2]time.Time) bool { return lap[0].Before(solve[1]) && solve[0].Before(lap[1]) })
	}))
}
