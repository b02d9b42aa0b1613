package planner

import (
	"fmt"
	"maps"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// restampWithin is for how many seconds an operator's word is fresh enough to
// be addressed to another life of the coordinator.
const restampWithin = 60.0

// removal is an operator's word that a vehicle is off the floor. The coordinator
// judges whether it still holds.
type removal struct {
	messages.Removal
	outcome string // the coordinator's latest answer

	// firsthand says that this process was given the word. One from a store or
	// from another planner may be about a moment long past.
	firsthand bool
	given     float64 // when, on the clock of Step
	renewable bool    // no coordinator has answered, and no other planner has shown
}

// offFloor reports whether the planner may count on a vehicle being gone: take
// its permit back, and not wait for its word.
func (p *Planner) offFloor(id string) bool {
	r := p.floor.removals[id]
	return r != nil && (r.firsthand || r.outcome == messages.RemovalFollowed || p.floor.unjudged)
}

// remove carries out an operator's word, for a listed vehicle or an unlisted one.
func (p *Planner) remove(id string) {
	p.floor.removals[id] = &removal{Removal: p.stampRemoval(id), firsthand: true, given: p.now, renewable: true}
	if v := p.members[id]; v != nil {
		p.setService(v, messages.Removed)
	}
	p.floorChanged()
	p.reclaimPermits()
}

// stampRemoval names the present moment, as far as the planner has heard of it.
func (p *Planner) stampRemoval(id string) messages.Removal {
	last := p.unlisted.spoke[id]
	if v := p.members[id]; v != nil {
		last = v.spoke
	}
	return messages.Removal{Vehicle: id, Traffic: p.floor.traffic, Boot: last.boot, Seq: last.seq}
}

// dropRemoval withdraws the word, and puts a listed vehicle back in service.
func (p *Planner) dropRemoval(id string) {
	delete(p.floor.removals, id)
	if v := p.members[id]; v != nil {
		p.setService(v, messages.InService)
	}
	p.floorChanged()
}

// inheritRemovals takes over the removals of a store or of another planner's
// Job. The first release wrote no stamps, so its removals get a zero one.
func (p *Planner) inheritRemovals(vehicles []messages.Assignment, stamped []messages.Removal) {
	stamps := map[string]messages.Removal{}
	for _, a := range vehicles {
		if a.Service == messages.Removed {
			stamps[a.Vehicle] = messages.Removal{Vehicle: a.Vehicle}
		}
	}
	for _, stamp := range stamped {
		stamps[stamp.Vehicle] = stamp
	}
	for _, id := range slices.Sorted(maps.Keys(stamps)) {
		v, known := p.members[id], p.floor.removals[id]
		if known != nil && known.Removal == stamps[id] || v == nil && known == nil && p.tooManyRemovals() {
			continue
		}
		p.floor.removals[id] = &removal{Removal: stamps[id]}
		if v != nil {
			p.setService(v, messages.Removed)
		}
	}
}

// hearOutcomes takes in what the coordinator makes of the removals. newLife says
// that the Traffic is the first of its epoch.
func (p *Planner) hearOutcomes(m *messages.Traffic, newLife bool) {
	f := &p.floor
	f.unjudged = !m.Features.Has(messages.FeatureRemovals)
	for _, answer := range m.Removals {
		r := f.removals[answer.Vehicle]
		if r == nil || r.Removal != answer.Removal {
			continue
		}
		r.outcome, r.renewable = answer.Outcome, false
		if r.outcome == messages.RemovalOutdated {
			p.out.Note("%s has been back at work since it was removed: the removal is dropped", r.Vehicle)
			p.dropRemoval(r.Vehicle)
		}
	}
	for id, r := range f.removals {
		if newLife && r.renewable && p.now-r.given < restampWithin {
			r.Removal = p.stampRemoval(id)
			p.floorChanged()
		}
	}
}

// freezeRemovals ends the renewing of stamps: another planner may have been told
// since that a vehicle is back.
func (p *Planner) freezeRemovals() {
	for _, r := range p.floor.removals {
		r.renewable = false
	}
}

// reviewRemovals draws the consequences of the removals, once a sweep.
func (p *Planner) reviewRemovals() {
	if len(p.floor.removals) == 0 {
		return
	}
	for _, v := range p.fleet {
		r := p.floor.removals[v.ID]
		if r != nil && !r.firsthand && p.floor.unjudged && v.active() {
			p.out.Note("%s is at work, so its removal is out of date and is dropped", v.ID)
			p.dropRemoval(v.ID)
		}
	}
	p.reclaimPermits()
	for id, r := range p.floor.removals {
		forgotten := r.outcome == messages.RemovalFollowed && !slices.Contains(p.unlisted.named, id)
		if p.members[id] == nil && forgotten {
			p.dropRemoval(id)
		}
	}
}

// active reports whether the vehicle was last heard driving or working.
func (v *member) active() bool {
	return v.located() && (v.state.Status == messages.Driving || v.state.Status == messages.Working)
}

// reclaimPermits takes back the permits of the vehicles that are off the floor.
func (p *Planner) reclaimPermits() {
	for _, v := range slices.Concat(p.fleet, p.unlisted.holders) {
		if e := v.held; e != nil && p.offFloor(v.ID) {
			e.former = e.permit
			p.giveUp(v, v.ID+" was taken off the floor")
			p.tasks.admit(e)
		}
	}
}

// stamps lists the removals by vehicle.
func (f *floor) stamps() (stamps []messages.Removal) {
	for _, id := range slices.Sorted(maps.Keys(f.removals)) {
		stamps = append(stamps, f.removals[id].Removal)
	}
	return stamps
}

// removalAdvice is what an operator can do about a silent vehicle that holds work up.
func (v *member) removalAdvice() string {
	if v.service == messages.Removed {
		return fmt.Sprintf(": its removal is an old one, so if it is still off the floor, repeat `takt vehicle remove %s`", v.ID)
	}
	return ": if it is off the floor, remove it"
}
