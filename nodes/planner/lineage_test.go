package planner

import (
	"maps"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestAnOldStoreWithAHigherEpochRepeatsNoTask(t *testing.T) {
	for _, witness := range []string{"vehicles", "broker"} {
		r := newRig(t, carts(2, scattered(8, 3)))
		for range 5 { // these lives reach nobody
			r.restart(true)
			r.stepPlanner(r.planner)
		}
		old := maps.Clone(r.store)
		clear(r.retained)
		clear(r.flying)
		r.restart(false)
		r.until("some are done", func() bool { return len(r.finishes) >= 4 })
		r.order(messages.Request{Action: messages.Pause})
		r.wait(15)
		r.order(messages.Request{Action: messages.Resume})
		if witness == "vehicles" {
			clear(r.retained)
		} else {
			r.wait(1.5)
			for _, v := range r.puppets {
				v.restart(r.boot())
			}
		}
		r.store = old
		r.restart(true)
		r.finish(messages.JobDone)
	}
}

func TestACopiedStoreRepeatsNoTask(t *testing.T) {
	r := newRig(t, carts(2, scattered(8, 3)))
	r.wait(2)
	copied := maps.Clone(r.store)
	r.until("some are done", func() bool { return len(r.finishes) >= 5 })
	clear(r.retained)
	r.store, r.config.Copied = copied, true
	r.restart(true)
	r.finish(messages.JobDone)
}

func TestAncestorsCauseNoAudit(t *testing.T) {
	const keptLives = 256 // the bound of an election.Lineage
	r := newRig(t, carts(2, scattered(4, 3)))
	r.until("one is done", func() bool { return len(r.finishes) > 0 })
	r.restart(false)
	r.wait(3)
	for range keptLives + 5 {
		r.restart(true)
		r.step()
		if r.planner.job.Auditing {
			t.Fatalf("audits again in epoch %d", r.planner.job.Order.Epoch)
		}
	}
	if n := len(r.planner.job.Lineage.Lives); n > keptLives {
		t.Errorf("keeps %d lives", n)
	}
}
