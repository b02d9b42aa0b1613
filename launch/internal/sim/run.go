package sim

import (
	"context"
	"errors"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// Outcome is how far a run has come.
type Outcome struct {
	Job      *messages.Job
	Time     float64 // s that were simulated
	Vehicles []Timeline
}

// Progress is a short Outcome, for showing while a run goes on.
type Progress struct {
	Time, ExpectedEnd float64
	Counts            messages.Counts
}

// Run is New, Fleet.Run and Close. The outcome is nil only if New fails.
func Run(ctx context.Context, c Config) (*Outcome, error) {
	f, err := New(ctx, c)
	if err != nil {
		return nil, err
	}
	outcome, err := f.Run()
	return outcome, errors.Join(err, f.Close())
}

// Run steps until the job has ended, whether or not all its tasks could be done.
// It returns an error, with the outcome so far, for a touch, for a fleet that
// makes no more progress, and when the context ends.
func (f *Fleet) Run() (*Outcome, error) {
	for {
		if err := f.pace(); err != nil {
			return f.Outcome(), err
		}
		if f.Ended() && (!f.config.sharedClock() || f.truth.covers(f.job().Makespan)) {
			return f.Outcome(), nil
		}
		if err := f.watch(); err != nil {
			return f.Outcome(), err
		}
		if report := f.config.OnProgress; report != nil {
			report(Progress{f.Now(), f.tracker.job.ExpectedEnd, f.counts()})
		}
	}
}

// pace is Step, after waiting until that is due at the configured Speed.
func (f *Fleet) pace() error {
	if f.config.Speed > 0 && f.ticks > 0 {
		wait := f.clock.Until(f.Now())
		if !f.config.Live && wait < -time.Second {
			f.clock = f.clock.SetTo(f.Now()) // a long solve is not made up for by a rush
		}
		select {
		case <-time.After(wait):
		case <-f.ctx.Done():
		}
	}
	return f.Step()
}

// planner returns the planner, if it may be asked directly.
func (f *Fleet) planner() *planner.Planner {
	p, _ := f.Node(edge.Planner).(*planner.Planner)
	if f.config.Live {
		return nil
	}
	return p
}

// Ended reports whether the planner has nothing more to do.
func (f *Fleet) Ended() bool {
	if p := f.planner(); p != nil {
		return p.Status() != messages.JobRunning
	}
	return f.tracker.begun && f.tracker.job.Status != messages.JobRunning
}

func (f *Fleet) job() *messages.Job {
	if p := f.planner(); p != nil {
		return p.Job()
	}
	return f.tracker.job
}

func (f *Fleet) counts() messages.Counts {
	if p := f.planner(); p != nil {
		return p.Counts()
	}
	return f.tracker.job.Counts
}

// Outcome returns how far the run has come.
func (f *Fleet) Outcome() *Outcome {
	return &Outcome{Job: f.job(), Time: f.Now(), Vehicles: f.tracker.timelines()}
}
