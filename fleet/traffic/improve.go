package traffic

import "slices"

// The work that may go into making plans better, in queries of the index. The
// fleet earns it as time passes, so its cost stays in line with the fleet's size.
const (
	queriesPerSecond = 600     // for each vehicle
	minPerSecond     = 6000    // for the fleet; a few vehicles are cheap, and each choice matters more
	maxPerSecond     = 40_000  // for the fleet, so that a large one keeps up with the clock
	maxSaved         = 600_000 // so that a quiet spell leads to no long planning; it is also what the first plans get
	attemptOverhead  = 200     // what an attempt costs besides its queries
)

const (
	// worthImproving is the least delay, in seconds, for which a vehicle is tried.
	worthImproving = 2 * negligibleDelay
	// minGain is the share of a second that new plans must win, so that plans do
	// not change back and forth for nothing.
	minGain = 0.1
	// waitingShare is the share of attempts in which the others only wait (overtake.go).
	waitingShare = 0.5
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
		t.credit = min(t.credit+rate*(now-t.now), t.effort*maxSaved)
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
	var failed []attempt // on the present plans, where the same would fail again
	for mayGoOn() {
		v, found := t.mostToGain(&goal)
		if !found {
			return
		}
		p := &t.participants[v]
		before := t.queries
		next := t.drawAttempt(v, &goal)
		if isNew := !slices.ContainsFunc(failed, next.equal); isNew && t.try(next, &goal) {
			failed = failed[:0]
			p.improveBackoff = backoff{}
			goal = newJudge(t.participants)
		} else {
			failed = append(failed, next)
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

// attempt is one try at better plans: the first of a group goes ahead of the others.
type attempt struct {
	group      []member
	othersWait bool // they keep their paths; else they are planned again, in their order
}

// member is a vehicle, and the first of its steps that may be replaced.
type member struct{ vehicle, branch int }

func (a attempt) equal(b attempt) bool {
	return a.othersWait == b.othersWait && slices.Equal(a.group, b.group)
}

// drawAttempt chooses one of v's legs, to be planned again with all after it, ahead of some
// vehicles that are in its way there. The group is empty if nothing of v's plan may change.
func (t improver) drawAttempt(v int, goal *judge) (a attempt) {
	p := &t.participants[v]
	branch := max(p.delayedLeg(t.random.Float64()), t.pastNarrowWay(v))
	if branch >= p.end() {
		return a
	}
	a.group = []member{{v, branch}}
	end := p.step(p.legEnd(branch))
	to := &target{Visit: Visit{At: end.To, Stay: end.duration}}
	for _, other := range t.drawGroup(t.conflicting(a.group[0], to, t.drawSlack(goal.scores[v].delay))) {
		a.group = append(a.group, member{other, max(t.participants[other].legAt(p.grantTime(branch)), t.pastNarrowWay(other))})
	}
	a.othersWait = len(a.group) > 1 && t.random.Float64() < waitingShare
	return a
}

// try makes an attempt, and reports whether it has changed the plans.
func (t improver) try(a attempt, goal *judge) bool {
	switch {
	case len(a.group) == 0:
		return false
	case a.othersWait:
		return t.overtake(a.group[0], a.group[1:], goal)
	}
	return t.replanGroup(a.group, goal)
}

// replanGroup plans each member again, and keeps the new plans if all are found and better.
func (t improver) replanGroup(group []member, goal *judge) bool {
	leastGain := goal.leastGain(group[0].vehicle)
	saved := t.save()
	vehicles := make([]int, len(group))
	for i, m := range group {
		vehicles[i] = m.vehicle
		t.participants[m.vehicle].withdrawnFrom = m.branch
	}
	for i, m := range group {
		if !t.replace(m) {
			t.restore(saved)
			return false
		}
		// Most attempts end here, and are spared the other searches and the re-timing.
		gain := goal.gain(vehicles[:i+1])
		firstGainsNothing := i == 0 && gain <= leastGain
		if firstGainsNothing || gain+goal.hope(vehicles[i+1:]) <= leastGain {
			t.restore(saved)
			return false
		}
	}
	for _, v := range vehicles {
		t.updateDependencies(v)
	}
	if !t.retime() || goal.gain(t.everyone) <= leastGain {
		t.restore(saved)
		return false
	}
	return true
}

// replace places a new plan for a member that makes as many visits as its old one, if it finds one.
func (t improver) replace(m member) bool {
	p := &t.participants[m.vehicle]
	had := p.visitsBefore(p.end())
	c, visits := t.compose(m.vehicle, m.branch, had, allVisits)
	found := c != nil && visits >= had
	if !found || (p.spec.Guided && guided{c}.turnsBack()) {
		return false
	}
	c.place()
	return true
}

// leastGain returns what new plans must win to be kept, when they are made for a vehicle.
func (j *judge) leastGain(v int) float64 { return minGain * j.worth(v, 1) }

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

// legEnd returns the point at which the leg of step n ends.
func (p *participant) legEnd(n int) int {
	for !p.step(n).endsLeg() {
		n++
	}
	return n
}

// conflicting returns the vehicles that would be in a member's way if it drove
// to a target in free flow, or up to slack seconds later, and whose plans can change.
func (t improver) conflicting(m member, to *target, slack float64) (others []int) {
	p := &t.participants[m.vehicle]
	c := t.newCandidate(m.vehicle, m.branch)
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
