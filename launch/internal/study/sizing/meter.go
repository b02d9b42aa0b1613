package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/show/chart"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const hour = 3600 // s

// Run is what one fleet achieved with one seed. Times are seconds, and shares run from 0 to 1.
type Run struct {
	Vehicles int    `json:"vehicles"` // of the kind whose number varies
	Seed     uint64 `json:"seed"`
	Status   string `json:"status"`
	Problem  string `json:"problem,omitempty"` // why it failed

	Orders     int     `json:"orders"`
	Done       int     `json:"done"`
	Demand     float64 `json:"demand"`     // orders an hour; 0 without flows
	Throughput float64 `json:"throughput"` // tasks done in an hour
	Makespan   float64 `json:"makespan"`
	// An order that is still open counts in the lead times as if it ended with the run.
	LeadTime   float64 `json:"lead_time"`
	LeadTime95 float64 `json:"lead_time_95"`
	Late       float64 `json:"late"`     // the share of those with a due time or a latest start
	Lateness   float64 `json:"lateness"` // the most by which an order missed its due time

	// These are shares of the time of the vehicles whose number varies.
	Busy    float64 `json:"busy"` // driving or working
	Waiting float64 `json:"waiting"`
	// ChargerUse is the share of the chargers' time in which they charged.
	ChargerUse float64 `json:"charger_use"`

	inHand      float64            // the mean time from a task's start to its end
	level       float64            // the mean of the batteries
	othersBusy  float64            // the share of the time of the busiest vehicle of any other kind
	worked      map[string]float64 // by station, the share of the run in which a vehicle worked there
	asked       map[string]float64 // by station, the share of the shift that the work of its orders needs
	bottlenecks []messages.Bottleneck
}

// meter takes the measures of one run.
type meter struct {
	scenario             *scenario.Scenario
	members              []int     // the vehicles whose number varies
	shift                float64   // 0 without flows
	levels               []float64 // of the batteries, at the last tick
	levelSum, levelCount float64   // over all batteries and ticks
	charging             float64   // s, of all vehicles together
	finished             map[string]messages.Finished
}

func newMeter(s *scenario.Scenario, members []int) *meter {
	return &meter{scenario: s, members: members, levels: slices.Repeat([]float64{1}, len(s.Vehicles)), finished: map[string]messages.Finished{}}
}

// chargers returns how many there are, or 0 if no vehicle needs one.
func chargers(s *scenario.Scenario) int {
	if !slices.ContainsFunc(s.Vehicles, func(v vehicle.Spec) bool { return v.Battery != nil }) {
		return 0
	}
	return len(slices.DeleteFunc(slices.Clone(s.Site.Places), func(p site.Place) bool { return !p.Charger }))
}

// tick counts the vehicles whose batteries have risen. One that rests on a charger when it is full does not use it.
func (m *meter) tick(_ float64, samples []simulator.Sample) {
	for v := range samples {
		if samples[v].HasBattery && samples[v].Battery > m.levels[v] {
			m.charging += m.scenario.Tick
		}
		if m.levels[v] = samples[v].Battery; samples[v].HasBattery {
			m.levelSum, m.levelCount = m.levelSum+samples[v].Battery, m.levelCount+1
		}
	}
}

// lastRelease returns the time from which all work may be begun.
func (m *meter) lastRelease() (last float64) {
	for _, t := range m.scenario.Tasks {
		last = max(last, t.Release, t.Earliest)
		for _, stop := range t.Stops {
			last = max(last, stop.Earliest)
		}
	}
	return last
}

func (m *meter) fill(r *Run, outcome *sim.Outcome) {
	r.Orders, r.Done = len(m.scenario.Tasks), len(m.finished)
	if r.Orders == 0 || outcome.Time == 0 {
		return
	}
	m.fillTimes(r, outcome.Time)
	m.fillStations(r, outcome.Time)
	r.level = m.levelSum / max(m.levelCount, 1)
	r.ChargerUse = m.charging / outcome.Time / float64(max(chargers(m.scenario), 1))
	for v := range outcome.Vehicles {
		share := func(a sim.Activity) float64 { return outcome.Vehicles[v].Seconds(a) / outcome.Time }
		busy := share(sim.Driving) + share(sim.Working)
		if slices.Contains(m.members, v) {
			r.Busy += busy / float64(len(m.members))
			r.Waiting += share(sim.Waiting) / float64(len(m.members))
		} else {
			r.othersBusy = max(r.othersBusy, busy)
		}
	}
}

func hasDeadline(t task.Task) bool {
	return t.Due != nil || slices.ContainsFunc(t.Stops, func(s task.Stop) bool { return s.Latest != nil })
}

func (m *meter) fillTimes(r *Run, end float64) {
	var leadTimes []float64
	var lastFinish, late, deadlines float64
	for _, t := range m.scenario.Tasks {
		f, done := m.finished[t.ID]
		if done {
			r.inHand += (f.Finish - f.Start) / float64(r.Done)
		} else {
			f.Finish, f.Late = end, t.Due == nil || *t.Due < end
		}
		leadTimes, lastFinish = append(leadTimes, max(f.Finish-t.Release, 0)), max(lastFinish, f.Finish)
		if t.Due != nil {
			r.Lateness = max(r.Lateness, f.Finish-*t.Due)
		}
		if hasDeadline(t) {
			deadlines++
			if f.Late {
				late++
			}
		}
	}
	r.LeadTime, r.LeadTime95, r.Late = mean(leadTimes), chart.Quantile(leadTimes, 0.95), late/max(deadlines, 1)
	// Even the best fleet ends an order some time after its release, so the time for one order is not held against it.
	span := lastFinish
	if m.shift > 0 {
		const tripsPerOrder = 2 // one empty, and one with the load
		span = max(m.shift, m.lastRelease(), lastFinish-tripsPerOrder*r.inHand)
		r.Demand = float64(r.Orders) * hour / max(m.shift, m.lastRelease())
	}
	r.Throughput = float64(r.Done) * hour / max(span, m.scenario.Tick)
}

func (m *meter) fillStations(r *Run, end float64) {
	r.worked, r.asked = map[string]float64{}, map[string]float64{}
	for i := range m.scenario.Tasks {
		t := &m.scenario.Tasks[i]
		made := m.finished[t.ID].Stops.List()
		for n, stop := range quickestStops(t, m.scenario.Vehicles) {
			station := cmp.Or(stop.Place, stop.At.String())
			if m.shift > 0 {
				r.asked[station] += stop.Work / m.shift
			}
			if n < len(made) {
				r.worked[station] += (made[n].Finish - made[n].Start) / end
			}
		}
	}
}

// quickestStops returns a task's stops for the vehicle that works fastest at it.
func quickestStops(t *task.Task, fleet []vehicle.Spec) (stops []task.Stop) {
	least := math.Inf(1)
	for v := range fleet {
		if work, allowed := t.WorkFor(&fleet[v]); allowed && work < least {
			least = work
			stops, _ = t.StopsFor(&fleet[v])
		}
	}
	return stops
}

func mean(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum / float64(len(values))
}
