//go:build unix

package sim

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

var (
	scaleSeconds  = flag.Float64("simulated", 120, "how many seconds BenchmarkScale simulates")
	scaleVehicles = flag.Int("large-fleet", 1000, "how many vehicles the large fleet of BenchmarkScale has")
)

// BenchmarkScale runs the first minutes of a small and of a very large fleet, on the memory
// bus. Reading the scenario and the first plans are included.
func BenchmarkScale(b *testing.B) {
	for _, vehicles := range []int{20, *scaleVehicles} {
		b.Run(fmt.Sprint("batch-", vehicles), func(b *testing.B) {
			path := warehouse(b, vehicles, 6*vehicles)
			benchStretch(b, func() *scenario.Scenario { return load(b, path) })
		})
		b.Run(fmt.Sprint("stream-", vehicles), func(b *testing.B) {
			text := streetsWithOrders(vehicles, *scaleSeconds)
			benchStretch(b, func() *scenario.Scenario { return parse(b, text) })
		})
	}
}

func benchStretch(b *testing.B, read func() *scenario.Scenario) {
	debug.FreeOSMemory()
	var simulated, vehicleTicks, peak float64
	before := processTime(b)
	for b.Loop() {
		s := read()
		f, err := New(context.Background(), Config{Scenario: s, Seed: 1})
		for err == nil && f.Now() < *scaleSeconds {
			err = f.Step()
			peak = max(peak, metric("/memory/classes/total:bytes")-metric("/memory/classes/heap/released:bytes"))
		}
		if err != nil {
			b.Fatal(err)
		}
		simulated += f.Now()
		vehicleTicks += f.Now() / s.Tick * float64(len(s.Vehicles))
		b.ReportMetric(float64(f.counts().Done), "tasks-done")
		f.Close()
	}
	cpu := (processTime(b) - before).Seconds()
	b.ReportMetric(simulated/b.Elapsed().Seconds(), "x-real-time")
	b.ReportMetric(cpu/simulated, "cpu-s/simulated-s")
	b.ReportMetric(cpu/vehicleTicks*1e6, "cpu-µs/vehicle-tick")
	b.ReportMetric(peak/1e6, "peak-MB")
}

// streetsWithOrders is a square of one-way streets. Each block has a bay and a station, on spurs.
// For so many seconds, each vehicle has an order every two minutes on average, to carry a load a few blocks.
func streetsWithOrders(vehicles int, seconds float64) string {
	const block, carriedBlocks, secondsPerOrder = 10, 3, 120 // m; at most, along each axis; for each vehicle
	// With an even number of streets, those at the edge form a ring.
	side := int(math.Ceil(math.Sqrt(float64(vehicles)))) | 1
	var places, lanes, rest strings.Builder
	place := func(x, y int) string { return fmt.Sprintf("p%d-%d", x, y) }
	add := func(x, y int) { fmt.Fprintf(&places, "    - {id: %s, at: [%d, %d]}\n", place(x, y), x, y) }
	street := func(x, y, dx, dy int, forwards bool) {
		add(x+dx, y+dy)
		stops := [3]string{place(x, y), place(x+dx, y+dy), place(x+2*dx, y+2*dy)}
		if !forwards {
			stops[0], stops[2] = stops[2], stops[0]
		}
		fmt.Fprintf(&lanes, "    - {from: %s, to: %s}\n    - {from: %[2]s, to: %s}\n", stops[0], stops[1], stops[2])
	}
	spur := func(x, y, toX, toY int) {
		add(toX, toY)
		fmt.Fprintf(&lanes, "    - {from: %s, to: %s, two_way: true}\n", place(x, y), place(toX, toY))
	}
	const half, depth = block / 2, 2
	for column := range side + 1 {
		for row := range side + 1 {
			x, y := column*block, row*block
			add(x, y)
			if column < side {
				street(x, y, half, 0, row%2 == 0)
			}
			if row < side {
				street(x, y, 0, half, column%2 == 1)
			}
			if column < side && row < side {
				spur(x+half, y, x+half, y+depth)
				spur(x, y+half, x+depth, y+half)
			}
		}
	}
	rest.WriteString("objective: lead_time\nvehicles:\n")
	for v := range vehicles {
		fmt.Fprintf(&rest, "  - {id: v%d, bay: %s, radius: 0.3, max_speed: 1.5, max_accel: 1}\n", v, place(v%side*block+half, v/side*block+depth))
	}
	rest.WriteString("tasks:\n")
	random := rand.New(rand.NewPCG(4, 4))
	station := func(column, row int) string { return place(column*block+depth, row*block+half) }
	near := func(i int) int { return min(max(i+random.IntN(2*carriedBlocks+1)-carriedBlocks, 0), side-1) }
	for t, release := 0, 0.0; release < seconds; t++ {
		column, row := random.IntN(side), random.IntN(side)
		if from, to := station(column, row), station(near(column), near(row)); from != to {
			fmt.Fprintf(&rest, "  - {id: t%d, at: %s, to: %s, work: 5, unload: 5, release: %.1f}\n", t, from, to, release)
			release += random.ExpFloat64() * secondsPerOrder / float64(vehicles)
		}
	}
	return "site:\n  places:\n" + places.String() + "  lanes:\n" + lanes.String() + rest.String()
}

// routeWatcher is a node that notes which vehicles have been sent a route with a stop.
type routeWatcher map[string]bool

func (routeWatcher) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.RouteTopic}}
}

func (w routeWatcher) Step(_ float64, inbox []messages.Envelope, _ *messages.Output) {
	for _, e := range inbox {
		if route, ok := e.Body.(*messages.Route); ok && len(route.Stops) > 0 {
			w[e.ID] = true
		}
	}
}

// BenchmarkFirstRoutes goes from a scenario's file until nine vehicles in ten have been
// sent a route, and on until the first moves.
func BenchmarkFirstRoutes(b *testing.B) {
	path := warehouse(b, 500, 3000)
	for b.Loop() {
		began, before := time.Now(), processTime(b)
		s, routed := load(b, path), routeWatcher{}
		f, err := New(context.Background(), Config{Scenario: s, Seed: 1})
		if err != nil {
			b.Fatal(err)
		}
		conn, err := f.config.Bus.Connect("watcher")
		if err != nil {
			b.Fatal(err)
		}
		watcher, err := runner.Attach(runner.Config{Name: "watcher", Fleet: f.config.Fleet, Node: routed, Conn: conn, Wire: f.wire})
		for err == nil && 10*len(routed) < 9*len(s.Vehicles) {
			if err = f.Step(); err == nil {
				_, err = watcher.Step(f.Now())
			}
		}
		b.ReportMetric(time.Since(began).Seconds(), "s-to-routes")
		b.ReportMetric((processTime(b) - before).Seconds(), "cpu-s-to-routes")
		for err == nil && !f.tracker.any(messages.Driving) {
			err = f.Step()
		}
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(time.Since(began).Seconds(), "s-to-first-move")
		b.ReportMetric((processTime(b) - before).Seconds(), "cpu-s-to-first-move")
		conn.Close()
		f.Close()
	}
}

// BenchmarkFirstMove goes from a scenario's file until the first vehicle drives, and on until
// nine in ten have, in real time. In lock-step no vehicle could start before all had been planned.
func BenchmarkFirstMove(b *testing.B) {
	const longest = 300 // s
	path := warehouse(b, 500, 3000)
	for b.Loop() {
		began := time.Now()
		s := load(b, path)
		var moved atomic.Int64
		f, err := New(context.Background(), Config{Scenario: s, Seed: 1, Live: true, Speed: 1,
			OnTick: func(_ float64, samples []simulator.Sample) {
				var away int64
				for v := range samples {
					if !samples[v].Absent && samples[v].Position.Dist(s.Vehicles[v].Bay) > s.Vehicles[v].Tracking {
						away++
					}
				}
				moved.Store(away)
			}})
		if err != nil {
			b.Fatal(err)
		}
		waitFor := func(vehicles int, unit string) {
			for moved.Load() < int64(vehicles) {
				if err := f.pace(); err != nil || f.Now() > longest {
					b.Fatalf("%d vehicles have moved after %.0f s: %v", moved.Load(), f.Now(), err)
				}
			}
			b.ReportMetric(time.Since(began).Seconds(), unit)
		}
		waitFor(1, "s-to-first-move")
		waitFor(len(s.Vehicles)*9/10, "s-until-most-move")
		f.Close()
	}
}
