package controller

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// progress notices a vehicle that should move and does not.
type progress struct {
	at           geom.Vec
	since        float64
	stalledUntil float64
}

// watch gives the lease up when the vehicle makes no headway: the next one
// starts where it stands. If the drive was told to move, it counts as stalled.
func (c *Controller) watch(now float64, move motion, out *messages.Output) {
	p, x := &c.progress, c.drive.estimator.State()
	limit := 2 + 10*c.tick + 4*c.spec.Lag + math.Sqrt(8*c.spec.Tracking/c.spec.MaxAccel.Least()) + 2*math.Pi/c.spec.Model().TurnRate()
	switch {
	case !move.Eager || x.Position.Dist(p.at) > 2*c.spec.Tracking:
		p.at, p.since = x.Position, now
	case now-p.since > limit:
		c.lease.Void = true
		if !c.drive.moving() && (move.drives() || move.turns()) {
			p.stalledUntil = now + limit
			c.raise(now, "the drive does not follow its commands, or lags them by more than its stated lag", out)
		}
	}
}
