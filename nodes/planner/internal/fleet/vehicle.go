package fleet

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

const (
	// NotListed is the Index of a vehicle that the scenario does not list.
	NotListed = -1
	// keptBoots is how many earlier controllers of a vehicle are remembered, to
	// know their late states. Few can restart within one message's delay.
	keptBoots = 8
	// controllerQuiet is for how many seconds, beside a round trip, a controller
	// must be unheard before any other may take its place.
	controllerQuiet = 1.0
)

// Vehicle is one vehicle, as the planner knows it.
type Vehicle struct {
	*vehicle.Spec
	Index        int               // in Fleet.Vehicles
	Needs        messages.Features // what its controller must understand to drive on the site
	Service      string
	Availability Availability
	Paused       bool
	PausedAlone  bool // on its own account, so that the end of the fleet's pause leaves it paused
	Audited      bool // whatever other planners permitted it has come to light
	Load         messages.LoadNote
	State        *messages.State   // the latest of its controller; nil until it is heard
	Progress     messages.Progress // the coordinator's latest word on it
	RestAt       string            // the id of the place at which it is to rest once its route ends; empty leaves that to traffic
	ChargeAt     *geom.Vec         // the charger at which it charges whenever it is at rest there
	SentToCharge bool              // by an operator, until it is full

	job         *job.Job
	fleet       *Fleet
	lacks       messages.Features // as far as its nodes have been heard
	retired     []stateID         // the last of each controller that came before
	lastSpoke   stateID           // its last sign of life, for the stamp of a removal
	heardAt     float64
	fitAt       float64 // when it was last heard and free to move
	progressAt  float64
	clockOffset float64 // s to add to its drive's clock, for the planner's
	delivery    delivery
}

// stateID names one state of one controller.
type stateID struct{ boot, seq int64 }

func idOf(s *messages.State) stateID { return stateID{s.Boot, s.Seq} }

func newVehicle(j *job.Job, spec *vehicle.Spec, index int) *Vehicle {
	never := math.Inf(-1)
	return &Vehicle{Spec: spec, Index: index, Service: messages.InService, job: j, heardAt: never, fitAt: never, progressAt: never}
}

// Located reports whether the vehicle has said where it is.
func (v *Vehicle) Located() bool { return v.State != nil && v.State.Located }

// Position is where the vehicle was last heard, or else where it starts.
func (v *Vehicle) Position() geom.Vec {
	if v.Located() {
		return v.State.Position.Geom()
	}
	return v.StartPose().At
}

// Near reports whether the vehicle counts as being at a point.
func (v *Vehicle) Near(p geom.Vec) bool { return v.Position().Dist(p) <= v.Tolerance+v.Margin }

// Active reports whether the vehicle was last heard driving or working.
func (v *Vehicle) Active() bool {
	return v.Located() && (v.State.Status == messages.Driving || v.State.Status == messages.Working)
}

// Driving reports whether the vehicle is heard, and on the move.
func (v *Vehicle) Driving() bool {
	return v.Located() && !v.Unheard() && v.State.Status == messages.Driving
}

// ProgressAge returns the seconds since the coordinator sent Progress.
func (v *Vehicle) ProgressAge() float64 { return v.job.Now - v.progressAt }

// SetAudited notes whether the vehicle has said what other planners permitted it.
func (v *Vehicle) SetAudited(audited bool) { v.Audited = audited }

// JobTime converts a time on the vehicle's drive to the job clock.
func (v *Vehicle) JobTime(driveTime float64) float64 {
	if v.job.SharedClock {
		return driveTime
	}
	if !v.job.Started {
		return 0
	}
	return max(driveTime+v.clockOffset-v.job.Origin, 0)
}

// Encumbered reports whether a load, or the doubt of one, keeps the vehicle from all work.
func (v *Vehicle) Encumbered() bool { return v.Load.Doubt != "" || v.Load.Stray }

// TakesUpLoads reports whether the controller understands Stop.Loaded. Any other would load again.
func (v *Vehicle) TakesUpLoads() bool {
	return v.State != nil && v.State.Features.Has(messages.FeatureLoad)
}

// taskFeatures are those that decide which tasks a vehicle can be given.
const taskFeatures = messages.FeatureStops | messages.FeatureActions

// Features returns which tasks the vehicle's nodes and the coordinator understand together. A node
// that has not been heard counts as understanding all: it gets no permit until it is.
func (v *Vehicle) Features() messages.Features {
	if v.fleet != nil && v.fleet.coordinatorLacksStops {
		return 0
	}
	return taskFeatures &^ v.lacks
}

// hearFeatures keeps what it knows of the drive while the controller has not heard that.
func (v *Vehicle) hearFeatures(s *messages.State) {
	has := s.Features
	if !s.Located {
		has |= messages.FeatureActions &^ v.lacks
	}
	v.lacks = taskFeatures &^ has
}

// SendToCharge notes an operator's order to charge, or its end.
func (v *Vehicle) SendToCharge(sent bool) {
	if v.SentToCharge != sent {
		v.SentToCharge = sent
		v.job.FloorChanged()
	}
}

// SetLoad changes what is noted of the vehicle's load.
func (v *Vehicle) SetLoad(note messages.LoadNote) {
	if note == v.Load {
		return
	}
	v.Load = note
	v.RouteChanged()
	v.job.Due.Solve = true
	v.job.Due.SaveFloor = true
	v.job.Due.Sweep = true
}

// hear reports whether a state has become the vehicle's latest.
func (v *Vehicle) hear(s *messages.State) bool {
	if s.Status == messages.Standby {
		return false
	}
	if s.Undescribed { // it commands nothing, and knows nothing of its work
		v.lastSpoke = idOf(s)
		return false
	}
	if !v.isNewer(s) {
		v.job.Out.Drop("stale state")
		return false
	}
	rebooted := v.State == nil || v.State.Boot != s.Boot
	if rebooted {
		v.retireController(s.Boot)
		v.AskAgain()
		v.job.Due.Sweep = true
	}
	if rebooted || v.tellsClockBetter(s) {
		v.clockOffset = v.job.Now - s.Time
	}
	v.State = s
	v.hearFeatures(s)
	v.heardAt = v.job.Now
	v.lastSpoke = idOf(s)
	if s.Located && !s.Stopped() {
		v.fitAt = v.job.Now
	}
	v.delivery.measure(s, v.job.Now)
	return true
}

// isNewer reports whether a state comes after the latest. Boot ids have no
// order, but the drive's clock has.
func (v *Vehicle) isNewer(s *messages.State) bool {
	if v.State == nil {
		return true
	}
	if v.State.Boot == s.Boot {
		return s.Seq > v.State.Seq
	}
	quiet := v.job.Now-v.heardAt > controllerQuiet+v.delivery.roundTrip
	for _, last := range v.retired {
		if last.boot == s.Boot {
			return quiet && s.Seq > last.seq
		}
	}
	laterOnDrive := s.Located && (!v.State.Located || s.Time > v.State.Time)
	return quiet || laterOnDrive
}

// retireController remembers the present controller, as another takes its place.
func (v *Vehicle) retireController(successor int64) {
	if v.State == nil {
		return
	}
	v.retired = slices.DeleteFunc(v.retired, func(last stateID) bool { return last.boot == successor })
	v.retired = append(v.retired[max(len(v.retired)-keptBoots+1, 0):], idOf(v.State))
}

// tellsClockBetter reports whether a state of the same controller should set
// clockOffset. The state that was least delayed tells most about the drive's clock.
func (v *Vehicle) tellsClockBetter(s *messages.State) bool {
	offset := v.job.Now - s.Time
	lessDelayed := offset < v.clockOffset
	clockJumped := s.Time < v.State.Time || offset > v.clockOffset+grace+v.delivery.roundTrip
	return !v.State.Located || lessDelayed || clockJumped
}
