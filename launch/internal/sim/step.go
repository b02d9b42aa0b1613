package sim

import (
	"context"
	"strings"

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
	if err := f.befall(now); err != nil {
		return err
	}
	for _, m := range f.members {
		if m.host != nil && !f.config.Live {
			if err := f.stepMember(m, now); err != nil {
				return err
			}
		}
	}
	if _, err := f.looking.Step(now); err != nil {
		return err
	}
	f.ticks++
	if err := f.truth.fault(); err != nil {
		return err
	}
	return context.Cause(f.ctx)
}

// stepMember steps a node, and again after each of its jobs that takes no time.
func (f *Fleet) stepMember(m *member, now float64) error {
	const maxSteps = 4 // in one tick, so that time passes whatever a node does
	for steps, again := 0, true; again && steps < maxSteps; steps++ {
		for ; len(m.jobs) > 0 && m.jobs[0].due <= f.ticks; m.jobs = m.jobs[1:] {
			m.jobs[0].finish()
		}
		out, err := m.host.Step(now)
		if err != nil {
			return err
		}
		for _, job := range out.Jobs {
			due := f.ticks
			if f.config.JobTicks != nil {
				due += int64(f.config.JobTicks())
			}
			m.jobs = append(m.jobs, pendingJob{due, f.work(m, job)})
		}
		again = len(m.jobs) > 0 && m.jobs[0].due <= f.ticks && f.ctx.Err() == nil
	}
	return nil
}

// work runs a job. A solve can take a minute, which Ctrl-C need not wait for.
func (f *Fleet) work(m *member, job messages.Background) (finish func()) {
	if m.name != Planner {
		return m.host.Work(job)
	}
	return m.host.Work(messages.Background{Kind: job.Kind, Run: func() func() {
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
	for _, m := range f.members {
		if m.host == nil || !f.config.Live {
			continue
		}
		if strings.HasPrefix(m.name, Simulator) {
			if _, err := m.host.Step(0); err != nil {
				return err
			}
		}
		f.release(m)
	}
	return nil
}

// release lets a node run on a goroutine of its own.
func (f *Fleet) release(m *member) {
	ctx, cancel := context.WithCancel(f.ctx)
	host, done := m.host, make(chan struct{})
	m.stop = func() { cancel(); <-done }
	go func() {
		defer close(done)
		if err := host.Run(ctx, f.clock, f.config.Scenario.Tick); err != nil {
			f.fail(err)
		}
	}()
}
