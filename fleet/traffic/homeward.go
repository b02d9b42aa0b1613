package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// driveHome adds a last leg to the vehicle's bay or, if it has none, to the best
// shared place that it finds a way to outside some space.
func (c *candidate) driveHome(avoid []geom.Shape) bool {
	const attempts = 2 // before the reserved place; each may cost a search
	k := &c.table.parking
	try := func(at *place) bool {
		return at != nil && !overlapsAny(avoid, geom.Disc(at.At, c.owner.reach)) && c.parkAt(at)
	}
	if !c.owner.spec.SharesParking {
		return c.driveTo(&target{Visit: Visit{At: c.owner.spec.Bay}, final: true, provisional: c.provisional}) || try(k.sentTo(c.vehicle))
	}
	var tried []*place
	for _, next := range k.choices(c.vehicle, c.last().To, c.answers, false) {
		if len(tried) == attempts {
			break
		}
		if !k.reaches(c.vehicle, next.place) || overlapsAny(avoid, geom.Disc(next.At, c.owner.reach)) {
			continue
		}
		if tried = append(tried, next.place); c.parkAt(next.place) {
			return true
		}
	}
	reserved := k.guests[c.vehicle].reserved
	return !slices.Contains(tried, reserved) && try(reserved)
}

// parkAt adds a last leg to a shared place.
func (c *candidate) parkAt(at *place) bool {
	if !c.driveTo(&target{Visit: Visit{At: at.At, Facing: at.Pose().Facing}, final: true, provisional: c.provisional}) {
		return false
	}
	c.parkedAt = at
	return true
}

// driveWhereSent adds a last leg to the place that the vehicle is sent to. If that is not clear
// yet, the plan is to end elsewhere for now, unless the old one already leads there.
func (c *candidate) driveWhereSent(at *place) bool {
	if c.parkAt(at) {
		c.answers = c.owner.standby()
		return true
	}
	if c.owner.parkedAt == at && !c.owner.provisional && !c.owner.stuck() && len(c.newSteps()) == 0 {
		return false
	}
	c.provisional = true
	return c.driveToHoldingPlace(c.last().To, true) || c.driveHome(nil)
}

// mayTrade reports whether a vehicle's place only keeps a way open, and could be changed for another.
func (k *parking) mayTrade(v int) bool {
	p := &k.table.participants[v]
	return p.provisional && !p.Stopped && !p.cutOff && !k.guests[v].sent && p.lastLeg() < p.end()
}

// lastLeg returns the first step after the plan's visits that may still change.
func (p *participant) lastLeg() int { return max(p.review().usefulEnd, p.firstChangeable()) }

// trade finds better places for the vehicles that are really going to rest. Where there are few
// places to spare, most are at the ends of busy vehicles' plans, to whom any other would do as well.
func (k *parking) trade() {
	const shortestPause, longestPause = 1, 8 // s between two looks for one vehicle
	t := k.table
	k.each(func(v int, p *participant) {
		g := &k.guests[v]
		comesToRest := g.lot != nil && p.parkedAt != nil && !p.provisional && !g.sent
		if !comesToRest || p.Stopped || p.cutOff || p.stuck() {
			g.trading = backoff{}
			return
		}
		if !g.trading.over(t.now) {
			return
		}
		g.trading.fail(t.now, shortestPause, longestPause)
		if better := k.betterPlace(v); better != nil {
			k.moveTo(v, better)
		}
	})
}

// betterPlace returns a place that is worth changing a vehicle's plan for, or nil.
func (k *parking) betterPlace(v int) *place {
	const leastGain = 3 // s
	p := &k.table.participants[v]
	choices := k.choices(v, p.step(p.lastLeg()-1).To, p.answers, true)
	if len(choices) == 0 || choices[0].place == p.parkedAt || !k.reaches(v, choices[0].place) {
		return nil
	}
	// Its own is missing if it shuts off another.
	own := slices.IndexFunc(choices, func(c choice) bool { return c.place == p.parkedAt })
	if own >= 0 && choices[own].cost < choices[0].cost+leastGain {
		return nil
	}
	return choices[0].place
}

// moveTo has a vehicle's plan end at a place, and finds another for the vehicle whose plan ended there.
// If either fails, nothing changes.
func (k *parking) moveTo(v int, at *place) {
	t := k.table
	p := &t.participants[v]
	saved, left := t.save(), p.parkedAt
	other := slices.IndexFunc(t.everyone, func(o int) bool { return t.participants[o].plan != nil && t.participants[o].parkedAt == at })
	if other != noOne {
		t.participants[other].withdrawnFrom = t.participants[other].lastLeg()
	}
	c := t.newCandidate(v, p.lastLeg())
	c.answers = p.answers
	moved := c.leaveArea() && c.parkAt(at)
	if moved {
		c.place()
	}
	if moved && other != noOne {
		c = t.newCandidate(other, t.participants[other].lastLeg())
		c.provisional = true
		if moved = c.leaveArea() && (c.driveHome(nil) || k.suits(other, left) && c.parkAt(left)); moved {
			c.place()
			t.updateDependencies(other)
		}
	}
	if !moved {
		t.restore(saved)
		return
	}
	t.updateDependencies(v)
	if t.retimeOrRestore(saved) {
		k.give(v, at)
		if other != noOne {
			k.give(other, t.participants[other].parkedAt)
		}
	}
}
