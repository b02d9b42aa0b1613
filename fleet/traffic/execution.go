package traffic

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Progress is the latest that is known of a vehicle.
type Progress struct {
	Position geom.Vec
	Facing   geom.Vec
	Speed    float64
	Busy     float64 // s of work left where it stands
	Latency  float64 // s from sending it a region to hearing that it has it

	Visits []Visit // all that it is still to begin
	Linger bool    // it stays at the last one, as more may follow

	// WaitAt is a place near which it waits after the last one; nil for its bay.
	WaitAt *geom.Vec
	// RestAt is the id of a parking place or charger at which it rests after the last one. It comes before WaitAt.
	RestAt    string
	Objective Objective

	// WholeLanes says that a guided vehicle can wait only at places, so that each of its steps is a lane.
	WholeLanes bool

	Stopped bool // it will not move for now: it is an obstacle
	Lasting bool // and that is not expected to pass soon
}

// execution is a vehicle's plan and how far it has got: it holds the steps from
// passed up to, but not including, granted.
type execution struct {
	*plan           // nil if it has none
	passed, granted int
	Progress
}

// currentStepNeeded returns when the vehicle would have needed the step that it
// is on, to be as far along as it is. Later steps are timed from this.
func (e *execution) currentStepNeeded(spec *vehicle.Spec) float64 {
	s := e.step(e.passed)
	workIsAhead := len(e.Visits) > 0 && s.Station == e.Visits[0].Station
	aboutToLeave := e.Busy == 0 && e.passed+1 < e.end()
	left := e.Busy
	switch {
	case !s.Point():
		nominal := s.meanSpeed()
		slower := max(0, nominal-e.Speed)
		shareLeft := max(0, min(1, 1-s.Project(e.Position)/s.Length))
		lostSpeedingUp := slower * slower / (2 * spec.MaxAccel.Along(s.Exit()) * nominal)
		left += s.duration*shareLeft + lostSpeedingUp
	case workIsAhead:
		left += s.duration
	case aboutToLeave && s.facing != (geom.Vec{}):
		// The step's times allow for a turn on the spot, of which some may be done.
		next := e.step(e.passed + 1).EntryFacing()
		left += (path.Angle(e.Facing, next) - path.Angle(s.facing, next)) / spec.Model().TurnRate()
	}
	return left - s.duration - s.approach
}

// starved reports whether the vehicle must brake for the end of its region, or
// stands there with nothing to do. Then its next step is due, whatever the plan's
// times say: those are estimates, and progress must not rest on them.
func (e *execution) starved(spec *vehicle.Spec) bool {
	braking := e.Speed*e.Speed/(2*spec.MaxAccel.Most()) + e.Speed*e.Latency
	nearEnd := e.Position.Dist(e.step(e.granted-1).To) <= braking+spec.Tracking+spec.Margin+spec.Tolerance
	return e.Busy == 0 && nearEnd && e.visitsBefore(e.granted) == 0
}

// visitsBefore returns how many of the visits the steps before end make, in
// order. A vehicle drives past any other station.
func (e *execution) visitsBefore(end int) (visits int) {
	for n := e.passed; n < end && visits < len(e.Visits); n++ {
		if e.step(n).makes(&e.Visits[visits]) {
			visits++
		}
	}
	return visits
}

// lookahead is how many seconds before it is needed a step is granted. The
// grant has to reach the vehicle in time even if one message is lost.
func (e *execution) lookahead() float64 {
	const least = 0.25 // s: a few ticks, even with no latency
	return least + 2*e.Latency
}

// reportDelay is the seconds from passing a step until the Ledger knows of it.
func (e *execution) reportDelay() float64 {
	const least = 0.05 // s: a report waits for the next tick
	return least + e.Latency
}
