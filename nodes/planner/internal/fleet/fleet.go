// Package fleet is the planner's view of the vehicles: each as last heard,
// whether it can take work, its load, its pause or removal, and the delivery of
// its route. It knows nothing of tasks.
//
// A vehicle's state is never replaced by an older one, and a vehicle counts as
// off the floor only by an operator's word. Other packages read the exported
// fields, and change them only through methods.
package fleet

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// TrafficLife is for how many seconds the coordinator's word counts. It speaks
// far more often, so a few lost messages do not matter.
const TrafficLife = 5

// Fleet is all vehicles, and what the coordinator last said of them.
type Fleet struct {
	Vehicles []*Vehicle // those that the scenario lists, in its order
	Paused   bool       // a pause of the whole fleet is in force
	// Obstructions are the vehicles that the coordinator finds in the way.
	Obstructions []messages.Obstruction
	Devices      []messages.DeviceReport // as the coordinator last reported them

	held     bool // see Hold
	job      *job.Job
	byID     map[string]*Vehicle
	unlisted unlisted
	resting  []*site.Place       // the parking places and chargers
	removals map[string]*removal // by vehicle, listed or not

	firstHeard float64 // when the first state came
	noneFitAt  float64 // when last no vehicle was fit to work

	traffic   messages.Order // of the coordinator's latest message
	trafficAt float64
	// oldCoordinator says that it is of the first release, which follows every
	// removal without judging it.
	oldCoordinator        bool
	coordinatorLacksStops bool
}

// New returns a fleet of which nothing has been heard.
func New(j *job.Job, specs []vehicle.Spec) *Fleet {
	f := &Fleet{
		job:        j,
		byID:       map[string]*Vehicle{},
		unlisted:   unlisted{lastSpoke: map[string]stateID{}},
		removals:   map[string]*removal{},
		firstHeard: math.Inf(1),
		trafficAt:  math.Inf(-1),
	}
	for i := range specs {
		v := newVehicle(j, &specs[i], i)
		v.fleet = f
		f.Vehicles = append(f.Vehicles, v)
		f.byID[v.ID] = v
	}
	return f
}

// Vehicle returns the listed vehicle with an id, or nil.
func (f *Fleet) Vehicle(id string) *Vehicle { return f.byID[id] }

// AllHeard reports whether every vehicle on the floor has said where it is.
func (f *Fleet) AllHeard() bool {
	return !slices.ContainsFunc(f.Vehicles, func(v *Vehicle) bool { return !v.Located() && v.Service != messages.Removed })
}

// StartWaitOver reports whether the others have had time to follow the first vehicle that spoke.
func (f *Fleet) StartWaitOver() bool { return f.job.Now-f.firstHeard > job.StartWait }

// CoordinatorSilent reports whether the coordinator's last word is too old to count.
func (f *Fleet) CoordinatorSilent() bool { return f.job.Now-f.trafficAt >= TrafficLife }

// HearState takes in a controller's state, and reports whether it is now the vehicle's latest.
func (f *Fleet) HearState(v *Vehicle, s *messages.State) bool {
	if !v.hear(s) {
		return false
	}
	f.firstHeard = min(f.firstHeard, f.job.Now)
	return true
}

// HearTraffic takes in what the coordinator says of the vehicles.
func (f *Fleet) HearTraffic(m *messages.Traffic) {
	// A coordinator that lost its store may come back with a lower epoch.
	if !m.After(f.traffic) && !f.CoordinatorSilent() {
		f.job.Out.Drop("stale traffic")
		return
	}
	newCoordinator := m.Epoch != f.traffic.Epoch
	f.traffic = m.Order
	f.trafficAt = f.job.Now
	f.coordinatorLacksStops = !m.Features.Has(messages.FeatureStops)
	f.Obstructions, f.Devices = m.Obstacles, m.Devices
	f.unlisted.named = m.Unlisted
	f.hearRemovalOutcomes(m)
	if newCoordinator { // it knows no routes, and follows no removal addressed to another
		for _, v := range f.Vehicles {
			v.delivery.lastSent = math.Inf(-1)
		}
		f.renewRemovals()
	}
	for _, progress := range m.Vehicles {
		if v := f.byID[progress.Vehicle]; v != nil {
			v.Progress = progress
			v.progressAt = f.job.Now
		}
	}
}

// SetService changes a vehicle's service. One that is Removed must have a removal.
func (f *Fleet) SetService(v *Vehicle, service string) {
	if v.Service == service {
		return
	}
	if v.Service == messages.Removed { // what was known of it is out of date
		v.State = nil
		v.heardAt = f.job.Now
		v.fitAt = f.job.Now
		v.SetAudited(false)
		v.AskAgain()
		delete(f.removals, v.ID)
	}
	v.Service = service
	f.job.FloorChanged()
}

// Restore takes up the stored pauses, services, loads and removals.
func (f *Fleet) Restore(paused bool, vehicles []messages.Assignment, removals []messages.Removal) {
	f.inherit(paused, vehicles, func(v *Vehicle, service string) { v.Service = service })
	f.inheritRemovals(vehicles, removals)
}

// TakeOver takes the same from another planner's account of the job.
func (f *Fleet) TakeOver(m *messages.Job) {
	isHeld := f.held && f.Paused
	f.inherit(m.Paused, m.Vehicles, f.SetService)
	if isHeld {
		f.PauseAll()
	}
	f.inheritRemovals(m.Vehicles, m.Removals)
}

func (f *Fleet) inherit(paused bool, vehicles []messages.Assignment, setService func(*Vehicle, string)) {
	f.Paused = paused
	for _, a := range vehicles {
		v := f.byID[a.Vehicle]
		if v == nil {
			continue
		}
		v.Paused = a.Paused
		v.PausedAlone = a.PausedAlone
		v.SentToCharge = a.SentToCharge
		var load messages.LoadNote
		if a.LoadNote != nil {
			load = *a.LoadNote
		}
		v.SetLoad(load)
		setService(v, a.Service)
	}
}
