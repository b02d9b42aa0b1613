package energy

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
)

// paceMemory is over about how many seconds the use of the batteries is averaged.
const paceMemory = 300.0

// spreadVisits sends a vehicle early, while orders keep coming, if too many would else need
// the chargers at once. It plays the visits that are to come, at the fleet's recent use.
func (m *Manager) spreadVisits(elapsed float64) {
	var running []*battery
	use := 0.0
	for _, b := range m.batteries {
		if b.inService() && !b.stranded && b.visit == nil {
			running = append(running, b)
			use += b.meter.drain(1, b.State.Velocity.Geom().Len()) / b.meter.drain(1, b.MaxSpeed.Most())
		}
	}
	if len(running) == 0 {
		return
	}
	m.pace += (use/float64(len(running)) - m.pace) * elapsed / paceMemory
	if !m.ordersMayCome || m.job.Objective == task.Travel || m.pace == 0 {
		return
	}
	lasts := func(b *battery) float64 {
		return (b.level - b.gaps[0].need + b.gaps[0].spent) / (m.pace * b.meter.drain(1, b.MaxSpeed.Most()))
	}
	slices.SortStableFunc(running, func(a, b *battery) int { return cmp.Compare(lasts(a), lasts(b)) })
	first := running[0]
	from, gain := first.gaps[0], m.worthwhile(first)
	arrives := from.seconds + first.wayToCharger(from.at).seconds
	anyFree := slices.ContainsFunc(first.usable, func(c *charger) bool {
		servesALowerOne := c.holder != nil && !c.holder.visit.firm && c.holder.level <= first.level
		return len(c.queue) == 0 && c.freeIn <= arrives && !servesALowerOne
	})
	betweenTasks := len(first.InHand) > 0 || len(first.Route) == 0
	if anyFree && betweenTasks && gain < first.full && m.wouldQueue(running, lasts) {
		m.bookFirm(first, gain)
	}
}

// wouldQueue reports whether some of the vehicles, in their order, would find no charger free by the time that they last.
func (m *Manager) wouldQueue(vehicles []*battery, lasts func(*battery) float64) bool {
	freeIn := map[*charger]float64{}
	for _, c := range m.supply.chargers {
		freeIn[c] = c.freeIn
	}
	for _, b := range vehicles {
		c := slices.MinFunc(b.usable, func(x, y *charger) int { return cmp.Compare(freeIn[x], freeIn[y]) })
		if freeIn[c]+changeover > lasts(b) {
			return true
		}
		freeIn[c] += changeover + max(b.chargeSeconds(0, leastGain), worthFactor*usualWay)
	}
	return false
}
