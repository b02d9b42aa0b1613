package controller

import (
	"math"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// A drive that follows paths steers by itself. The controller keeps the lease and the
// tasks as for any other, and hands it pieces of the region in place of velocities.
// Space is freed behind its reported position, since it never goes back along a path.

// pathFacingTolerance is how near, in radians, such a drive must come to a heading. It is
// wider than facingTolerance, as the controller does not steer the turn.
const pathFacingTolerance = 0.04

// motion is what one command asks of the drive: a control, or else a path.
type motion struct {
	control.Move
	path *messages.Path
	ride *messages.Piece // that the drive is to take
}

// drives reports whether the vehicle is told to leave its place.
func (m motion) drives() bool {
	return m.Next.Velocity.Len() > control.Still || m.path != nil && len(m.path.Pieces) > 0
}

// turns reports whether it is told to turn, or is free to.
func (m motion) turns() bool { return m.TurnRate != 0 || m.path != nil }

// followsPaths reports whether the drive takes paths in place of velocities.
func (d *drive) followsPaths() bool { return d.features.Has(messages.FeaturePaths) }

// drivingFeatures returns what the controller and its drive together understand of pieces.
func (d *drive) drivingFeatures() messages.Features {
	const all = messages.FeatureLimits | messages.FeatureReverse | messages.FeatureOutline
	if d.followsPaths() {
		return d.features & (all | messages.FeaturePaths | messages.FeatureLevels)
	}
	return all | d.features&messages.FeatureLevels
}

// pathHold is for how many seconds a path holds. That outlasts a few lost commands, and
// ends before the next controller has waited for this one to fall silent.
func (d *drive) pathHold() float64 { return max(0.5, 4*d.tick+d.spec.Lag) }

// number gives a path the id of the last one if it goes on from that, and else a new id.
func (d *drive) number(path *messages.Path) {
	if was := d.path; path != nil {
		sameWay := was != nil && was.First <= path.First && path.First < was.End() && was.End() <= path.End()
		sameTurn := was != nil && was.Heading != nil && path.Heading != nil && *was.Heading == *path.Heading
		if path.ID = d.seq; sameWay || sameTurn {
			path.ID = was.ID
		}
	}
	d.path = path
}

// guide returns the path to the next place of rest. Once the vehicle is there, it
// returns the turn to face a direction, and at last no path.
func (c *Controller) guide(x vehicle.State, facing geom.Vec) motion {
	if _, on := c.follower.Pieces(); !c.follower.There(x) {
		end := min(c.follower.NextRest()+1, on+messages.MaxPathPieces)
		return motion{Move: control.Move{Eager: true}, path: &messages.Path{First: c.lease.Passed + int64(on), Pieces: c.lease.Pieces[on:end:end]}}
	}
	if facing == (geom.Vec{}) || c.spec.Drive != vehicle.Differential {
		return motion{}
	}
	askew := math.Abs(geom.Turn(x.Heading, facing.Heading())) > pathFacingTolerance
	finishing := c.drive.turning && c.drive.path != nil
	if !askew && !finishing {
		return motion{}
	}
	return motion{Move: control.Move{Eager: true}, path: &messages.Path{Heading: new(facing.Heading())}}
}

// settledAtStation reports whether a drive that follows paths may begin its work. Nothing
// is known of how it would go on, so every path must have had its whole effect.
func (c *Controller) settledAtStation(x vehicle.State) bool {
	held, on := c.follower.Pieces()
	return c.drive.atRest() && x.Position.Dist(held[on].To) <= 0.8*c.spec.Tolerance
}
