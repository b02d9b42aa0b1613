package coordinator

import (
	"math"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// An operator's word that a vehicle is off the floor is about one moment. The
// planner repeats it for as long as it believes it, and a planner that was away
// may believe an old one. So the word is followed only
//
//   - by the life that it is addressed to, or by a later one whose vouched store
//     says that this very word was being followed; and
//   - while the vehicle has given no sign of life since that moment.
//
// A vehicle that was being heard when it was removed may go on reporting, as a
// broken one on a pallet truck does. That alone is no sign of life.

// removal is what is known about one vehicle's being on the floor.
type removal struct {
	word    *messages.Removal // nil unless the planner lists it as removed
	wordAt  float64           // when it was given
	outcome string
	// inherited is the word that the store's life was following, if that is vouched for.
	inherited *messages.Removal

	sign       *signOfLife // the latest; nil if there was none in this life
	positioned int64       // the boot that last reported a position; 0 after a restore
	positionAt float64
}

// signOfLife places a vehicle's state among the coordinator's messages and its own.
type signOfLife struct {
	sentBefore int64 // the Seq of the coordinator's last message before it
	boot, seq  int64
}

// gone reports whether the vehicle is taken to be off the floor.
func (r *removal) gone() bool { return r.outcome == messages.RemovalFollowed }

// withheld reports whether the vehicle must get no lease, as an operator may be handling it.
func (r *removal) withheld() bool { return r.word != nil && r.outcome != messages.RemovalOutdated }

// mayBeRemoved reports whether an operator may have removed a vehicle, to no effect so far.
func (life *life) mayBeRemoved(p *participant) bool {
	listed := slices.Contains(life.instructions.floor.Removed, p.id) && p.outcome != messages.RemovalOutdated
	return !p.gone() && (listed || !life.floorKnown())
}

// watchForLife notes a state that shows the vehicle to be on the floor anew: a
// position after silence, from a new controller or after a restore; or motion.
func (life *life) watchForLife(now float64, p *participant, m *messages.State) {
	if blind := m.Status == messages.Blind && !m.Undescribed; !m.Located || blind {
		return
	}
	returned := m.Boot != p.positioned || now-p.positionAt > p.patience()
	if returned || m.Status == messages.Driving {
		p.sign = &signOfLife{sentBefore: life.seq, boot: m.Boot, seq: m.Seq}
	}
	p.positioned, p.positionAt = m.Boot, now
}

// holds reports whether a word is still true, as far as this life can know.
func (life *life) holds(p *participant, word *messages.Removal) bool {
	if word.Traffic.Epoch != life.epoch {
		return p.inherited != nil && *p.inherited == *word && p.sign == nil
	}
	if p.sign == nil || p.sign.sentBefore < word.Traffic.Seq {
		return true
	}
	return word.Boot == p.sign.boot && word.Seq >= p.sign.seq
}

// judgeRemovals decides what each of the planner's removals counts for.
func (c *Coordinator) judgeRemovals(out *messages.Output) {
	life := c.life
	if c.instructions.floorChanged || !life.removalsRead {
		c.readRemovals(out)
	}
	for _, p := range life.participants {
		if !p.withheld() {
			continue
		}
		outcome := messages.RemovalVoid
		if life.holds(p, p.word) {
			outcome = messages.RemovalFollowed
		}
		c.setOutcome(p, outcome, out)
	}
	life.floorFollowed = life.floorFollowed || c.instructions.floorHeard
}

// readRemovals gives each vehicle the word that the latest floor has on it.
func (c *Coordinator) readRemovals(out *messages.Output) {
	life, floor := c.life, &c.instructions.floor
	c.instructions.floorChanged, life.removalsRead = false, true
	for _, p := range life.participants {
		word := c.wordOn(p, floor)
		switch {
		case reflect.DeepEqual(word, p.word):
		case word == nil:
			c.setOutcome(p, "", out)
			p.word, p.inherited, p.positioned = nil, nil, 0
		case !life.holds(p, word) && p.lease.Phase == lease.Leased && life.floorFollowed:
			p.word = word
			c.setOutcome(p, messages.RemovalOutdated, out)
		default:
			p.word, p.wordAt = word, life.givenAt(word)
			if p.outcome == messages.RemovalOutdated {
				p.outcome = ""
			}
		}
	}
}

// wordOn returns a floor's removal of a vehicle, or nil.
func (c *Coordinator) wordOn(p *participant, floor *messages.Floor) *messages.Removal {
	if floor.Features.Has(messages.FeatureRemovals) {
		if i := slices.IndexFunc(floor.Removals, func(r messages.Removal) bool { return r.Vehicle == p.id }); i >= 0 {
			return &floor.Removals[i]
		}
		return nil
	}
	// A planner of the first release names no moment. Its word is taken to be about
	// now, unless it comes with a new planner and finds the vehicle at work.
	switch {
	case !slices.Contains(floor.Removed, p.id):
		return nil
	case p.word != nil:
		return p.word
	case c.instructions.newPlanner && p.lease.Phase == lease.Leased && c.life.floorFollowed:
		return &messages.Removal{Vehicle: p.id}
	}
	return &messages.Removal{Vehicle: p.id, Traffic: c.life.nextOrder()}
}

// setOutcome frees a vehicle's space, or takes it up again.
func (c *Coordinator) setOutcome(p *participant, outcome string, out *messages.Output) {
	was := p.outcome
	if outcome == was {
		return
	}
	p.outcome, p.described = outcome, math.Inf(-1)
	if outcome == messages.RemovalFollowed || was == messages.RemovalFollowed {
		// Another life need not take a removed vehicle over, so it is no witness.
		p.joined, p.admitted = false, false
	}
	switch {
	case outcome == messages.RemovalOutdated:
		out.Note("an old removal of %s is ignored, as that vehicle has been at work since", p.id)
		return
	case outcome == "" && was == messages.RemovalOutdated:
		return
	case outcome == messages.RemovalFollowed:
		c.life.assume(p, nil)
		p.accounted, p.start, p.rehomed = true, nil, true
	case outcome == messages.RemovalVoid && was == messages.RemovalFollowed:
		out.Note("%s was removed, but has reported a position since: its space is held again", p.id)
		c.life.occupy(p, p.state)
	}
	c.life.challenge(p)
}
