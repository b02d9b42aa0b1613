package election

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// PlannerGone is for how many seconds a planner must be unheard to count as gone.
// Its heartbeat comes once a second, and a poor link loses many in a row.
const PlannerGone = 15.0

// Past is what a planner's store says of the lives that wrote it.
type Past struct {
	Epoch   int64 // of the last
	Lineage Lineage
	Copied  bool // the store is a restored copy, so that life may have gone on without it
}

// Planner is one planner's side of the election.
type Planner struct {
	boot   int64
	epoch  int64
	own    []int64 // the epochs that this process has used
	obeyed bool    // a vehicle has confirmed a route of this epoch

	ancestors Lineage // as the store had them at the start: of those lives, it knows best
	lineage   Lineage // as it is to be stored
	met       []int64 // the other lives that have shown
	unaudited bool    // one of them has shown since the last audit began
	highest   int64   // the highest of them
	settled   int64   // the highest that has been allowed for

	standby, wasStandby     bool
	higherHeard, lowerHeard float64 // when another's heartbeat last came
}

// NewPlanner returns a planner that leads. past is nil without a store, or with a new one.
func NewPlanner(boot int64, past *Past) *Planner {
	p := &Planner{boot: boot, higherHeard: math.Inf(-1), lowerHeard: math.Inf(-1)}
	if past != nil {
		p.descendFrom(past)
	}
	p.takeEpoch(p.settled)
	return p
}

func (p *Planner) descendFrom(past *Past) {
	p.settled, p.lineage = past.Epoch, past.Lineage.clone()
	if !p.lineage.has(past.Epoch) {
		// The first release wrote this store, and kept no list.
		p.lineage.Horizon = past.Epoch - 1
		p.lineage.add(past.Epoch)
	}
	if past.Copied {
		// The life that wrote the copy went on afterwards, so its word is news.
		p.lineage.Lives = slices.DeleteFunc(p.lineage.Lives, func(epoch int64) bool { return epoch == past.Epoch })
		p.unaudited = true
	}
	p.ancestors = p.lineage.clone()
}

func (p *Planner) takeEpoch(above int64) {
	p.epoch, p.obeyed = messages.NextEpoch(above, p.boot), false
	p.own = append(p.own, p.epoch)
	p.lineage.add(p.epoch)
}

// Epoch returns the epoch of its present life. It changes only with a TakesOver or an Audits.
func (p *Planner) Epoch() int64 { return p.epoch }

// Lineage returns what must be stored beside the Epoch.
func (p *Planner) Lineage() Lineage { return p.lineage.clone() }

// StandsBy reports whether it leaves the fleet to another.
func (p *Planner) StandsBy() bool { return p.standby }

// SecondIsRunning reports whether another planner is heard that stands by for this one.
func (p *Planner) SecondIsRunning(now float64) bool { return now-p.lowerHeard < PlannerGone }

// Foreign reports whether a life is neither this process's nor an ancestor of its store.
func (p *Planner) Foreign(epoch int64) bool {
	return !p.ancestors.has(epoch) && !slices.Contains(p.own, epoch)
}

// Unaudited reports whether a foreign life has shown since the last audit began.
func (p *Planner) Unaudited() bool { return p.unaudited }

// IsNews reports whether the word of a foreign life has yet to be allowed for.
func (p *Planner) IsNews(epoch int64) bool { return p.standby || p.unaudited || epoch > p.settled }

// Notice takes note of an epoch that shows in a message. It reports whether that is
// a foreign life which had not shown before.
func (p *Planner) Notice(epoch int64) (first bool) {
	if epoch == p.epoch || !p.Foreign(epoch) {
		return false
	}
	p.highest = max(p.highest, epoch)
	if slices.Contains(p.met, epoch) {
		return false
	}
	p.met = append(p.met[max(len(p.met)+1-keptLives, 0):], epoch)
	p.unaudited = true
	return true
}

// HearHeartbeat notes a planner's heartbeat, and reports whether it is a foreign life's.
// started is when this planner took its first step.
func (p *Planner) HearHeartbeat(now, started float64, epoch int64) (foreign bool) {
	if slices.Contains(p.own, epoch) {
		return false
	}
	if epoch > p.settled { // a planner that only stands by has permitted nothing
		p.Notice(epoch)
	}
	mayBeOwnLastLife := now-started <= PlannerGone
	switch {
	case epoch > p.epoch:
		p.higherHeard, p.standby = now, true
	case !mayBeOwnLastLife:
		p.lowerHeard = now
	}
	return p.Foreign(epoch)
}

// Obeyed notes that a vehicle has confirmed a route of this life. A higher epoch
// that shows after that is a running planner's, and not a predecessor's.
func (p *Planner) Obeyed() { p.obeyed = true }

// Audited notes that every vehicle has said what the foreign lives let it do.
func (p *Planner) Audited() {
	for _, epoch := range p.met {
		p.lineage.add(epoch)
	}
}

// Decision is what a planner must do after a step's messages.
type Decision int

// The decisions. With the last two it must give no permit until it has audited all vehicles.
const (
	GoesOn    Decision = iota // as before, leading or standing by
	GivesWay                  // it stands by from now on
	Audits                    // it leads on, and has found traces of another life
	TakesOver                 // it stood by, and the other is gone
)

// Decide is called once a step. The higher epoch leads, for as long as it is heard.
func (p *Planner) Decide(now float64) Decision {
	if overtaken := p.highest > p.epoch && p.obeyed; overtaken && !p.standby {
		p.higherHeard, p.standby = now, true
	}
	decision := GoesOn
	switch {
	case p.standby && now-p.higherHeard >= PlannerGone:
		decision = TakesOver
	case p.standby && !p.wasStandby:
		decision = GivesWay
	case !p.standby && p.unaudited:
		decision = Audits
	}
	if decision == TakesOver || decision == Audits {
		p.settled = max(p.settled, p.highest)
		p.standby, p.unaudited = false, false
		if p.highest > p.epoch {
			p.takeEpoch(p.highest)
		}
	}
	p.wasStandby = p.standby
	return decision
}
