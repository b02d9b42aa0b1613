package routing

import (
	"fmt"
	"runtime"
	"testing"
)

// eachFleet runs a benchmark on equal and on unrelated vehicles, for sizes of vehicles and tasks.
func eachFleet(b *testing.B, sizes [][2]int, run func(b *testing.B, p *Problem)) {
	for _, size := range sizes {
		name := fmt.Sprintf("%dx%d", size[0], size[1])
		b.Run(name+"/equal", func(b *testing.B) { run(b, floorProblem(1, size[0], size[1])) })
		b.Run(name+"/unrelated", func(b *testing.B) { run(b, mixedProblem(1, size[0], size[1])) })
	}
}

// BenchmarkSolve plans from nothing, with the default count. The memory is the
// process's most so far, so run one case to measure it.
func BenchmarkSolve(b *testing.B) {
	eachFleet(b, [][2]int{{4, 16}, {6, 50}, {20, 200}, {100, 600}, {500, 3000}}, func(b *testing.B, p *Problem) {
		var plan Plan
		for b.Loop() {
			plan = mustSolve(b, p, Options{Seed: 1})
		}
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
		b.ReportMetric(plan.Makespan, "makespan-s")
		b.ReportMetric(plan.LowerBound, "bound-s")
	})
}

// BenchmarkReplan solves warm, after one vehicle has fallen a minute behind.
func BenchmarkReplan(b *testing.B) {
	eachFleet(b, [][2]int{{20, 200}, {100, 600}, {500, 3000}}, func(b *testing.B, p *Problem) {
		warm := mustSolve(b, p, Options{Iterations: 100_000}).Routes
		p.Vehicles[0].Ready = 60
		for _, iterations := range []int{6000, 20_000} {
			b.Run(fmt.Sprint(iterations), func(b *testing.B) {
				var plan Plan
				for b.Loop() {
					plan = mustSolve(b, p, Options{Warm: warm, Iterations: iterations})
				}
				b.ReportMetric(p.Makespan(warm)-plan.Makespan, "regained-s")
			})
		}
	})
}
