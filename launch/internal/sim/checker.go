package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// checker finds touches in the true poses, at the ticks and between them. It
// knows nothing of paths or regions.
type checker struct {
	scenario *scenario.Scenario
	moves    []move // by their left edge
	devices  []*simDevice
}

// move is one vehicle's body during one tick.
type move struct {
	vehicle      int
	from, to     geom.Vec
	was, heading float64 // rad, at from and at to
	left, right  float64
	present      bool
}

func newChecker(s *scenario.Scenario) *checker {
	c := &checker{scenario: s}
	for v := range s.Vehicles {
		c.moves = append(c.moves, move{vehicle: v})
	}
	return c
}

func (c *checker) check(time float64, samples []simulator.Sample) error {
	vehicles := c.scenario.Vehicles
	for i := range c.moves {
		m := &c.moves[i]
		s, radius, appeared := &samples[m.vehicle], vehicles[m.vehicle].Radius, !m.present
		m.was, m.heading = m.heading, s.Heading
		if m.from, m.to, m.present = m.to, s.Position, !s.Absent; appeared {
			m.from, m.was = m.to, m.heading
		}
		if site := c.scenario.Site; m.present && site.LevelAt(m.from) != site.LevelAt(m.to) {
			if err := checkRide(site, m.from, m.to); err != nil {
				return fmt.Errorf("at %g s, %s %w", time, vehicles[m.vehicle].ID, err)
			}
			m.from, appeared = m.to, true
		}
		m.left, m.right = min(m.from.X, m.to.X)-radius, max(m.from.X, m.to.X)+radius
		moved := appeared || m.from != m.to || m.was != m.heading
		if m.present && moved && !c.scenario.Site.Clear(m.from, m.to, radius) && c.touchesWall(m) {
			return fmt.Errorf("at %g s, %s touched an obstacle at %v", time, vehicles[m.vehicle].ID, m.to)
		}
	}
	slices.SortFunc(c.moves, func(a, b move) int { return cmp.Compare(a.left, b.left) })
	for i := range c.moves {
		a := &c.moves[i]
		for k := i + 1; a.present && k < len(c.moves) && c.moves[k].left <= a.right; k++ {
			b := &c.moves[k]
			apart := geom.Nearest(geom.Vec{}, a.from.Sub(b.from), a.to.Sub(b.to)).Len()
			if b.present && apart <= vehicles[a.vehicle].Radius+vehicles[b.vehicle].Radius && c.touch(a, b) {
				return fmt.Errorf("at %g s, %s at %v touched %s at %v", time, vehicles[a.vehicle].ID, a.to, vehicles[b.vehicle].ID, b.to)
			}
		}
	}
	return cmp.Or(c.checkDoorways(time), c.checkCabins(time))
}

// bodyAt returns a vehicle's body at a share of its move, as all within a radius of a convex polygon.
func (c *checker) bodyAt(m *move, share float64) (corners []geom.Vec, radius float64) {
	v, at := &c.scenario.Vehicles[m.vehicle], m.from.Lerp(m.to, share)
	if len(v.Footprint) == 0 {
		return []geom.Vec{at}, v.Radius
	}
	return v.Footprint.At(at, m.was+share*geom.Turn(m.was, m.heading)), 0
}

// looks returns how often to look at an outline during a move, for no corner to go further than a centimetre unseen.
func (c *checker) looks(m *move) float64 {
	const unseen = 0.01 // m
	swing := c.scenario.Vehicles[m.vehicle].Radius * math.Abs(geom.Turn(m.was, m.heading))
	return max(1, math.Ceil((m.from.Dist(m.to)+swing)/unseen))
}

// touchesWall settles it for a vehicle whose disc touches an obstacle.
func (c *checker) touchesWall(m *move) bool {
	if len(c.scenario.Vehicles[m.vehicle].Footprint) == 0 {
		return true
	}
	// All that is inside the outline at the end of the move has crossed its sides, or was there from the start.
	site := c.scenario.Site
	if corners, _ := c.bodyAt(m, 1); m.from == m.to && !site.ClearOutline(corners, 0) {
		return true
	}
	for look, looks := 1.0, c.looks(m); look <= looks; look++ {
		corners, _ := c.bodyAt(m, look/looks)
		for i, a := range corners {
			if !site.Clear(a, corners[(i+1)%len(corners)], 0) {
				return true
			}
		}
	}
	return false
}

// touch settles it for two vehicles whose discs touch.
func (c *checker) touch(a, b *move) bool {
	if len(c.scenario.Vehicles[a.vehicle].Footprint)+len(c.scenario.Vehicles[b.vehicle].Footprint) == 0 {
		return true
	}
	for look, looks := 1.0, c.looks(a)+c.looks(b); look <= looks; look++ {
		mine, myRadius := c.bodyAt(a, look/looks)
		theirs, theirRadius := c.bodyAt(b, look/looks)
		if geom.ConvexGap(mine, theirs) <= myRadius+theirRadius {
			return true
		}
	}
	return false
}
