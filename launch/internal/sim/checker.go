package sim

import (
	"cmp"
	"fmt"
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
}

// move is one vehicle's body during one tick.
type move struct {
	vehicle     int
	from, to    geom.Vec
	left, right float64
	present     bool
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
		if m.from, m.to, m.present = m.to, s.Position, !s.Absent; appeared {
			m.from = m.to
		}
		m.left, m.right = min(m.from.X, m.to.X)-radius, max(m.from.X, m.to.X)+radius
		if m.present && (appeared || m.from != m.to) && !c.scenario.Site.Clear(m.from, m.to, radius) {
			return fmt.Errorf("at %g s, %s touched an obstacle at %v", time, vehicles[m.vehicle].ID, m.to)
		}
	}
	slices.SortFunc(c.moves, func(a, b move) int { return cmp.Compare(a.left, b.left) })
	for i := range c.moves {
		a := &c.moves[i]
		for k := i + 1; a.present && k < len(c.moves) && c.moves[k].left <= a.right; k++ {
			b := &c.moves[k]
			apart := geom.Nearest(geom.Vec{}, a.from.Sub(b.from), a.to.Sub(b.to)).Len()
			if b.present && apart <= vehicles[a.vehicle].Radius+vehicles[b.vehicle].Radius {
				return fmt.Errorf("at %g s, %s at %v touched %s at %v", time, vehicles[a.vehicle].ID, a.to, vehicles[b.vehicle].ID, b.to)
			}
		}
	}
	return nil
}
