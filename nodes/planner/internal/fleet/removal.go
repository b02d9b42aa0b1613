package fleet

import (
	"maps"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// RestampWithin is for how many seconds an operator's word is fresh enough to
// be addressed to another life of the coordinator.
const RestampWithin = 60.0

// removal is an operator's word that a vehicle is off the floor. The coordinator
// judges whether it still holds.
type removal struct {
	messages.Removal
	outcome string // the coordinator's latest answer

	// firsthand says that this process was given the word. One from a store or
	// from another planner may be about a moment long past.
	firsthand bool
	givenAt   float64
	renewable bool // no coordinator has answered, and no other planner has shown
}

// HasRemoval reports whether an operator has removed a vehicle, however long ago.
func (f *Fleet) HasRemoval(id string) bool { return f.removals[id] != nil }

// AnyRemovals reports whether any vehicle has a removal.
func (f *Fleet) AnyRemovals() bool { return len(f.removals) > 0 }

// RemovalsFull reports whether no further unlisted vehicle can be removed.
func (f *Fleet) RemovalsFull() bool { return len(f.removals) >= len(f.Vehicles)+MaxUnlisted }

// OffFloor reports whether the planner may count on a vehicle being gone: take
// its permit back, and not wait for its word.
func (f *Fleet) OffFloor(id string) bool {
	r := f.removals[id]
	return r != nil && (r.firsthand || r.outcome == messages.RemovalFollowed || f.oldCoordinator)
}

// BeingCleared reports whether the coordinator is about to free the space of a removed vehicle.
func (f *Fleet) BeingCleared(id string) bool {
	return f.OffFloor(id) && f.removals[id].outcome != messages.RemovalVoid
}

// Remove carries out an operator's word, for a listed vehicle or an unlisted one.
func (f *Fleet) Remove(id string) {
	f.removals[id] = &removal{Removal: f.stampRemoval(id), firsthand: true, givenAt: f.job.Now, renewable: true}
	if v := f.byID[id]; v != nil {
		f.SetService(v, messages.Removed)
	}
	f.job.FloorChanged()
}

// stampRemoval names the present moment, as far as the planner has heard of it.
func (f *Fleet) stampRemoval(id string) messages.Removal {
	last := f.unlisted.lastSpoke[id]
	if v := f.byID[id]; v != nil {
		last = v.lastSpoke
	}
	return messages.Removal{Vehicle: id, Traffic: f.traffic, Boot: last.boot, Seq: last.seq}
}

// DropRemoval withdraws the word, and puts a listed vehicle back in service.
func (f *Fleet) DropRemoval(id string) {
	delete(f.removals, id)
	if v := f.byID[id]; v != nil {
		f.SetService(v, messages.InService)
	}
	f.job.FloorChanged()
}

// inheritRemovals takes over the removals of a store or of another planner's
// Job. The first release wrote no stamps, so its removals get a zero one.
func (f *Fleet) inheritRemovals(vehicles []messages.Assignment, stamped []messages.Removal) {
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
		v, known := f.byID[id], f.removals[id]
		unchanged := known != nil && known.Removal == stamps[id]
		noRoom := v == nil && known == nil && f.RemovalsFull()
		if unchanged || noRoom {
			continue
		}
		f.removals[id] = &removal{Removal: stamps[id]}
		if v != nil {
			f.SetService(v, messages.Removed)
		}
	}
}

// hearRemovalOutcomes takes in what the coordinator makes of the removals.
func (f *Fleet) hearRemovalOutcomes(m *messages.Traffic) {
	f.oldCoordinator = !m.Features.Has(messages.FeatureRemovals)
	for _, answer := range m.Removals {
		r := f.removals[answer.Vehicle]
		if r == nil || r.Removal != answer.Removal {
			continue
		}
		r.outcome = answer.Outcome
		r.renewable = false
		if r.outcome == messages.RemovalOutdated {
			f.job.Out.Note("%s has been back at work since it was removed: the removal is dropped", r.Vehicle)
			f.DropRemoval(r.Vehicle)
		}
	}
}

// renewRemovals addresses the fresh, unanswered removals to a new coordinator.
func (f *Fleet) renewRemovals() {
	for id, r := range f.removals {
		if r.renewable && f.job.Now-r.givenAt < RestampWithin {
			r.Removal = f.stampRemoval(id)
			f.job.FloorChanged()
		}
	}
}

// FreezeRemovals ends the renewing of stamps: another planner may have been told
// since that a vehicle is back.
func (f *Fleet) FreezeRemovals() {
	for _, r := range f.removals {
		r.renewable = false
	}
}

// DropOutdatedRemovals does for an old coordinator what a new one does itself:
// it drops the inherited removals of vehicles that are at work.
func (f *Fleet) DropOutdatedRemovals() {
	for _, v := range f.Vehicles {
		r := f.removals[v.ID]
		if r != nil && !r.firsthand && f.oldCoordinator && v.Active() {
			f.job.Out.Note("%s is at work, so its removal is out of date and is dropped", v.ID)
			f.DropRemoval(v.ID)
		}
	}
}

// DropCompletedRemovals drops those of unlisted vehicles that the coordinator has forgotten.
func (f *Fleet) DropCompletedRemovals() {
	for id, r := range f.removals {
		forgotten := r.outcome == messages.RemovalFollowed && !f.KnowsUnlisted(id)
		if f.byID[id] == nil && forgotten {
			f.DropRemoval(id)
		}
	}
}

// Removals lists the removals by vehicle.
func (f *Fleet) Removals() (stamps []messages.Removal) {
	for _, id := range slices.Sorted(maps.Keys(f.removals)) {
		stamps = append(stamps, f.removals[id].Removal)
	}
	return stamps
}
