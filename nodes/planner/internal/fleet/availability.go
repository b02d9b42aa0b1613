package fleet

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Availability says whether a vehicle can take work, or why not. It reads after "is".
type Availability string

// A stopped vehicle has its controller's status in place of one of these.
const (
	Available    Availability = ""
	Silent       Availability = messages.Silent
	Broken       Availability = "broken down"
	OutOfService Availability = messages.OutOfService
	Removed      Availability = messages.Removed
	MaybeLoaded  Availability = "not known to be empty"
	Outdated     Availability = "run by a controller that is too old for this site"
)

// NeedsPerson reports whether it takes a person to bring the vehicle back.
func (a Availability) NeedsPerson() bool {
	return a == Broken || a == OutOfService || a == Removed || a == MaybeLoaded || a == Outdated
}

const (
	// grace is for how many seconds a vehicle may be stopped or unheard and keep
	// its tasks, so that a short hitch does not undo the plan.
	grace = 4.0
	// graceTicks is the same in states lost in a row, for fleets with a long tick.
	graceTicks = 40
)

// Unheard reports whether the vehicle has been silent for longer than lost messages explain.
func (v *Vehicle) Unheard() bool {
	patience := max(grace, graceTicks*v.job.Tick) + v.delivery.roundTrip
	return v.job.Now-max(v.heardAt, v.job.Booted) > patience
}

// UpdateAvailability finds which vehicles can take work, and returns those that
// must now give theirs up. While none can, each keeps what it has: a pause of
// the whole fleet or a lost broker then does not undo the plan.
func (f *Fleet) UpdateAvailability(holdsPermit func(*Vehicle) bool) (unavailable []*Vehicle) {
	if !slices.ContainsFunc(f.Vehicles, (*Vehicle).fitToWork) || !f.job.Started {
		f.noneFitAt = f.job.Now
	}
	for _, v := range f.Vehicles {
		unfitSince := max(v.fitAt, f.job.Booted)
		silentWithPermit := holdsPermit(v) && v.Unheard()
		if v.Availability == Available && !silentWithPermit {
			unfitSince = max(unfitSince, f.noneFitAt)
		}
		availability := v.judgeAvailability(unfitSince)
		if availability == v.Availability {
			continue
		}
		v.Availability = availability
		f.job.Due.Solve = true
		f.job.Due.Sweep = true
		if availability == Available {
			f.job.Out.Note("%s takes work again", v.ID)
			continue
		}
		f.job.Out.Note("%s is %s, and takes no work", v.ID, availability)
		unavailable = append(unavailable, v)
	}
	return unavailable
}

// fitToWork allows only half the grace, so that an outage of all vehicles shows
// before the first of them loses its tasks.
func (v *Vehicle) fitToWork() bool {
	latelyFit := v.job.Now-v.fitAt < grace/2
	freeToMove := v.Located() && !v.State.Stopped() && !v.Paused
	return latelyFit && freeToMove && !v.Availability.NeedsPerson()
}

func (v *Vehicle) judgeAvailability(unfitSince float64) Availability {
	switch {
	case v.Service == messages.Removed:
		return Removed
	case v.State != nil && v.State.Status == messages.Broken:
		return Broken
	case v.Encumbered():
		return MaybeLoaded
	case v.Service == messages.OutOfService:
		return OutOfService
	case v.State != nil && v.State.Located && !v.State.Features.Has(v.Needs):
		return Outdated
	case v.job.Now-unfitSince <= grace:
		return Available
	case v.Unheard():
		return Silent
	case v.Located() && v.State.Stopped():
		return Availability(v.State.Status)
	case v.State != nil && !v.Located():
		return messages.Blind
	}
	return Available
}
