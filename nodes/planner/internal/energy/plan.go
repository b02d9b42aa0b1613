package energy

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

const (
	// horizon is how many tasks of a route are looked at, and exactGaps after how many of them a guess will do.
	horizon, exactGaps = 40, 1
	// delayPrice is what it costs to charge a second later, under any objective but the lead time.
	// An early stop leaves time to share the work out again, and to get over a surprise.
	delayPrice = 0.02
)

// gap is a point of a route at which the vehicle has nothing in hand, and so could go to charge.
// The first is where its tasks in hand end.
type gap struct {
	at      geom.Vec
	seconds float64   // from now
	spent   float64   // until then
	need    float64   // the level that it must have now to get here, and then to a charger
	next    *geom.Vec // where it goes from here; nil for nowhere
}

// plannedStop is a visit that lies further on in a route.
type plannedStop struct {
	charger                *charger
	gap                    int
	start, seconds, latest float64
	until                  float64
}

func (m *Manager) lookAhead(b *battery) {
	b.planned = nil
	if !b.known {
		return
	}
	f := b.forecastFrom(b.anchor)
	f.follow(nil)
	b.gaps = m.gapsFrom(b, f)
	if len(b.InHand) > 0 {
		b.filledUp, b.unrewarded = nil, false
	}
	if b.idleFor() <= 0 {
		b.busyAt = m.job.Now
	}
}

// gapsFrom goes on through the tasks of the route that are not in hand, one after the other, and then to the bay.
func (m *Manager) gapsFrom(b *battery, f forecast) []gap {
	gaps := m.laterGaps(b, f)
	// A vehicle on the move needs new searches all the time. They are saved while it can get to a charger by way of its next gap.
	if len(b.InHand) == 0 && len(gaps) > 1 && gaps[1].need <= b.level {
		gaps[0].need = gaps[1].need
	} else {
		gaps[0].need = f.need()
	}
	return gaps
}

// laterGaps is gapsFrom without the need of the first.
func (m *Manager) laterGaps(b *battery, f forecast) []gap {
	gaps := []gap{{at: f.at, seconds: f.seconds, spent: f.spent}}
	enter := func() { gaps = append(gaps, gap{at: f.at, seconds: f.seconds, spent: f.spent, need: f.need()}) }
	for _, s := range b.Route {
		if s.Index > 0 || s.Task.InHand() || slices.Contains(m.BarOn(s.Task).Vehicles, b.Index) && len(gaps) > 1 {
			continue
		}
		if len(gaps) > horizon {
			return gaps
		}
		gaps[len(gaps)-1].next = &s.Definition().At
		f.exact = len(gaps) <= exactGaps
		f.do(s.Task.Task, true)
		enter()
	}
	if !b.SharesParking && !b.bayTooFar() {
		gaps[len(gaps)-1].next = &b.Bay
		f.exact = len(gaps) <= exactGaps
		f.goTo(b.Bay)
		enter()
	}
	return gaps
}

func needOf(gaps []gap) (most float64) {
	for _, g := range gaps {
		most = max(most, g.need)
	}
	return most
}

// lastChance returns the last gap up to which the battery lasts, or -1 if it lasts for all.
func (b *battery) lastChance() int {
	short := slices.IndexFunc(b.gaps, func(g gap) bool { return g.need > b.level })
	if short < 0 {
		return -1
	}
	return max(short-1, 0)
}

// slot is a time for which a charger is spoken for, in seconds from now.
type slot struct{ from, to float64 }

// timetable has the slots of each charger, in order.
type timetable map[*charger][]slot

// soonest returns the first time from an arrival on at which a charger is free for so many seconds.
func (t timetable) soonest(c *charger, arrival, seconds float64) float64 {
	start := max(arrival, c.freeIn)
	for _, taken := range t[c] {
		if start+seconds+handover > taken.from && start < taken.to {
			start = taken.to
		}
	}
	return start
}

func (t timetable) take(c *charger, start, seconds float64) {
	t[c] = append(t[c], slot{start, start + seconds + handover})
	slices.SortFunc(t[c], func(a, b slot) int { return cmp.Compare(a.from, b.from) })
}

// planStops finds the next visit of each vehicle whose battery will not last for its route,
// the most pressing first. A visit is booked once nothing but the tasks in hand comes before it.
func (m *Manager) planStops() {
	var short []*battery
	for _, b := range m.batteries {
		if b.inService() && !b.stranded && (b.visit == nil || !b.visit.firm) && b.lastChance() > 0 {
			short = append(short, b)
		}
	}
	slices.SortStableFunc(short, func(a, b *battery) int {
		return cmp.Compare(a.gaps[a.lastChance()].seconds, b.gaps[b.lastChance()].seconds)
	})
	slots := timetable{}
	for _, b := range short {
		stop := m.bestStop(b, slots)
		if stop == nil {
			continue
		}
		slots.take(stop.charger, stop.start, stop.seconds)
		if b.planned = stop; stop.gap == 0 {
			// The scheduler may now give some of its tasks to others. Half is firm, or it might turn round at once.
			m.bookFirm(b, max(m.worthwhile(b), stop.until-stop.seconds*b.meter.chargeRate/2))
			if !b.granted() {
				b.visit.charger = stop.charger
			}
		}
	}
}

// bestStop returns where in its route, and at which charger, a visit costs a vehicle least.
func (m *Manager) bestStop(b *battery, slots timetable) (best *plannedStop) {
	last, need, least := b.lastChance(), needOf(b.gaps), math.Inf(1)
	for i, g := range b.gaps[:last+1] {
		for _, c := range m.supply.choices(b, g) {
			in, out, direct := b.trip(g.at, c.At, false), b.trip(c.At, *g.next, false), b.trip(g.at, *g.next, false)
			arrival := b.level - g.spent - b.drive(in)
			wanted := need - g.spent - b.drive(direct) + b.drive(out) + spare
			until := min(wanted, b.full)
			pointless := until-arrival < b.drive(in)+b.drive(out)-b.drive(direct)+spare
			if arrival < b.leastOnArrival() || pointless && i < last {
				continue
			}
			seconds := b.chargeSeconds(arrival, until)
			start := slots.soonest(c, g.seconds+in.seconds, seconds)
			detour := in.seconds + out.seconds - direct.seconds
			cost := start - g.seconds - in.seconds + detour
			if m.job.Objective == task.LeadTime { // each task behind the stop waits for it
				cost += (cost + seconds) * float64(len(b.gaps)-1-i)
			} else {
				cost += delayPrice * start
			}
			if wanted > until { // it must come again, and the sooner the fuller it comes now
				usable := b.full - b.Battery.Reserve
				cost += max(detour, usualWay) * (1 + 2*(arrival-b.Battery.Reserve)/usable)
			}
			if cost < least {
				least = cost
				best = &plannedStop{charger: c, gap: i, start: start, seconds: seconds, until: until, latest: max(start, b.gaps[last].seconds+in.seconds)}
			}
		}
	}
	return best
}
