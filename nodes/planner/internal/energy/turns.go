package energy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// handover is the usual seconds for which a charger is idle between two vehicles.
	handover = 10.0
	// wayPrice is what a second of driving to a charger costs, beside a second of waiting for it.
	wayPrice = 0.5
	// loyalty is by how many seconds another charger must be better for a vehicle to change its queue.
	loyalty = 15.0
)

// takeTurns puts each booked vehicle in a charger's queue, and gives a charger to the first in it.
func (m *Manager) takeTurns() {
	for _, c := range m.supply.chargers {
		c.queue, c.freeIn = c.queue[:0], 0
		if b := c.holder; b != nil {
			b.expect(c, 0)
			if b.visit.firm {
				c.freeIn = b.visit.start + b.firmSeconds() + handover
			}
		}
	}
	var waiting []*battery
	for _, b := range m.batteries {
		if b.visit != nil && !b.granted() && b.mobile() {
			waiting = append(waiting, b)
		}
	}
	slices.SortStableFunc(waiting, func(a, b *battery) int {
		return cmp.Or(cmp.Compare(a.gaps[0].seconds, b.gaps[0].seconds), cmp.Compare(a.patience(), b.patience()), cmp.Compare(a.visit.bookedAt, b.visit.bookedAt))
	})
	for _, b := range waiting {
		if c := m.chooseCharger(b); c != nil {
			b.expect(c, c.freeIn)
			c.freeIn = b.visit.start + b.firmSeconds() + handover
			c.queue = append(c.queue, b)
		}
	}
	for _, c := range m.supply.chargers {
		if len(c.queue) > 0 && len(c.queue[0].InHand) == 0 && c.makesRoom() {
			next := c.queue[0]
			c.queue = c.queue[1:]
			m.grant(next, c)
		}
	}
}

// expect enters when the vehicle can begin at a charger that is free in so many seconds, and with which level.
func (b *battery) expect(c *charger, freeIn float64) {
	visit, from := b.visit, b.gaps[0]
	visit.charger = c
	if b.standsAt == c && b.granted() {
		visit.arrival, visit.start = b.level, 0
		return
	}
	way := b.trip(from.at, c.At, true)
	visit.start = max(from.seconds+way.seconds, freeIn)
	visit.arrival = max(b.level-from.spent-b.meter.drain(visit.start-from.seconds, way.metres), 0)
}

// patience returns for how many seconds the vehicle can wait at its charger before it is down to its reserve.
func (b *battery) patience() float64 {
	from := b.gaps[0]
	left := b.level - from.spent - b.drive(b.wayToCharger(from.at)) - b.Battery.Reserve - margin
	if b.meter.perSecond == 0 {
		return math.Inf(1)
	}
	return left / b.meter.perSecond
}

// chooseCharger returns the one at which the vehicle can begin soonest, among those that it gets to above its reserve.
func (m *Manager) chooseCharger(b *battery) (best *charger) {
	const shortfallPrice = 1e7 // s for a whole battery below the reserve, which outweighs all waiting
	from, least := b.gaps[0], math.Inf(1)
	for _, c := range m.supply.choices(b, from) {
		way := b.trip(from.at, c.At, true)
		cost := max(from.seconds+way.seconds, c.freeIn) + wayPrice*way.seconds
		cost += shortfallPrice * max(b.leastOnArrival()+from.spent+b.drive(way)-b.level, 0)
		if c.isStation && b.standsAt != c {
			cost += wayPatience
		}
		if c == b.visit.heldUpFor {
			cost += changeover
		}
		if b.visit.ordered && c.fault != "" { // an operator's order is how a mended one is tried
			cost -= retryAfter
		}
		if c == b.visit.charger {
			cost -= loyalty
		} else if c.holder != nil {
			cost += handover
		}
		if cost < least {
			best, least = c, cost
		}
	}
	return best
}

// makesRoom reports whether the charger's holder is to leave for the first in the queue. A firm
// visit is cut short only if someone in the queue cannot wait, and the holder now can.
func (c *charger) makesRoom() bool {
	holder := c.holder
	if holder == nil || !holder.visit.firm {
		return true
	}
	pressed := false
	for place, b := range c.queue {
		pressed = pressed || b.patience() < changeover+float64(place)*b.shortTurn()
	}
	return pressed && holder.level >= holder.floorAt(c.At, true)+spare
}

func (m *Manager) grant(b *battery, c *charger) {
	if former := c.holder; former != nil && !former.visit.firm {
		former.endVisit()
	}
	c.holder = b
	b.expect(c, 0)
	b.visit.movedAt = m.job.Now
	if b.visit.heldUpFor != c { // else it only takes up its way again
		b.visit.grantedAt, b.visit.way = m.job.Now, b.visit.start
	}
}
