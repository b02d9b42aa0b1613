package coordinator

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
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
func (c *Coordinator) mayBeRemoved(l *link) bool {
	listed := slices.Contains(c.orders.floor.Removed, l.id) && l.outcome != messages.RemovalOutdated
	return !l.gone() && (listed || !c.floorKnown())
}

// watchForLife notes a state that shows the vehicle to be on the floor anew: a
// position after silence, from a new controller or after a restore; or motion.
func (life *life) watchForLife(now float64, l *link, m *messages.State) {
	if !m.Located || m.Status == messages.Blind && !m.Undescribed {
		return
	}
	returned := m.Boot != l.positioned || now-l.positionAt > l.patience()
	if returned || m.Status == messages.Driving {
		l.sign = &signOfLife{sentBefore: life.seq, boot: m.Boot, seq: m.Seq}
	}
	l.positioned, l.positionAt = m.Boot, now
}

// holds reports whether a word is still true, as far as this life can know.
func (life *life) holds(l *link, word *messages.Removal) bool {
	if word.Traffic.Epoch != life.epoch {
		return l.inherited != nil && *l.inherited == *word && l.sign == nil
	}
	if l.sign == nil || l.sign.sentBefore < word.Traffic.Seq {
		return true
	}
	return word.Boot == l.sign.boot && word.Seq >= l.sign.seq
}

// judgeRemovals decides what each of the planner's removals counts for.
func (c *Coordinator) judgeRemovals(out *messages.Output) {
	life := c.life
	if c.orders.floorChanged || !life.removalsRead {
		c.readRemovals(out)
	}
	for _, l := range life.links {
		if !l.withheld() {
			continue
		}
		outcome := messages.RemovalVoid
		if life.holds(l, l.word) {
			outcome = messages.RemovalFollowed
		}
		c.setOutcome(l, outcome, out)
	}
	life.floorFollowed = life.floorFollowed || c.orders.floorHeard
}

// readRemovals gives each vehicle the word that the latest floor has on it.
func (c *Coordinator) readRemovals(out *messages.Output) {
	life, floor := c.life, &c.orders.floor
	c.orders.floorChanged, life.removalsRead = false, true
	for _, l := range life.links {
		word := c.wordOn(l, floor)
		switch {
		case word == nil && l.word == nil, word != nil && l.word != nil && *word == *l.word:
		case word == nil:
			c.setOutcome(l, "", out)
			l.word, l.inherited, l.positioned = nil, nil, 0
		case !life.holds(l, word) && l.phase == leased && life.floorFollowed:
			l.word = word
			c.setOutcome(l, messages.RemovalOutdated, out)
		default:
			l.word, l.wordAt = word, life.givenAt(word)
			if l.outcome == messages.RemovalOutdated {
				l.outcome = ""
			}
		}
	}
}

// wordOn returns a floor's removal of a vehicle, or nil.
func (c *Coordinator) wordOn(l *link, floor *messages.Floor) *messages.Removal {
	if floor.Features.Has(messages.FeatureRemovals) {
		if i := slices.IndexFunc(floor.Removals, func(r messages.Removal) bool { return r.Vehicle == l.id }); i >= 0 {
			return &floor.Removals[i]
		}
		return nil
	}
	// A planner of the first release names no moment. Its word is taken to be about
	// now, unless it comes with a new planner and finds the vehicle at work.
	switch {
	case !slices.Contains(floor.Removed, l.id):
		return nil
	case l.word != nil:
		return l.word
	case c.orders.newPlanner && l.phase == leased && c.life.floorFollowed:
		return &messages.Removal{Vehicle: l.id}
	}
	return &messages.Removal{Vehicle: l.id, Traffic: c.life.nextOrder()}
}

// setOutcome frees a vehicle's space, or takes it up again.
func (c *Coordinator) setOutcome(l *link, outcome string, out *messages.Output) {
	was := l.outcome
	if outcome == was {
		return
	}
	l.outcome, l.described = outcome, math.Inf(-1)
	if outcome == messages.RemovalFollowed || was == messages.RemovalFollowed {
		// Another life need not take a removed vehicle over, so it is no witness.
		l.joined, l.admitted = false, false
	}
	switch {
	case outcome == messages.RemovalOutdated:
		out.Note("an old removal of %s is ignored, as that vehicle has been at work since", l.id)
		return
	case outcome == "" && was == messages.RemovalOutdated:
		return
	case outcome == messages.RemovalFollowed:
		c.assume(l, nil)
		l.accounted, l.start, l.rehomed = true, nil, true
	case outcome == messages.RemovalVoid && was == messages.RemovalFollowed:
		out.Note("%s was removed, but has reported a position since: its space is held again", l.id)
		c.occupy(l, l.state)
	}
	c.life.challenge(l)
}
