package energy

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

const (
	// fullLevel counts as full. The last percents of a real battery take very long.
	fullLevel = 0.99
	// A vehicle's trips start from its anchor, which follows it in steps of anchorDrain
	// of a battery and within these metres, so that few ways need a search.
	anchorDrain, leastAnchorStep, mostAnchorStep = 0.004, 1.0, 15.0
)

// battery is one vehicle with a battery.
type battery struct {
	*book.Assignee
	job   *job.Job
	trips *trips
	meter meter

	level  float64 // as last reported, if known
	known  bool
	full   float64 // fullLevel, or where it lately stopped charging short of that
	fullAt float64 // when it did
	anchor geom.Vec

	chargers []*charger // those that it fits
	usable   []*charger // of those, the ones that it counts on
	// stranded says that none works or can be reached. usable is then all that it fits.
	stranded  bool
	cutOff    bool                 // and that wrecks keep it from them all
	shunUntil map[*charger]float64 // for one that it got nothing from: when it may try again
	failures  int                  // in a row, at any charger
	suspect   []*charger           // those that it leaves out of usable only for failing others
	standsAt  *charger
	// foundThere says that it has not moved since the planner first heard it, so that an earlier one may have counted its visit.
	foundThere bool
	gauge      gauge
	// crowd is how many vehicles, itself included, may want the chargers that are nearest to it.
	crowd int
	// byWayOfBay says that it may have to go home before it charges: to queue there, or
	// because others, with or without batteries, cannot get past it anywhere else.
	byWayOfBay bool
	lap        trip // the longest from its bay to a near charger and back, where ways are one-way

	visit *visit
	gaps  []gap // of its route, as of the last review
	// unrewarded says that it has had no task in hand since it last charged firmly.
	unrewarded bool
	planned    *plannedStop // its next visit, until that is booked
	filledUp   *book.Task   // the task for which it last left a charger full
	refused    *book.Task   // the one whose permit it has been refused since the last review
	// triedInVain is the one that it last had too little for on arrival, with no way to bring more.
	triedInVain *book.Task
	triedAt     float64

	progress     progress
	busyAt       float64 // when it last had work
	visitedAt    float64 // and when it last had a visit
	outlook      Outlook
	announcedEnd float64 // of the outlook for which routes were last asked
}

func newBattery(v *book.Assignee, j *job.Job, trips *trips) *battery {
	return &battery{
		Assignee: v, job: j, trips: trips, meter: newMeter(v.Spec),
		full: fullLevel, foundThere: true, anchor: v.Position(), shunUntil: map[*charger]float64{},
	}
}

// measure takes in the vehicle's latest state, and returns by how much its level has jumped, if it has.
func (b *battery) measure() (jump float64) {
	b.known = b.Located() && b.State.Battery != nil && b.Service != messages.Removed // its last state may be from a charger
	if !b.known {
		return 0
	}
	b.level = b.State.Battery.Level
	b.foundThere = b.foundThere && !b.Driving()
	b.moveAnchor()
	return b.meter.observe(b.State, b.standsAt != nil && !b.Driving())
}

func (b *battery) moveAnchor() {
	step := min(max(anchorDrain/b.meter.drain(1/b.MaxSpeed.Most(), 1), leastAnchorStep), mostAnchorStep)
	switch position := b.Position(); {
	case b.LastStation != nil && b.Near(*b.LastStation):
		b.anchor = *b.LastStation
	case position.Dist(b.anchor) > step, !b.Driving() && position.Dist(b.anchor) > leastAnchorStep:
		b.anchor = position
	}
}

// mobile reports whether the vehicle drives where it is sent.
func (b *battery) mobile() bool { return b.known && mobile(b.Vehicle) }

func mobile(v *fleet.Vehicle) bool {
	return v.Availability == fleet.Available || v.Availability == fleet.OutOfService || v.Availability == fleet.MaybeLoaded
}

// inService reports whether the planner may send the vehicle to a charger of its own accord.
func (b *battery) inService() bool { return b.mobile() && b.Service == messages.InService }

func (b *battery) granted() bool {
	return b.visit != nil && b.visit.charger != nil && b.visit.charger.holder == b
}

// chargeSeconds returns how long it takes from one level up to another.
func (b *battery) chargeSeconds(from, to float64) float64 {
	return max(to-from, 0) / b.meter.chargeRate
}

func percent(level float64) string { return fmt.Sprintf("%.0f%%", 100*level) }
