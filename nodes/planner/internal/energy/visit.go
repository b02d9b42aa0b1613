package energy

import (
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

const (
	// While orders keep coming, a firm visit lasts worthFactor times as long as the
	// ways to and from the charger, and adds at least leastGain.
	worthFactor, leastGain = 3.0, 0.2
	// usualWay is the seconds that those ways are taken to last at least.
	usualWay = 30.0
)

// visit is one vehicle's stay at a charger, from when it is booked.
type visit struct {
	firm     bool
	ordered  bool    // by an operator
	again    bool    // the last visit did not get it to a task, so this one fills the battery
	least    float64 // the level that it was booked for
	until    float64 // the level at which it is firm no longer
	bookedAt float64

	charger   *charger // nil until one is chosen
	grantedAt float64
	way       float64  // s that the trip there took by plan, when it was granted
	movedAt   float64  // when it last drove, or could not
	heldUpFor *charger // the last on the way to which it was held up

	// As of the last review: the level on arrival, and the seconds until the charging begins.
	arrival, start float64
}

// firmSeconds returns for how long the visit is still firm once the charging has begun.
func (b *battery) firmSeconds() float64 {
	if !b.visit.firm {
		return 0
	}
	return b.chargeSeconds(b.visit.arrival, b.visit.until)
}

// bookFirm has a vehicle charge up to a level at least, once its hands are empty.
func (m *Manager) bookFirm(b *battery, least float64) {
	if b.visit == nil {
		b.visit = &visit{bookedAt: m.job.Now, arrival: b.level}
	}
	b.visit.firm = true
	b.visit.least = min(max(least, b.visit.least), b.full)
	b.visit.until = b.visit.least
	b.planned = nil
}

func (b *battery) leaveCharger() {
	if b.granted() {
		b.visit.charger.holder = nil
	}
}

func (b *battery) endVisit() {
	b.leaveCharger()
	b.visit = nil
}

// worthwhile returns the level up to which a visit from the first gap pays for its ways.
func (m *Manager) worthwhile(b *battery) float64 {
	if m.threshold != nil {
		return m.threshold.To
	}
	if !m.ordersMayCome {
		return 0
	}
	from := b.gaps[0]
	way := b.wayToCharger(from.at)
	gain := max(leastGain, worthFactor*max(2*way.seconds, usualWay)*b.meter.chargeRate)
	return b.level - from.spent - b.drive(way) + gain
}

// wayToCharger returns the quickest trip from a point to a charger that the vehicle counts on.
func (b *battery) wayToCharger(from geom.Vec) (quickest trip) {
	for i, c := range nearest(b.usable, from) {
		if way := b.trip(from, c.At, true); i == 0 || way.seconds < quickest.seconds {
			quickest = way
		}
	}
	return quickest
}

// windingUp reports whether every task that will ever come has been begun.
func (m *Manager) windingUp() bool {
	tasks := &m.book.Tasks
	return !m.ordersMayCome && tasks.Doable() <= tasks.Counts.Running
}

// bookIfNeeded books the visits that there is no choice about.
func (m *Manager) bookIfNeeded(b *battery) {
	defer func() { b.refused = nil }()
	if b.mobile() && b.Held != nil && b.gaps[0].need > b.level+spare { // it has lost more than expected since its permit
		m.book.Withdraw(b.Assignee)
	}
	if !b.mobile() || b.visit != nil && b.visit.firm && b.visit.ordered == b.SentToCharge {
		return
	}
	if b.SentToCharge && !b.stranded {
		m.bookFirm(b, b.full)
		b.visit.ordered = true
		return
	}
	need := max(b.gaps[0].need, b.gaps[min(1, len(b.gaps)-1)].need)
	next := nextTask(b.Assignee)
	short := need > b.level || next != nil && b.refused == next
	if short && next != nil && m.barNext(b, next) {
		need = b.gaps[0].need
		short, next = need > b.level, nil
	}
	betweenTasks := next == nil || len(b.InHand) > 0 || b.refused == next
	low := m.threshold != nil && b.level < m.threshold.Below && betweenTasks && !m.windingUp()
	if !short && !low || b.stranded || !b.inService() || b.level >= b.full && len(b.InHand) == 0 && next == nil {
		return
	}
	least := max(m.worthwhile(b), b.level-b.gaps[0].spent+spare)
	if next != nil {
		least = max(least, b.needFromCharger(next.Task, true)+spare)
	}
	m.bookFirm(b, least)
	b.visit.again = b.unrewarded
}

// reviewVisit ends a visit that has served its purpose, and else fits it to the vehicle's route.
func (m *Manager) reviewVisit(b *battery) {
	if b.SentToCharge && (b.Availability == fleet.Removed || b.known && b.level >= b.full && len(b.InHand) == 0) {
		b.SendToCharge(false)
	}
	visit := b.visit
	if visit == nil {
		return
	}
	orderEnded := visit.ordered && !b.SentToCharge
	if !b.known || b.Availability == fleet.Broken || b.Availability == fleet.Removed || orderEnded {
		b.endVisit()
		return
	}
	if c := visit.charger; b.granted() {
		stillAChoice := slices.Contains(b.usable, c) && !b.stranded || slices.Contains(m.supply.choices(b, b.gaps[0]), c)
		if !stillAChoice || !b.mobile() && b.standsAt != c {
			b.leaveCharger()
		}
	}
	if visit.firm {
		m.reviewFirm(b)
	}
	topsUp := b.level < b.full && (b.stranded || m.inLull(b))
	wanted := b.granted() && b.inService() && b.idleFor() > 0 && (topsUp || b.bayTooFar())
	if !visit.firm && !wanted {
		b.endVisit()
	}
}

// reviewFirm finds up to which level it is useful to charge.
func (m *Manager) reviewFirm(b *battery) {
	visit := b.visit
	atCharger := b.granted() && b.standsAt == visit.charger
	if m.windingUp() && !visit.ordered {
		visit.least = 0
		if !atCharger && b.gaps[len(b.gaps)-1].need+spare/2 <= b.level {
			visit.firm = false
		}
	}
	visit.until = visit.least
	if visit.charger != nil {
		visit.until = max(visit.least, needOf(m.gapsFrom(b, b.forecastFrom(visit.charger.At)))+spare)
	}
	if visit.until = min(visit.until, b.full); visit.again {
		visit.until = b.full
	}
	b.unrewarded = b.unrewarded || atCharger
	if b.stranded || b.level >= visit.until && len(b.InHand) == 0 && (atCharger || b.level >= b.full) {
		visit.firm = false
	}
	if !visit.firm && b.level >= b.full {
		b.filledUp = nextTask(b.Assignee)
	}
}

// Order carries out an operator's order to charge.
func (m *Manager) Order(v *book.Assignee) (remark string, err error) {
	b := m.byVehicle[v.Index]
	switch {
	case b == nil:
		return "", fmt.Errorf("the scenario gives %s no battery", v.ID)
	case len(b.chargers) == 0:
		return "", errors.New("the site has no charger that " + v.ID + " can get to")
	case v.Service == messages.Removed:
		return "", fmt.Errorf("%s is off the floor: restore it first", v.ID)
	case v.Located() && v.State.Battery == nil:
		return "", fmt.Errorf("the drive of %s reports no level, so nobody could tell when it is full", v.ID)
	case b.known && b.level >= b.full && len(v.InHand) == 0:
		return "its battery is full already", nil
	case !b.mobile():
		remark = "it cannot drive now, and goes once it can"
	}
	// The operator may have mended a charger, and wants to see it tried.
	clear(b.shunUntil)
	for _, c := range b.chargers {
		c.faultAt -= retryAfter
	}
	b.gauge = gauge{}
	v.SendToCharge(true)
	return remark, nil
}
