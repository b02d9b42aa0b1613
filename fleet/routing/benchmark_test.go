package routing

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
)

// BenchmarkSolve plans from nothing, with the default count.
func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{4, 16}, {6, 50}, {20, 200}, {100, 600}, {500, 3000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			p := floorProblem(1, size[0], size[1])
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
}

// BenchmarkReplan solves warm, after one vehicle has fallen a minute behind.
func BenchmarkReplan(b *testing.B) {
	for _, size := range [][2]int{{20, 200}, {500, 3000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			p := floorProblem(1, size[0], size[1])
			warm := mustSolve(b, p, Options{Iterations: 100_000}).Routes
			late := &Problem{slices.Clone(p.Vehicles), p.Tasks}
			late.Vehicles[0].Ready = 60
			var plan Plan
			for b.Loop() {
				plan = mustSolve(b, late, Options{Warm: warm, Iterations: 5000})
			}
			b.ReportMetric(late.Makespan(warm)-plan.Makespan, "regained-s")
		})
	}
}
