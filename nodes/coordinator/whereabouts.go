package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Whereabouts is where one vehicle is, or may drive without a further grant.
type Whereabouts struct {
	Vehicle string
	Known   bool // if not, it may be anywhere
	Space   []geom.Shape
}

// Whereabouts returns those of every vehicle that is on the floor or may be,
// listed or not. Call it between steps.
func (c *Coordinator) Whereabouts() (all []Whereabouts) {
	for _, p := range c.life.participants {
		if p.counts() {
			all = append(all, Whereabouts{Vehicle: p.id, Known: p.accounted, Space: slices.Clone(c.life.held(p))})
		}
	}
	return all
}
