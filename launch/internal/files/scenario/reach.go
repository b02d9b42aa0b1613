package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
)

// obstruction is why one vehicle cannot do one task.
type obstruction struct {
	roadmap.Unreachable
	vehicle int
	station site.Place
}

// obstructionOf returns nil if a vehicle can reach a task's stations.
func (r floorCheck) obstructionOf(v int, t *task.Task) *obstruction {
	for _, p := range stationsOf(t) {
		pose := roadmap.Pose{At: p.At}
		if p.Heading != nil && r.scenario.Vehicles[v].Drive == vehicle.Differential {
			pose.Facing = geom.Facing(*p.Heading)
		}
		if why, failed := errors.AsType[*roadmap.Unreachable](r.scenario.Atlas.CheckStop(v, pose)); failed {
			return &obstruction{*why, v, p}
		}
	}
	return nil
}

// checkReach reports each task that no vehicle that may do it can reach.
func (r floorCheck) checkReach(rows []tasklist.Row) {
	for _, row := range rows {
		if r.problems.Full() {
			return
		}
		if o := r.hindrance(&row.Task); o != nil {
			r.problems.ErrorAt(o.station.At, row.Place, "no vehicle can do %s: %s", row.Name(), r.explain(o))
		}
		r.checkEnergy(&row)
	}
}

// hindrance returns nil if some vehicle can do a task, and else the obstruction
// that is easiest to mend: a bay, or failing that the smallest vehicle's.
func (r floorCheck) hindrance(t *task.Task) (best *obstruction) {
	fleet := r.scenario.Vehicles
	for v := range fleet {
		if _, allowed := t.WorkFor(&fleet[v]); !allowed {
			continue
		}
		o := r.obstructionOf(v, t)
		if o == nil {
			return nil
		}
		if best == nil || best.Bay == "" && (o.Bay != "" || fleet[v].Reach() < fleet[best.vehicle].Reach()) {
			best = o
		}
	}
	return best
}

// checkIdle warns of each vehicle that is shut in, so that the others would
// silently do its share.
func (r floorCheck) checkIdle(rows []tasklist.Row) {
	if r.problems.Count() > 0 {
		return
	}
	// Each failure may cost a search, so a long list is only sampled.
	const samples = 50
	for v := range r.scenario.Vehicles {
		spec := &r.scenario.Vehicles[v]
		var last *obstruction
		for i := 0; i < len(rows); i += 1 + len(rows)/samples {
			if _, allowed := rows[i].Task.WorkFor(spec); allowed {
				if last = r.obstructionOf(v, &rows[i].Task); last == nil {
					break
				}
			}
		}
		if last != nil {
			r.problems.Warnf(r.vehicles[v].at, "%s may be left without work: %s", problem.Quote(spec.ID), r.explain(last))
		}
	}
}

func (r floorCheck) explain(o *obstruction) string {
	v := &r.scenario.Vehicles[o.vehicle]
	who, station := problem.Quote(v.ID), describe(o.station)
	switch {
	case o.station.Heading != nil && r.scenario.Atlas.CheckReachable(o.vehicle, o.station.At) == nil:
		return fmt.Sprintf("%s has no room to turn to the heading %g at %s, and no lane arrives with that heading", who, *o.station.Heading, station)
	case o.Cramped:
		return fmt.Sprintf("%s has no room to stand at %s", who, station)
	case o.Zone != "":
		return fmt.Sprintf("%s is in zone %s, which %s may not enter", station, problem.Quote(o.Zone), who)
	case o.BayOffLanes:
		return fmt.Sprintf("the bay of %s is on none of its lanes", who)
	case o.OffLanes:
		return fmt.Sprintf("%s is on no lane that %s may drive", station, who)
	case !liftsJoin(r.scenario.Site, v, o.station.At):
		from, to := r.scenario.Site.LevelAt(v.Bay), r.scenario.Site.LevelAt(o.station.At)
		return fmt.Sprintf("%s is on level %s, and no lift that %s fits leads there from level %s", station, problem.Quote(to.ID), who, problem.Quote(from.ID))
	case o.Place != "":
		return parkingCheck{r}.explainPlace(o, who, station)
	case o.Bay != "":
		return r.explainBay(o, who, station)
	case o.NoWayBack:
		return fmt.Sprintf("%s can reach %s, but cannot get back from there to its bay%s", who, station, r.nearestLaneFault(o))
	case v.Guided:
		return fmt.Sprintf("no lanes that %s can drive lead from its bay to %s%s", who, station, r.nearestLaneFault(o))
	}
	text := fmt.Sprintf("%s is out of reach from the bay of %s, which needs a way %.4g m wide", station, who, 2*(v.Reach()+vehicle.Leeway))
	if len(r.scenario.Site.Zones) > 0 {
		text += " that the zones allow"
	}
	return text
}

func (r floorCheck) explainBay(o *obstruction, who, station string) string {
	i := r.indexOf(o.Bay)
	mend := "move that bay"
	if !r.vehicles[i].hasBay {
		mend = "move the base, or give that vehicle a bay"
	}
	if o.NoWayBack {
		station = "getting back from " + station
	}
	return fmt.Sprintf("the bay of %s at %v (%v) keeps %s from %s; %s", problem.Quote(o.Bay), r.scenario.Vehicles[i].Bay, r.vehicles[i].at, who, station, mend)
}

// indexOf returns the number of a vehicle of the fleet.
func (r floorCheck) indexOf(id string) int {
	return slices.IndexFunc(r.vehicles, func(v placedVehicle) bool { return v.ID == id })
}

// nearestLaneFault returns the end of a message that names a likely cause, if walls bar any lane.
func (r floorCheck) nearestLaneFault(o *obstruction) string {
	faults := r.scenario.Atlas.LaneFaults(o.vehicle)
	if len(faults) == 0 {
		return ""
	}
	nearest := slices.MinFunc(faults, func(a, b roadmap.LaneFault) int {
		return cmp.Compare(a.At.Dist(o.station.At), b.At.Dist(o.station.At))
	})
	return fmt.Sprintf("; one cause may be that %s (line %d)", r.explainLaneFault(o.vehicle, nearest), r.laneLines[nearest.Lane].Line)
}
