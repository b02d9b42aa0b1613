package study

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
)

// failed is the status of a run with a touch, a deadlock or a plan that could not be made.
const failed = "failed"

// Result is what one run came to. Times are in seconds.
type Result struct {
	Status  string // done, incomplete or failed
	Problem string // why it is not done

	Makespan float64 // Q
	Planned  float64 // the first plan's makespan
	Waiting  float64 // of all vehicles together
	CPU      float64 // T: the planner's solves and rehearsals
	Rounds   int
	Replans  int64
}

// Done reports whether all went well, so that the makespan can be compared.
func (r Result) Done() bool { return r.Status == messages.JobDone }

func measure(ctx context.Context, config sim.Config) Result {
	watch := &stopwatch{clock: cpuTime}
	config.Observer = watch
	outcome, err := sim.Run(ctx, config)
	if outcome == nil {
		return Result{Status: failed, Problem: err.Error()}
	}
	job := outcome.Job
	r := Result{Status: job.Status, Makespan: job.Makespan, Planned: job.PlannedMakespan,
		CPU: watch.total.Seconds(), Rounds: len(job.Rounds), Replans: job.Replans}
	for i := range outcome.Vehicles {
		r.Waiting += outcome.Vehicles[i].Seconds(sim.Waiting)
	}
	switch {
	case err != nil:
		r.Status, r.Problem = failed, err.Error()
	case watch.trouble != "": // the fleet has gone on, but not by this strategy
		r.Status, r.Problem = failed, watch.trouble
	case len(job.Unfinished) > 0:
		r.Problem = fmt.Sprintf("task %q is not done: %s", job.Unfinished[0].ID, job.Unfinished[0].Reason)
	}
	r.Problem = strings.Join(strings.Fields(r.Problem), " ")
	return r
}

// stopwatch adds up the planner's background jobs, which are all its solves and
// rehearsals. In lock-step a job runs straight after the step that asked for
// it, and nothing runs beside it.
type stopwatch struct {
	clock        func() time.Duration
	began, total time.Duration
	trouble      string
}

func (w *stopwatch) Stepped(r *runner.Report) {
	if r.Node != edge.Planner {
		return
	}
	for _, note := range r.Output.Notes {
		if strings.HasPrefix(note, "planning failed") {
			w.trouble = cmp.Or(w.trouble, note)
		}
	}
	if len(r.Output.Jobs) > 0 {
		w.began = w.clock()
	}
}

func (w *stopwatch) Worked(node, _ string, _ time.Duration) {
	if node == edge.Planner {
		now := w.clock()
		w.began, w.total = now, w.total+now-w.began
	}
}
