package traffic

import (
	"cmp"
	"slices"
)

// dependency holds a step back until another vehicle has passed one of its own.
type dependency struct {
	step    int32 // the step that waits
	vehicle int32 // the vehicle that goes first
	on      int32 // the step that it must have passed
}

// meeting is a step of one vehicle that is near a step of another.
type meeting struct {
	mine   int32
	theirs mark
}

// updateDependencies works out anew who waits for whom between one vehicle and
// all others: of two steps that overlap, the one that is granted first goes first.
func (t *Table) updateDependencies(v int) {
	p := &t.participants[v]
	behind, ahead := t.behind[:0], t.ahead[:0]
	for n := p.passed; n < p.end(); n++ {
		shape := p.step(n).Shape(p.reach)
		for _, m := range t.near(&shape, v) {
			other := &t.participants[m.vehicle]
			k := int(m.step)
			mineIsHeld := n < p.granted
			theirsIsHeld := k < other.granted
			if settled := k < other.passed || (mineIsHeld && theirsIsHeld); settled {
				continue
			}
			if theyGoFirst := theirsIsHeld || (!mineIsHeld && other.grantTime(k) < p.grantTime(n)); theyGoFirst {
				behind = append(behind, meeting{int32(n), m})
			} else {
				ahead = append(ahead, meeting{int32(n), m})
			}
		}
	}
	t.behind, t.ahead = behind, ahead

	p.setDependencies(t.dependenciesOf(v, behind))
	theirs := t.dependenciesOn(v, ahead)
	for i := range t.participants {
		if other := &t.participants[i]; other.plan != nil && (theirs[i] != nil || other.awaited.has(v)) {
			other.replaceDependenciesOn(v, theirs[i])
		}
	}
}

// collide reports whether the steps of one of v's meetings cannot be held at the same time.
func (t *Table) collide(v int, m meeting) bool {
	p := &t.participants[v]
	shape := p.step(int(m.mine)).Shape(p.reach)
	return t.participants[m.theirs.vehicle].conflicts(m.theirs, &shape)
}

// dependenciesOf returns v's dependencies, given the meetings at which it goes second in the
// order of its steps. It leaves out those that an earlier one implies, which are
// most, and so need not test their shapes.
func (t *Table) dependenciesOf(v int, meetings []meeting) (all []dependency) {
	latest := make([]int32, len(t.participants)) // by vehicle: the last of all that is on it, plus 1 so that 0 is none
	for _, m := range meetings {
		d := dependency{step: m.mine, vehicle: m.theirs.vehicle, on: m.theirs.step}
		last := latest[d.vehicle] - 1
		if implied := last >= 0 && all[last].on >= d.on; implied || !t.collide(v, m) {
			continue
		}
		if last >= 0 && all[last].step == d.step {
			all[last] = d
			continue
		}
		all = append(all, d)
		latest[d.vehicle] = int32(len(all))
	}
	slices.SortFunc(all, func(a, b dependency) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.vehicle, b.vehicle))
	})
	return slices.Clone(all)
}

// dependenciesOn is dependenciesOf for the meetings at which v goes first. It returns them by the vehicle that waits.
func (t *Table) dependenciesOn(v int, meetings []meeting) [][]dependency {
	byVehicle := make([][]dependency, len(t.participants))
	for _, m := range slices.Backward(meetings) {
		d := dependency{step: m.theirs.step, vehicle: int32(v), on: m.mine}
		all := byVehicle[m.theirs.vehicle]
		last := len(all) - 1
		if implied := last >= 0 && all[last].step <= d.step; implied || !t.collide(v, m) {
			continue
		}
		if last >= 0 && all[last].on == d.on {
			all = all[:last]
		}
		byVehicle[m.theirs.vehicle] = append(all, d)
	}
	for _, all := range byVehicle {
		slices.Reverse(all)
	}
	return byVehicle
}

// replaceDependenciesOn swaps the dependencies on one vehicle for others, which are sorted by step.
func (p *participant) replaceDependenciesOn(v int, added []dependency) {
	old := p.dependenciesFrom(p.granted)
	if sameDependenciesOn(v, old, added) {
		return
	}
	all := make([]dependency, 0, len(old)+len(added))
	for _, d := range old {
		for ; len(added) > 0 && added[0].step < d.step; added = added[1:] {
			all = append(all, added[0])
		}
		if int(d.vehicle) != v {
			all = append(all, d)
		}
	}
	p.setDependencies(append(all, added...))
}

// sameDependenciesOn reports whether those of all that are on v are just the given ones.
func sameDependenciesOn(v int, all, given []dependency) bool {
	for _, d := range all {
		if int(d.vehicle) != v {
			continue
		}
		if len(given) == 0 || given[0] != d {
			return false
		}
		given = given[1:]
	}
	return len(given) == 0
}

// dropDependenciesOnAbsent frees all from waiting for vehicles that were taken off the floor.
func (t *Table) dropDependenciesOnAbsent() {
	if !slices.ContainsFunc(t.participants, func(p participant) bool { return p.plan == nil }) {
		return
	}
	onAbsent := func(d dependency) bool { return t.participants[d.vehicle].plan == nil }
	for v := range t.participants {
		if p := &t.participants[v]; p.plan != nil && slices.ContainsFunc(p.dependencies, onAbsent) {
			p.setDependencies(slices.DeleteFunc(slices.Clone(p.dependencies), onAbsent))
		}
	}
}

// setDependencies changes a copy of the plan, as the Ledger may be reading it.
func (p *participant) setDependencies(all []dependency) {
	changed := *p.plan
	changed.dependencies = all
	changed.awaited = nil
	for _, d := range all {
		changed.awaited.add(int(d.vehicle))
	}
	p.plan = &changed
}

// vehicleSet holds numbers of vehicles, as bits.
type vehicleSet []uint64

func (s vehicleSet) has(v int) bool { return v/64 < len(s) && s[v/64]&(1<<(v%64)) != 0 }

func (s *vehicleSet) add(v int) {
	if missing := v/64 + 1 - len(*s); missing > 0 {
		*s = append(*s, make(vehicleSet, missing)...)
	}
	(*s)[v/64] |= 1 << (v % 64)
}
