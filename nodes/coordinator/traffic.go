package coordinator

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// faultShown is for how many seconds a failure of path planning stays an alarm.
const faultShown = 300

// traffic is the coordinator's account of the fleet.
func (c *Coordinator) traffic(now float64) *messages.Traffic {
	life := c.life
	m := &messages.Traffic{Order: life.nextOrder(), Features: messages.FeatureRemovals}
	life.noteBeat(now, m.Seq)
	for _, l := range life.links {
		var progress messages.Progress
		if l.isListed() {
			progress = c.outlook(now, l)
			m.Vehicles = append(m.Vehicles, progress)
		} else {
			m.Unlisted = append(m.Unlisted, l.id)
		}
		// Until the store is vouched for, a word that it may hold has no outcome yet.
		undecided := l.outcome == messages.RemovalVoid && c.starting(now)
		if l.word != nil && !undecided {
			m.Removals = append(m.Removals, messages.RemovalOutcome{Removal: *l.word, Outcome: l.outcome})
		}
		if c.needsConfirming(l) && now > life.lastJoined+settling {
			text := "was removed before the other vehicles' controllers started: nothing moves until you remove it again, or restore it"
			m.Alarms = append(m.Alarms, messages.Alarm{Vehicle: l.id, Text: text})
		}
		if l.gone() {
			continue
		}
		if obstacle, found := c.obstruction(now, l); found {
			m.Obstacles = append(m.Obstacles, obstacle)
		}
		for _, text := range c.alarms(now, l, &progress) {
			m.Alarms = append(m.Alarms, messages.Alarm{Vehicle: l.id, Text: text})
		}
	}
	if !c.floorKnown() && now >= life.began+settling {
		m.Alarms = append(m.Alarms, messages.Alarm{Text: "nothing moves until the planner has said which areas are closed: start it"})
	}
	if p := &life.planning; p.fault != "" && now < p.faultAt+faultShown {
		text := fmt.Sprintf("path planning has failed, and all paths were planned anew; please report this: %.500q", p.fault)
		m.Alarms = append(m.Alarms, messages.Alarm{Text: text})
	}
	return m
}

// starting reports whether the fleet is still within its time to report after a start.
func (c *Coordinator) starting(now float64) bool {
	return now < c.life.began+settling && !(c.life.granting && c.life.established)
}

func (c *Coordinator) outlook(now float64, l *link) messages.Progress {
	life := c.life
	outlook := life.ledger.Outlook(l.index)
	if outlook.Arrival > 0 {
		outlook.Arrival = max(0, outlook.Arrival-(now-life.planning.committed))
	} else if !life.ledger.Anchored(l.index) {
		outlook.Arrival = -1
	}
	m := messages.Progress{Vehicle: l.id, WaitsFor: l.waitsFor, Task: outlook.Task, Arrival: outlook.Arrival, CutOff: outlook.CutOff}
	m.Reason = c.whyStanding(now, l, &m)
	if m.Reason == "" || l.stirred < life.began {
		l.stirred = now
	}
	return m
}

// obstruction returns the space of a vehicle that traffic must go round.
func (c *Coordinator) obstruction(now float64, l *link) (obstacle messages.Obstruction, found bool) {
	held := c.held(l)
	switch {
	case len(held) == 0 || !c.life.granting:
		return obstacle, false
	case !l.isListed():
		obstacle.Reason = messages.Unlisted
	case l.silent(now):
		obstacle.Reason = messages.Silent
	default:
		obstacle.Reason = l.state.Status
	}
	if l.isListed() && l.state != nil && !c.progress(now, l).Stopped {
		return obstacle, false
	}
	obstacle.Forbidden = messages.ForbiddenOf(l.id, merged(held))
	return obstacle, true
}

func (c *Coordinator) alarms(now float64, l *link, progress *messages.Progress) (texts []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			texts = append(texts, fmt.Sprintf(format, args...))
		}
	}
	life := c.life
	if c.starting(now) {
		return nil
	}
	switch {
	case !l.isListed() && l.onFloor:
		add(true, "is on the floor, but not in the edge's scenario: list it there, or carry it off and remove it")
	case !l.isListed():
		add(true, "has a controller, but is not in the edge's scenario: check the controller's --vehicle")
		return texts
	}
	if l.outcome == messages.RemovalVoid {
		add(l.sign != nil, "was removed, but has reported a position since: restore it, or remove it again once it is off the floor")
		add(l.sign == nil, "was removed before the coordinator started: remove it again if it is still off the floor")
	}
	const unaccounted = "has not said where it stands%s: nothing moves until it does, or is declared removed"
	if life.distrust != "" {
		add(!l.accounted && !life.granting, unaccounted, ", and the store "+life.distrust)
	} else {
		add(!l.accounted && !life.granting, unaccounted, "")
	}
	if !l.isListed() {
		return texts
	}
	add(l.accounted && l.silent(now), "is silent: its region stays held")
	if l.silent(now) {
		return texts
	}
	add(l.state.Alarm != "", "%s", l.state.Alarm)
	add(l.state.Status == messages.Blind, "gets no odometry from its drive")
	add(l.state.Status == messages.Stalled && l.state.Alarm == "", "is stalled")
	add(now < l.twin, "has a second controller, which stands by")
	add(l.crowded != "", "stands in the region of %s", l.crowded)
	add(progress.CutOff, "is cut off from its bay")
	add(len(texts) == 0 && c.standsTooLong(now, l), "has stood for over a minute: it %s", progress.Reason)
	return texts
}
