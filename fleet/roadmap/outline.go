package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Pose is a position and the way that a vehicle faces there.
type Pose struct {
	At     geom.Vec
	Facing geom.Vec // the zero vector for any way
}

// StandsClear reports whether a vehicle has room among a site's obstacles at a position and a heading.
func StandsClear(s *site.Site, v *vehicle.Spec, at geom.Vec, heading float64) bool {
	return s.Clear(at, at, v.Reach()) || v.KeepsHeading() && s.ClearOutline(v.Footprint.At(at, heading), v.Slack())
}

// hasRoomAt reports whether the vehicle fits at a pose. If that faces any way, the way of some lane there will do.
func (c *class) hasRoomAt(pose Pose) bool {
	if !c.tight(pose.At) || pose.Facing != (geom.Vec{}) {
		return StandsClear(c.Site, c.spec, pose.At, pose.Facing.Heading())
	}
	return slices.ContainsFunc(c.lanes.near(pose.At), func(i int32) bool {
		t := &c.lanes.tracks[i]
		return t.distance(pose.At) <= t.room && StandsClear(c.Site, c.spec, pose.At, t.facing().Heading())
	})
}

// sweepsClear reports whether the walls leave room to drive from a to b, forwards or in reverse.
func (c *class) sweepsClear(a, b geom.Vec, reverse bool) bool {
	if c.Clear(a, b, c.reach) {
		return true
	}
	if !c.spec.KeepsHeading() {
		return false
	}
	heading := facingFor(b.Sub(a), reverse).Heading()
	swept := append(c.spec.Footprint.At(a, heading), c.spec.Footprint.At(b, heading)...)
	return c.ClearOutline(geom.Hull(swept), c.spec.Slack())
}

// facingFor returns the way that a vehicle faces to drive in a direction.
func facingFor(direction geom.Vec, reverse bool) geom.Vec {
	if reverse {
		return direction.Scale(-1)
	}
	return direction
}

// tight reports whether the vehicle's outline counts at a point, as it cannot turn all the way round there.
func (c *class) tight(at geom.Vec) bool { return c.spec.KeepsHeading() && !c.Clear(at, at, c.reach) }

// mayTurn reports whether the walls leave room to turn on the spot, the shorter way round.
func (c *class) mayTurn(at, from, to geom.Vec) bool {
	const eitherWay = math.Pi - 4*vehicle.Swing // for a larger turn it is not sure which way is shorter
	if !c.spec.KeepsHeading() || from == (geom.Vec{}) || to == (geom.Vec{}) {
		return true
	}
	turn := geom.Turn(from.Heading(), to.Heading())
	if math.Abs(turn) <= vehicle.Swing || !c.tight(at) {
		return true
	}
	if math.Abs(turn) > eitherWay {
		return false
	}
	// The slack around each outline covers the headings within a swing of it.
	parts := math.Ceil(math.Abs(turn) / vehicle.Swing)
	for part := 1.0; part <= parts; part++ {
		if !c.ClearOutline(c.spec.Footprint.At(at, from.Heading()+turn*part/parts), c.spec.Slack()) {
			return false
		}
	}
	return true
}

// mayFace reports whether a vehicle that arrives at a stop facing one way can face as the stop says. Where it
// is tight, it must arrive so: a turn that is called off halfway might not leave room for the next.
func (c *class) mayFace(stop Pose, arriving geom.Vec) bool {
	return path.Angle(arriving, stop.Facing) <= vehicle.Swing || !c.tight(stop.At)
}

// Allows reports whether a path leads from one pose to another, against no zone's
// direction, and with room for every turn on the spot.
func (m *Map) Allows(from Pose, pieces []path.Piece, to Pose) bool {
	if !m.directed {
		return true
	}
	for i := range pieces {
		p := &pieces[i]
		if p.Point() {
			from.At = p.To
			continue
		}
		if m.zones.against(p.From, p.To) || !m.mayTurn(p.From, from.Facing, p.EntryFacing()) {
			return false
		}
		from = Pose{p.To, p.ExitFacing()}
	}
	return from.At.Dist(to.At) < onTheLine && m.mayFace(to, from.Facing)
}
