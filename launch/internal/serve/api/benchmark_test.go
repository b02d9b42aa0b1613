//go:build unix

package api

import (
	"flag"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

var pastTasks = flag.Int("past-tasks", 1_000_000, "how many tasks BenchmarkLongHistory puts in the history")

// fill writes tasks that were done over 80 days, with four events each.
func fill(b *testing.B, folder string) {
	const batchSize, period = 5000, 80 * 24 * time.Hour
	now := time.Now().Add(-period)
	past, err := history.Open(folder, history.Config{Now: func() time.Time { return now }})
	must(b, err)
	defer past.Close()
	recorder, err := history.NewRecorder(past, 1)
	must(b, err)
	for i := range *pastTasks {
		order := messages.Task{ID: fmt.Sprintf("order-%07d", i), Place: "store", ToPlace: "press", To: &messages.Vec{X: 9, Y: 8}, Work: 5, Unload: 5}
		for _, state := range []string{messages.TaskPending, messages.TaskAssigned, messages.TaskRunning, messages.TaskDone} {
			if state == messages.TaskDone && i%1000 == 0 {
				state = messages.TaskFailed
			}
			recorder.Saw(&messages.TaskState{Task: order, State: state, Vehicle: fmt.Sprint("v", i%50)}, 0)
		}
		if (i+1)%batchSize == 0 || i+1 == *pastTasks {
			must(b, past.Write(recorder.Take()))
			now = now.Add(period / time.Duration(*pastTasks) * batchSize)
		}
	}
}

// processorTime is that of the edge and the client together. Unlike the time of day, it does not grow on a busy machine.
func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func reportProcessorTime(b *testing.B, before time.Duration) {
	b.ReportMetric((processorTime(b)-before).Seconds()*1000/float64(b.N), "cpu-ms/op")
}

// BenchmarkLongHistory measures an edge's start up to its first stored order, and pages over HTTP.
func BenchmarkLongHistory(b *testing.B) {
	config := rigConfig{folder: b.TempDir()}
	fill(b, config.folder)
	orders := 0
	b.Run("start", func(b *testing.B) {
		defer reportProcessorTime(b, processorTime(b))
		for b.Loop() {
			r, stop := start(b, config)
			orders++
			r.expect("tasks", fmt.Sprintf(`{"id": "new-%d", "at": [4, 4]}`, orders), 201, "")
			stop()
		}
	})
	monthAgo := time.Now().AddDate(0, -1, 0).UTC().Format(time.RFC3339)
	for name, path := range map[string]string{
		"one task": "tasks/order-0000007", "first page": "tasks", "longest page": "tasks?limit=1000&state=done&since=" + monthAgo,
		"rare state": "tasks?state=failed&order=newest", "two filters": "tasks?state=failed&vehicle=v7",
		"search without a hit": "tasks?search=none", "events": "history?limit=1000&vehicle=v7&since=" + monthAgo,
		"search of events": "history?vehicle=v7&search=none",
	} {
		b.Run(name, func(b *testing.B) {
			r, _ := start(b, config)
			defer reportProcessorTime(b, processorTime(b))
			for b.Loop() {
				r.expect(path, "", 200, "")
			}
		})
	}
}
