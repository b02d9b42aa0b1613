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
	queriesPerSecond = 1500 // for each vehicle, in a small fleet
	maxPerSecond     = 40_000
	smallFleet       = 32 // vehicles
	maxSaved         = 15 // s of earnings
)

func (t *Table) earn(now float64) {
	rate := t.effort * min(queriesPerSecond*float64(len(t.listings)), maxPerSecond)
	if rate > 0 {
		t.credit = min(t.credit+rate*(now-t.now), rate*maxSaved)
	}
}

// beyond estimates the seconds for the visits from the given one on, and the way home.
func (l *listing) beyond(visit int, from geom.Vec) (seconds float64) {
	const winding = 1.2
	for _, next := range append(slices.Clip(l.Visits[visit:]), Visit{At: l.spec.Bay}) {
		seconds += path.RestToRest(l.spec, winding*path.Cruise(l.spec, from, next.At), geom.Vec{}) + next.Stay
		from = next.At
	}
	return seconds
}

// driven returns the end of the steps that the vehicle is expected to drive.
func (l *listing) driven() int {
	end := l.end()
	if l.rough {
		for end--; end > l.passed+1 && !l.step(end-1).Point(); {
			end--
		}
	}
	return max(end, l.passed+1)
}

// standing is how one vehicle's plan is doing.
type standing struct {
	finish float64 // when it is expected home with all done
	lost   float64 // s of that which traffic costs, as far as it is planned
}

func (l *listing) standing() (s standing) {
	if l.plan == nil || l.Stopped || l.stuck() {
		return standing{finish: math.Inf(-1)}
	}
	end := l.driven()
	for n := l.frozen; n < end; n++ {
		s.lost += l.lostAt(n)
	}
	last := l.step(end - 1)
	s.finish = l.grant(end-1) + last.lead + last.duration
	if visits := l.covered(end); l.rough || visits < len(l.Visits) {
		s.finish += l.beyond(visits, last.To)
	}
	return s
}

// lostAt returns the seconds by which step n is late, or for a point, by which
// its leg is longer than need be.
func (l *listing) lostAt(n int) float64 {
	return l.grant(n) - max(0, l.grant(n-1)+l.step(n-1).gap) + l.step(n).detour
}

// improve plans a few vehicles at a time again, and keeps what is better: a
// large neighbourhood search. What counts is a soft maximum of the finishing
// times, so the vehicle that decides the makespan goes first.
func (t *Table) improve() {
	const maxAtOnce = 40_000 // queries, when granting goes on meanwhile
	standings := make([]standing, len(t.listings))
	for began, stale := t.queries, true; t.credit > 0 && (t.takes == 0 || t.queries-began < maxAtOnce); {
		latest := 0.0
		for v := range t.listings {
			if stale {
				standings[v] = t.listings[v].standing()
			}
			latest = max(latest, standings[v].finish)
		}
		softness := 2 + 0.04*latest
		weight := func(finish float64) float64 { return math.Exp((finish-latest)/softness) + 0.02*finish/softness }
		chosen, most := -1, 0.0
		for v, s := range standings {
			if l := &t.listings[v]; s.lost > 2*goodEnough && t.now >= l.polish.until && !l.cutOff() {
				if gain := (weight(s.finish) - weight(s.finish-s.lost)) * (0.2 + t.random.Float64()); gain > most {
					chosen, most = v, gain
				}
			}
		}
		if chosen < 0 {
			return
		}
		before := t.queries
		better := t.regroup(chosen, func(among []int) bool {
			var gain float64
			for _, v := range among {
				if s, now := standings[v], t.listings[v].standing(); !math.IsInf(s.finish, -1) {
					if math.IsInf(now.finish, -1) {
						return false
					}
					gain += weight(s.finish) - weight(now.finish)
				}
			}
			return gain > 0.1*(weight(standings[chosen].finish)-weight(standings[chosen].finish-1))
		})
		stale = better
		if l := &t.listings[chosen]; better {
			l.polish = backoff{}
		} else {
			// The first few failures are tried again at once, with other company.
			l.polish.fail(t.now, 0.01, 20)
			if l.polish.pause < 0.2 {
				l.polish.until = t.now
			}
		}
		t.credit -= float64(t.queries-before) + 200
	}
}

// regroup plans one of v's legs and all after it again, ahead of some vehicles
// that are in its way there. It keeps the new plans if all are found and better.
func (t *Table) regroup(v int, better func(among []int) bool) bool {
	l := &t.listings[v]
	cut := t.worstLeg(l)
	group, cuts := []int{v}, []int{cut}
	rivals := t.rivals(v, cut)
	for size := t.random.IntN(4); size > 0 && len(rivals) > 0; size-- {
		i := t.random.IntN(len(rivals))
		group, cuts = append(group, rivals[i]), append(cuts, t.listings[rivals[i]].legAt(l.grant(cut)))
		rivals = slices.Delete(rivals, i, i+1)
	}
	saved := t.save()
	for i, member := range group {
		t.listings[member].visible = cuts[i]
	}
	for i, member := range group {
		m := &t.listings[member]
		had := m.covered(m.end())
		d, visits, _ := t.compose(member, cuts[i], had, horizon)
		if d == nil || visits < had {
			t.restore(saved)
			return false
		}
		d.place(m.rough)
	}
	// Only a small fleet can afford to see whether others gain what the group does not.
	if len(t.listings) > smallFleet && !better(group) {
		t.restore(saved)
		return false
	}
	for _, member := range group {
		t.link(member)
	}
	if !t.retime() || !better(t.all) {
		t.restore(saved)
		return false
	}
	return true
}

// worstLeg draws a leg by the time lost on it, and returns its first free step.
func (t *Table) worstLeg(l *listing) int {
	draw, cut := t.random.Float64()*l.standing().lost, l.frozen
	for n, end := l.frozen, l.driven(); n+1 < end; n++ {
		if draw -= l.lostAt(n); draw <= 0 {
			break
		}
		if l.step(n).Point() {
			cut = n + 1
		}
	}
	return cut
}

// legAt returns the first free step of the leg that the vehicle is on at a time.
func (l *listing) legAt(at float64) int {
	cut := l.frozen
	for n := l.frozen; n+1 < l.end() && l.grant(n+1) <= at; n++ {
		if l.step(n).Point() {
			cut = n + 1
		}
	}
	return cut
}

// rivals returns the vehicles that would be in v's way if it drove its leg from
// a cut as a lone vehicle does.
func (t *Table) rivals(v, cut int) (rivals []int) {
	l := &t.listings[v]
	end := cut
	for !l.step(end).Point() {
		end++
	}
	d := t.newDraft(v, cut)
	to := &target{Visit: Visit{At: l.step(end).To, Stay: l.step(end).duration}}
	lone := d.loneLeg(to)
	if lone == nil {
		return nil
	}
	at := d.departure(t.labels[0])
	for _, s := range d.stepsOf(lone.pieces, to)[1:] {
		other, taken := d.taker(s.Shape(l.reach), span{at, at + s.gap + s.lag})
		if o := &t.listings[other]; taken && !slices.Contains(rivals, other) && !o.Stopped && !o.loose() && o.frozen < o.end() {
			rivals = append(rivals, other)
		}
		at += s.gap
	}
	return rivals
}
