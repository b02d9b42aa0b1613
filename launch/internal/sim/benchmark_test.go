package sim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

func metric(name string) float64 {
	sample := []metrics.Sample{{Name: name}}
	if metrics.Read(sample); sample[0].Value.Kind() == metrics.KindUint64 {
		return float64(sample[0].Value.Uint64())
	}
	return sample[0].Value.Float64()
}

// cpuSeconds is the process's busy time, which the runtime sums at each collection.
func cpuSeconds() float64 {
	runtime.GC()
	return metric("/cpu/classes/total:cpu-seconds") - metric("/cpu/classes/idle:cpu-seconds")
}

// benchRun runs a scenario from its file to the end of its job, through the
// embedded broker or on the memory bus.
func benchRun(b *testing.B, path string, mqtt bool) {
	debug.FreeOSMemory()
	var simulated, vehicleTicks, peak float64
	cpu := cpuSeconds()
	for b.Loop() {
		c := Config{Scenario: load(b, path), Seed: 1, OnProgress: func(Progress) {
			peak = max(peak, metric("/memory/classes/total:bytes")-metric("/memory/classes/heap/released:bytes"))
		}}
		if mqtt {
			server, err := broker.NewServer(broker.ServerConfig{})
			if err != nil {
				b.Fatal(err)
			}
			c.Bus = server
			b.Cleanup(func() { server.Close() })
		}
		outcome, err := Run(context.Background(), c)
		if err != nil || outcome.Job.Status != messages.JobDone {
			b.Fatal(err, outcome.Job.Unfinished)
		}
		simulated, vehicleTicks = simulated+outcome.Time, vehicleTicks+outcome.Time/c.Scenario.Tick*float64(len(outcome.Vehicles))
		b.ReportMetric(outcome.Job.Makespan, "makespan-s")
		b.ReportMetric(outcome.Job.PlannedMakespan, "planned-s")
	}
	b.ReportMetric(simulated/b.Elapsed().Seconds(), "x-real-time")
	b.ReportMetric((cpuSeconds()-cpu)/vehicleTicks*1e6, "cpu-µs/vehicle-tick")
	b.ReportMetric(peak/1e6, "peak-MB")
}

func BenchmarkFleet(b *testing.B) {
	for _, vehicles := range []int{20, 100, 500} {
		b.Run(fmt.Sprint(vehicles), func(b *testing.B) { benchRun(b, warehouse(b, vehicles, 6*vehicles), true) })
	}
}

func BenchmarkBus(b *testing.B) {
	for _, bus := range []string{"memory", "mqtt"} {
		b.Run(bus, func(b *testing.B) { benchRun(b, warehouse(b, 20, 120), bus == "mqtt") })
	}
}

// BenchmarkReady goes from a scenario's file until the first vehicle moves.
func BenchmarkReady(b *testing.B) {
	for _, side := range []int{600, 1900} {
		b.Run(fmt.Sprint(side*side, "-cells"), func(b *testing.B) {
			path := office(b, side)
			for b.Loop() {
				f, err := New(context.Background(), Config{Scenario: load(b, path), Seed: 1})
				for err == nil && !f.tracker.any(messages.Driving) {
					err = f.Step()
				}
				if err != nil {
					b.Fatal(err)
				}
				f.Close()
			}
		})
	}
}

// BenchmarkDay gives 20 vehicles a new task every 3 s for 24 simulated hours, and
// reports the live heap along the way: the mean of a sample each minute, since
// it swings with the plans in hand.
func BenchmarkDay(b *testing.B) {
	for b.Loop() {
		s := load(b, warehouse(b, 20, 2000))
		stations, random := s.Tasks, rand.New(rand.NewPCG(3, 3))
		s.Tasks = nil
		var sampled float64
		f, err := New(context.Background(), Config{Scenario: s, Seed: 1})
		for n := 0; err == nil && n < 24*1200; n++ {
			t := messages.TaskOf(&stations[random.IntN(len(stations))])
			t.ID = fmt.Sprint("order-", n)
			request := messages.Encode(&messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{t}})
			err = f.Conn().Publish(broker.Message{Topic: messages.RequestTopic.Path("main", t.ID), Payload: request})
			for err == nil && f.Now() < float64(3*n+3) {
				err = f.Step()
			}
			if (n+1)%20 == 0 {
				runtime.GC()
				runtime.GC() // pools are emptied in two steps
				sampled += metric("/gc/heap/live:bytes")
			}
			if (n+1)%1200 == 0 {
				b.ReportMetric(sampled/60/1e6, fmt.Sprintf("MB-in-hour-%02d", (n+1)/1200))
				sampled = 0
			}
		}
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(f.counts().Done), "tasks-done")
		f.Close()
	}
}
