package scenario

import (
	"errors"
	"fmt"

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
func (r *reader) obstructionOf(v int, t *task.Task) *obstruction {
	for _, p := range stationsOf(t) {
		if why, failed := errors.AsType[*roadmap.Unreachable](r.scenario.Atlas.CheckReachable(v, p.At)); failed {
			return &obstruction{*why, v, p}
		}
	}
	return nil
}

// checkReach reports each task that no vehicle that may do it can reach.
func (r *reader) checkReach(rows []tasklist.Row) {
	for _, row := range rows {
		if r.problems.Full() {
			return
		}
		if o := r.hindrance(&row.Task); o != nil {
			r.problems.Errorf(row.Place, "no vehicle can do task %s: %s", problem.Quote(row.Task.ID), r.explain(o))
		}
	}
}

// hindrance returns nil if some vehicle can do a task, and else the obstruction
// that is easiest to mend: a bay, or failing that the smallest vehicle's.
func (r *reader) hindrance(t *task.Task) (best *obstruction) {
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
func (r *reader) checkIdle(rows []tasklist.Row) {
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

func (r *reader) explain(o *obstruction) string {
	v := &r.scenario.Vehicles[o.vehicle]
	who := problem.Quote(v.ID)
	if o.Cramped {
		return fmt.Sprintf("%s has no room to stand at %v", who, describe(o.station))
	}
	for i, other := range r.vehicles {
		if other.ID != o.Bay {
			continue
		}
		mend := "move that bay"
		if !other.hasBay {
			mend = "move the base, or give that vehicle a bay"
		}
		return fmt.Sprintf("the bay of %s at %v (%v) keeps %s from %v; %s", problem.Quote(o.Bay), r.scenario.Vehicles[i].Bay, other.at, who, describe(o.station), mend)
	}
	return fmt.Sprintf("%v is out of reach from the bay of %s, which needs a way %.4g m wide", describe(o.station), who, 2*(v.Reach()+vehicle.Leeway))
}
