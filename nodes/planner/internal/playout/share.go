package playout

import (
	"slices"

	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// moment, in seconds, orders events that happen at the same time.
const moment = 1e-6

// state is who holds a resource, and who waits for it.
type state struct {
	freeAt []float64 // of a station: when each of its places that has been used is free

	// The rest is of a narrow way.
	direction  resource.Direction
	nextEntry  float64 // when the next may follow
	clearAt    float64 // when one may enter against the direction
	barredTill float64 // when the work ends of a vehicle that stands in it
	holder     int     // the runner that came last
	waiting    [2]int  // by direction
}

// use returns the state of a resource, counts one use, and returns its learned delay.
func (p *Player) use(id resource.ID) (s *state, delay float64) {
	if p.result.Uses[id] == 0 {
		p.used = append(p.used, id)
	}
	p.result.Uses[id]++
	if int(id) < len(p.Delays) {
		delay = p.Delays[id]
	}
	return &p.states[id], delay
}

// takeStation returns when a vehicle that is ready at a time can begin, and where
// to note when its place is free again.
func (p *Player) takeStation(stay *resource.Stay, ready float64) (start float64, freeAt *float64) {
	s, delay := p.use(stay.Resource)
	start = ready
	if len(s.freeAt) < p.Resources[stay.Resource].Capacity {
		s.freeAt = append(s.freeAt, 0)
		freeAt = &s.freeAt[len(s.freeAt)-1]
	} else {
		freeAt = &s.freeAt[slices.Index(s.freeAt, slices.Min(s.freeAt))]
		start = max(start, *freeAt+stay.Enter+delay)
	}
	p.result.Waiting[stay.Resource] += start - ready
	return start, freeAt
}

// barWay notes that a vehicle works in a narrow way, if it does.
func (p *Player) barWay(r int, stop *Stop, until float64) {
	if len(stop.Crossings) == 0 {
		return
	}
	if last := &stop.Crossings[len(stop.Crossings)-1]; last.To == 1 {
		s := &p.states[last.Resource]
		s.barredTill = max(s.barredTill, until+last.Headway)
		s.holder = r
	}
}

// cross lets a runner into the narrow way that it has come to, or has it ask again later.
func (p *Player) cross(r int, now float64) {
	run := &p.runners[r]
	c := &p.routes[r].Stops[run.stop].Crossings[run.crossing]
	s := &p.states[c.Resource]
	came := run.setOff + c.From*run.travel
	inside := (c.To - c.From) * run.travel
	waited := run.queued
	if waited {
		run.queued = false
		s.waiting[c.Direction]--
	}

	enter, askAgain := max(now, came), false
	inUse := p.result.Uses[c.Resource] > 0
	if inUse && s.holder != r {
		enter, askAgain = s.admit(c, enter, inside, waited)
	}
	goesRound := enter-came > p.Resources[c.Resource].Detour
	if askAgain && !goesRound {
		run.queued = true
		s.waiting[c.Direction]++
		p.events.push(event{enter, r})
		return
	}
	_, delay := p.use(c.Resource)
	if goesRound {
		enter = came + p.Resources[c.Resource].Detour
	} else {
		s.direction = c.Direction
		s.holder = r
		s.nextEntry = enter + c.Headway
		s.clearAt = max(s.clearAt, enter+delay+inside+c.Clear)
	}
	wait := enter + delay - came
	p.result.Waiting[c.Resource] += wait
	run.setOff += wait
	run.crossing++
	p.driveOn(r)
}

// admit returns when a vehicle may enter a narrow way in which it needs so many
// seconds, or else when it is to ask again.
func (s *state) admit(c *resource.Crossing, now, inside float64, waited bool) (time float64, askAgain bool) {
	if c.Direction != s.direction {
		clearAt := max(s.clearAt, s.barredTill)
		return max(now, clearAt), clearAt > now
	}
	if c.From == 0 { // it is in the convoy already
		return now, false
	}
	enter := max(now, s.nextEntry, s.barredTill)
	oncoming := s.waiting[c.Direction.Opposite()]
	if oncoming == 0 || waited {
		return enter, false
	}
	costToOthers := float64(oncoming) * (enter + inside + c.Clear - s.clearAt)
	ownWait := s.clearAt - enter + inside + c.Clear + float64(oncoming-1)*c.Headway
	if costToOthers <= ownWait {
		return enter, false
	}
	return max(s.clearAt, s.barredTill, now) + moment, true
}
