package traffic

import (
	"cmp"
	"slices"
)

// The pauses, in seconds, after failing to repair a plan. New visits and a change
// of the obstacles end a pause, so it only saves work while nothing is new.
const (
	firstRepairPause   = 0.5
	longestRepairPause = 4
)

// review is how well a plan serves its vehicle's visits.
type review struct {
	visits    int  // how many it makes in their turn
	usefulEnd int  // the end of the steps that are still of use, up to the last of those visits
	strays    bool // it goes on to a station that is not the next
}

func (p *participant) review() review {
	r := review{usefulEnd: p.frozen}
	for n := p.passed; n < p.end() && p.grantTime(n) < neverThreshold; n++ {
		s := p.step(n)
		if r.visits < len(p.Visits) && s.makes(&p.Visits[r.visits]) {
			r.visits++
			r.usefulEnd = max(r.usefulEnd, n+1)
		} else if s.Task != "" && n >= p.frozen {
			r.strays = true
			break
		}
	}
	return r
}

// needsRepair reports whether a vehicle needs a new plan.
func (t *Table) needsRepair(v int) bool {
	p := &t.participants[v]
	if p.plan == nil || p.Stopped {
		return false
	}
	r := p.review()
	broken := r.strays || p.stuck()
	if t.obstacles.inArea(v, p.destination()) {
		return broken || !t.obstacles.shutIn(v, p.destination())
	}
	if p.cutOff && p.homebound() {
		return t.obstacles.worthTakingRefuge(t.now - p.cutOffSince)
	}
	couldGoHome := !p.settled() && !p.cutOff
	if broken || couldGoHome || t.misplaced(v) {
		return true
	}
	useful := p.steps[p.passed-p.first : r.usefulEnd-p.first]
	if runsOut := r.visits == 0 || p.withinHorizon(len(t.participants), useful, p.grantTime(r.usefulEnd-1)); !runsOut {
		return false
	}
	reachable := t.reachableVisits(v)
	return r.visits < reachable || p.needsLastLeg(reachable)
}

// needsLastLeg reports whether a plan that makes so many visits, and can make no
// more, has yet to get the last leg that the vehicle is really to drive.
func (p *participant) needsLastLeg(visits int) bool {
	if p.Linger || p.cutOff {
		return false
	}
	return p.provisional || p.answers != p.standbyAfter(visits)
}

// standbyAfter returns where the vehicle is to wait after so many visits.
// With some that it cannot reach, it waits in its bay.
func (p *participant) standbyAfter(visits int) standby {
	if visits < len(p.Visits) {
		return standby{}
	}
	return p.standby()
}

// dueForRepair returns the vehicles to plan for now, those with most to do first.
func (t *Table) dueForRepair() (due []int) {
	workLeft := make([]float64, len(t.participants))
	for v := range t.participants {
		p := &t.participants[v]
		if !slices.Equal(p.failedVisits, p.Visits) {
			p.repairBackoff = backoff{}
		}
		if p.repairBackoff.over(t.now) && t.needsRepair(v) {
			due = append(due, v)
			workLeft[v] = p.Busy + p.estimateFrom(0, p.Position)
		}
	}
	slices.SortStableFunc(due, func(a, b int) int { return cmp.Compare(workLeft[b], workLeft[a]) })
	return due
}

// repair plans for all that need it. Among obstacles, one that fails may succeed
// once the others are out of its way, so it goes round again.
func (t *Table) repair() {
	const spareRounds = 4 // beyond one for each vehicle, for those that first make way
	due := t.dueForRepair()
	if len(due) > 1 && len(t.obstacles.blocks) == 0 {
		due = batcher{t}.repairTogether(due)
	}
	for range spareRounds + len(t.participants) {
		progress := false
		due = slices.DeleteFunc(due, func(v int) bool {
			if t.needsRepair(v) && t.replan(v, (*candidate).adopt) {
				progress = true
			}
			return !t.needsRepair(v)
		})
		// Where only moving traffic is in the way, a later planning will find a gap.
		blocked := slices.Clone(due)
		if !t.obstructed() {
			blocked = slices.DeleteFunc(blocked, func(v int) bool { return !t.participants[v].runsIdle() })
		}
		if len(blocked) == 0 {
			break
		}
		if !progress && !t.makeWay(blocked[t.random.IntN(len(blocked))]) {
			break
		}
	}
	for _, v := range due {
		p := &t.participants[v]
		if p.runsIdle() && (improver{t}).cutIn(v) {
			p.resetBackoffs()
			continue
		}
		p.failedVisits = p.Visits
		p.repairBackoff.fail(t.now, firstRepairPause, longestRepairPause)
	}
}

// runsIdle reports whether the vehicle has nothing left to drive but its last leg.
func (p *participant) runsIdle() bool {
	return p.review().visits == 0 && p.Busy < firstRepairPause
}

// replan swaps the part of a plan that is not yet granted for one that does
// more, if it finds one. It first tries to keep the legs that are still of use.
func (t *Table) replan(v int, adopt func(*candidate) bool) bool {
	p := &t.participants[v]
	old := p.review()
	endsWell := (p.settled() || p.cutOff) && !t.obstacles.inArea(v, p.destination()) && !t.misplaced(v)
	oldIsSound := !old.strays && !p.stuck() && endsWell
	reachable := t.reachableVisits(v)
	for _, branch := range slices.Compact([]int{max(old.usefulEnd, p.pinned), p.firstChangeable()}) {
		c, visits := t.compose(v, branch, reachable, toHorizon)
		if c == nil {
			continue
		}
		getsLastLeg := visits == reachable && !c.provisional && p.needsLastLeg(visits)
		worthAdopting := !oldIsSound || visits > old.visits || getsLastLeg
		if worthAdopting && adopt(c) {
			p.resetBackoffs()
			return true
		}
	}
	return false
}

// extent says how many of the visits that it is allowed a new plan makes.
type extent int

const (
	nextVisit extent = iota
	toHorizon
	allVisits
)

// compose builds a candidate from a branch through the vehicle's visits, and on to
// a holding place or a refuge. It stops at maxVisits, or sooner by its
// extent. Where it finds no way on, it makes fewer visits. It returns
// nil if there is no way even with none.
// From a closed area it first takes the way out, and stays if there is none.
func (t *Table) compose(v, branch, maxVisits int, how extent) (c *candidate, visits int) {
	const maxLegs = 40 // bounds the work for a route of many short legs
	p := &t.participants[v]
	c = t.newCandidate(v, branch)
	visits = p.visitsBefore(branch)
	if t.obstacles.shutIn(v, c.last().To) && c.remain() {
		return c, visits
	}
	if !c.leaveArea() {
		return nil, 0
	}
	stages := []candidate{*c} // as it was after each visit, to fall back on
	for visits < maxVisits && len(stages) <= maxLegs {
		withinHorizon := how == toHorizon && p.withinHorizon(len(t.participants), c.steps, t.labels[c.frontier[0]].grant)
		due := len(stages) == 1 || how == allVisits || withinHorizon
		if !due || !c.driveTo(&target{Visit: p.Visits[visits]}) {
			break
		}
		visits++
		stages = append(stages, *c)
	}
	for i := len(stages) - 1; i >= 0; i-- {
		c = &stages[i]
		if c.driveToRest(visits) {
			return c, visits
		}
		visits--
	}
	return nil, 0
}

// driveToRest adds the last leg, after so many visits: to a holding place, or to a
// refuge if the bay is cut off. While more visits are to follow, the nearest
// holding place serves, as it takes least from the others.
func (c *candidate) driveToRest(visits int) bool {
	p := c.owner
	if p.cutOff {
		return c.driveToRefuge(nil)
	}
	lingers := p.Linger && (visits > 0 || c.last().Task != "")
	c.provisional = lingers || visits < c.table.reachableVisits(c.vehicle)
	if c.provisional {
		return c.driveToHoldingPlace(c.last().To, true) || c.driveHome(nil)
	}
	if at := c.table.parking.sentTo(c.vehicle); at != nil && visits == len(p.Visits) {
		return c.driveWhereSent(at)
	}
	c.answers = p.standbyAfter(visits)
	if c.answers.wanted && c.driveToHoldingPlace(c.answers.near, false) {
		return true
	}
	return c.driveHome(nil)
}
