package roadmap

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// compass returns eight unit vectors in the plane of two that are at right angles.
func compass(u, v geom.Vec) []geom.Vec {
	directions := make([]geom.Vec, 8)
	for i := range directions {
		sin, cos := math.Sincos(float64(i) * math.Pi / 4)
		directions[i] = u.Scale(math.Round(cos)).Plus(math.Round(sin), v).Unit()
	}
	return directions
}

// seekRoom moves p within a box, along the given directions, until it has a
// little more room than r; in a narrow passage, to the middle of that.
func (c *class) seekRoom(p geom.Vec, box geom.Box, directions []geom.Vec, r float64, owner int) (geom.Vec, float64) {
	const finest = 0.002 // m
	wanted := 1.15 * r
	room := c.room(p, wanted, owner)
	step := wanted - room
	if room == 0 {
		step = 0.71 * (box.Max.X - box.Min.X) // inside an obstacle nothing points the way out
	}
	for tries := 0; room < wanted-finest && step > finest && tries < 40; tries++ {
		from := p
		for _, direction := range directions {
			q := from.Plus(step, direction)
			q = geom.Vec{X: max(box.Min.X, min(box.Max.X, q.X)), Y: max(box.Min.Y, min(box.Max.Y, q.Y)), Z: max(box.Min.Z, min(box.Max.Z, q.Z))}
			if there := c.room(q, wanted, owner); there > room+1e-9 {
				p, room = q, there
			}
		}
		if p != from {
			step = min(step, wanted-room)
		} else if step /= 2; room == 0 || room+4*step < r {
			break
		}
	}
	return p, room
}

const bendDepth = 6

// bend finds the points by which a line from a to b gets round what it grazes.
// It moves the most cramped point sideways, and does the same on either side.
func (m *Map) bend(a, b geom.Vec, r float64, owner, depth int) (via []geom.Vec, found bool) {
	if m.clear(a, b, r, owner) {
		return nil, true
	}
	if depth == 0 {
		return nil, false
	}
	const samples = 12
	worst, least := a, math.Inf(1)
	for i := 1.0; i < samples; i++ {
		p := a.Lerp(b, i/samples)
		if room := m.room(p, 2*r, owner); room < least {
			worst, least = p, room
		}
	}
	along := b.Sub(a).Unit()
	across := geom.Vec{X: -along.Y, Y: along.X}.Unit()
	if across == (geom.Vec{}) {
		across = geom.Vec{X: 1}
	}
	directions := []geom.Vec{across, across.Scale(-1)}
	if m.Dimensions == 3 {
		directions = compass(across, along.Cross(across))
	}
	middle, room := m.seekRoom(worst, geom.BoxOf(worst).Grow(m.spacing), directions, r, owner)
	if room < r {
		return nil, false
	}
	before, found := m.bend(a, middle, r, owner, depth-1)
	if !found {
		return nil, false
	}
	after, found := m.bend(middle, b, r, owner, depth-1)
	return append(append(before, middle), after...), found
}
