package scenario

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// Simulation is what goes wrong in a simulated run. The zero value is nothing.
type Simulation struct {
	Network struct {
		Loss               float64 // the chance that a message is lost
		DelayMin, DelayMax float64 // s
		Duplicate          float64 // the chance that a message comes twice
	}
	Noise   float64 // m by which a reported position is off, at most
	Overrun float64 // the share by which work lasts longer than stated, at most
	Lag     float64 // s by which drives lag their commands
	Events  []Event // in the file's order
	// Consumption is how many times as fast as stated batteries run down; 1 if 0.
	Consumption float64

	// PathFollowers are the vehicles and groups whose simulated drives are given paths in place of velocities.
	PathFollowers []string
}

// FollowsPaths reports whether a vehicle is one of the PathFollowers.
func (s *Simulation) FollowsPaths(v *vehicle.Spec) bool {
	return slices.Contains(s.PathFollowers, v.ID) || slices.Contains(s.PathFollowers, v.Group)
}

// Event is one simulated fault.
type Event struct {
	At, For float64 // s; For is 0 for a breakdown, a forget and a fumble
	Kind    string
	Target  string  // a vehicle's or a device's id; for a restart also "planner" or "coordinator"
	By      float64 // of a Drain
}

// The kinds of event.
const (
	Stall     = "stall"
	Breakdown = "breakdown"
	Silence   = "silence"
	Restart   = "restart"
	Forget    = "forget" // the drive loses all memory of its work
	Fumble    = "fumble" // the next loading fails
	Jam       = "jam"    // a door or a lift does not move
)

const maxEvents = 100_000

func (r *reader) readSimulation(v yamlfile.Value) {
	s := &r.scenario.Simulation
	f, _ := v.Fields(keys["simulation"]...)
	s.Noise = number(f.Get("noise"), 0, 0, 100)
	s.Overrun = number(f.Get("overrun"), 0, 0, 100)
	s.Lag = seconds(f.Get("lag"), 0, 0, 10)
	s.Consumption = number(f.Get("consumption"), 0, tiny, 100)
	if i := slices.IndexFunc(r.vehicles, func(v placedVehicle) bool { return v.Margin < s.Noise }); i >= 0 {
		r.problems.Warnf(f.Get("noise").Place(), "noise of %v m is more than the margin of %s, %v m, so vehicles may stop with an alarm",
			s.Noise, problem.Quote(r.vehicles[i].ID), r.vehicles[i].Margin)
	}

	for _, item := range items(f.Get("follow_paths"), maxVehicles) {
		if id, ok := item.Text(); ok && r.knows(id, item.Place(), "follow_paths") {
			s.PathFollowers = append(s.PathFollowers, id)
		}
	}

	network, _ := f.Get("network").Fields(keys["network"]...)
	s.Network.Duplicate = number(network.Get("duplicate"), 0, 0, 1)
	if s.Network.Loss = number(network.Get("loss"), 0, 0, 1); s.Network.Loss == 1 {
		r.problems.Warnf(network.Get("loss").Place(), "with a loss of 1 no message arrives, so nothing will be done")
	}
	s.Network.DelayMin, s.Network.DelayMax = readDelay(network.Get("delay"))

	for _, item := range items(f.Get("events"), maxEvents) {
		s.Events = append(s.Events, r.readEvent(item))
	}
}

func readDelay(v yamlfile.Value) (least, most float64) {
	const hour = 3600
	if !v.IsList() {
		least = seconds(v, 0, 0, hour)
		return least, least
	}
	if ends, _ := v.List(); len(ends) == 2 {
		least = seconds(ends[0], 0, 0, hour)
		if most = seconds(ends[1], least, 0, hour); least <= most && ends[0].Given() && ends[1].Given() {
			return least, most
		}
	}
	v.Errorf("delay must be one duration, or the least and then the most, such as [0, 1]")
	return 0, 0
}

func (r *reader) readEvent(v yamlfile.Value) (e Event) {
	before := r.problems.Count()
	f, _ := entry(v, "event")
	kinds := slices.DeleteFunc([]string{Stall, Breakdown, Silence, Restart, Forget, Fumble, Jam, Drain, Outage}, func(kind string) bool { return !f.Get(kind).Given() })
	if len(kinds) != 1 {
		if r.problems.Count() == before {
			v.Errorf("an event is exactly one of stall, breakdown, silence, restart, forget, fumble, drain, outage and jam, followed by whom it hits")
		}
		return e
	}
	e.At, e.Kind = duration(f.Need("at")), kinds[0]
	if by := f.Get("by"); by.Given() && e.Kind != Drain {
		by.Errorf(`only a drain has "by"`)
	}
	switch e.Kind {
	case Drain:
		e.By = r.readDrain(f)
	case Outage:
		e.For = seconds(f.Get("for"), 0, tiny, tasklist.MaxSeconds)
		e.Target = r.readCharger(f.Get(Outage))
		return e
	case Breakdown:
		if f.Get("for").Given() {
			f.Get("for").Errorf(`a breakdown is for good; drop "for", or make it a stall`)
		}
	case Forget, Fumble:
		if f.Get("for").Given() {
			f.Get("for").Errorf(`a %s takes no time; drop "for"`, e.Kind)
		}
	case Restart:
		e.For = duration(f.Get("for"))
	default:
		e.For = seconds(f.Need("for"), 0, 0, tasklist.MaxSeconds)
	}

	target := f.Get(e.Kind)
	var ok bool
	if e.Target, ok = target.Text(); !ok || r.hitsDevice(e, target) {
		return e
	}
	_, named := r.names[e.Target]
	switch edge := e.Kind == Restart && (e.Target == "planner" || e.Target == "coordinator"); {
	case edge && named:
		target.Errorf("%q is both a node and a vehicle; rename the vehicle", e.Target)
	case edge:
	case e.Kind == Restart && !named && problem.Closest(e.Target, []string{"planner", "coordinator"}) != "":
		target.Errorf("there is no node %s; %s", problem.Quote(e.Target), problem.Suggest(e.Target, []string{"planner", "coordinator"}))
	case r.knows(e.Target, target.Place(), "the "+e.Kind) && r.isOnlyAGroup(e.Target):
		target.Errorf("%s is a group; an event hits one vehicle, such as %s", problem.Quote(e.Target), problem.Quote(e.Target+"-1"))
	}
	return e
}
