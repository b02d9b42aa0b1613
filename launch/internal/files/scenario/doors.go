package scenario

import (
	"maps"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// The limits of doors.
const (
	MaxDoors       = 2000
	maxOpensIn     = 600  // s
	defaultOpensIn = 3    // s
	narrowestDoor  = 0.01 // m
)

// deviceLines has the line on which each door or lift is listed, by its id.
type deviceLines map[string]int

// readDoors returns the sound doors.
func (r *reader) readDoors(v yamlfile.Value) (doors []site.Door) {
	if !r.needsPlane(v) {
		return nil
	}
	for _, item := range items(v, MaxDoors) {
		before := r.problems.Count()
		f, ok := entry(item, "door")
		if !ok {
			continue
		}
		door := site.Door{ID: readID(f.Need("id")), OpensIn: seconds(f.Get("opens_in"), defaultOpensIn, 0, maxOpensIn)}
		r.noteDevice(item, door.ID)
		line := f.Need("line")
		switch posts := r.points(line, "an end of the line"); {
		case r.problems.Count() > before:
		case len(posts) != 2:
			line.Errorf("a door's line is its two ends, such as [[15, 3], [15, 5]], not %d", len(posts))
		case posts[0].Dist(posts[1]) < narrowestDoor:
			line.Errorf("the two ends of a door's line must be at least %v m apart", narrowestDoor)
		default:
			door.Line = [2]geom.Vec(posts)
			doors = append(doors, door)
		}
	}
	return doors
}

// noteDevice takes the id of a door or a lift. An event names either one of those or a vehicle.
func (r *reader) noteDevice(item yamlfile.Value, id string) {
	_, isVehicle := r.names[id]
	switch first, taken := r.devices[id]; {
	case id == "":
	case taken:
		item.Errorf("the id %s is already that of the door or lift on line %d", problem.Quote(id), first)
	case isVehicle || id == "planner" || id == "coordinator":
		item.Errorf("%s is already the name of a vehicle or a node; rename the door or lift", problem.Quote(id))
	case r.devices == nil:
		r.devices = deviceLines{id: item.Place().Line}
	default:
		r.devices[id] = item.Place().Line
	}
}

// hitsDevice reports whether an event is about a door or a lift, and checks it if so.
func (r *reader) hitsDevice(e Event, target yamlfile.Value) bool {
	_, isDevice := r.devices[e.Target]
	switch {
	case e.Kind == Jam && len(r.devices) == 0:
		target.Errorf("a jam hits a door or a lift, and this site has none")
	case e.Kind == Jam && !isDevice:
		ids := slices.Sorted(maps.Keys(r.devices))
		target.Errorf("there is no door or lift %s; %s", problem.Quote(e.Target), problem.Suggest(e.Target, ids))
	case isDevice && e.Kind != Jam && e.Kind != Silence && e.Kind != Restart:
		target.Errorf("%s is a door or a lift, which only a jam, a silence or a restart can hit", problem.Quote(e.Target))
	}
	return isDevice || e.Kind == Jam
}

// checkDoorways reports each vehicle that would rest where it keeps a door from shutting.
func (r floorCheck) checkDoorways() {
	s := &r.scenario
	widestSharer := 0.0
	for i := range s.Vehicles {
		if v := &s.Vehicles[i]; v.SharesParking {
			widestSharer = max(widestSharer, v.Reach())
		}
	}
	for i := range s.Site.Doors {
		door := &s.Site.Doors[i]
		leaf := door.Leaf()
		r.doubtDoorOffFloor(door)
		for k := range s.Vehicles {
			v := &s.Vehicles[k]
			if at := v.StartPose().At; leaf.Overlaps(new(geom.Disc(at, v.Reach()))) {
				r.problems.ErrorAt(at, r.vehicles[k].at, "%s stands at %v in the way of door %s, from which it must keep %.4g m",
					problem.Quote(v.ID), at, problem.Quote(door.ID), v.Reach())
			}
		}
		for _, p := range s.Site.Places {
			if p.ForResting() && leaf.Overlaps(new(geom.Disc(p.At, widestSharer))) {
				r.problems.ErrorAt(p.At, problem.Place{File: r.name, Line: r.devices[door.ID]}, "a vehicle that rests at %s is in the way of door %s, from which it must keep %.4g m",
					problem.Quote(p.ID), problem.Quote(door.ID), widestSharer)
			}
		}
	}
}

// doubtDoorOffFloor warns of a door whose line is mistyped, since vehicles would drive into the real one.
func (r floorCheck) doubtDoorOffFloor(door *site.Door) {
	middle := door.Line[0].Add(door.Line[1]).Scale(0.5)
	floor, at := r.scenario.Site.FloorAt(middle)
	if !floor.LanesOnly && !floor.Bounds.Meets(geom.Box{Min: at, Max: at}.Grow(narrowestDoor)) {
		r.problems.Warnf(problem.Place{File: r.name, Line: r.devices[door.ID]}, "door %s at %v is outside the site, so no vehicle will wait for it", problem.Quote(door.ID), at)
	}
}

func (s *Scenario) doorObject(door *site.Door) object {
	return object{{"id", door.ID}, {"line", pairs(door.Line[:])}, {"opens_in", door.OpensIn}}
}
