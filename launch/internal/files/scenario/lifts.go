package scenario

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const (
	maxLifts = 1000

	defaultLiftSpeed = 1   // m/s
	smallestCabin    = 0.5 // m: the least radius that a cabin is given by default
)

// readLifts returns the sound lifts.
func (b *building) readLifts(v yamlfile.Value) (lifts []site.Lift) {
	for _, item := range items(v, maxLifts) {
		before := b.problems.Count()
		f, _ := entry(item, "lift")
		lift := b.readLift(f)
		b.noteDevice(item, lift.ID)
		if b.problems.Count() == before {
			b.checkLift(item, &lift, lifts)
		}
		if b.problems.Count() == before {
			lifts = append(lifts, lift)
		}
	}
	return lifts
}

func (b *building) readLift(f yamlfile.Fields) site.Lift {
	const largestCabin = 100
	roomForAll := smallestCabin
	for i := range b.vehicles {
		roomForAll = max(roomForAll, math.Ceil(1000*roadmap.CabinNeeded(&b.vehicles[i].Spec))/1000)
	}
	lift := site.Lift{
		ID:      readID(f.Need("id")),
		Speed:   number(f.Get("speed"), defaultLiftSpeed, tiny, maxSpeed),
		OpensIn: seconds(f.Get("opens_in"), defaultOpensIn, 0, maxOpensIn),
		Radius:  number(f.Get("radius"), roomForAll, tiny, largestCabin),
	}
	who, stops, before := "lift "+problem.Quote(lift.ID), f.Need("stops"), b.problems.Count()
	for _, item := range items(stops, maxLevels) {
		if !item.IsText() {
			item.Errorf("a stop of %s must be the id of a place in its cabin", who)
			continue
		}
		place, found := b.place(item, who)
		if !found {
			continue
		}
		level := &b.levels[site.LevelIndex(place.At)]
		if first := lift.StopOn(place.At); first != nil {
			item.Errorf("%s has two stops on level %s: %s and %s", who, problem.Quote(level.ID), problem.Quote(first.Place), problem.Quote(place.ID))
		}
		if i := slices.IndexFunc(lift.Stops, func(s site.LiftStop) bool { return s.Elevation == level.Elevation && s.Level != level.ID }); i >= 0 {
			b.problems.Warnf(item.Place(), "%s takes no time from level %s to %s, as both have the elevation %g",
				who, problem.Quote(lift.Stops[i].Level), problem.Quote(level.ID), level.Elevation)
		}
		lift.Stops = append(lift.Stops, site.LiftStop{Place: place.ID, At: place.At, Level: level.ID, Elevation: level.Elevation})
	}
	if len(lift.Stops) < 2 && stops.Given() && b.problems.Count() == before {
		stops.Errorf("%s needs stops on two levels or more", who)
	}
	return lift
}

// checkLift holds a lift against those before it, and against the vehicles.
func (b *building) checkLift(v yamlfile.Value, lift *site.Lift, earlier []site.Lift) {
	who := "lift " + problem.Quote(lift.ID)
	for i := range earlier {
		for _, cabin := range lift.Cabin() {
			if stop := earlier[i].Touched(&cabin); stop != nil {
				v.Errorf("on level %s the cabin of %s overlaps that of lift %s; their stops must be %.4g m apart",
					problem.Quote(stop.Level), who, problem.Quote(earlier[i].ID), lift.Radius+earlier[i].Radius)
				break
			}
		}
	}
	widest := 0.0
	for i := range b.vehicles {
		one := &b.vehicles[i]
		widest = max(widest, one.Reach())
		for _, at := range slices.Compact([]geom.Vec{one.Bay, one.StartPose().At}) {
			if stop := lift.Touched(new(geom.Disc(at, one.Reach()))); one.hasBay && stop != nil {
				b.problems.ErrorAt(at, one.at, "in its bay or at its start, %s reaches into the cabin of %s; it must be %.4g m from %s",
					problem.Quote(one.ID), who, lift.Radius+one.Reach(), problem.Quote(stop.Place))
			}
		}
	}
	for _, place := range b.places.sound {
		if stop := lift.Touched(new(geom.Disc(place.At, widest))); place.ForResting() && stop != nil {
			b.problems.ErrorAt(place.At, b.places.byID[place.ID].at, "a vehicle that rests at %s reaches into the cabin of %s; it must be %.4g m from %s",
				problem.Quote(place.ID), who, lift.Radius+widest, problem.Quote(stop.Place))
		}
	}
	if i := slices.IndexFunc(b.vehicles, func(one placedVehicle) bool { return roadmap.CabinNeeded(&one.Spec) > lift.Radius }); i >= 0 {
		b.problems.Warnf(v.Place(), "%s will not use %s, as it needs a cabin with a radius of %.4g m",
			problem.Quote(b.vehicles[i].ID), who, roadmap.CabinNeeded(&b.vehicles[i].Spec))
	}
}

// liftsJoin reports whether lifts that a vehicle fits lead from the level where it rests to that of a point.
func liftsJoin(s *site.Site, v *vehicle.Spec, to geom.Vec) bool {
	if s.Levels == nil {
		return true
	}
	reached := []int{site.LevelIndex(v.Bay)}
	for next := 0; next < len(reached); next++ {
		for i := range s.Lifts {
			lift := &s.Lifts[i]
			if roadmap.CabinNeeded(v) > lift.Radius || lift.StopOn(site.OnLevel(to, reached[next])) == nil {
				continue
			}
			for _, stop := range lift.Stops {
				if level := site.LevelIndex(stop.At); !slices.Contains(reached, level) {
					reached = append(reached, level)
				}
			}
		}
	}
	return slices.Contains(reached, site.LevelIndex(to))
}

func liftObject(lift *site.Lift) object {
	var stops []string
	for _, stop := range lift.Stops {
		stops = append(stops, stop.Place)
	}
	return object{{"id", lift.ID}, {"stops", stops}, {"speed", lift.Speed}, {"opens_in", lift.OpensIn}, {"radius", when(lift.Radius > 0, lift.Radius)}}
}
