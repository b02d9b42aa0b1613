package traffic

import "github.com/takt-fleet/takt/fleet/path"

// aroundStation is within how many reaches of a station the next vehicle waits.
const aroundStation = 4

// stepLength is how finely a vehicle's lines are granted. Short steps let
// vehicles follow closely, but each costs work and room in a message.
func (c *candidate) stepLength(to *target) float64 {
	const (
		reaches    = 1.6 // about the vehicle's own width
		seconds    = 0.4 // and no less than it drives in a few ticks
		coarseness = 3   // of a provisional leg, which no one follows closely
	)
	length := max(reaches*c.owner.reach, seconds*c.owner.spec.MaxSpeed.Least())
	if to.provisional {
		return coarseness * length
	}
	return length
}

// split cuts a path from the candidate's end into the pieces of its steps. Where vehicles
// queue for the same space, each handover loses about a step's length, so steps are shorter there.
func (c *candidate) split(pieces []path.Piece, to *target) []path.Piece {
	// Into how many parts a step is cut. Near a station the vehicle is slow, so each takes long.
	const atStation, inNarrowWay = 3, 2
	length := c.stepLength(to)
	coarse := path.Split(pieces, length)
	if to.provisional {
		return coarse
	}
	room := aroundStation * c.owner.reach
	last := c.last()
	fine := make([]path.Piece, 0, 2*len(coarse))
	for i, piece := range coarse {
		leavesStation := last.Task != "" && closer(piece.From, last.To, room)
		nearsStation := to.Task != "" && closer(piece.To, to.At, room)
		switch {
		case leavesStation || nearsStation:
			fine = path.AppendSplit(fine, coarse[i:i+1], length/atStation)
		case c.table.busyNarrow(c.vehicle, &Step{Piece: piece}):
			fine = path.AppendSplit(fine, coarse[i:i+1], length/inNarrowWay)
		default:
			fine = append(fine, piece)
		}
	}
	return fine
}
