//go:build unix

package sim

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

var (
	congestionFiles    = flag.String("scenarios", "", "files for BenchmarkCongestion, with commas between them, in place of its own sites")
	congestionStrategy = flag.String("strategy", "", "the strategy for BenchmarkCongestion")
	congestionJobTicks = flag.Int("job-ticks", 0, "how many ticks each background job takes in BenchmarkCongestion")
)

// BenchmarkCongestion compares what heavy and light traffic cost, for each vehicle
// and simulated second. Each iteration has its own seed, and the figures are means.
func BenchmarkCongestion(b *testing.B) {
	if *congestionFiles != "" {
		for path := range strings.SplitSeq(*congestionFiles, ",") {
			b.Run(filepath.Base(path), func(b *testing.B) { benchCongestion(b, load(b, path)) })
		}
		return
	}
	b.Run("light", func(b *testing.B) { benchCongestion(b, load(b, warehouse(b, 20, 120))) })
	b.Run("one-door", func(b *testing.B) { benchCongestion(b, parse(b, oneDoor())) })
	b.Run("two-docks", func(b *testing.B) { benchCongestion(b, parse(b, twoDocks())) })
}

func benchCongestion(b *testing.B, s *scenario.Scenario) {
	sums := map[string]float64{}
	var runs uint64
	for b.Loop() {
		runs++
		var meter odometer
		c := Config{Scenario: s, Seed: runs, Strategy: *congestionStrategy, OnTick: meter.observe}
		if *congestionJobTicks > 0 {
			c.JobTicks = func() int { return *congestionJobTicks }
		}
		before := processTime(b)
		outcome, err := Run(context.Background(), c)
		if err != nil {
			b.Fatal(err)
		}
		vehicleSeconds := outcome.Time * float64(len(s.Vehicles))
		sums["cpu-ms/vehicle-s"] += 1000 * (processTime(b) - before).Seconds() / vehicleSeconds
		sums["makespan-s"] += outcome.Job.Makespan
		sums["lead-time-s"] += meanLeadTime(s, outcome.Job)
		sums["driven-m"] += meter.driven()
		sums["longest-carry-m"] += meter.longestCarry(s, outcome.Job)
	}
	for unit, sum := range sums {
		b.ReportMetric(sum/float64(runs), unit)
	}
}

// processTime is the CPU time that the process has used. Unlike the wall clock,
// it hardly depends on what else the machine does.
func processTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func meanLeadTime(s *scenario.Scenario, job *messages.Job) (mean float64) {
	for _, t := range s.Tasks {
		if done := finished(job, t.ID); done.ID != "" {
			mean += (done.Finish - t.Release) / float64(len(job.Tasks))
		}
	}
	return mean
}

// oneDoor is two halls, between which ten vehicles carry loads through a door one vehicle wide.
func oneDoor() string {
	random := rand.New(rand.NewPCG(5, 5))
	place := func(hall int) string {
		return fmt.Sprintf("[%.1f, %.1f]", float64(4+18*hall)+8*random.Float64(), 2+14*random.Float64())
	}
	var bays, loads []string
	for v := range 10 {
		bays = append(bays, fmt.Sprintf("%d, %d", 1+32*(v%2), 2+3*(v/2)))
	}
	for n := range 40 {
		loads = append(loads, fmt.Sprintf("id: t%d, at: %s, to: %s, work: 4, unload: 2", n, place(n%2), place(1-n%2)))
	}
	return "site: {size: [34, 18], obstacles: [{box: [[15, 0], [19, 6]]}, {box: [[15, 7.1], [19, 18]]}]}\n" + carts(bays...) + tasks(loads...)
}

// twoDocks is an open hall in which twelve vehicles bring loads to two docks, which set the pace.
func twoDocks() string {
	random := rand.New(rand.NewPCG(6, 6))
	var bays, loads []string
	for v := range 12 {
		bays = append(bays, fmt.Sprintf("35, %.1f", 1.5+1.5*float64(v)))
	}
	for n := range 48 {
		from := fmt.Sprintf("[%.1f, %.1f]", 12+18*random.Float64(), 2+16*random.Float64())
		loads = append(loads, fmt.Sprintf("id: t%d, at: %s, to: [1, %d], work: 2, unload: 7", n, from, 7+6*(n%2)))
	}
	return "site: {size: [36, 20]}\n" + carts(bays...) + tasks(loads...)
}
