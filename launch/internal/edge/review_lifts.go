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

// checkDoors refuses to put a door in space that a vehicle holds, as it would drive on without asking the door.
func (r *review) checkDoors(onFloor []coordinator.Whereabouts) {
	for _, door := range r.after.Site.Doors {
		if slices.ContainsFunc(r.before.Site.Doors, func(old site.Door) bool { return old.Line == door.Line }) {
			continue
		}
		leaf := door.Leaf()
		for _, w := range onFloor {
			if !w.Known {
				r.object("the door %q cannot be added or moved while it is not known where %s is: let it report, or remove it", door.ID, w.Vehicle)
			} else if slices.ContainsFunc(w.Space, func(s geom.Shape) bool { return leaf.Overlaps(&s) }) {
				r.object("the door %q would be where %s is or may drive: let it move on first", door.ID, w.Vehicle)
			}
		}
	}
}
