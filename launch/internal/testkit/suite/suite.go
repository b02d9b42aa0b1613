// Package suite keeps "go test ./..." short. A test that is long by nature runs
// a small part of itself, and all of it with the flag -full, which .ci/run gives.
package suite

import (
	"flag"
	"runtime/debug"
	"testing"
)

var full = flag.Bool("full", false, "run the long tests at their full size")

// Size returns how much a test is to do: usual, or with the flag -full, whole.
func Size[T any](usual, whole T) T {
	if *full {
		return whole
	}
	return usual
}

// Main is the TestMain of a package whose tests make much garbage on a small heap.
// It has the garbage collected less often. Benchmarks keep the program's own setting.
func Main(m *testing.M) {
	const heapGrowth = 600 // percent
	flag.Parse()
	if flag.Lookup("test.bench").Value.String() == "" {
		debug.SetGCPercent(heapGrowth)
	}
	m.Run()
}
