package sim

import (
	"context"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
)

// pendingJob is a background job whose result is held back for a while.
type pendingJob struct {
	due    int64
	finish func()
}

// Step does one tick. It returns an error if vehicles have touched, or a node
// has failed. In a Live fleet the nodes step by themselves, so it is for the
// caller to keep pace with them, as Run does.
func (f *Fleet) Step() error {
	now := f.Now()
	if f.ticks == 0 {
		f.clock = runner.NewClock(max(f.config.Speed, 1e-9))
		if err := f.releaseAll(); err != nil {
			return err
		}
	}
	if err := f.applyOutages(now); err != nil {
		return err
	}
	for stage := range f.stages {
		prepareSteps(stage, now)
		for _, n := range stage {
			if n.host == nil {
				continue
			}
			if err := f.stepNode(n, now); err != nil {
				return err
			}
		}
	}
	if _, err := f.trackerHost.Step(now); err != nil {
		return err
	}
	f.ticks++
	if err := f.truth.fault(); err != nil {
		return err
	}
	return context.Cause(f.ctx)
}

// stepNode steps a node, and again after each of its jobs that takes no time.
func (f *Fleet) stepNode(n *simNode, now float64) error {
	const maxSteps = 4 // in one tick, so that time passes whatever a node does
	for steps, again := 0, true; again && steps < maxSteps; steps++ {
		for ; len(n.jobs) > 0 && n.jobs[0].due <= f.ticks; n.jobs = n.jobs[1:] {
			n.jobs[0].finish()
		}
		out, err := n.host.Step(now)
		if err != nil {
			return err
		}
		for _, job := range out.Jobs {
			due := f.ticks
			if f.config.JobTicks != nil {
				due += int64(f.config.JobTicks())
			}
			n.jobs = append(n.jobs, pendingJob{due, f.work(n, job)})
		}
		again = len(n.jobs) > 0 && n.jobs[0].due <= f.ticks && f.ctx.Err() == nil
	}
	return nil
}

// work runs a job. A solve can take a minute, which Ctrl-C need not wait for.
func (f *Fleet) work(n *simNode, job messages.Background) (finish func()) {
	if n.name != edge.Planner {
		return n.host.Work(job)
	}
	return n.host.Work(messages.Background{Kind: job.Kind, Run: func() func() {
		done := make(chan func(), 1)
		go func() { done <- job.Run() }()
		select {
		case finish := <-done:
			return finish
		case <-f.ctx.Done():
			return func() {}
		}
	}})
}

// releaseAll lets the nodes of a Live fleet run. The simulators first take a
// step together, so that their ticks are the same ticks.
func (f *Fleet) releaseAll() error {
	for _, n := range f.nodes {
		if n.host == nil || !f.config.Live {
			continue
		}
		if strings.HasPrefix(n.name, edge.Simulator) {
			if _, err := n.host.Step(0); err != nil {
				return err
			}
		}
		f.release(n)
	}
	return nil
}

// release lets a node run on a goroutine of its own.
func (f *Fleet) release(n *simNode) {
	ctx, cancel := context.WithCancel(f.ctx)
	host, done := n.host, make(chan struct{})
	n.stop = func() { cancel(); <-done }
	go func() {
		defer close(done)
		if err := host.Run(ctx, f.clock, f.config.Scenario.Tick); err != nil {
			f.fail(err)
		}
	}()
}
