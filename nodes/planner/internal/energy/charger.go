package energy

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

const (
	// plugPatience is for how many seconds a vehicle may stand at a charger before it must be charging.
	plugPatience = 30.0
	// leastRise is by how much its level must rise in that time and in that which expectedRise should take.
	leastRise, expectedRise = 0.009, 0.04
	// retryAfter is the seconds after which a charger that failed is tried again.
	retryAfter = 600.0
	// fullMemory is for how many seconds a battery counts as full at the level where it stopped charging.
	fullMemory = 3600.0
	// A vehicle gives a charger up if it is not there after wayPatience seconds, and lateFactor times
	// its trip. It may try again wayPause seconds later.
	wayPatience, lateFactor, wayPause = 300.0, 3, 60.0
	// standPatience is for how many seconds it may stand on its way there before it looks for another.
	standPatience = 20.0
	// nearTasks is how many open tasks show whether a charger is wanted as a station.
	nearTasks = 100
)

// charger is a resource that one vehicle holds at a time.
type charger struct {
	*site.Place
	private bool // it is a vehicle's bay

	holder    *battery
	queue     []*battery
	freeIn    float64        // s until the holder and the queue are through
	occupant  *fleet.Vehicle // one that stands there and cannot leave
	isStation bool           // a task has a stop there, for which traffic would move a charging vehicle off

	fault   string // empty while it works
	faultAt float64
}

// supply is the site's chargers: which of them work, and which each vehicle can count on.
type supply struct {
	job       *job.Job
	floor     *floor.Floor
	book      *book.Book
	atlas     *roadmap.Atlas
	batteries []*battery
	chargers  []*charger

	pastAll, pastWrecks *roadmap.Cut  // nil with no such blocks
	blocks              *floor.Blocks // from which those were made
}

// review brings that up to date, so many seconds after the last time.
func (s *supply) review(elapsed float64) {
	s.watchBlocks()
	s.findStations()
	s.watchChargers(elapsed)
	for _, b := range s.batteries {
		s.findUsable(b)
	}
}

func (s *supply) listChargers() {
	byID := map[string]*charger{}
	for i := range s.atlas.Site.Places {
		if p := &s.atlas.Site.Places[i]; p.Charger {
			byID[p.ID] = &charger{Place: p}
			s.chargers = append(s.chargers, byID[p.ID])
		}
	}
	sharers := 0
	for _, b := range s.batteries {
		hasOwn := false
		for _, p := range s.atlas.Chargers(b.Index) {
			c := byID[p.ID]
			b.chargers = append(b.chargers, c)
			if !b.SharesParking && p.At.Dist(b.Bay) <= b.Tolerance {
				c.private, hasOwn = true, true
			}
		}
		if !hasOwn {
			sharers++
		}
	}
	for _, b := range s.batteries {
		b.usable = b.chargers
		// Each vehicle looks to its nearest chargers, which serve their share of the fleet.
		b.crowd = max(1, sharers*nearChargers/max(len(b.chargers), nearChargers))
		b.byWayOfBay = len(s.atlas.Vehicles) > 1 && len(s.atlas.Site.Lanes)+len(s.atlas.Site.Zones) > 0
		for _, c := range nearest(b.chargers, b.Bay) {
			if !s.atlas.Directed(b.Index) {
				break
			}
			if there, back := b.trip(b.Bay, c.At, true), b.trip(c.At, b.Bay, true); there.metres+back.metres > b.lap.metres {
				b.lap = trip{there.seconds + back.seconds, there.metres + back.metres}
			}
		}
	}
}

// findStations marks the chargers that the open tasks use as stations.
func (s *supply) findStations() {
	for _, c := range s.chargers {
		c.isStation = false
	}
	open, reach := s.book.Tasks.Open, s.batteries[0].Reach()
	for _, t := range open[:min(len(open), nearTasks)] {
		if t.Ended() {
			continue
		}
		for _, stop := range t.Remaining() {
			for _, c := range s.chargers {
				c.isStation = c.isStation || !c.private && stop.Definition().At.Dist(c.At) < 2*reach
			}
		}
	}
}

// watchChargers notes who stands where, and whether that has any effect.
func (s *supply) watchChargers(elapsed float64) {
	for _, c := range s.chargers {
		c.occupant = nil
	}
	for _, v := range s.book.Assignees {
		if mobile(v.Vehicle) || !v.Located() || v.Availability == fleet.Removed {
			continue
		}
		for _, c := range s.chargers {
			if v.Position().Dist(c.At) < 2*v.Reach() {
				c.occupant = v.Vehicle
			}
		}
	}
	for _, b := range s.batteries {
		was := b.standsAt
		b.standsAt = nil
		if i := slices.IndexFunc(b.chargers, func(c *charger) bool { return b.Near(c.At) }); i >= 0 && b.known && !b.Driving() {
			b.standsAt = b.chargers[i]
		}
		if c := b.standsAt; c != nil && !b.Unheard() {
			if c != was {
				b.gauge = gauge{}
			}
			s.watchLevel(b, c, elapsed)
		} else {
			b.gauge = gauge{}
			s.watchWay(b)
		}
		if b.level > b.full+spare || s.job.Now > b.fullAt+fullMemory {
			b.full = fullLevel
		}
	}
}

// gauge is the watch on a vehicle that stands at a charger.
type gauge struct {
	started       bool
	level, roseAt float64 // the last level that counted as a rise, and when it came
	pluggedAt     float64 // when the drive last said that it charges
	risen, failed bool
}

func (s *supply) watchLevel(b *battery, c *charger, elapsed float64) {
	g, now := &b.gauge, s.job.Now
	meantToCharge := b.granted() && b.visit.charger == c && b.State.Status == messages.Idle
	if !g.started {
		*g = gauge{started: b.FollowsLatestRoute(), level: b.level, roseAt: now, pluggedAt: now}
		return
	}
	if b.State.Battery.Charging || !b.State.Features.Has(messages.FeatureCharging) && g.risen && !g.failed && b.level < b.full {
		s.job.CountCharging(c.ID, job.ChargerTotal{Seconds: elapsed})
	}
	if b.State.Battery.Charging || !b.State.Features.Has(messages.FeatureCharging) || !meantToCharge {
		g.pluggedAt = now
	}
	g.level = min(g.level, b.level)
	if b.level >= g.level+leastRise {
		s.noteRise(b, c)
	} else if !meantToCharge || b.level >= b.full {
		g.roseAt = now
	}
	unplugged := now > g.pluggedAt+plugPatience
	stagnant := now > g.roseAt+plugPatience+b.chargeSeconds(0, expectedRise)
	switch {
	case g.failed || !unplugged && !stagnant:
	case b.level >= taperLevel:
		b.full, b.fullAt = b.level, now
	default:
		g.failed = true
		b.failures++
		b.shunUntil[c] = now + retryAfter
		c.fault, c.faultAt = fmt.Sprintf("%s stood at it, and its level did not rise", b.ID), now
		s.job.Out.Note("charger %s does not charge: %s", c.ID, c.fault)
	}
}

func (s *supply) noteRise(b *battery, c *charger) {
	countedBefore := b.foundThere && s.job.Chargers[c.ID].Visits > 0
	if !b.gauge.risen && !countedBefore {
		s.job.CountCharging(c.ID, job.ChargerTotal{Visits: 1})
	}
	b.gauge = gauge{started: true, level: b.level, roseAt: s.job.Now, pluggedAt: s.job.Now, risen: true}
	delete(b.shunUntil, c)
	b.failures = 0
	if c.fault != "" {
		c.fault = ""
		s.job.Out.Note("charger %s works again", c.ID)
		for _, other := range s.batteries {
			if other.failures == 1 { // with more, its own contacts are the likelier cause
				delete(other.shunUntil, c)
			}
		}
	}
}

// watchWay has a vehicle that does not get to its charger, or is not likely to, try another, so that it keeps no one else waiting.
func (s *supply) watchWay(b *battery) {
	if !b.granted() {
		return
	}
	visit := b.visit
	if b.State == nil || b.State.Stopped() || b.Unheard() {
		visit.grantedAt, visit.movedAt = s.job.Now, s.job.Now
	}
	if b.Driving() {
		visit.movedAt = s.job.Now
	}
	if s.job.Now > visit.grantedAt+wayPatience+lateFactor*visit.way {
		b.shunUntil[visit.charger] = s.job.Now + wayPause
		s.job.Out.Note("%s does not get to charger %s", b.ID, visit.charger.ID)
	} else if heldUp := visit.charger.isStation || s.job.Now > visit.movedAt+standPatience; heldUp && len(b.usable) > 1 && visit.firm {
		visit.heldUpFor = visit.charger
		b.leaveCharger()
	}
}

// watchBlocks follows what is in the vehicles' way.
func (s *supply) watchBlocks() {
	cut := func(blocks []roadmap.Block) *roadmap.Cut {
		if len(blocks) == 0 {
			return nil
		}
		return s.atlas.Cut(blocks)
	}
	if blocks := s.floor.Blocks; blocks != s.blocks {
		s.blocks, s.pastAll, s.pastWrecks = blocks, cut(blocks.All), cut(blocks.Broken)
	}
}

// reaches reports whether nothing that will stay keeps a vehicle from a charger.
func (s *supply) reaches(b *battery, c *charger) bool {
	return (c.occupant == nil || c.occupant == b.Vehicle) && b.getsPast(s.pastAll, c)
}

// getsPast reports whether the vehicle has a way to a charger, given some blocks or none.
func (b *battery) getsPast(cut *roadmap.Cut, c *charger) bool {
	if cut == nil || b.standsAt == c {
		return true
	}
	open, _ := cut.Between(b.Index, b.Position(), c.At)
	return open
}

func (b *battery) shuns(c *charger) bool {
	until, failed := b.shunUntil[c]
	return failed && b.job.Now < until
}

// findUsable decides which chargers a vehicle counts on. One that has failed another
// vehicle comes last, but is not ruled out: the fault may have been that vehicle's.
func (s *supply) findUsable(b *battery) {
	var working, suspect []*charger
	for _, c := range b.chargers {
		switch {
		case b.shuns(c), !s.reaches(b, c):
		case c.fault == "":
			working = append(working, c)
		default:
			suspect = append(suspect, c)
		}
	}
	b.usable, b.suspect, b.stranded = working, suspect, false
	if len(working) == 0 {
		b.usable, b.suspect = suspect, nil
	}
	if len(b.usable) == 0 {
		b.usable, b.stranded = b.chargers, true
	}
	b.cutOff = b.stranded && !slices.ContainsFunc(b.chargers, func(c *charger) bool {
		return (c.occupant == nil || c.occupant.Availability != fleet.Broken) && b.getsPast(s.pastWrecks, c)
	})
}

// choices returns the chargers that a vehicle may make for from a point, where it has
// a level. It gives one that has failed another try only if it could go on from there.
func (s *supply) choices(b *battery, from gap) []*charger {
	if b.stranded { // it waits where it will notice that the power is back
		return slices.DeleteFunc(slices.Clone(b.chargers), func(c *charger) bool { return c.fault == "" || !s.reaches(b, c) })
	}
	choices := slices.Clone(nearest(b.usable, from.at))
	for _, c := range b.suspect {
		arrival := b.level - from.spent - b.drive(b.trip(from.at, c.At, false))
		if s.job.Now > c.faultAt+retryAfter && arrival > b.floorAt(c.At, true)+b.meter.drain(2*plugPatience, 0) {
			choices = append(choices, c)
		}
	}
	return choices
}
