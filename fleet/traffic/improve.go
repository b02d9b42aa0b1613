package traffic

import "slices"

// The work that may go into making plans better, in queries of the index. The
// fleet earns it as time passes, so its cost stays in line with the fleet's size.
const (
	queriesPerSecond = 600    // for each vehicle
	minPerSecond     = 6000   // for the fleet; a few vehicles are cheap, and each choice matters more
	maxPerSecond     = 40_000 // for the fleet, so that a large one keeps up with the clock
	maxSaved         = 15     // s of earnings, so that a quiet spell leads to no long planning
	attemptOverhead  = 200    // what an attempt costs besides its queries
)

const (
	// worthImproving is the least delay, in seconds, for which a vehicle is tried.
	worthImproving = 2 * negligibleDelay
	// minGain is the share of a second that new plans must win, so that plans do
	// not change back and forth for nothing.
	minGain = 0.1
)

// The pauses, in seconds, after failing to improve a vehicle's plan.
const (
	firstImprovePause   = 0.01
	ignoredImprovePause = 0.2 // the first few failures are tried again at once, in another group
	longestImprovePause = 20  // by then the traffic has changed
	leastLongPause      = 1   // the longest for a vehicle with much to gain
)

// improver is the table as it makes sound plans better.
type improver struct{ *Table }

// earnCredit adds the work that the time since the last planning allows.
func (t improver) earnCredit(now float64) {
	if rate := earnings(t.effort, len(t.participants)); rate > 0 {
		t.credit = min(t.credit+rate*(now-t.now), rate*maxSaved)
	}
}

// earnings returns the work that one second allows.
func earnings(effort float64, vehicles int) float64 {
	return effort * max(minPerSecond, min(queriesPerSecond*float64(vehicles), maxPerSecond))
}

// improve plans a few vehicles at a time again, and keeps what is better: a
// large neighbourhood search.
func (t improver) improve() {
	began := t.queries
	mayGoOn := func() bool {
		// Granting overtakes a late Result, so savings are then spent a little at a time.
		overdue := t.grantingGoesOn() && float64(t.queries-began) >= earnings(t.effort, len(t.participants))
		return t.credit > 0 && !overdue
	}
	if !mayGoOn() {
		return
	}
	goal := newJudge(t.participants)
	for mayGoOn() {
		v, found := t.mostToGain(&goal)
		if !found {
			return
		}
		p := &t.participants[v]
		before := t.queries
		if t.replanGroup(v, &goal) {
			p.improveBackoff = backoff{}
			goal = newJudge(t.participants)
		} else {
			atStake := max(1, goal.worth(v, goal.scores[v].delay)) // the more, the sooner it is tried again
			p.improveBackoff.fail(t.now, firstImprovePause, max(leastLongPause, longestImprovePause/atStake))
			if p.improveBackoff.pause < ignoredImprovePause {
				p.improveBackoff.until = t.now
			}
		}
		t.credit -= float64(t.queries-before) + attemptOverhead
	}
}

// mostToGain picks the vehicle whose delay costs most, with some noise so that
// others get a turn.
func (t improver) mostToGain(goal *judge) (chosen int, found bool) {
	const leastNoise = 0.2 // keeps a large gain from being drawn down to nothing
	var most float64
	for v, s := range goal.scores {
		p := &t.participants[v]
		if eligible := s.delay > worthImproving && p.improveBackoff.over(t.now) && !p.cutOff; !eligible {
			continue
		}
		if gain := goal.worth(v, s.delay) * (leastNoise + t.random.Float64()); gain > most {
			chosen = v
			most = gain
		}
	}
	return chosen, most > 0
}

// replanGroup plans one of v's legs and all after it again, ahead of some vehicles
// that are in its way there. It keeps the new plans if all are found and better.
func (t improver) replanGroup(v int, goal *judge) bool {
	leastGain := minGain * goal.worth(v, 1)
	p := &t.participants[v]
	branch := max(p.delayedLeg(t.random.Float64()), t.pastNarrowWay(v))
	if branch >= p.end() {
		return false
	}
	group := append([]int{v}, t.drawGroup(t.conflicting(v, branch, t.drawSlack(goal.scores[v].delay)))...)
	branches := []int{branch}
	for _, other := range group[1:] {
		branches = append(branches, max(t.participants[other].legAt(p.grantTime(branch)), t.pastNarrowWay(other)))
	}
	saved := t.save()
	for i, member := range group {
		t.participants[member].withdrawnFrom = branches[i]
	}
	for i, member := range group {
		m := &t.participants[member]
		had := m.visitsBefore(m.end())
		c, visits := t.compose(member, branches[i], had, neverThreshold)
		found := c != nil && visits >= had
		turnsBack := found && m.spec.Guided && guided{c}.turnsBack()
		if !found || turnsBack {
			t.restore(saved)
			return false
		}
		c.place()
		// Most attempts end here, and are spared the other searches and the re-timing.
		gain := goal.gain(group[:i+1])
		firstGainsNothing := i == 0 && gain <= leastGain
		if firstGainsNothing || gain+goal.hope(group[i+1:]) <= leastGain {
			t.restore(saved)
			return false
		}
	}
	for _, member := range group {
		t.updateDependencies(member)
	}
	if !t.retime() || goal.gain(t.everyone) <= leastGain {
		t.restore(saved)
		return false
	}
	return true
}

// drawGroup chooses which of the vehicles in someone's way are planned again, and
// in what order. Half of the time it takes all: one that joins a convoy has to go
// ahead of everyone who waits to come the other way.
func (t improver) drawGroup(others []int) []int {
	// Larger groups cost more, and succeed less often.
	const mostOfAll, mostOfSome = 8, 3
	if t.random.IntN(2) == 0 {
		return others[:min(len(others), mostOfAll)]
	}
	t.random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return others[:min(len(others), t.random.IntN(mostOfSome+1))]
}

// drawSlack chooses how much of its delay a vehicle is taken to keep. If it must wait
// a little for one that cannot give way, it meets others than it would in free flow.
func (t improver) drawSlack(delay float64) float64 {
	const longest = 15 // s; more would draw in the whole neighbourhood
	if t.random.IntN(2) == 0 {
		return 0
	}
	return t.random.Float64() * min(delay/2, longest)
}

// delayedLeg returns the first step that may change of the leg on which a share
// of the vehicle's delay has built up. A random share draws legs by their delay.
func (p *participant) delayedLeg(share float64) int {
	left := share * p.score().delay
	branch := p.frozen
	for n, end := p.frozen, p.firmEnd(); n+1 < end; n++ {
		left -= p.delayAt(n)
		if left <= 0 {
			break
		}
		if p.step(n).endsLeg() {
			branch = n + 1
		}
	}
	return branch
}

// legAt returns the first step that may change of the leg that the vehicle is on at a time.
func (p *participant) legAt(at float64) int {
	branch := p.frozen
	for n := p.frozen; n+1 < p.end() && p.grantTime(n+1) <= at; n++ {
		if p.step(n).endsLeg() {
			branch = n + 1
		}
	}
	return branch
}

// conflicting returns the vehicles that would be in v's way if it drove its leg
// from a branch in free flow, or up to slack seconds later, and whose plans can change.
func (t improver) conflicting(v, branch int, slack float64) (others []int) {
	p := &t.participants[v]
	end := branch
	for !p.step(end).endsLeg() {
		end++
	}
	c := t.newCandidate(v, branch)
	to := &target{Visit: Visit{At: p.step(end).To, Stay: p.step(end).duration}}
	free := c.freeFlow(to)
	if free == nil {
		return nil
	}
	at := c.earliestDeparture()
	for _, s := range c.stepsOf(free.pieces, to)[1:] {
		for other := range c.occupants(s.Shape(p.reach), interval{at, at + s.untilNext + s.clearing + slack}) {
			if !slices.Contains(others, other) && t.participants[other].canGiveWay() {
				others = append(others, other)
			}
		}
		at += s.untilNext
	}
	return others
}

// canGiveWay reports whether the vehicle is on its way, with steps that may still change.
func (p *participant) canGiveWay() bool { return !p.Stopped && !p.stranded() && p.frozen < p.end() }
