package sim

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

var (
	cases     = flag.Uint64("cases", 8, "how many random cases TestRandomFleets runs")
	layouts   = flag.Uint64("layouts", 4, "how many random cases TestRandomLayouts runs")
	orders    = flag.Uint64("orders", 3, "how many random cases TestRandomOrders runs")
	pathShare = flag.Float64("paths", 0, "the least share of the drives in a random case that follow paths")
	firstCase = flag.Uint64("first", 1, "the seed of its first case")
)

// TestRandomFleets holds random sites, fleets, networks, faults and operators to
// the three guarantees.
func TestRandomFleets(t *testing.T) {
	checkRandomCases(t, 0, *cases)
}

// checkRandomCases runs cases from the first seed of their kind on, or from -first if that is later.
func checkRandomCases(t *testing.T, firstOfKind, count uint64) {
	first := max(*firstCase, firstOfKind)
	for seed := first; seed < first+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			checkRandomCase(t, seed)
		})
	}
}

// TestRandomLayouts does the same on sites with lanes, zones and footprints.
func TestRandomLayouts(t *testing.T) {
	checkRandomCases(t, firstLayoutSeed, *layouts)
}

// TestRandomOrders does the same with rounds, capacities, times, chains and confirmations.
func TestRandomOrders(t *testing.T) {
	checkRandomCases(t, firstOrdersSeed, *orders)
}

// checkRandomCase prints a case that fails, or the only one, as a file for testdata/cases.
func checkRandomCase(t *testing.T, seed uint64) {
	c := randomCase(seed)
	c.comment = "Say here what this case guards against.\n"
	defer func() {
		if t.Failed() || *cases == 1 {
			t.Logf("replay: go test ./launch/internal/sim -run RandomFleets -first %d -cases 1 -v", seed)
			t.Log("to keep the case, copy it into testdata/cases/NAME.txt, and run with -update once it passes")
			fmt.Printf("==== case %d\n%s==== end of case\n", seed, c.text()) // t.Log would indent it
		}
	}()
	if _, err := c.run(t, nil); err != nil {
		t.Error(err)
	}
}

// checkTasks asserts that each accepted task was finished once, or cancelled, or
// is reported with a true reason; and that all vehicles that can are home.
func (r *rig) checkTasks(job *messages.Job) error {
	for id := range r.tasks {
		by := r.finished[id]
		done := slices.IndexFunc(job.Tasks, func(t messages.Finished) bool { return t.ID == id })
		reported := slices.IndexFunc(job.Unfinished, func(t messages.Unfinished) bool { return t.ID == id })
		switch {
		case len(by) > 1:
			return fmt.Errorf("%s was done by each of %v", id, by)
		case r.seenDone[id] && done < 0:
		case (len(by) == 1) != (done >= 0) || done >= 0 && job.Tasks[done].Vehicle != by[0]:
			return fmt.Errorf("%s was done by %v, yet the result lists %+v", id, by, job.Tasks)
		case reported >= 0 && r.attempts[id] >= 3: // a task that is cut short so often is given up
		case reported >= 0 && r.lacksACharger(job.Unfinished[reported].Reason):
		case reported >= 0 && !r.stranded[id] && r.couldBeDone(id):
			return fmt.Errorf("%s could be done, yet is reported: %s", id, job.Unfinished[reported].Reason)
		case done < 0 && reported < 0 && !r.dropped[id]:
			return fmt.Errorf("%s is lost", id)
		}
	}
	for v, s := range r.samples {
		if r.mayBeOutCharging(job, v) {
			continue
		}
		spec := &r.config.Scenario.Vehicles[v]
		if spec.SharesParking && !s.Absent && !r.broken(v) {
			if err := r.checkParked(v); err != nil {
				return err
			}
		} else if !s.Absent && !r.broken(v) && s.Position.Dist(spec.Bay) > spec.Tolerance+spec.Margin && r.leads(v, spec.Bay) {
			return fmt.Errorf("%s ends at %v, away from its bay at %v", spec.ID, s.Position, spec.Bay)
		}
	}
	return nil
}

func (r *rig) broken(v int) bool {
	return !r.samples[v].Absent && r.faulty[v]
}

func (r *rig) couldBeDone(id string) bool {
	t := r.tasks[id]
	if r.stopsHinder(&t) {
		return false
	}
	if r.trails[id] != nil {
		return true
	}
	carrier := slices.IndexFunc(r.working, func(w *messages.Work) bool { return w != nil && w.Task == id && w.Kind != messages.KindWork })
	for v, s := range r.samples {
		_, allowed := t.WorkFor(&r.config.Scenario.Vehicles[v])
		if allowed && !s.Absent && !r.broken(v) && (carrier == v && r.leads(v, t.End()) || carrier < 0 && s.Task == "" && r.leads(v, t.At) && r.leads(v, t.End())) {
			return true
		}
	}
	return false
}

// leads floods a grid to tell that a vehicle surely has a way to a point, round
// broken vehicles and the others' bays. It shares no code with the roadmap.
// Where some ways are one-way, there must also be one on from there to its bay.
func (r *rig) leads(v int, goal geom.Vec) bool {
	s := r.config.Scenario
	return r.leadsFrom(v, r.samples[v].Position, goal) && (!s.Atlas.Directed(v) || r.leadsFrom(v, goal, s.Vehicles[v].Bay))
}

func (r *rig) leadsFrom(v int, start, goal geom.Vec) bool {
	if r.config.Scenario.Site.Levels != nil {
		return r.leadsByLifts(v, start, goal)
	}
	return r.leadsOnLevel(v, start, goal)
}

func (r *rig) leadsOnLevel(v int, start, goal geom.Vec) bool {
	const cell, spare = 0.2, 0.08 // m
	s := r.config.Scenario
	room := s.Vehicles[v].Reach() + spare
	open := func(a, b geom.Vec) bool {
		for other := range s.Vehicles {
			far := func(p geom.Vec) bool { return geom.Nearest(p, a, b).Dist(p) > room+s.Vehicles[other].Reach() }
			if other != v && (!s.Vehicles[other].SharesParking && !far(s.Vehicles[other].Bay) || r.broken(other) && !far(r.samples[other].Position)) {
				return false
			}
		}
		if crossesCabin(s.Site, geom.Capsule(a, b, room), start, goal) {
			return false
		}
		// The aisles that are drawn for a long vehicle have room for its outline.
		return (s.Vehicles[v].KeepsHeading() || s.Site.Clear(a, b, room)) && r.zonesAllow(v, a, b, room) && r.passesShared(a, b, room, start, goal)
	}
	if floor, _ := s.Site.FloorAt(start); s.Vehicles[v].Guided || floor.LanesOnly {
		return r.lanesLead(v, start, goal, open)
	}
	seen, queue := map[[3]int]bool{{}: true}, [][3]int{{}}
	place := func(c [3]int) geom.Vec {
		return start.Plus(cell, geom.Vec{X: float64(c[0]), Y: float64(c[1]), Z: float64(c[2])})
	}
	for ; len(queue) > 0; queue = queue[1:] {
		at := place(queue[0])
		if at.Dist(goal) < math.Sqrt(3)*cell && open(at, goal) {
			return true
		}
		for i := range 2 * s.Site.Dimensions {
			next := queue[0]
			if next[i/2] += 2*(i%2) - 1; !seen[next] && open(at, place(next)) {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return false
}
