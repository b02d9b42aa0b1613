package coordinator

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// faultShown is for how many seconds a failure of path planning stays an alarm.
const faultShown = 300

// reporter tells how a life and its vehicles are getting on.
type reporter struct{ life *life }

// heartbeat is the coordinator's account of the fleet.
func (r reporter) heartbeat(now float64) *messages.Traffic {
	life := r.life
	m := &messages.Traffic{Order: life.nextOrder(), Features: messages.FeatureRemovals | messages.FeatureStops}
	life.noteBeat(now, m.Seq)
	for _, p := range life.participants {
		var progress messages.Progress
		if p.isListed() {
			progress = r.forecast(now, p)
			m.Vehicles = append(m.Vehicles, progress)
		} else {
			m.Unlisted = append(m.Unlisted, p.id)
		}
		// Until the store is vouched for, a word that it may hold has no outcome yet.
		undecided := p.outcome == messages.RemovalVoid && r.starting(now)
		if p.word != nil && !undecided {
			m.Removals = append(m.Removals, messages.RemovalOutcome{Removal: *p.word, Outcome: p.outcome})
		}
		if life.needsConfirming(p) && now > life.lastJoined+settling {
			text := "was removed before the other vehicles' controllers started: nothing moves until you remove it again, or restore it"
			m.Alarms = append(m.Alarms, messages.Alarm{Vehicle: p.id, Text: text})
		}
		if p.gone() {
			continue
		}
		if obstacle, found := r.obstruction(now, p); found {
			m.Obstacles = append(m.Obstacles, obstacle)
		}
		for _, text := range r.alarms(now, p, &progress) {
			m.Alarms = append(m.Alarms, messages.Alarm{Vehicle: p.id, Text: text})
		}
	}
	life.devices.report(now, m)
	if !life.floorKnown() && now >= life.began+settling {
		m.Alarms = append(m.Alarms, messages.Alarm{Text: "nothing moves until the planner has said which areas are closed: start it"})
	}
	if job := &life.planning; job.fault != "" && now < job.faultAt+faultShown {
		text := fmt.Sprintf("path planning has failed, and all paths were planned anew; please report this: %.500q", job.fault)
		m.Alarms = append(m.Alarms, messages.Alarm{Text: text})
	}
	return m
}

// starting reports whether the fleet is still within its time to report after a start.
func (r reporter) starting(now float64) bool {
	return now < r.life.began+settling && !(r.life.granting && r.life.established)
}

func (r reporter) forecast(now float64, p *participant) messages.Progress {
	life := r.life
	forecast := life.ledger.Forecast(p.index)
	if forecast.Arrival > 0 {
		forecast.Arrival = max(0, forecast.Arrival-(now-life.planning.committed))
	} else if !life.ledger.Anchored(p.index) {
		forecast.Arrival = -1
	}
	m := messages.Progress{Vehicle: p.id, WaitsFor: p.waitsFor, Task: forecast.Task, Arrival: forecast.Arrival, CutOff: forecast.CutOff}
	if at := life.ledger.ParkedAt(p.index); at != nil {
		m.Place = at.ID
	}
	m.Reason = r.whyStanding(now, p, &m)
	if m.Reason == "" || p.stirred < life.began {
		p.stirred = now
	}
	return m
}

// obstruction returns the space of a vehicle that traffic must go round.
func (r reporter) obstruction(now float64, p *participant) (obstacle messages.Obstruction, found bool) {
	held := r.life.held(p)
	switch {
	case len(held) == 0 || !r.life.granting:
		return obstacle, false
	case !p.isListed():
		obstacle.Reason = messages.Unlisted
	case p.silent(now):
		obstacle.Reason = messages.Silent
	default:
		obstacle.Reason = p.state.Status
	}
	if p.isListed() && p.state != nil && !r.life.progress(now, p).Stopped {
		return obstacle, false
	}
	obstacle.Forbidden = messages.ForbiddenOf(p.id, merged(held))
	return obstacle, true
}

func (r reporter) alarms(now float64, p *participant, progress *messages.Progress) (texts []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			texts = append(texts, fmt.Sprintf(format, args...))
		}
	}
	life := r.life
	if r.starting(now) {
		return nil
	}
	switch {
	case !p.isListed() && p.onFloor:
		add(true, "is on the floor, but not in the edge's scenario: list it there, or carry it off and remove it")
	case !p.isListed():
		add(true, "has a controller, but is not in the edge's scenario: check the controller's --vehicle")
		return texts
	}
	if p.outcome == messages.RemovalVoid {
		add(p.sign != nil, "was removed, but has reported a position since: restore it, or remove it again once it is off the floor")
		add(p.sign == nil, "was removed before the coordinator started: remove it again if it is still off the floor")
	}
	const unaccounted = "has not said where it stands%s: nothing moves until it does, or is declared removed"
	if life.distrust != "" {
		add(!p.accounted && !life.granting, unaccounted, ", and the store "+life.distrust)
	} else {
		add(!p.accounted && !life.granting, unaccounted, "")
	}
	if !p.isListed() {
		return texts
	}
	add(p.accounted && p.silent(now), "is silent: its region stays held")
	if p.silent(now) {
		return texts
	}
	add(p.state.Alarm != "", "%s", p.state.Alarm)
	add(p.state.Status == messages.Blind, "gets no odometry from its drive")
	add(p.state.Status == messages.Stalled && p.state.Alarm == "", "is stalled")
	add(p.lacks() != 0, "%s", p.outdated())
	add(now < p.twin, "has a second controller, which stands by")
	add(p.crowded != "", "stands in the region of %s", p.crowded)
	add(progress.CutOff, "%s", p.cutOffText())
	add(len(texts) == 0 && r.standsTooLong(now, p), "has stood for over a minute: it %s", progress.Reason)
	return texts
}
