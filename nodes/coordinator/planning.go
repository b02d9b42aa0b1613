package coordinator

import (
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// planning is the state of the one background job.
type planning struct {
	running   bool
	began     float64
	committed float64 // when the committed plans were timed
	takes     float64 // s that the next is expected to run
	result    *traffic.Result

	fault   string // why planning last had to give its plans up
	faultAt float64
}

// The time that a job is expected to take decides how much of each plan it must
// leave alone. It follows the last job's with room to spare, and grows when a
// result came too late to be used.
const (
	longestExpected     = 3   // s, after a job whose result was used
	longestAfterRefusal = 10  // s
	expectationDecay    = 0.8 // for each job that was quicker
)

// plan starts the background job when something has changed, and twice a second.
func (life *life) plan(now float64, out *messages.Output) {
	p := &life.planning
	due := life.ledger.Changed() || now >= p.began+heartbeatPeriod
	if !life.granting || p.running || !due {
		return
	}
	p.running, p.began = true, now
	snapshot := life.ledger.Snapshot(now, p.takes)
	out.Jobs = append(out.Jobs, messages.Background{Kind: "paths", Run: func() func() {
		result := life.table.Plan(snapshot)
		return func() { p.result = result }
	}})
}

// commit takes over the plans of a job that has ended.
func (life *life) commit(now float64, out *messages.Output) {
	p := &life.planning
	if p.result == nil {
		return
	}
	if fault := p.result.Fault(); fault != "" {
		out.Note("path planning has failed, and begins anew: %s", fault)
		p.fault, p.faultAt = fault, now
	}
	p.takes = max(min(2*(now-p.began), longestExpected), expectationDecay*p.takes)
	if life.ledger.Commit(p.result) {
		p.committed = p.began
	} else {
		p.takes = min(2*p.takes+life.config.Tick, longestAfterRefusal)
	}
	p.result, p.running = nil, false
}
