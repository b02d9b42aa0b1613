package energy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

const (
	// barLife is after how many seconds a bar is judged anew, since consumption and chargers change.
	barLife = 10.0
	// proofLife is the same for a vehicle that has tried. It may only have been held up on its way.
	proofLife = 300.0
	// nearlyAll is the share of a battery from which a task may take too much for that alone.
	nearlyAll = 0.8
)

// Bar keeps a task from the vehicles whose batteries it would drain, however they charged.
type Bar struct {
	Vehicles []int
	Blockage book.Blockage // for when no other vehicle can do it

	judged float64
}

// BarOn returns the bar on a task. Most have none, and get the zero Bar.
func (m *Manager) BarOn(t *book.Task) Bar {
	if bar := m.bars[t]; bar != nil {
		return *bar
	}
	return Bar{}
}

// CheckTask returns why no vehicle that may do a task could do it on a full battery, or nil.
func (m *Manager) CheckTask(t *task.Task) error {
	var best *battery
	least := math.Inf(1)
	for i, v := range m.book.Assignees {
		if _, allowed := t.WorkFor(v.Spec); !allowed {
			continue
		}
		b := m.byVehicle[i]
		if b == nil || b.Located() && !b.known {
			return nil
		}
		need := b.needAtBest(t)
		if need <= fullLevel {
			return nil
		}
		if need < least {
			best, least = b, need
		}
	}
	if best == nil {
		return nil
	}
	return errors.New(tooMuch(best, least))
}

// needAtBest is needFromCharger as if all the vehicle's chargers worked.
func (b *battery) needAtBest(t *task.Task) float64 {
	atBest := *b
	atBest.usable = b.chargers
	return atBest.needFromCharger(t, false)
}

func tooMuch(b *battery, need float64) string {
	return fmt.Sprintf("no vehicle could do it on a full battery: %s would need %s, with its reserve and the ways from and to a charger", b.ID, percent(need))
}

// exceeds reports whether a task takes more than the vehicle has, and more than it can get.
func (b *battery) exceeds(t *book.Task) bool {
	if !b.known || !b.stranded && b.needFromCharger(t.Task, true) <= b.full {
		return false
	}
	f := b.forecastFrom(b.anchor)
	f.follow(nil)
	f.do(t.Task, true)
	return f.need() > b.level
}

func (m *Manager) reviewBars() {
	for _, t := range m.book.Tasks.Open {
		if len(m.bars) == 0 {
			return
		}
		if bar := m.bars[t]; bar != nil && !t.Ended() && !t.InHand() && m.job.Now >= bar.judged+barLife {
			m.judge(t)
		}
	}
	for t := range m.bars {
		if t.Ended() || t.InHand() {
			delete(m.bars, t)
		}
	}
}

// judge finds from which vehicles a task is to be kept. A bar is replaced and never changed, as a solve may be reading it.
func (m *Manager) judge(t *book.Task) {
	bar := &Bar{judged: m.job.Now}
	for _, b := range m.batteries {
		tried := b.triedInVain == t && m.job.Now < b.triedAt+proofLife
		if _, allowed := t.WorkFor(b.Spec); !allowed || !tried && !b.exceeds(t) {
			continue
		}
		bar.Vehicles = append(bar.Vehicles, b.Index)
		if cause := b.whyBarred(t); bar.Blockage.Reason == "" || bar.Blockage.Hopeless && !cause.Hopeless {
			bar.Blockage = cause
		}
	}
	if !slices.Equal(bar.Vehicles, m.BarOn(t).Vehicles) {
		m.job.Due.Solve = true
	}
	m.bars[t] = bar
	if len(bar.Vehicles) == 0 {
		delete(m.bars, t)
	}
}

func (b *battery) whyBarred(t *book.Task) book.Blockage {
	switch need := b.needAtBest(t.Task); {
	case need > fullLevel:
		return book.Blockage{Reason: tooMuch(b, need), Hopeless: true}
	case len(b.chargers) == 0:
		return book.Blockage{Reason: fmt.Sprintf("the battery of %s is too low for it, and the site has no charger for that vehicle", b.ID), Hopeless: true}
	case b.cutOff:
		return book.Blockage{Reason: fmt.Sprintf("the battery of %s is too low for it, and a vehicle that is broken down keeps it from its chargers", b.ID), Hopeless: true}
	case len(b.usable) < len(b.chargers) || b.stranded:
		return book.Blockage{Reason: fmt.Sprintf("the battery of %s is too low for it, until a charger works again or can be reached", b.ID)}
	case b.needFromCharger(t.Task, true) > b.full:
		return book.Blockage{Reason: fmt.Sprintf("the battery of %s would not last until its last stop may begin", b.ID)}
	}
	return book.Blockage{Reason: fmt.Sprintf("%s set out for it on a full battery, and had too little left when it got there", b.ID), Hopeless: true}
}

// barNext reports whether the vehicle's next task, which it cannot afford now, is one that charging would not help with.
func (m *Manager) barNext(b *battery, t *book.Task) bool {
	bar := m.BarOn(t)
	switch {
	case slices.Contains(bar.Vehicles, b.Index):
	case b.refused == t && !b.exceeds(t) && (b.stranded || b.filledUp == t && b.needFromCharger(t.Task, true) > nearlyAll):
		b.triedInVain, b.triedAt = t, m.job.Now
		m.judge(t)
	case b.exceeds(t):
		tasks := b.Tasks()
		for _, other := range tasks[:min(len(tasks), horizon)] {
			if !other.InHand() && m.BarOn(other).judged != m.job.Now && b.exceeds(other) {
				m.judge(other)
			}
		}
	default:
		return false
	}
	return true
}
