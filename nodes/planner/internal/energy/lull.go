package energy

import (
	"cmp"
	"math"
	"slices"
)

const (
	// topUpBelow is the level below which an idle vehicle drives to a free charger.
	topUpBelow = 0.8
	// stayBelow is the same for one that stands at a charger already.
	stayBelow = 0.95
	// swapGain is by how much an idle vehicle must be lower than one that charges loosely, to take its place.
	swapGain = 0.3
	// settleTime is for how many seconds a vehicle must have been idle. Its next task may be on its way.
	settleTime = 2.0
	// afterEnd is how many seconds after the end of a job a lull begins.
	afterEnd = 10.0
	// leaveEarly is how many seconds sooner than a lone drive needs a vehicle gives its charger up for a task.
	leaveEarly = 5.0
)

// idleFor returns the seconds until the vehicle must set out for its next task; +Inf if it has none.
func (b *battery) idleFor() float64 {
	if len(b.InHand) > 0 {
		return 0
	}
	if len(b.Route) == 0 {
		return math.Inf(1)
	}
	first := b.Route[0]
	start := first.Definition().Earliest
	if len(first.Task.After) > 0 {
		start = max(start, first.Task.Expected.Start)
	}
	if start <= b.job.Time() {
		return 0
	}
	return start - b.job.Time() - b.trip(b.anchor, first.Definition().At, true).seconds - leaveEarly
}

// inLull reports whether an idle vehicle has work to come. At the end of a job that no more
// orders can join, it would only put that end off, so it waits until the job has ended.
func (m *Manager) inLull(b *battery) bool {
	if m.threshold != nil {
		return false
	}
	return m.ordersMayCome || len(b.Route) > 0 || m.job.Now > m.runningAt+afterEnd
}

// useLulls gives the chargers that nobody needs to idle vehicles, the lowest first.
func (m *Manager) useLulls() {
	var idle []*battery
	for _, b := range m.batteries {
		settled := m.job.Now >= b.busyAt+settleTime
		if b.visit == nil && b.inService() && settled && b.level < min(stayBelow, b.full-spare) && (b.stranded || m.inLull(b)) {
			idle = append(idle, b)
		}
	}
	slices.SortStableFunc(idle, func(a, b *battery) int { return cmp.Compare(a.level, b.level) })
	for _, b := range idle {
		var best *charger
		least := math.Inf(1)
		for _, c := range m.supply.choices(b, b.gaps[0]) {
			if !m.spares(c, b) {
				continue
			}
			way := b.trip(b.anchor, c.At, true)
			worthTheWay := b.level < topUpBelow && b.full-b.level > worthFactor*b.drive(way) && b.idleFor() > 2*way.seconds+usualWay
			gets := b.level-b.drive(way) > b.leastOnArrival() || b.stranded && b.level-b.drive(way) > b.Battery.Reserve
			cost := way.seconds
			if c.holder != nil {
				cost += changeover
			}
			if (b.standsAt == c || worthTheWay && gets) && cost < least {
				best, least = c, cost
			}
		}
		if best != nil {
			b.visit = &visit{bookedAt: m.job.Now}
			m.grant(b, best)
		}
	}
}

// spares reports whether a charger can be given to a vehicle that only wants to top up.
func (m *Manager) spares(c *charger, b *battery) bool {
	holder := c.holder
	if holder != nil && (holder.visit.firm || holder.level < b.level+swapGain && (!holder.stranded || b.stranded)) {
		return false
	}
	return len(c.queue) == 0
}
