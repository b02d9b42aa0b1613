package coordinator

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// traffic is the coordinator's account of the fleet.
func (c *Coordinator) traffic(now float64) *messages.Traffic {
	t := c.term
	t.seq++
	m := &messages.Traffic{Order: messages.Order{Epoch: t.epoch, Seq: t.seq}, Vehicles: make([]messages.Progress, len(t.vehicles))}
	for v := range t.vehicles {
		l := &t.vehicles[v]
		outlook := t.ledger.Outlook(v)
		if outlook.Arrival > 0 {
			outlook.Arrival = max(0, outlook.Arrival-(now-t.planning.committed))
		} else if !t.ledger.Anchored(v) {
			outlook.Arrival = -1
		}
		m.Vehicles[v] = messages.Progress{Vehicle: l.spec.ID, WaitsFor: l.waitsFor, Task: outlook.Task, Arrival: outlook.Arrival, CutOff: outlook.CutOff}
		if l.removed {
			continue
		}
		if held := t.ledger.Held(v); len(held) > 0 && t.granting && (l.state == nil || c.progress(now, l).Stopped) {
			obstacle := messages.Obstruction{Forbidden: messages.ForbiddenOf(l.spec.ID, merged(held)), Reason: messages.Silent}
			if !l.silent(now) {
				obstacle.Reason = l.state.Status
			}
			m.Obstacles = append(m.Obstacles, obstacle)
		}
		for _, text := range c.alarms(now, l, outlook.CutOff) {
			m.Alarms = append(m.Alarms, messages.Alarm{Vehicle: l.spec.ID, Text: text})
		}
	}
	return m
}

func (c *Coordinator) alarms(now float64, l *link, cutOff bool) (texts []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			texts = append(texts, fmt.Sprintf(format, args...))
		}
	}
	const settling = 3 // s that a fleet may take to report after a start
	if now < c.term.began+settling && !c.term.granting {
		return nil
	}
	add(!l.accounted, "has not said where it stands: nothing moves until it does, or is declared removed")
	add(l.accounted && l.silent(now), "is silent: its region stays held")
	if l.silent(now) {
		return texts
	}
	add(l.state.Alarm != "", "%s", l.state.Alarm)
	add(l.state.Status == messages.Blind, "gets no odometry from its drive")
	add(l.state.Status == messages.Stalled && l.state.Alarm == "", "is stalled")
	add(now < l.twin, "has a second controller, which stands by")
	add(l.crowded != "", "stands in the region of %s", l.crowded)
	add(cutOff, "is cut off from its bay")
	return texts
}
