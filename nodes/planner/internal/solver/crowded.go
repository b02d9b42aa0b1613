package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// In a crowded fleet some vehicle is always held up, and a few such decide the makespan.
// Three things keep that tail short. The travel times expect a delay on entering an aisle
// to work there, so that fewer vehicles share each aisle. Although not every vehicle can have
// the option of turning round, those that will be home last get it. And only those are relieved (relief.go).
const (
	// crowdedFleet is the number of vehicles above which that is so. Such a fleet has
	// as many places for roaming vehicles, so that enough are left for those on their way home.
	crowdedFleet = 64
	// latestVehicles is how many get the option at most, and latestSeconds how long before the last they may end.
	latestVehicles, latestSeconds = 24, 10
	// sharedDelay is the most seconds of such a vehicle's delay that any other goal is taken
	// to have too. A longer one comes from the station or the aisle that it makes for.
	sharedDelay = 3
	// aisleDelay is the seconds that entering an aisle costs on average, with a vehicle for
	// every narrow way or more. Another may be at work in it, and cannot be passed.
	aisleDelay = 2
	// tightCorners is what it costs to turn out of one aisle and into another, as a share of the
	// time to stop. The lone times allow only for corners with room for a wide arc.
	tightCorners = 1.5
)

// crowded reports whether the fleet is large enough for that, and goes on solving for the makespan.
func (c *Config) crowded() bool {
	return len(c.Vehicles) > crowdedFleet && c.Strategy.FollowsDrift && c.Objective == task.Makespan
}

// aisleAt returns the narrow way that work at a point bars, if the times are to heed that.
// A dead end is none, since the event model holds it as a station.
func (t *travelTable) aisleAt(vehicle int, p geom.Vec) *resource.Way {
	if t.aisles == nil {
		return nil
	}
	if way := t.aisles.At(vehicle, p); way != nil && !way.DeadEnd {
		return way
	}
	return nil
}

// entryDelay returns the seconds by which a leg is expected to be held up, given the aisles at its ends.
func (t *travelTable) entryDelay(class int, from, to *resource.Way) float64 {
	if to == nil || to == from {
		return 0
	}
	spec := &t.atlas.Vehicles[t.examples[class]]
	stopping := spec.MaxSpeed.Least() / spec.MaxAccel.Least()
	return tightCorners*stopping + aisleDelay*min(1, float64(len(t.class))/float64(len(t.aisles.All)))
}

// latest returns the vehicles that will be home last, of those whose first task can still change hands.
func (p *problem) latest() map[int]bool {
	if !p.crowded {
		return nil
	}
	ends := make([]float64, len(p.snapshot.Vehicles))
	var free []int
	var last float64
	for _, v := range p.vehicles {
		state := &p.snapshot.Vehicles[v]
		if len(state.Route) == 0 {
			continue
		}
		if ends[v] = p.endOfRoute(v); math.IsInf(ends[v], 1) {
			continue
		}
		last = max(last, ends[v])
		// While the routes are rough, all end at about the same time.
		onItsWay := p.fixed[v] == nil && state.TimeToArrive >= committedTime && state.Station == nil
		if onItsWay && p.owed == 0 && !p.handedOver[p.snapshot.Tasks[state.Route[0]].ID] {
			free = append(free, v)
		}
	}
	slices.SortStableFunc(free, func(v, w int) int { return cmp.Compare(ends[w], ends[v]) })
	chosen := map[int]bool{}
	for _, v := range free[:min(len(free), latestVehicles)] {
		if ends[v] > last-latestSeconds {
			chosen[v] = true
		}
	}
	return chosen
}

// endOfRoute returns the seconds until a vehicle is home, with the delay to its first task and no other.
func (p *problem) endOfRoute(v int) float64 {
	state, m := &p.snapshot.Vehicles[v], p.travel.matrix(v)
	end, place := state.TimeToFinish, p.places[state.Route[0]].To
	for _, t := range state.Route[1:] {
		end += m.At(place, p.places[t].At) + p.work[v][t]
		place = p.places[t].To
	}
	return end + m.At(place, p.bays[v])
}
