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

// updateDependencies works out anew who waits for whom between one vehicle and
// all others: of two steps that overlap, the one that is granted first goes first.
func (t *Table) updateDependencies(v int) {
	p := &t.participants[v]
	var mine []dependency
	theirs := map[int32][]dependency{}
	for n := p.passed; n < p.end(); n++ {
		shape := p.step(n).Shape(p.reach)
		for _, m := range t.near(&shape, v) {
			other := &t.participants[m.vehicle]
			k := int(m.step)
			mineIsHeld := n < p.granted
			theirsIsHeld := k < other.granted
			settled := k < other.passed || (mineIsHeld && theirsIsHeld)
			if settled || !other.conflicts(m, &shape) {
				continue
			}
			theyGoFirst := theirsIsHeld || (!mineIsHeld && other.grantTime(k) < p.grantTime(n))
			if theyGoFirst {
				mine = append(mine, dependency{step: int32(n), vehicle: m.vehicle, on: m.step})
			} else {
				theirs[m.vehicle] = append(theirs[m.vehicle], dependency{step: m.step, vehicle: int32(v), on: int32(n)})
			}
		}
	}
	p.setDependencies(withoutImplied(mine))

	onV := func(d dependency) bool { return int(d.vehicle) == v }
	for i := range t.participants {
		other := &t.participants[i]
		if other.plan == nil {
			continue
		}
		added := theirs[int32(i)]
		if added == nil && !slices.ContainsFunc(other.dependencies, onV) {
			continue
		}
		all := slices.DeleteFunc(slices.Clone(other.dependenciesFrom(other.granted)), onV)
		all = append(all, withoutImplied(added)...)
		slices.SortStableFunc(all, func(a, b dependency) int { return cmp.Compare(a.step, b.step) })
		other.setDependencies(all)
	}
}

// withoutImplied sorts dependencies by step, and drops those that an earlier one implies.
func withoutImplied(all []dependency) []dependency {
	slices.SortFunc(all, func(a, b dependency) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.vehicle, b.vehicle), cmp.Compare(b.on, a.on))
	})
	awaited := map[int32]int32{} // by vehicle, the furthest step so far
	return slices.Clone(slices.DeleteFunc(all, func(d dependency) bool {
		if on, found := awaited[d.vehicle]; found && on >= d.on {
			return true
		}
		awaited[d.vehicle] = d.on
		return false
	}))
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
	p.plan = &changed
}
