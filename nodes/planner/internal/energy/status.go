package energy

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

// Account returns a vehicle's part of the status, or nil if its drive reports no level.
func (m *Manager) Account(v *book.Assignee) *messages.Energy {
	if v.State == nil || v.State.Battery == nil || v.Service == messages.Removed {
		return nil
	}
	account := &messages.Energy{Level: v.State.Battery.Level}
	b := m.byVehicle[v.Index]
	if b == nil {
		return account
	}
	account.Reserve = b.Battery.Reserve
	account.Runtime, account.Range, account.ChargeTime = lasting(b.meter.perSecond), lasting(b.meter.perMetre), lasting(b.meter.chargeRate)
	if b.standsAt != nil && v.State.Battery.Charging {
		account.Step, account.Charger = messages.ChargeRunning, b.standsAt.ID
	}
	if visit := b.visit; visit != nil && visit.charger != nil {
		account.Step, account.Charger = b.step(), visit.charger.ID
		if visit.firm {
			account.Until = visit.until
		}
	}
	return account
}

// lasting turns a rate into how much of it a whole battery takes, or 0 for no end.
func lasting(rate float64) float64 {
	const longest = 1e12
	if rate < 1/longest {
		return 0
	}
	return 1 / rate
}

func (b *battery) step() string {
	switch {
	case len(b.InHand) > 0:
		return messages.ChargeDue
	case !b.granted():
		return messages.ChargeQueued
	case b.standsAt != b.visit.charger:
		return messages.ChargeOnWay
	}
	return messages.ChargeRunning
}

// Chargers returns the chargers' part of the status.
func (m *Manager) Chargers() (uses []messages.ChargerUse) {
	for _, c := range m.supply.chargers {
		total := m.job.Chargers[c.ID]
		use := messages.ChargerUse{ID: c.ID, Fault: c.fault, Seconds: total.Seconds, Visits: total.Visits}
		if c.holder != nil {
			use.Vehicle = c.holder.ID
		} else if i := slices.IndexFunc(m.batteries, func(b *battery) bool { return b.standsAt == c }); i >= 0 {
			use.Vehicle = m.batteries[i].ID
		}
		for _, b := range c.queue {
			use.Queue = append(use.Queue, b.ID)
		}
		uses = append(uses, use)
	}
	return uses
}

// Alarms names the chargers that do not charge, and the batteries that need a person.
func (m *Manager) Alarms() (alarms []messages.Alarm) {
	for _, c := range m.supply.chargers {
		if c.fault != "" {
			text := fmt.Sprintf("charger %s does not charge, and is avoided: %s; once it is mended, `takt vehicle charge ID` has it tried again", c.ID, c.fault)
			alarms = append(alarms, messages.Alarm{Text: text})
		}
	}
	for _, b := range m.batteries {
		if text := b.alarm(); text != "" {
			alarms = append(alarms, messages.Alarm{Vehicle: b.ID, Text: text})
		}
	}
	return alarms
}

// alarm has no level in its text, or each percent would be a new alarm.
func (b *battery) alarm() string {
	if !b.known || len(b.gaps) == 0 || b.Service == messages.Removed || b.level == 0 {
		return ""
	}
	low := b.level < b.gaps[0].need
	switch {
	case b.bayTooFar():
		return "a full battery would not get it to its bay and back to a charger, so it rests at the charger: give it a nearer bay"
	case b.State.Battery.Charging:
	case b.level < b.Battery.Reserve:
		return "its battery is below its reserve of " + percent(b.Battery.Reserve)
	case b.stranded && len(b.chargers) == 0 && low:
		return "its battery is low, and the site has no charger for it"
	case b.stranded && len(b.chargers) > 0 && (low || b.SentToCharge):
		return "it must charge, and no charger works or can be reached"
	case low && b.visit == nil && b.Service == messages.OutOfService:
		return fmt.Sprintf("its battery is low, and it is out of service: type `takt vehicle charge %s`", b.ID)
	}
	return ""
}

// Wait says why a vehicle's battery keeps it from its next task, or returns "".
func (m *Manager) Wait(v *book.Assignee) string {
	b := m.byVehicle[v.Index]
	if b == nil || b.visit == nil || !b.visit.firm || len(v.InHand) > 0 || b.visit.charger == nil {
		return ""
	}
	c := b.visit.charger
	switch b.step() {
	case messages.ChargeQueued:
		return fmt.Sprintf("%s must charge first, and waits for its turn at %s", b.ID, c.ID)
	case messages.ChargeOnWay:
		return fmt.Sprintf("%s must charge first, and is on its way to %s", b.ID, c.ID)
	}
	return fmt.Sprintf("%s charges at %s, up to %s", b.ID, c.ID, percent(b.visit.until))
}

// AnyCharging reports whether a vehicle is being made fit for work.
func (m *Manager) AnyCharging() bool {
	return slices.ContainsFunc(m.batteries, func(b *battery) bool {
		return b.visit != nil && b.visit.firm && b.gauge.risen && !b.gauge.failed
	})
}

// DelaysEnd reports whether a vehicle has yet to go home from a charger. If orders may
// come, it stays there instead, and counts as at rest.
func (m *Manager) DelaysEnd(v *book.Assignee) bool {
	b := m.byVehicle[v.Index]
	if b == nil || b.visit == nil || !b.mobile() || m.ordersMayCome {
		return false
	}
	return !b.stranded && !v.SharesParking && !v.Near(v.Bay) && !b.bayTooFar()
}

// OutCharging reports whether a vehicle has been to a charger, or on its way there, since the job ended.
func (m *Manager) OutCharging(v *book.Assignee) bool {
	b := m.byVehicle[v.Index]
	return b != nil && b.visitedAt > m.runningAt
}
