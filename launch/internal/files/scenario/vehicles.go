package scenario

import (
	"fmt"
	"maps"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const maxVehicles = 5000

// fleetReader reads the vehicles, and then the lists that name them.
type fleetReader struct {
	pointReader
	allGuided  bool // the site has nothing but lanes
	vehicles   []placedVehicle
	wholeFleet bool                     // no vehicle was left out
	names      map[string]problem.Place // of vehicles and groups, also those left out
	unnamed    bool                     // an error hides some of those names
}

// placedVehicle is a vehicle and where it was read.
type placedVehicle struct {
	vehicle.Spec
	at     problem.Place
	hasBay bool
}

func (r *fleetReader) readVehicles(v yamlfile.Value, hasBase bool) {
	r.names = map[string]problem.Place{}
	start := r.problems.Count()
	list := items(v, maxVehicles)
	if v.IsList() && len(list) == 0 && r.problems.Count() == start {
		v.Errorf("the scenario needs at least one vehicle")
	}
	total := 0
	for _, item := range list {
		before := r.problems.Count()
		f, ok := entry(item, "vehicle")
		if !ok {
			continue
		}
		one := placedVehicle{Spec: r.readSpec(f), at: item.Place()}
		r.readBay(f, &one)
		r.readStart(f, &one)
		n, grouped := f.Get("count").Int(1, maxVehicles)
		if total += max(n, 1); total > maxVehicles {
			item.Errorf("there are more than the limit of %d vehicles", maxVehicles)
			return
		}
		switch bay := f.Get("bay"); {
		case bay.Given() && n > 1:
			bay.Errorf("%d vehicles cannot share one bay; drop it and give the scenario a base, or list them one by one", n)
		case f.Get("start").Given() && n > 1:
			f.Get("start").Errorf("%d vehicles cannot start at one place; list them one by one", n)
		case f.Get("start").Given() || f.Mistyped("start"):
		case !bay.Given() && one.Guided && !f.Mistyped("bay"):
			item.Errorf("vehicle %s keeps to the lanes, so it needs a bay on one", problem.Quote(one.ID))
		case !bay.Given() && !hasBase && !f.Mistyped("bay"):
			item.Errorf("vehicle %s has no bay; give it one, or give the scenario a base to lay bays out around, or give it a start if it shares parking places", problem.Quote(one.ID))
		}
		members := []placedVehicle{one}
		if r.claim(one.ID, item) && grouped {
			members = slices.Repeat(members, n)
			for i := range members {
				members[i].ID, members[i].Group = fmt.Sprintf("%s-%d", one.ID, i+1), one.ID
				r.claim(members[i].ID, item)
			}
		}
		if f.Get("count").Given() && !grouped || f.Mistyped("count") || one.ID == "" {
			r.unnamed = true
		}
		if r.problems.Count() == before {
			r.vehicles = append(r.vehicles, members...)
		}
	}
	r.wholeFleet = len(list) > 0 && r.problems.Count() == start
}

// readBay also turns a vehicle the way of its bay's place, if it has no heading of its own.
func (r *fleetReader) readBay(f yamlfile.Fields, v *placedVehicle) {
	bay, ok := r.place(f.Get("bay"), "vehicle "+problem.Quote(v.ID))
	v.Bay, v.hasBay = bay.At, ok
	if bay.Heading != nil && !f.Get("heading").Given() {
		v.Heading = *bay.Heading
	}
}

// readStart reads where a vehicle begins. One that has no bay then shares the parking places.
func (r *fleetReader) readStart(f yamlfile.Fields, v *placedVehicle) {
	start, ok := r.place(f.Get("start"), "vehicle "+problem.Quote(v.ID))
	if !ok {
		return
	}
	pose := vehicle.Pose{At: start.At, Heading: v.Heading}
	hasOwnBay := f.Get("bay").Given()
	if start.Heading != nil && (hasOwnBay || !f.Get("heading").Given()) {
		pose.Heading = *start.Heading
	}
	if !hasOwnBay {
		v.SharesParking, v.hasBay = true, true
		v.Bay, v.Heading = pose.At, pose.Heading
	} else if pose != v.StartPose() {
		v.Start = &pose
	}
}

// claim takes a name for a vehicle or a group, if it is free.
func (r *fleetReader) claim(id string, by yamlfile.Value) bool {
	if first, taken := r.names[id]; taken {
		by.Errorf("the vehicle id %s is already used on line %d", problem.Quote(id), first.Line)
		return false
	}
	if id != "" {
		r.names[id] = by.Place()
	}
	return id != ""
}

// knows reports whether id names a vehicle or a group, and complains if not.
func (r *fleetReader) knows(id string, at problem.Place, who string) bool {
	if _, known := r.names[id]; known || r.unnamed || len(r.names) == 0 {
		return known
	}
	hint := ""
	if !r.problems.Full() {
		hint = problem.Suggest(id, slices.Sorted(maps.Keys(r.names)))
	}
	r.problems.Errorf(at, "%s names %s, which is no vehicle or group; %s", who, problem.Quote(id), hint)
	return false
}

func (r *fleetReader) readSpec(f yamlfile.Fields) vehicle.Spec {
	s := vehicle.Spec{
		ID:        readID(f.Need("id")),
		Heading:   r.heading(f.Get("heading")),
		Margin:    number(f.Get("margin"), vehicle.DefaultMargin, 0, 100),
		Tracking:  number(f.Get("tracking"), vehicle.DefaultTracking, tiny, 100),
		Lag:       seconds(f.Get("lag"), 0, 0, 10),
		Tolerance: number(f.Get("tolerance"), vehicle.DefaultTolerance, tiny/10, 100),
		MaxSpeed:  r.limit(f.Need("max_speed")),
		MaxAccel:  r.limit(f.Need("max_accel")),
		Weights:   r.weights(f.Get("weights")),
		Capacity:  number(f.Get("capacity"), 0, tiny, tasklist.MaxLoad),
		Stroke:    number(f.Get("stroke"), 0, -100, 100),
		Battery:   readBattery(f.Get("battery")),
		Drive:     vehicle.Omni,
	}
	r.readBody(f, &s)
	if drive, ok := f.Get("drive").Text(); ok {
		s.Drive = drive
	}
	switch turn := f.Get("max_turn_rate"); s.Drive {
	case vehicle.Omni:
		if s.Stroke != 0 {
			f.Get("stroke").Errorf("a stroke needs drive: differential, so that its direction is known")
		}
		if number(turn, 0, tiny, 1000) > 0 {
			r.problems.Warnf(turn.Place(), "max_turn_rate has no effect without drive: differential")
		}
	case vehicle.Differential:
		s.MaxTurnRate = number(f.Need("max_turn_rate"), 0, tiny, 1000)
		if r.dimensions == 3 {
			f.Get("drive").Errorf("a differential drive needs a site in the plane")
		}
		for _, limit := range []yamlfile.Value{f.Get("max_speed"), f.Get("max_accel")} {
			if limit.IsList() {
				limit.Errorf("a differential drive's %s is one number, as it only moves along its heading", limit.Name())
			}
		}
	default:
		f.Get("drive").Errorf("unknown drive %s; %s", problem.Quote(s.Drive), problem.Suggest(s.Drive, []string{vehicle.Omni, vehicle.Differential}))
	}
	return s
}

// readBody reads a vehicle's outline, and whether it keeps to the lanes.
func (r *fleetReader) readBody(f yamlfile.Fields, s *vehicle.Spec) {
	const largest = 100 // m
	guided, footprint := f.Get("guided"), f.Get("footprint")
	s.Guided = (guided.Bool() && r.needsPlane(guided)) || r.allGuided
	if !footprint.Given() && !f.Mistyped("footprint") {
		s.Radius = number(f.Need("radius"), 0, tiny, largest)
		return
	}
	if f.Get("radius").Given() {
		f.Get("radius").Errorf("a vehicle has a radius or a footprint, not both")
	}
	before := r.problems.Count()
	if r.needsPlane(footprint) {
		s.Footprint = r.corners(footprint)
	}
	if r.problems.Count() > before || !footprint.Given() {
		return
	}
	r.problems.Add(footprint.Place(), s.Footprint.Validate())
	if s.Radius = s.Footprint.Radius(); s.Radius > largest {
		footprint.Errorf("the footprint reaches %.4g m from the vehicle's centre, and the limit is %d; give it in metres", s.Radius, largest)
	}
}

func (r *fleetReader) limit(v yamlfile.Value) vehicle.Limit {
	const most = 1000
	if !v.IsList() {
		return vehicle.Limit{Length: number(v, 0, tiny, most)}
	}
	numbers, ok := v.Numbers()
	if ok && r.dimensions > 0 && len(numbers) != r.dimensions {
		v.Errorf("%s must be one number, or a list with one for each of the %d axes", v.Name(), r.dimensions)
	}
	allInRange(v, numbers, tiny, most)
	return vehicle.LimitOf(numbers)
}

func (r *fleetReader) weights(v yamlfile.Value) []float64 {
	numbers, ok := v.Numbers()
	if ok && r.dimensions > 0 && len(numbers) != 2 && len(numbers) != 2*r.dimensions {
		v.Errorf("weights must be 2 numbers, for position and velocity, or %d, for each position axis and then each velocity axis", 2*r.dimensions)
	} else if ok {
		// Without a weight on its position a vehicle would never set out.
		allInRange(v, numbers[:len(numbers)/2], 1e-6, 1e6)
		allInRange(v, numbers[len(numbers)/2:], 0, 1e6)
	}
	return numbers
}

// withBays returns the vehicles whose bays the file gives.
func (r *fleetReader) withBays() (fleet []vehicle.Spec) {
	for _, v := range r.vehicles {
		if v.hasBay {
			fleet = append(fleet, v.Spec)
		}
	}
	return fleet
}
