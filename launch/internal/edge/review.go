package edge

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/coordinator"
)

// review gathers the reasons why a running fleet cannot change from one scenario
// to another. What is wrong already before the change is no such reason.
type review struct {
	before, after *scenario.Scenario
	objections    []string
}

const (
	// maxObjections keeps an answer short, and a review of many tasks quick.
	maxObjections = 10
	// rounding is forgiven where held space is measured against walls, in metres.
	rounding = 1e-6
)

func (r *review) object(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !r.isFull() && !slices.Contains(r.objections, text) {
		r.objections = append(r.objections, text)
	}
}

func (r *review) isFull() bool { return len(r.objections) == maxObjections }

func (r *review) err() error {
	if len(r.objections) == 0 {
		return nil
	}
	return errors.New(strings.Join(r.objections, "; "))
}

func (r *review) checkTick() {
	if r.before.Tick != r.after.Tick {
		r.object("the tick cannot change while the fleet runs")
	}
	if r.before.Site.Dimensions != r.after.Site.Dimensions {
		r.object("a site cannot change between the plane and space while the fleet runs")
	}
	// A position names its level by its place in the list, also in the stores and on the vehicles.
	was, is := r.before.Site.LevelIDs(), r.after.Site.LevelIDs()
	if !slices.Equal(was, is[:min(len(was), len(is))]) || (was == nil) != (is == nil) {
		r.object("while the fleet runs, a level can only be added after the site's other levels")
	}
}

// checkTasks sees to it that every open task can still be done. kept reports
// whether the new planner knows a task.
func (r *review) checkTasks(open []messages.TaskState, kept func(id string) bool) {
	before, after := newReach(r.before), newReach(r.after)
	for i := 0; i < len(open) && !r.isFull(); i++ {
		t := new(open[i].Task.Task())
		holder := "" // the only vehicle that can finish it, if it is begun
		if open[i].State == messages.TaskRunning || open[i].Start > 0 {
			holder = open[i].Vehicle
		}
		if !kept(t.ID) {
			r.object("task %q is open, and the new scenario lacks it: list it, or cancel it first", t.ID)
		} else if before.canDo(t, holder) && !after.canDo(t, holder) {
			r.object("task %q is open, and no vehicle could do it any more: let it end, or cancel it first", t.ID)
		}
		r.checkPlaces(t)
	}
}

// checkPlaces keeps a task from being done where a place used to be.
func (r *review) checkPlaces(t *task.Task) {
	ids := []string{t.Place, t.ToPlace}
	for _, stop := range t.Stops {
		ids = append(ids, stop.Place)
	}
	for _, id := range ids {
		was, is := r.before.Site.Place(id), r.after.Site.Place(id)
		if was != nil && (is == nil || is.At != was.At || !reflect.DeepEqual(is.Heading, was.Heading)) {
			r.object("the place %q cannot move or go while task %q is open", id, t.ID)
		}
	}
}

// checkNewTasks refuses a scenario that lists a task which has ended, and which
// the planner has forgotten and would do again.
func (r *review) checkNewTasks(forgotten func(id string) bool) {
	for i := range r.after.Tasks {
		if id := r.after.Tasks[i].ID; forgotten(id) {
			r.object("the history has a task %q already: give the scenario's another id", id)
		}
	}
}

func (r *review) checkVehicles(onFloor []coordinator.Whereabouts) {
	r.checkLifts(onFloor)
	r.checkDoors(onFloor)
	for i := range r.after.Site.Zones {
		r.checkZone(&r.after.Site.Zones[i], onFloor)
	}
	for _, w := range onFloor {
		was, is := indexOf(r.before, w.Vehicle), indexOf(r.after, w.Vehicle)
		switch {
		case was >= 0 && is < 0:
			r.object("%s is on the floor, so it cannot be deleted: take it off and remove it first", w.Vehicle)
		case was >= 0 && (r.before.Vehicles[was].Battery == nil) != (r.after.Vehicles[is].Battery == nil):
			// Its driver or bridge has learnt at its start whether to report a level and to charge.
			r.object("%s is on the floor, so it cannot gain or lose a battery: take it off and remove it first", w.Vehicle)
		case was >= 0 && !sameMachine(r.before.Vehicles[was], r.after.Vehicles[is]):
			// Its controller would go on by the old limits, and traffic by the new.
			r.object("%s is on the floor, so its size, drive and limits cannot change: take it off and remove it first", w.Vehicle)
		}
		if !w.Known && Fingerprint(r.before.Site) != Fingerprint(r.after.Site) {
			r.object("walls cannot change while it is not known where %s is: let it report, or remove it", w.Vehicle)
		}
		for i := range w.Space {
			r.checkWalls(w.Vehicle, &w.Space[i])
			r.checkBays(w.Vehicle, &w.Space[i])
			if was >= 0 && is >= 0 && len(r.objections) == 0 {
				r.checkWayHome(was, is, w.Space[i].B)
			}
		}
	}
}

func (r *review) checkWalls(id string, s *geom.Shape) {
	corners := s.Points()
	// A vehicle's margin may touch a wall as it is, so ask for no more room than it has.
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		for _, radius := range []float64{s.Radius - rounding, s.Radius / 2} {
			if r.before.Site.Clear(a, b, radius) && !r.after.Site.Clear(a, b, radius) {
				r.object("there would be a wall where %s is or may drive: let it move on first", id)
			}
		}
	}
}

func (r *review) checkBays(id string, s *geom.Shape) {
	for i := range r.after.Vehicles {
		v := &r.after.Vehicles[i]
		was := indexOf(r.before, v.ID)
		unchanged := was >= 0 && !r.before.Vehicles[was].SharesParking && r.before.Vehicles[was].Bay == v.Bay && r.before.Vehicles[was].Reach() >= v.Reach()
		if v.ID != id && !v.SharesParking && !unchanged && s.Overlaps(new(geom.Disc(v.Bay, v.Reach()-rounding))) {
			r.object("the bay of %s would be where %s is or may drive: let that move on first", v.ID, id)
		}
	}
}

// checkZone refuses a zone whose rules would be broken from its first moment.
func (r *review) checkZone(z *site.Zone, onFloor []coordinator.Whereabouts) {
	var was *site.Zone
	if i := slices.IndexFunc(r.before.Site.Zones, func(old site.Zone) bool { return reflect.DeepEqual(old.Shape, z.Shape) && old.ID == z.ID }); i >= 0 {
		was = &r.before.Site.Zones[i]
	}
	tightened := z.Capacity > 0 && (was == nil || was.Capacity == 0 || was.Capacity > z.Capacity)
	inside := r.addedIn(z)
	fuller := z.Capacity > 0 && len(inside) > 0
	for _, w := range onFloor {
		if tightened && !w.Known {
			r.object("the zone %q cannot get a lower capacity while it is not known where %s is: let it report, or remove it", z.ID, w.Vehicle)
		}
		if !slices.ContainsFunc(w.Space, func(s geom.Shape) bool { return touches(z, &s) }) {
			continue
		}
		if !slices.Contains(inside, w.Vehicle) {
			inside = append(inside, w.Vehicle)
		}
		if bars(r.after, z, w.Vehicle) && !bars(r.before, was, w.Vehicle) {
			r.object("the zone %q would keep %s out of where it is or may drive: let it move on first", z.ID, w.Vehicle)
		}
	}
	if (tightened || fuller) && len(inside) > z.Capacity {
		r.object("the zone %q would have room for %d, but %s are in it or may drive there: let them move on first", z.ID, z.Capacity, strings.Join(inside, ", "))
	}
}

// addedIn returns the new vehicles that are to begin in a zone.
func (r *review) addedIn(z *site.Zone) (added []string) {
	for i := range r.after.Vehicles {
		v := &r.after.Vehicles[i]
		if start := geom.CoreOf(v.StartPose().At); indexOf(r.before, v.ID) < 0 && roadmap.Occupies(v, &start, z) {
			added = append(added, v.ID)
		}
	}
	return added
}

// touches reports whether some of a shape's edge lies in a zone.
func touches(z *site.Zone, s *geom.Shape) bool {
	sides, n := s.Sides()
	return slices.ContainsFunc(sides[:n], func(side [2]geom.Vec) bool { return z.Near(side[0], side[1], s.Radius) })
}

// bars reports whether a zone, which may be nil, keeps out one of a scenario's vehicles.
func bars(s *scenario.Scenario, z *site.Zone, id string) bool {
	i := indexOf(s, id)
	return z != nil && i >= 0 && !z.Vehicles.Admits(id, s.Vehicles[i].Group)
}

// checkWayHome refuses to shut a vehicle in, be it by walls, bays, lanes or zones.
func (r *review) checkWayHome(was, is int, from geom.Vec) {
	if !r.after.Atlas.Joined(is, from) && r.before.Atlas.Joined(was, from) {
		r.object("%s would have no way between its bay and %v, where it is or may drive: let it move on first", r.after.Vehicles[is].ID, from)
	}
}

// sameMachine reports whether two specs differ in nothing that a controller goes by.
func sameMachine(a, b vehicle.Spec) bool {
	a.Group = b.Group
	a.Bay = b.Bay
	a.Start = b.Start
	a.SharesParking = b.SharesParking
	a.Heading = b.Heading
	a.Capacity = b.Capacity
	a.Battery = b.Battery // only the planner goes by its figures
	return reflect.DeepEqual(a, b)
}

func indexOf(s *scenario.Scenario, id string) int {
	return slices.IndexFunc(s.Vehicles, func(v vehicle.Spec) bool { return v.ID == id })
}

// reach says what a scenario's vehicles can do. Many tasks share few stations, so it keeps its answers.
type reach struct {
	scenario *scenario.Scenario
	reached  map[visit]bool
}

type visit struct {
	vehicle int
	station geom.Vec
}

func newReach(s *scenario.Scenario) reach { return reach{s, map[visit]bool{}} }

// canDo reports whether the holder, or any vehicle if that is empty, can make all of a task's stops.
func (r reach) canDo(t *task.Task, holder string) bool {
	for v := range r.scenario.Vehicles {
		spec := &r.scenario.Vehicles[v]
		if holder != "" && holder != spec.ID {
			continue
		}
		stops, allowed := t.StopsFor(spec)
		if allowed && !slices.ContainsFunc(stops, func(s task.Stop) bool { return !r.reaches(visit{v, s.At}) }) {
			return true
		}
	}
	return false
}

func (r reach) reaches(v visit) bool {
	reached, known := r.reached[v]
	if !known {
		reached = r.scenario.Atlas.CheckReachable(v.vehicle, v.station) == nil
		r.reached[v] = reached
	}
	return reached
}
