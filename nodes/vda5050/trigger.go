package vda5050

import (
	"cmp"

	"github.com/takt-fleet/takt/messages"
)

// A waitForTrigger lasts until a person acts, on the vehicle or through takt. It
// moves nothing, so it is the only work that the bridge ever ends.

// triggering is the bridge's attempt to end such work.
type triggering struct {
	work   string // the id of that work
	copies int
	sent   float64
}

// mostTriggers is how often trigger is tried, before the order is cancelled instead.
const mostTriggers = 3

// awaitsTrigger reports whether the running work is a wait that the bridge can end.
func (b *Bridge) awaitsTrigger() bool {
	work, stop := b.tasks.latest, b.tasks.stop()
	if !work.Running() || work.Kind != messages.KindWork || stop == nil || b.link.profile.NoCancel {
		return false
	}
	return cmp.Or(stop.Action, b.config.usualAction(work.Kind).Type) == waitForTrigger
}

// endWait passes an operator's confirmation or cancellation on to the vehicle.
// Before 3.0 there is no trigger, and a confirmed wait is cancelled too.
func (b *Bridge) endWait(now float64, out *messages.Output) {
	if !b.awaitsTrigger() || b.tasks.stop().End == "" || b.link.state.cancelling() {
		return
	}
	t := &b.triggering
	if t.work != b.tasks.latest.ID {
		*t = triggering{work: b.tasks.latest.ID}
	} else if now < t.sent+again {
		return
	}
	kind := cancelOrder
	if b.tasks.stop().End == messages.EndConfirmed && b.link.is3() && t.copies < mostTriggers {
		kind = trigger
	}
	if kind == cancelOrder {
		b.tasks.endedOnRequest = t.work
	}
	t.copies++
	t.sent = now
	b.link.patience = again
	b.link.ask(now, kind, out)
	b.quiet = now + flight // a late copy would hit the next order
}

// overdueWait returns the alarm for a wait that has lasted far longer than was planned, or "".
func (b *Bridge) overdueWait(now float64) string {
	const grace = 60 // s
	if !b.awaitsTrigger() || now < b.tasks.began+b.tasks.stop().Work+grace {
		return ""
	}
	return "waits for its trigger: press its button, or end the stop with `takt task confirm` or `takt task cancel`"
}
