package vda5050

import (
	"cmp"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// place is what is known of where the vehicle is.
type place struct {
	mapID    string
	levels   levels
	known    bool // at has a meaning
	reported bool // and is the position in the latest state; else a node, or older
	at       geom.Vec
	heading  float64
	moved    float64 // when it was last on the move

	wrong string // why the position in the latest state is of no use
	// anchored says that the vehicle has done nothing but follow this bridge's
	// orders since it was last at rest at a known place. Its nodes then place it.
	anchored bool

	guess     string // the order that asks whether it stands at a place
	guessedAt float64
	guesses   int
}

func (p *place) mapName() string { return cmp.Or(p.mapID, "map") }

// doubt says why it is not known where the vehicle is, or "".
func (p *place) doubt() string {
	if p.wrong == "" && !p.reported && !p.anchored {
		return "gives no position: it must stand on its last node or in its bay"
	}
	return p.wrong
}

// see takes in a state. before is the one before it, or nil.
func (p *place) see(now float64, s, before *state) {
	if before == nil || *before.Driving || *s.Driving || s.LastNode != before.LastNode {
		p.moved = now
	}
	p.reported, p.wrong = false, ""
	if s.Mode == startup {
		p.wrong, p.anchored = "is starting up", false
		return
	}
	given := s.Position
	var onNoLevel string
	if !s.uninitialized() {
		onNoLevel = p.seeLevel(given)
	}
	if given != nil && !s.uninitialized() {
		p.mapID = cmp.Or(p.mapID, given.MapID)
	}
	switch {
	case s.uninitialized():
		p.wrong, p.anchored = "does not know its position (positionInitialized is false)", false
		if given.Initialized3 != nil {
			p.wrong = "does not know its position (localized is false)"
		}
	case onNoLevel != "":
		p.wrong, p.anchored = onNoLevel, false
	case given != nil && given.MapID != p.mapID && given.MapID != "":
		p.wrong, p.anchored = fmt.Sprintf("is on the map %.60q, and not on %.60q", given.MapID, p.mapID), false
	case given != nil:
		p.known, p.reported, p.anchored = true, true, p.anchored || s.idle()
		p.at, p.heading = geom.Vec{X: *given.X, Y: *given.Y, Z: p.at.Z}, math.Remainder(given.Theta, 2*math.Pi)
	default:
		at, named := parseNodeID(s.LastNode)
		_, ours := parseName(s.OrderID.value)
		p.anchored = p.anchored && (ours || before != nil && s.OrderID == before.OrderID) // else it has rebooted
		answered := p.guess != "" && s.OrderID.value == p.guess && !s.underway()
		if at.Z = p.at.Z; named && ours && (before == nil || s.LastNode != before.LastNode || answered) {
			if p.known && at.Dist(p.at) > 0.01 {
				p.heading = at.Sub(p.at).Heading()
			}
			if p.at, p.known = at, true; answered {
				p.anchored, p.guess, p.guesses = true, "", 0
			}
		}
	}
	if !s.obeys() {
		p.anchored = false
	}
}

// locate finds a vehicle that gives no position. It takes an order only if it
// stands at the first node, so an order of one node is a question.
func (b *Bridge) locate(now float64, out *messages.Output) {
	p := &b.place
	if b.spec.Guided || p.wrong != "" || p.doubt() == "" || !b.link.settled(now) || b.tasks.latest.Running() || !b.mayOrder(now) ||
		now < p.guessedAt+min(2*float64(p.guesses), 15) {
		return
	}
	at := b.spec.Bay
	if p.known && p.guesses%2 == 0 {
		at = p.at
	}
	o := b.newOrder(b.standingAt(at), nil)
	p.guess, p.guessedAt, p.guesses = o.id, now, p.guesses+1
	b.transmit(now, &pending{message: b.compose(o)}, out)
	b.link.distrust(now)
}

// estimate returns the vehicle's position and velocity now. States may only come
// at nodes, so between two it is taken to drive on; no space is freed by that.
func (b *Bridge) estimate(now float64) (at, velocity geom.Vec) {
	s, o := b.link.state, b.order
	at = b.place.at
	if o == nil || o.reached+1 >= o.shown || !*s.Driving {
		return at, velocity
	}
	next := o.base[o.reached+1]
	speed := next.speed
	if s.Velocity != nil {
		speed = min(math.Hypot(s.Velocity.VX, s.Velocity.VY), b.spec.MaxSpeed.Most())
	}
	direction := next.at.Sub(at).Unit()
	return at.Plus(min(speed*(now-b.link.heard), at.Dist(next.at)), direction), direction.Scale(speed)
}
