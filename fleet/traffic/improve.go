package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// The work that may go into making plans better, in queries of the index. The
// fleet earns it as time passes, so its cost stays in line with the fleet's size.
const (
	queriesPerSecond = 1500   // for each vehicle
	maxPerSecond     = 40_000 // for the fleet, so that a large one keeps up with the clock
	maxSaved         = 15     // s of earnings, so that a quiet spell leads to no long planning
	maxPerPlanning   = 40_000 // while granting goes on, which overtakes a late Result
	attemptOverhead  = 200    // what an attempt costs besides its queries
)

const (
	// worthImproving is the least delay, in seconds, for which a vehicle is tried.
	worthImproving = 2 * negligibleDelay
	// minGain is the share of a second that new plans must win, so that plans do
	// not change back and forth for nothing.
	minGain = 0.1
	// maxGroup is how many vehicles are planned again together. Larger groups
	// cost more and succeed less often.
	maxGroup = 4
	// smallFleet is the most vehicles for which re-timing after every attempt is affordable.
	smallFleet = 32
)

// The pauses, in seconds, after failing to improve a vehicle's plan.
const (
	firstImprovePause   = 0.01
	ignoredImprovePause = 0.2 // the first few failures are tried again at once, in another group
	longestImprovePause = 20  // by then the traffic has changed
)

// earnCredit adds the work that the time since the last planning allows.
func (t *Table) earnCredit(now float64) {
	rate := t.effort * min(queriesPerSecond*float64(len(t.participants)), maxPerSecond)
	if rate > 0 {
		t.credit = min(t.credit+rate*(now-t.now), rate*maxSaved)
	}
}

// estimateFrom estimates the seconds for the visits from the given one on, and the way home.
func (p *participant) estimateFrom(visit int, from geom.Vec) (seconds float64) {
	const winding = 1.2 // how much longer than the straight line a path is taken to be
	for _, next := range append(slices.Clip(p.Visits[visit:]), Visit{At: p.spec.Bay}) {
		seconds += path.RestToRest(p.spec, winding*path.Cruise(p.spec, from, next.At), geom.Vec{}) + next.Stay
		from = next.At
	}
	return seconds
}

// firmEnd returns the end of the steps that the vehicle is expected to drive:
// all but a provisional leg.
func (p *participant) firmEnd() int {
	end := p.end()
	if p.provisional {
		end--
		for end > p.passed+1 && !p.step(end-1).Point() {
			end--
		}
	}
	return max(end, p.passed+1)
}

// score is how one vehicle's plan is doing.
type score struct {
	finishes bool    // false if it has no plan, or is stopped or stuck
	finish   float64 // when it is expected home with all done
	delay    float64 // s of that which traffic costs, as far as it is planned
}

func (p *participant) score() score {
	if p.plan == nil || p.Stopped || p.stuck() {
		return score{}
	}
	s := score{finishes: true}
	end := p.firmEnd()
	for n := p.frozen; n < end; n++ {
		s.delay += p.delayAt(n)
	}
	last := p.step(end - 1)
	s.finish = p.grantTime(end-1) + last.approach + last.duration
	if visits := p.visitsBefore(end); p.provisional || visits < len(p.Visits) {
		s.finish += p.estimateFrom(visits, last.To)
	}
	return s
}

// delayAt returns the seconds by which step n is late, or for a point, by which
// its leg is longer than need be.
func (p *participant) delayAt(n int) float64 {
	return p.grantTime(n) - max(0, p.grantTime(n-1)+p.step(n-1).untilNext) + p.step(n).detour
}

// objective is what improvement lowers: a soft maximum of the finishing times,
// so that the vehicle that decides the makespan goes first.
type objective struct {
	scores   []score // of the plans to beat, by vehicle
	latest   float64 // the latest finish
	softness float64 // s before that within which a finish weighs nearly as much
}

func newObjective(participants []participant) objective {
	const (
		leastSoftness = 2    // s
		uncertainty   = 0.04 // the further off a finish is, the less sure it is which is last
	)
	o := objective{scores: make([]score, len(participants))}
	for v := range participants {
		o.scores[v] = participants[v].score()
		o.latest = max(o.latest, o.scores[v].finish)
	}
	o.softness = leastSoftness + uncertainty*o.latest
	return o
}

// cost is one vehicle's part of the objective.
func (o *objective) cost(finish float64) float64 {
	const linearShare = 0.02 // so that the time of those who finish early counts too
	return math.Exp((finish-o.latest)/o.softness) + linearShare*finish/o.softness
}

// worth returns the gain if a vehicle finished so many seconds sooner.
func (o *objective) worth(v int, seconds float64) float64 {
	finish := o.scores[v].finish
	return o.cost(finish) - o.cost(finish-seconds)
}

// gains reports whether some vehicles' present plans beat the scored ones by
// more than an amount. They never do if one of them no longer finishes.
func (o *objective) gains(participants []participant, among []int, amount float64) bool {
	var gain float64
	for _, v := range among {
		before := o.scores[v]
		if !before.finishes {
			continue
		}
		after := participants[v].score()
		if !after.finishes {
			return false
		}
		gain += o.cost(before.finish) - o.cost(after.finish)
	}
	return gain > amount
}

// improve plans a few vehicles at a time again, and keeps what is better: a
// large neighbourhood search.
func (t *Table) improve() {
	began := t.queries
	mayGoOn := func() bool {
		overdue := t.grantingGoesOn() && t.queries-began >= maxPerPlanning
		return t.credit > 0 && !overdue
	}
	if !mayGoOn() {
		return
	}
	goal := newObjective(t.participants)
	for mayGoOn() {
		v, found := t.mostToGain(&goal)
		if !found {
			return
		}
		p := &t.participants[v]
		before := t.queries
		better := func(among []int) bool { return goal.gains(t.participants, among, minGain*goal.worth(v, 1)) }
		if t.replanGroup(v, better) {
			p.improveBackoff = backoff{}
			goal = newObjective(t.participants)
		} else {
			p.improveBackoff.fail(t.now, firstImprovePause, longestImprovePause)
			if p.improveBackoff.pause < ignoredImprovePause {
				p.improveBackoff.until = t.now
			}
		}
		t.credit -= float64(t.queries-before) + attemptOverhead
	}
}

// mostToGain picks the vehicle whose delay costs most, with some noise so that
// others get a turn.
func (t *Table) mostToGain(goal *objective) (chosen int, found bool) {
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
func (t *Table) replanGroup(v int, better func(among []int) bool) bool {
	p := &t.participants[v]
	branch := p.delayedLeg(t.random.Float64())
	group := []int{v}
	branches := []int{branch}
	others := t.conflicting(v, branch)
	for more := t.random.IntN(maxGroup); more > 0 && len(others) > 0; more-- {
		i := t.random.IntN(len(others))
		group = append(group, others[i])
		branches = append(branches, t.participants[others[i]].legAt(p.grantTime(branch)))
		others = slices.Delete(others, i, i+1)
	}
	saved := t.save()
	for i, member := range group {
		t.participants[member].withdrawnFrom = branches[i]
	}
	for i, member := range group {
		m := &t.participants[member]
		had := m.visitsBefore(m.end())
		c, visits := t.compose(member, branches[i], had, neverThreshold)
		if c == nil || visits < had {
			t.restore(saved)
			return false
		}
		c.provisional = m.provisional // so that old and new plan are scored alike
		c.place()
	}
	// Only a small fleet can afford to see whether others gain what the group does not.
	if len(t.participants) > smallFleet && !better(group) {
		t.restore(saved)
		return false
	}
	for _, member := range group {
		t.updateDependencies(member)
	}
	if !t.retime() || !better(t.everyone) {
		t.restore(saved)
		return false
	}
	return true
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
		if p.step(n).Point() {
			branch = n + 1
		}
	}
	return branch
}

// legAt returns the first step that may change of the leg that the vehicle is on at a time.
func (p *participant) legAt(at float64) int {
	branch := p.frozen
	for n := p.frozen; n+1 < p.end() && p.grantTime(n+1) <= at; n++ {
		if p.step(n).Point() {
			branch = n + 1
		}
	}
	return branch
}

// conflicting returns the vehicles that would be in v's way if it drove its leg
// from a branch in free flow, and whose plans can change.
func (t *Table) conflicting(v, branch int) (others []int) {
	p := &t.participants[v]
	end := branch
	for !p.step(end).Point() {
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
		other, taken := c.occupant(s.Shape(p.reach), interval{at, at + s.untilNext + s.clearing})
		if taken && !slices.Contains(others, other) && t.participants[other].canGiveWay() {
			others = append(others, other)
		}
		at += s.untilNext
	}
	return others
}

// canGiveWay reports whether the vehicle is on its way, with steps that may still change.
func (p *participant) canGiveWay() bool { return !p.Stopped && !p.stranded() && p.frozen < p.end() }
