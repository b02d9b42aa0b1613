package edge

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/nodes/coordinator"
)

// checkLifts refuses to add, move or delete a cabin in which a vehicle may be.
func (r *review) checkLifts(onFloor []coordinator.Whereabouts) {
	was, is := r.before.Site.Lifts, r.after.Site.Lifts
	for _, lift := range slices.Concat(was, is) {
		same := func(other site.Lift) bool { return other.ID == lift.ID && slices.Equal(other.Cabin(), lift.Cabin()) }
		if slices.ContainsFunc(was, same) && slices.ContainsFunc(is, same) {
			continue
		}
		for _, w := range onFloor {
			if !w.Known || slices.ContainsFunc(w.Space, func(s geom.Shape) bool { return lift.Touched(&s) != nil }) {
				r.object("the lift %q cannot change while %s may be in it: let that move on first", lift.ID, w.Vehicle)
			}
		}
	}
}
