package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// In real time a step is taken whenever a message arrives, which in a large fleet is thousands
// of times a second. Most of those steps only hear that some vehicles have driven on. They
// attend to these, and to the vehicles that wait for space, so a grant costs the same in a
// fleet of any size. Every other step is a round, which attends to all.

// roundsPerTick is how often a round is made at least, while steps are taken. That serves
// what falls due with time alone, such as sending a region again.
const roundsPerTick = 4

// situation is the part of a life that bears on all vehicles at once.
type situation struct {
	epoch, leases, asking int64
	granting, planning    bool
}

func (life *life) situation() situation {
	return situation{life.epoch, life.leases, life.asking, life.granting, life.planning.running}
}

// roundIsDue reports whether a step must attend to all vehicles, given the situation before it.
func (life *life) roundIsDue(now float64, before situation, inbox []messages.Envelope, out *messages.Output) bool {
	isAboutAll := func(e messages.Envelope) bool {
		return e.Topic != messages.StateTopic && e.Topic != messages.RouteTopic
	}
	timeIsUp := now >= life.round+life.config.Tick/roundsPerTick || life.beatIsDue(now)
	writesAnyway := len(out.Records) > 0 // and may have voided the vehicles' records
	return timeIsUp || writesAnyway || life.situation() != before || slices.ContainsFunc(inbox, isAboutAll)
}

func (life *life) beatIsDue(now float64) bool { return now >= life.beat+heartbeatPeriod }

// attendToFleet attends to all vehicles in a round, and else to those for which something may have changed.
func (c *Coordinator) attendToFleet(now float64, isRound bool, out *messages.Output) {
	if isRound {
		c.life.round = now
	}
	for _, p := range c.life.participants {
		if isRound || p.hasNews || p.waitsFor != "" {
			p.hasNews = false
			c.attend(now, p, out)
		}
	}
}
