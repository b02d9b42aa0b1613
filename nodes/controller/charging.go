package controller

import (
	"math"

	"github.com/takt-fleet/takt/messages"
)

// unplugPatience is for how many seconds a drive may go on charging after it was told to stop.
const unplugPatience = 15.0

// charging is the vehicle's side of a visit to a charger. The drive is told to charge
// only while the vehicle rests there, and is not told to move before it has stopped charging.
type charging struct {
	heldSince float64 // when the vehicle began to wait for that; 0 while it does not
}

// atCharger reports whether the vehicle is where its route lets it charge.
func (c *Controller) atCharger() bool {
	at := c.tasks.route.Charge
	return at != nil && c.drive.latest.Position.Geom().Dist(at.Geom()) <= c.spec.Tolerance+c.spec.Margin
}

// flat reports whether the battery is empty, with no charger at hand.
func (c *Controller) flat() bool {
	battery := c.drive.latest.Battery
	return battery != nil && battery.Level == 0 && !battery.Charging && !c.atCharger()
}

// plugged reports whether the drive is charging, so that the vehicle must not move. If
// that keeps it from a move for long, it counts as stalled.
func (c *Controller) plugged(now float64, move motion, out *messages.Output) bool {
	latest := c.drive.latest
	plugged := latest.Features.Has(messages.FeatureCharging) && latest.Battery != nil && latest.Battery.Charging
	if !plugged || !c.stirs(move) {
		c.charging.heldSince = 0
		return plugged
	}
	if c.charging.heldSince == 0 {
		c.charging.heldSince = now
	}
	if now > c.charging.heldSince+unplugPatience {
		c.raise(now, "it cannot leave, as its drive does not stop charging", out)
		c.status = messages.Stalled
	}
	return true
}

// stirs reports whether a move is more than holding still.
func (c *Controller) stirs(move motion) bool {
	return move.drives() || move.path != nil || math.Abs(move.TurnRate)*c.tick > facingTolerance
}

// mayCharge reports whether the drive is to charge, given the move that the vehicle wants to make.
func (c *Controller) mayCharge(wanted motion) bool {
	d := &c.drive
	return d.latest.Features.Has(messages.FeatureCharging) && c.atCharger() && !d.moving() && !d.turning && !c.stirs(wanted)
}
