package planner

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// BenchmarkLargeJob is a whole job of 500 vehicles and 3,000 tasks that run over.
func BenchmarkLargeJob(b *testing.B) {
	config := carts(500, scattered(3000, 1))
	for i := range config.Vehicles {
		config.Vehicles[i].Bay = geom.Vec{X: 2 + 2*float64(i%125), Y: 2 + 2*float64(i/125)}
	}
	for i := range config.Tasks {
		t := &config.Tasks[i]
		t.At.X, t.At.Y, t.Work = 4*t.At.X, 4*t.At.Y, 4*t.Work
	}
	config.Atlas = roadmap.NewAtlas(site.New([]float64{252, 160}), config.Vehicles)
	for _, config.Strategy = range []string{"adaptive", "dispatch"} {
		b.Run(config.Strategy, func(b *testing.B) {
			for b.Loop() {
				r := newRig(b, config)
				for _, v := range r.puppets {
					v.slow = 0.3 * r.random.Float64()
				}
				m := r.finish(messages.JobDone)
				b.ReportMetric(m.Makespan, "makespan-s")
				b.ReportMetric(m.PlannedMakespan, "planned-s")
				b.ReportMetric(float64(r.planner.assigner.Solves()), "solves")
			}
		})
	}
}

// BenchmarkStream gives 20 vehicles a new task every 3 s for four hours.
func BenchmarkStream(b *testing.B) {
	for b.Loop() {
		r := newRig(b, carts(20, nil))
		for hour := range uint64(4) {
			for _, t := range scattered(1200, hour) {
				t.ID = fmt.Sprint(t.ID, "-", hour)
				r.order(adding(t))
				r.wait(2.85)
			}
			clear(r.answers)
			clear(r.starts)
			clear(r.finishes)
			runtime.GC()
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.HeapAlloc)/1e6, fmt.Sprintf("MB-hour-%d", hour+1))
		}
		b.ReportMetric(float64(r.planner.book.Tasks.Doable()), "open")
	}
}
