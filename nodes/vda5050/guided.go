package vda5050

import (
	"math"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// A guided vehicle knows only the site's places and lanes. The coordinator grants
// it whole lanes, and names each piece; the bridge never stops it between two places.

// onPiece makes a node keep to the rules of the piece that leads to it.
func (w *waypoint) onPiece(piece *messages.Piece, spec *vehicle.Spec) {
	if piece.Via != nil {
		w.speed = min(w.speed, piece.Speed)
	}
	if piece.Limit > 0 {
		w.speed, w.limited = min(w.speed, piece.Limit), true
	}
	if !spec.Guided {
		return
	}
	w.id, w.lane, w.known = piece.Place, piece.Lane, true
	switch {
	case piece.Reverse:
		w.orientation, w.heading = new(math.Pi), math.Remainder(w.heading+math.Pi, 2*math.Pi)
	case spec.Drive == vehicle.Differential:
		w.orientation = new(0.0)
	}
}

// features returns what the bridge can pass on to the vehicle.
func (d *dialect) features() messages.Features {
	all := messages.FeaturePieceEnds | messages.FeatureWholeLanes
	if d.sends(d.speedField()) {
		all |= messages.FeatureLimits
	}
	if d.sends(fieldOrientation) {
		all |= messages.FeatureReverse
	}
	return all
}

// inexpressible says what a node needs that the vehicle cannot be told, or "".
// Its factsheet may have come only after the bridge announced its features.
func (d *dialect) inexpressible(w *waypoint) string {
	switch {
	case w.known && w.id == "":
		return "its way does not lead from place to place along whole lanes"
	case w.limited && !d.sends(d.speedField()):
		return "its way has a speed limit, and the vehicle takes none"
	case w.orientation != nil && *w.orientation != 0 && !d.sends(fieldOrientation):
		return "its way must be driven backwards, and the vehicle takes no orientation"
	}
	return ""
}

// offPlaces says why a guided vehicle cannot set off from where it stands, or "".
func (b *Bridge) offPlaces() string {
	l := &b.lease
	if !b.spec.Guided || b.order != nil || !l.point(l.next) || l.piece(l.next).Place != "" {
		return ""
	}
	return "stands at none of the places on its lanes, and knows no other nodes: move it to one"
}
