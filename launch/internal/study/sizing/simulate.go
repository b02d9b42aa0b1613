package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
)

// The ways in which a run ends.
const (
	Done       = "done"
	Overloaded = "overloaded" // it was stopped, long after the shift and with orders still open
	Failed     = "failed"     // a task could not be done, or the run broke off
)

// A run with flows is stopped this long after the shift. A fleet that needs more has
// not kept up, and working its backlog off would take most of the time of a sizing.
const overtimeShare, overtimeSeconds = 0.25, 600

// listedEvery is how many tasks may end between two looks at the planner's account, which lists only the latest.
const listedEvery = 2000

var errOverloaded = errors.New("overloaded")

// simulate makes one run, and tells report which share of it is over.
func (d *Design) simulate(ctx context.Context, vehicles int, seed uint64, report func(share float64)) Run {
	run := Run{Vehicles: vehicles, Seed: seed, Status: Failed}
	written, err := d.Load(vehicles)
	if err != nil {
		run.Problem = oneLine(err)
		return run
	}
	s := written.Draw(seed)
	members, _ := scenario.OfKind(s.Vehicles, d.Kind) // loading has found them
	m := newMeter(s, members)
	if len(written.Flows) > 0 {
		m.shift = s.Shift
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var fleet *sim.Fleet
	config := sim.Config{Scenario: s, Strategy: d.Strategy, Settings: d.Settings, Seed: seed, OnTick: m.tick}
	lastRelease, listed, reported := m.lastRelease(), int64(0), int64(0)
	config.OnProgress = func(p sim.Progress) {
		if p.Counts.Done >= listed+listedEvery {
			listed = p.Counts.Done
			m.note(fleet.Outcome().Job)
		}
		if p.Counts.Done > reported {
			reported = p.Counts.Done
			report(float64(reported) / float64(len(s.Tasks)))
		}
		if m.shift > 0 && p.Time > max(m.shift, lastRelease)*(1+overtimeShare)+overtimeSeconds {
			stop(errOverloaded)
		}
	}
	if fleet, err = sim.New(ctx, config); err != nil {
		run.Problem = oneLine(err)
		return run
	}
	outcome, err := fleet.Run()
	_ = fleet.Close() // it writes no trace
	m.note(outcome.Job)
	m.fill(&run, outcome)
	switch job := outcome.Job; {
	case err != nil && !errors.Is(err, errOverloaded):
		run.Problem = oneLine(err)
	case len(job.Unfinished) > 0:
		run.Problem = fmt.Sprintf("task %q is not done: %s", job.Unfinished[0].ID, job.Unfinished[0].Reason)
	case run.Done < run.Orders:
		run.Status = Overloaded
	default:
		run.Status = Done
	}
	run.bottlenecks = outcome.Job.Bottlenecks
	run.Makespan = cmp.Or(outcome.Job.Makespan, outcome.Time)
	return run
}

func oneLine(err error) string { return strings.Join(strings.Fields(err.Error()), " ") }

// note keeps the tasks that an account lists as finished.
func (m *meter) note(job *messages.Job) {
	for _, t := range job.Tasks {
		m.finished[t.ID] = t
	}
}
