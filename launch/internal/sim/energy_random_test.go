package sim

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// firstEnergySeed is where the seeds of cases with batteries begin.
const firstEnergySeed = 6_000_000

var energyCases = flag.Uint64("energy", 1, "how many random cases TestRandomBatteries runs")

// TestRandomBatteries holds fleets with small, low batteries to the three guarantees and to their reserves.
func TestRandomBatteries(t *testing.T) {
	checkRandomCases(t, firstEnergySeed, *energyCases)
}

// energyCase is a case of another kind, with chargers, and with batteries that start just high enough to get to one.
func energyCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 4)
	for {
		c := drawCase(pick[uint64](g, 0, firstLayoutSeed, firstOrdersSeed, firstParkingSeed) + g.Uint64N(100_000))
		c.settings.Seed = seed
		if g.chance(0.5) { // with nothing in the way, the reserve holds without exception
			c.acts, c.requests, c.link = nil, nil, nil
			c.scenario.Simulation = scenario.Simulation{Overrun: min(c.scenario.Simulation.Overrun, 0.3)}
		}
		for _, t := range slices.Repeat(c.scenario.Tasks, 1+g.IntN(2)) { // enough work for several visits
			t.ID, t.Release = fmt.Sprint("again", len(c.scenario.Tasks)), pick(g, 0, g.between(0, 120))
			c.scenario.Tasks = append(c.scenario.Tasks, t)
		}
		for range 10 {
			if s := g.withChargers(c.scenario); s != nil && g.fitBatteries(s, c.requests) {
				c.scenario = s
				g.energyTrouble(c)
				c.scenario = must(reread(s))
				return c
			}
		}
	}
}

func reread(s *scenario.Scenario) (*scenario.Scenario, error) {
	var text bytes.Buffer
	if err := s.WriteJSON(&text); err != nil {
		panic(err)
	}
	return scenario.Parse("random.json", text.Bytes())
}

// withChargers returns a copy of a scenario with chargers and any batteries, or nil if the loader refuses that.
func (g generator) withChargers(original *scenario.Scenario) *scenario.Scenario {
	s := must(reread(original))
	mark := func(at geom.Vec, heading *float64) {
		i := slices.IndexFunc(s.Site.Places, func(p site.Place) bool { return p.At == at })
		if i < 0 {
			i = len(s.Site.Places)
			s.Site.Places = append(s.Site.Places, site.Place{ID: fmt.Sprint("charger", i), At: at, Heading: heading})
		}
		s.Site.Places[i].Charger, s.Site.Places[i].Parking = true, false
	}
	for i := range s.Vehicles {
		v := &s.Vehicles[i]
		if i == 0 || g.chance(0.85) {
			v.Battery = &vehicle.Battery{Range: 1e6, ChargeTime: 1}
		}
		if g.chance(0.15) {
			mark(v.Bay, nil)
		}
	}
	for range 1 + g.IntN(2) {
		size := s.Site.Bounds.Max
		if len(s.Site.Lanes) > 0 && g.chance(0.7) {
			mark(pick(g, s.Site.Places...).At, nil)
		} else if s.Site.Dimensions == 2 {
			mark(geom.FromSlice(g.point([]float64{size.X, size.Y})), pick(g, nil, new(g.between(-3, 3))))
		} else {
			mark(geom.FromSlice(g.point([]float64{size.X, size.Y, size.Z})), nil)
		}
	}
	s, _ = reread(s)
	return s
}

// fitBatteries sizes the batteries so that each task takes well under a full one. It reports
// whether some vehicle has a charger, and all that was to be reached still can be.
func (g generator) fitBatteries(s *scenario.Scenario, requests []timedRequest) (ok bool) {
	tasks := slices.Clone(s.Tasks)
	for _, r := range requests {
		for i := range r.Tasks {
			tasks = append(tasks, r.Tasks[i].Task())
			if !anyCanDo(s, &tasks[len(tasks)-1]) {
				return false
			}
		}
	}
	for i := range s.Vehicles {
		v, chargers := &s.Vehicles[i], s.Atlas.Chargers(i)
		if v.Battery == nil || len(chargers) == 0 {
			v.Battery = nil
			continue
		}
		var seconds, metres float64 // of the longest round trip from a charger
		for _, charger := range chargers {
			for _, t := range append(tasks, task.Task{At: v.StartPose().At}, task.Task{At: v.Bay}) {
				stops, _ := t.StopsFor(v)
				from, took, drove := charger.At, 0.0, 0.0
				for _, stop := range append(slices.Clone(stops), task.Stop{At: charger.At}) {
					way, length := s.Atlas.Trip(i, from, stop.At)
					took = max(took+way, stop.Earliest) + stop.Work
					drove += length
					from = stop.At
				}
				if !math.IsInf(took, 1) {
					seconds, metres = max(seconds, took), max(metres, drove)
				}
			}
		}
		queue := 30 * float64(len(s.Vehicles)) // s
		way, length := s.Atlas.Trip(i, v.StartPose().At, chargers[0].At)
		b := &vehicle.Battery{ChargeTime: g.between(15, 60), Reserve: pick(g, 0.1, 0.2)}
		kind := g.IntN(3)
		if kind != 0 {
			b.Range = math.Ceil(g.between(3, 5) * (metres + 25))
		}
		if kind != 1 {
			b.Runtime = math.Ceil(g.between(5, 8) * (seconds + queue))
		}
		b.Level = math.Ceil(100*min(1, b.Reserve+b.Drain(2*way+queue, 1.5*length+20)+pick(g, 0, 0, 0.05, 0.3))) / 100
		v.Battery, ok = b, true
	}
	return ok
}

func anyCanDo(s *scenario.Scenario, t *task.Task) bool {
	for v := range s.Vehicles {
		stops, allowed := t.StopsFor(&s.Vehicles[v])
		if allowed && !slices.ContainsFunc(stops, func(stop task.Stop) bool { return s.Atlas.CheckReachable(v, stop.At) != nil }) {
			return true
		}
	}
	return false
}

// energyTrouble may add a charger that is out for a while, a level that jumps, and an operator's order.
func (g generator) energyTrouble(c *fleetCase) {
	s := c.scenario
	var fitted []*vehicle.Spec
	for i := range s.Vehicles {
		if s.Vehicles[i].Battery != nil {
			fitted = append(fitted, &s.Vehicles[i])
		}
	}
	world := &s.Simulation
	if g.chance(0.15) {
		chargers := slices.DeleteFunc(slices.Clone(s.Site.Places), func(p site.Place) bool { return !p.Charger })
		world.Events = append(world.Events, scenario.Event{At: g.between(0, 20), For: g.between(10, 90), Kind: scenario.Outage, Target: pick(g, chargers...).ID})
	}
	if g.chance(0.15) {
		world.Events = append(world.Events, scenario.Event{At: g.between(0, 40), By: g.between(0.02, 0.08), Kind: scenario.Drain, Target: pick(g, fitted...).ID})
	}
	if g.chance(0.25) {
		c.requests = append(c.requests, timedRequest{g.between(0, 30), messages.Request{Action: messages.SendToCharge, Vehicle: pick(g, fitted...).ID}})
	}
}

// checkReserves asserts that no battery is below its reserve, if nothing has held vehicles up or taken
// their energy. Whatever has, no task begins below it by more than a hold-up after its permit explains.
func (r *rig) checkReserves() error {
	const longestHoldUp = 90 // s
	s := r.config.Scenario
	world := &s.Simulation
	holdsUp := func(request timedRequest) bool {
		return request.at <= r.Now() && request.Action != messages.AddTasks && request.Action != messages.SendToCharge
	}
	r.disturbed = r.disturbed || len(r.acts) > 0 || slices.ContainsFunc(r.requests, holdsUp)
	faultless := !r.disturbed && len(world.Events) == 0 && world.Network.Loss+world.Network.DelayMax == 0 && r.config.Replace == nil
	for v, now := range r.samples {
		b := s.Vehicles[v].Battery
		if b == nil || now.Absent || r.tracker.vehicles[v].state == nil || r.tracker.vehicles[v].state.Battery == nil {
			continue
		}
		least := min(b.Reserve, b.Level)
		if !faultless {
			work := r.working[v]
			if !slices.Contains(r.begun, v) || work.Kind == messages.KindUnload || messages.ParsePermit(work.Permit()).Stop > 0 {
				continue
			}
			least = b.Reserve - b.Drain(longestHoldUp, 0)
			for _, e := range world.Events {
				least -= e.By
			}
		}
		if now.Battery < least {
			return fmt.Errorf("at %g s, the battery of %s is at %.3f, with a reserve of %g", now.Time, s.Vehicles[v].ID, now.Battery, b.Reserve)
		}
	}
	return nil
}

// lacksACharger reports whether a reason names a vehicle's low battery, and that vehicle truly has no way to a charger.
func (r *rig) lacksACharger(reason string) bool {
	s := r.config.Scenario
	v := slices.IndexFunc(s.Vehicles, func(v vehicle.Spec) bool { return strings.Contains(reason, "the battery of "+v.ID+" is too low") })
	return v >= 0 && !slices.ContainsFunc(s.Atlas.Chargers(v), func(p *site.Place) bool { return r.leads(v, p.At) })
}

// visitsCharger reports whether the status has a vehicle at a charger, or waiting for one.
func visitsCharger(job *messages.Job, id string) bool {
	return slices.ContainsFunc(job.Vehicles, func(a messages.Assignment) bool { return a.Vehicle == id && a.Energy != nil && a.Energy.Step != "" })
}

// mayBeOutCharging reports whether a vehicle need not be home although the job has ended.
func (r *rig) mayBeOutCharging(job *messages.Job, v int) bool {
	const lull = 10 // s after the end
	spec := &r.config.Scenario.Vehicles[v]
	tookOrders := len(r.tasks) > len(r.config.Scenario.Tasks)
	return spec.Battery != nil && (r.Now() > job.Makespan+lull || tookOrders || visitsCharger(job, spec.ID) && r.disturbed)
}
