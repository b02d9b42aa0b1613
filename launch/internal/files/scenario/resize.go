package scenario

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// FleetSize asks for another number of one kind of vehicle than a file has.
type FleetSize struct {
	Kind  string // as for OfKind
	Count int
}

// LoadResized is Load with more or fewer vehicles of one kind. The last ones are
// left out, with the events that name them, or the last one is copied.
func LoadResized(nameOrPath string, size FleetSize) (*Scenario, error) {
	s, err := onlySound(inspect(nameOrPath, &size))
	if err != nil {
		return nil, err
	}
	s.Simulation.Events = slices.DeleteFunc(s.Simulation.Events, func(e Event) bool { return slices.Contains(s.leftOut, e.Target) })
	return s, nil
}

// OfKind returns the indices of the vehicles of a kind. That is a group, or a vehicle and all
// that are built like it. The empty name serves if the whole fleet is of one kind.
func OfKind(fleet []vehicle.Spec, kind string) (members []int, err error) {
	var kinds []string
	var models []vehicle.Spec
	for i, v := range fleet {
		if kind != "" && v.Group == kind {
			members = append(members, i)
		}
		if !slices.ContainsFunc(models, func(model vehicle.Spec) bool { return builtAlike(model, v) }) {
			models, kinds = append(models, v), append(kinds, cmp.Or(v.Group, v.ID))
		}
	}
	named := slices.IndexFunc(fleet, func(v vehicle.Spec) bool { return v.ID == kind || (kind == "" && len(models) == 1) })
	switch {
	case named < 0 && members != nil:
		return members, nil
	case named < 0 && kind == "":
		return nil, fmt.Errorf("the fleet has several kinds of vehicle; name one of %s", strings.Join(kinds, ", "))
	case named < 0:
		return nil, fmt.Errorf("%s is no vehicle or group; %s", problem.Quote(kind), problem.Suggest(kind, kinds))
	}
	members = nil
	for i, v := range fleet {
		if builtAlike(fleet[named], v) {
			members = append(members, i)
		}
	}
	return members, nil
}

// builtAlike reports whether two vehicles differ only in their names and in how they start.
func builtAlike(a, b vehicle.Spec) bool {
	a.ID, a.Group = b.ID, b.Group
	a.Bay, a.Heading, a.Start, a.SharesParking = b.Bay, b.Heading, b.Start, b.SharesParking
	if a.Battery != nil && b.Battery != nil {
		a.Battery = new(*a.Battery)
		a.Battery.Level = b.Battery.Level
	}
	return reflect.DeepEqual(a, b)
}

// resizer changes the fleet that has been read to the size that is asked for.
type resizer struct{ *reader }

func (r resizer) resize() {
	if r.size == nil || !r.wholeFleet || r.scenario.Site == nil {
		return
	}
	members, err := OfKind(r.fleet(), r.size.Kind)
	if r.problems.Add(problem.Place{File: r.name}, err); err != nil {
		return
	}
	last := r.vehicles[members[len(members)-1]]
	for _, i := range slices.Backward(members[min(len(members), r.size.Count):]) {
		r.scenario.leftOut = append(r.scenario.leftOut, r.vehicles[i].ID)
		group := r.vehicles[i].Group
		r.vehicles = slices.Delete(r.vehicles, i, i+1)
		if group != "" && !r.isOnlyAGroup(group) {
			r.scenario.leftOut = append(r.scenario.leftOut, group)
		}
	}
	for n := len(members); n < r.size.Count; n++ {
		added := r.copyOf(last)
		if !r.house(&added) {
			who, mend := "keep to the lanes", ""
			if !last.Guided {
				who, mend = "rest on an upper level", ", or give the scenario a base"
			}
			r.problems.Errorf(last.at, "vehicles like %s %s, and there are places to rest for only %d of them; add places with parking: true%s", problem.Quote(last.ID), who, n, mend)
			return
		}
		r.vehicles = append(r.vehicles, added)
	}
}

// forgetLeftOut takes the vehicles that are left out from the lists of those that may do a task.
func (r resizer) forgetLeftOut() {
	isGone := func(name string) bool { return slices.Contains(r.scenario.leftOut, name) }
	forget := func(t *task.Task) (leavesNone bool) {
		named, timed := len(t.Vehicles) > 0, len(t.By) > 0
		t.Vehicles = slices.DeleteFunc(slices.Clone(t.Vehicles), isGone)
		t.By = slices.DeleteFunc(slices.Clone(t.By), func(w task.Work) bool { return isGone(w.Vehicle) })
		return (named && len(t.Vehicles) == 0) || (timed && len(t.By) == 0)
	}
	if len(r.scenario.leftOut) == 0 {
		return
	}
	for i := range r.scenario.Flows {
		forget(&r.scenario.Flows[i].Order) // its samples are among the tasks
	}
	for i := range r.tasks {
		if row := &r.tasks[i]; forget(&row.Task) {
			r.problems.Errorf(row.Place, "%s is only for vehicles that this fleet leaves out", row.Name())
		}
	}
}

// copyOf makes a vehicle's id the group of its copies if it has none, so that they may go and work wherever it may.
func (r resizer) copyOf(v placedVehicle) placedVehicle {
	v.Group = cmp.Or(v.Group, v.ID)
	for n := 1; r.names[v.ID] != (problem.Place{}); n++ {
		v.ID = fmt.Sprintf("%s-%d", v.Group, n)
	}
	r.names[v.ID] = v.at
	return v
}

// house finds a copy somewhere to rest, and reports whether there is room. That is a spare parking
// place or charger if it shares those or keeps to the lanes, and otherwise a new bay near the base.
func (r resizer) house(v *placedVehicle) bool {
	v.Start = nil
	if p := r.sparePlace(&v.Spec); p != nil && (v.SharesParking || v.Guided) {
		v.SharesParking, v.Bay = true, p.At
		if p.Heading != nil {
			v.Heading = *p.Heading
		}
		return true
	}
	if r.base == nil {
		r.base = r.baseFor(v)
	}
	v.SharesParking, v.hasBay = false, false
	return !v.Guided && r.base != nil
}

// baseFor returns where copies get their bays in a scenario without a base. Bays are laid out only on the
// first level, so that is where the vehicle rests, or else the last one that rests there. It may return nil.
func (r resizer) baseFor(v *placedVehicle) *geom.Vec {
	for _, other := range slices.Backward(append(slices.Clip(r.vehicles), *v)) {
		if r.scenario.Site.Levels == nil || other.hasBay && site.LevelIndex(other.Bay) == 0 {
			return new(other.Bay)
		}
	}
	return nil
}

// sparePlace returns a parking place, or else a charger, at which no vehicle starts. It may return nil.
func (r resizer) sparePlace(v *vehicle.Spec) (spare *site.Place) {
	s := r.scenario.Site
	for i := range s.Places {
		p := &s.Places[i]
		if isBetter := spare == nil || (spare.Charger && !p.Charger); !p.ForResting() || !isBetter {
			continue
		}
		taken := slices.ContainsFunc(r.vehicles, func(other placedVehicle) bool {
			return other.hasBay && min(other.Bay.Dist(p.At), other.StartPose().At.Dist(p.At)) < other.Reach()+v.Reach()
		})
		onLanes := slices.ContainsFunc(s.Lanes, func(l site.Lane) bool { return l.Vehicles.Admits(v.ID, v.Group) && (l.From == p.ID || l.To == p.ID) })
		if !taken && (onLanes || !v.Guided) {
			spare = p
		}
	}
	return spare
}

// isOnlyAGroup reports whether a name is a group's and no vehicle's. After copyOf it can be both.
func (r *fleetReader) isOnlyAGroup(name string) bool {
	isGroup := slices.ContainsFunc(r.vehicles, func(v placedVehicle) bool { return v.Group == name })
	return isGroup && !slices.ContainsFunc(r.vehicles, func(v placedVehicle) bool { return v.ID == name })
}
