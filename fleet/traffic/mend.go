package traffic

import (
	"cmp"
	"math"
	"slices"
)

// foresight is how many seconds of a route are planned at a time. A small
// fleet can afford to plan all of it; in a large one the far future is both
// costly and soon out of date.
func (t *Table) foresight() float64 { return max(40, min(400, 6000/float64(len(t.listings)))) }

func (l *listing) cutOff() bool { return !math.IsInf(l.cutOffSince, -1) }

// review compares a vehicle's plan with its visits. good is the end of the
// steps that are still of use, up to the last station that comes in its turn.
func (l *listing) review() (visits, good int, strays bool) {
	good = l.frozen
	for n := l.passed; n < l.end() && l.grant(n) < horizon; n++ {
		s := l.step(n)
		if visits < len(l.Visits) && s.makes(&l.Visits[visits]) {
			visits, good = visits+1, max(good, n+1)
		} else if s.Task != "" && n >= l.frozen {
			return visits, good, true
		}
	}
	return visits, good, false
}

// lacks reports whether a vehicle needs a new plan.
func (t *Table) lacks(v int) bool {
	l := &t.listings[v]
	if l.plan == nil || l.Stopped {
		return false
	}
	visits, good, strays := l.review()
	if t.endsInArea(v) {
		return strays || l.stuck() || !t.shutIn(v, l.step(l.end()-1).To)
	}
	if l.cutOff() && l.homebound() {
		return t.abandons(l)
	}
	if strays || l.stuck() || !l.homebound() && !l.cutOff() {
		return true
	}
	soon := l.grant(good-1)+l.step(good-1).gap < t.foresight()/2 || visits == 0
	return soon && (visits < t.possible(v) || l.rough && !l.Linger && visits == len(l.Visits))
}

// mend plans for all that lack a plan, those with most to do first. One that
// fails may succeed once the others are out of its way, so it goes round again.
func (t *Table) mend() {
	var lacking []int
	left := make([]float64, len(t.listings))
	for v := range t.listings {
		l := &t.listings[v]
		if !slices.Equal(l.tried, l.Visits) {
			l.retry = backoff{}
		}
		if t.now >= l.retry.until && t.lacks(v) {
			lacking, left[v] = append(lacking, v), l.Busy+l.beyond(0, l.Position)
		}
	}
	slices.SortStableFunc(lacking, func(a, b int) int { return cmp.Compare(left[b], left[a]) })
	if len(lacking) > 1 && !t.obstacles.any {
		t.mendAtOnce(lacking)
	}
	for round, moved := 0, true; moved && round < 4+len(t.listings); round++ {
		moved = false
		lacking = slices.DeleteFunc(lacking, func(v int) bool {
			moved = t.lacks(v) && t.replan(v, (*draft).commit) || moved
			return !t.lacks(v)
		})
		if moved = moved && t.obstacles.any; !moved && t.obstacles.any && len(lacking) > 0 {
			moved = t.makeWay(lacking[t.random.IntN(len(lacking))])
		}
	}
	for _, v := range lacking {
		l := &t.listings[v]
		l.tried = l.Visits
		l.retry.fail(t.now, 0.5, 4)
	}
}

// mendAtOnce plans for several vehicles, and re-times the table only once, which
// in a large fleet costs more than a plan. Each plan is fitted between the others'
// times, so those stay an order; should they not, nothing has changed.
func (t *Table) mendAtOnce(lacking []int) {
	saved := t.save()
	for _, v := range lacking {
		t.replan(v, (*draft).pencil)
	}
	t.retimeOr(saved)
}

// replan swaps the part of a plan that is not yet granted for one that does
// more, if it finds one. It first tries to keep the legs that are still of use.
func (t *Table) replan(v int, keep func(d *draft, rough bool) bool) bool {
	l := &t.listings[v]
	had, good, strays := l.review()
	whole := !strays && !l.stuck() && (l.homebound() || l.cutOff()) && !t.endsInArea(v)
	possible := t.possible(v)
	for _, cut := range slices.Compact([]int{max(good, l.floor), max(l.frozen, l.floor)}) {
		d, visits, rough := t.compose(v, cut, possible, t.foresight())
		if d == nil || whole && visits <= had && (rough || !l.rough) {
			continue
		}
		if keep(d, rough) {
			l.retry, l.polish = backoff{}, backoff{}
			return true
		}
	}
	return false
}

// compose drafts a plan from a cut through the vehicle's visits, up to a number
// of them or a time, and on to its bay or a refuge. Where it finds no way on,
// it makes fewer visits. It returns nil if there is no way even with none.
// From a closed area it first takes the way out, and stays if there is none.
func (t *Table) compose(v, cut, most int, until float64) (d *draft, visits int, rough bool) {
	const maxLegs = 40
	l := &t.listings[v]
	d, visits = t.newDraft(v, cut), l.covered(cut)
	if t.shutIn(v, d.last().To) && d.remain() {
		return d, visits, false
	}
	if !d.leave() {
		return nil, 0, false
	}
	stages := []draft{*d}
	for visits < most && len(stages) <= maxLegs && (len(stages) == 1 || d.departure(t.labels[d.front[0]]) < until) &&
		d.drive(&target{Visit: l.Visits[visits]}) {
		visits, stages = visits+1, append(stages, *d)
	}
	for i := len(stages) - 1; i >= 0; i, visits = i-1, visits-1 {
		d = &stages[i]
		rough = visits > 0 && (visits < most || l.Linger) || visits == 0 && l.Linger && d.last().Task != ""
		if l.cutOff() && d.shelter(nil) || !l.cutOff() && d.drive(&target{Visit: Visit{At: l.spec.Bay}, final: true, rough: rough}) {
			return d, visits, rough && !l.cutOff()
		}
	}
	return nil, 0, false
}
