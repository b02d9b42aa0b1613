package sim

import (
	"encoding/json"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// firstLiftsSeed and the million seeds above it give cases with levels and lifts.
const firstLiftsSeed = 8_000_000

var liftCases = flag.Uint64("lifts", 1, "how many random cases TestRandomLifts runs")

// TestRandomLifts is TestRandomFleets in buildings, with lifts that fail in every way. The run's
// checker fails it if a vehicle enters or leaves a cabin that is not there, or if two are in one.
func TestRandomLifts(t *testing.T) {
	checkRandomCases(t, firstLiftsSeed, *liftCases)
}

// liftsCase draws a whole run on levels with lanes, with open floors, or with both.
func liftsCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 8)
	for {
		text, size := g.building([]float64{1, 0, 0.5, 1}[seed%4])
		s, err := scenario.Parse("random.json", text)
		if err != nil || !ridesAreOpen(s) {
			continue
		}
		c := g.seededCaseOn(s, size, seed)
		g.addDeviceFaults(c)
		nameStations(s)
		return c
	}
}

// building draws two or three levels, of which a share has lanes, and one or two lifts.
// Each level has coordinates of its own, so a lift's stops do not lie above each other.
func (g generator) building(laneShare float64) (text []byte, firstSize []float64) {
	const lifts, stations = 2, 4
	var levels, vehicles []object
	stops := make([][]string, 1+g.IntN(lifts))
	for level := range 2 + g.IntN(2) {
		var d drawnSite
		var free []string // the places that may be stops or bays
		drawn := object{"id": fmt.Sprint("L", level), "elevation": float64(level) * g.between(3, 4)}
		size := []float64{g.between(10, 16), g.between(7, 11)}
		if g.chance(laneShare) {
			size = g.network(&d, 0)
			for _, p := range d.places {
				// Spurs on one side, so that a long vehicle faces the right way after its ride.
				if id := p["id"].(string); id[0] == 's' && id[len(id)-1] == '1' {
					free = append(free, id)
				}
			}
			d.vehicles = slices.DeleteFunc(d.vehicles, func(v object) bool { return slices.Contains(free, v["bay"].(string)) })
			drawn["lanes"] = d.lanes
		} else {
			d.obstacles, drawn["size"] = g.site(size, 1.2), size
			for i := range lifts + stations {
				d.places, free = append(d.places, object{"id": fmt.Sprint("p", i), "at": g.point(size)}), append(free, fmt.Sprint("p", i))
			}
			for i := range g.IntN(3) {
				v := g.vehicle("", size, 0.4, 0)
				v["bay"] = fmt.Sprint("bay", i)
				d.places, d.vehicles = append(d.places, object{"id": v["bay"], "at": g.point(size)}), append(d.vehicles, v)
			}
		}
		prefix := fmt.Sprint(level, "/")
		d.rename(prefix)
		for lift := range stops {
			if skips := lift > 0 && g.chance(0.2); !skips {
				stops[lift] = append(stops[lift], prefix+free[lift])
			}
		}
		for _, v := range d.vehicles {
			if v["id"] = fmt.Sprint("v", len(vehicles)); laneShare < 1 {
				delete(v, "guided")
			}
			vehicles = append(vehicles, v)
		}
		drawn["places"], drawn["obstacles"] = d.places, append([]object{}, d.obstacles...)
		if levels = append(levels, drawn); level == 0 {
			firstSize = size
		}
	}
	var drawnLifts []object
	for i := range stops {
		drawnLifts = append(drawnLifts, object{"id": fmt.Sprint("lift", i), "stops": stops[i], "speed": g.between(0.8, 4), "opens_in": pick(g, 0, g.between(0.5, 4))})
	}
	tick := pick(g, 0.1, 0.1, 0.2, 0.2)
	return must(json.Marshal(object{"tick": tick, "vehicles": vehicles[:min(len(vehicles), 5)], "site": object{"levels": levels, "lifts": drawnLifts}})), firstSize
}

// rename puts a prefix before the ids of the places.
func (d *drawnSite) rename(prefix string) {
	for key, list := range map[string][]object{"id": d.places, "from": d.lanes, "to": d.lanes, "bay": d.vehicles} {
		for _, item := range list {
			item[key] = prefix + item[key].(string)
		}
	}
}

// ridesAreOpen reports whether there are several vehicles, and each can get to every stop of every lift.
func ridesAreOpen(s *scenario.Scenario) bool {
	for v := range s.Vehicles {
		for _, lift := range s.Site.Lifts {
			if slices.ContainsFunc(lift.Stops, func(stop site.LiftStop) bool { return s.Atlas.CheckReachable(v, stop.At) != nil }) {
				return false
			}
		}
	}
	return len(s.Vehicles) > 1
}

// nameStations has the tasks name their places, as a file can put them on a level in no other way.
func nameStations(s *scenario.Scenario) {
	for _, place := range s.Site.Places {
		for i := range s.Tasks {
			t := &s.Tasks[i]
			if t.At == place.At {
				t.Place = place.ID
			}
			if t.To != nil && *t.To == place.At {
				t.ToPlace = place.ID
			}
		}
	}
}

// leadsByLifts is leadsFrom in a building. A lift with a wreck near one of its stops leads nowhere,
// and its cabin cannot come to a station at any of them.
func (r *rig) leadsByLifts(v int, start, goal geom.Vec) bool {
	s := r.config.Scenario
	if lift := s.Site.LiftAt(goal); lift != nil && r.wrecked(lift) {
		return false
	}
	seen := map[geom.Vec]bool{start: true}
	for queue := []geom.Vec{start}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if at.Z == goal.Z && r.leadsOnLevel(v, at, goal) {
			return true
		}
		for _, lift := range s.Site.Lifts {
			here := lift.StopOn(at)
			if here == nil || seen[here.At] || r.wrecked(&lift) || !r.leadsOnLevel(v, at, here.At) {
				continue
			}
			for _, stop := range lift.Stops {
				if !seen[stop.At] && stop.At != here.At {
					queue = append(queue, stop.At)
				}
				seen[stop.At] = true
			}
		}
	}
	return false
}

func (r *rig) wrecked(lift *site.Lift) bool {
	const spare = 0.2 // m
	for v := range r.samples {
		if r.broken(v) && lift.Touched(new(geom.Disc(r.samples[v].Position, r.config.Scenario.Vehicles[v].Reach()+spare))) != nil {
			return true
		}
	}
	return false
}

// crossesCabin reports whether a line of a way from start to goal comes near a cabin in which neither lies.
func crossesCabin(s *site.Site, line geom.Shape, start, goal geom.Vec) bool {
	return slices.ContainsFunc(s.Lifts, func(lift site.Lift) bool {
		stop := lift.Touched(&line)
		return stop != nil && stop.At != start && stop.At != goal
	})
}
