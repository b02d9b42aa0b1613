package coordinator

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// A life may grant only while it is the last: while no other has granted anything
// that it does not know of. Epochs cannot tell that, since a controller that has
// restarted remembers none, and a later life may then take a lower one. So a life
// leases only to a controller that it has admitted, on one of three grounds:
//
//   - Roll call. Every vehicle has answered this life, and then each has answered
//     once more. There was then a moment at which all followed this life at once.
//   - A witness. The newcomer stands, and a controller that is admitted has answered
//     since it did. Another life would have had to take that one over.
//   - The store. The life that wrote the store had admitted this controller, which
//     has heard from no other since. That also vouches for the store.
//
// The model in nodes/internal/model checks these rules.

// admission is a life's evidence that it is the last.
type admission struct {
	established bool  // it has admitted a controller
	witnessed   int64 // the highest Seq that an admitted controller has echoed
	asking      int64 // controllers are asked to echo a Seq above this one
	preceded    bool  // there is a trace of an earlier life

	beats        []beat  // the heartbeats of the last removalGrace seconds
	lastJoined   float64 // when the latest newcomer was first heard
	lastAdmitted float64 // when an admitted controller was last heard

	inheritance    *inheritance // nil once nothing rests on the store
	floorInherited bool
	// distrust says why the store is not relied on; it is empty if there is none.
	distrust string

	removalsRead  bool
	floorFollowed bool // leases have been given in the knowledge of the planner's removals
}

// attendance is how far one boot of a controller is in being admitted.
type attendance struct {
	joined   bool  // it has echoed this life's epoch
	joinedAt int64 // the life's Seq when that was first heard
	echoed   int64 // the latest Seq that it has echoed
	admitted bool
	// previous is the last region of another life that it is known to have accepted.
	previous messages.Order
}

// hearEcho takes in which life, and which of its messages, a controller has last heard.
func (c *Coordinator) hearEcho(now float64, p *participant, m *messages.State, out *messages.Output) {
	life := c.life
	following := life.isFollowedBy(m)
	if !following {
		p.previous = m.Region
	} else if m.Previous != nil {
		p.previous = *m.Previous
	}
	life.preceded = life.preceded || p.previous.Epoch != 0
	if !following {
		return
	}
	p.echoed = m.Region.Seq
	if !p.joined {
		p.joined, p.joinedAt = true, life.seq
		if p.counts() {
			life.lastJoined = now
		}
		if c.witnessesStore(p) {
			c.inherit(out)
			p.admitted = true
		}
	}
	if p.admitted {
		life.witnessed, life.lastAdmitted = max(life.witnessed, p.echoed), now
	}
}

// admit admits the controllers that a witness or a roll call speaks for.
func (c *Coordinator) admit(out *messages.Output) {
	life := c.life
	waiting := false
	for _, p := range life.participants {
		switch {
		case !p.joined || p.admitted || !p.counts():
		case life.witnessed > p.joinedAt && p.lease.Phase == lease.Standing:
			p.admitted = true
		default:
			waiting = true
			life.asking = max(life.asking, p.joinedAt)
		}
	}
	unanswered := func(p *participant) bool {
		if !p.counts() {
			return life.needsConfirming(p)
		}
		return !p.joined || p.lease.Phase != lease.Standing || p.echoed <= life.asking
	}
	if !waiting || slices.ContainsFunc(life.participants, unanswered) {
		return
	}
	for _, p := range life.participants {
		p.admitted = p.admitted || p.counts()
	}
	if !life.established {
		life.inheritance = nil
		c.establish(out)
	}
}

// removalGrace is for how many seconds a life may hear no admitted controller, and
// still be sure that no other edge has put a removed vehicle back meanwhile.
const removalGrace = 60

// beat is when the heartbeat with a Seq was sent.
type beat struct {
	seq int64
	at  float64
}

func (a *admission) noteBeat(now float64, seq int64) {
	a.beats = slices.DeleteFunc(append(a.beats, beat{seq, now}), func(b beat) bool { return b.at < now-removalGrace })
}

// givenAt returns when an operator's word was given, or −Inf if that was long ago
// or in another life. When it arrives says nothing: a planner may bring it late.
func (life *life) givenAt(word *messages.Removal) float64 {
	i := slices.IndexFunc(life.beats, func(b beat) bool { return b.seq == word.Traffic.Seq })
	if i < 0 || word.Traffic.Epoch != life.epoch {
		return math.Inf(-1)
	}
	return life.beats[i].at
}

// needsConfirming reports whether a removal is too old to excuse its vehicle from a roll call.
func (life *life) needsConfirming(p *participant) bool {
	canRepeat := life.instructions.floor.Features.Has(messages.FeatureRemovals)
	return p.gone() && canRepeat && life.lastJoined > max(p.wordAt, life.lastAdmitted)+removalGrace
}
