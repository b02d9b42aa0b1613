package coordinator

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// nearby is how far from a vehicle's region, in metres, it is told of others.
const nearby = 1

// region returns the message that tells a vehicle what it holds.
func (life *life) region(now float64, p *participant) *messages.Region {
	m := p.lease.Send(now, life.nextOrder(), p.state.Boot)
	m.Unlisted = !p.isListed()
	if m.Unlisted {
		return m
	}
	m.Radius = p.spec.Reach()
	if route := life.instructions.routes[p.index]; route != nil {
		m.Route = route.Order
	}
	if m.Halt {
		return m
	}
	first, held, rest := life.ledger.Steps(p.index)
	m.First, m.Pieces = int64(first), make([]messages.Piece, len(held))
	if p.stepsAhead = len(rest); len(rest) > 0 && rest[0].Ride > 0 {
		rest = rest[1:] // so the vehicle can turn to the way out while it rides
	}
	m.Ahead = ahead(rest, p.state.Features.Has(messages.FeaturePieceEnds))
	m.AheadReverse = len(rest) > 0 && rest[0].Reverse
	p.restHeading = life.restHeading(p)
	m.RestHeading = p.restHeading
	for i := range held {
		m.Pieces[i] = messages.PieceOf(&held[i].Piece)
		m.Pieces[i].Task, m.Pieces[i].Unload = held[i].Task, held[i].Unload
		if held[i].Ride > 0 {
			m.Pieces[i].Lift = life.config.Atlas.Site.LiftAt(held[i].To).ID
		}
		if p.drivesWholeLanes() {
			m.Pieces[i].Place, m.Pieces[i].Lane = life.config.Atlas.Map(p.index).Names(&held[i].Piece)
		}
	}
	life.ledger.Near(p.index, nearby, func(other int) {
		m.Forbidden = append(m.Forbidden, messages.ForbiddenOf(life.listed[other].id, merged(life.ledger.Held(other))))
	})
	return m
}

// ahead returns the corners of the steps up to the next point, or the end of every step.
func ahead(steps []traffic.Step, everyEnd bool) (corners []messages.Vec) {
	const most = 40 // enough to draw, and to turn towards; more would only swell each message
	for i := 0; i < len(steps) && len(corners) < most; i++ {
		s := &steps[i]
		if i == 0 {
			corners = append(corners, messages.Vec(s.From))
		}
		if s.Point() {
			break
		}
		if next := &steps[i+1]; everyEnd || s.Curved() || next.Curved() || !s.Joins(&next.Piece) {
			corners = append(corners, messages.Vec(s.To))
		}
	}
	return corners
}

// merged joins shapes that lie in one straight line, to keep messages small.
func merged(shapes []geom.Shape) (fewer []geom.Shape) {
	for _, s := range shapes {
		if n := len(fewer) - 1; n >= 0 && continues(&fewer[n], &s) {
			fewer[n].B, fewer[n].C = s.B, s.B
		} else {
			fewer = append(fewer, s)
		}
	}
	return fewer
}

// continues reports whether two shapes are lines, and the second goes straight on from the first.
func continues(first, second *geom.Shape) bool {
	const rounding = 1e-11 // m
	lines := first.B == first.C && second.B == second.C
	return lines && first.B == second.A && geom.Nearest(second.A, first.A, second.B).Dist(second.A) < rounding
}
