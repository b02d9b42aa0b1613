package scenario

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// The kinds of event that are about energy.
const (
	Drain  = "drain"  // a battery's level falls at once
	Outage = "outage" // a charger gives nothing
)

// maxReserve leaves a tenth of a battery to work with.
const maxReserve = 0.9

// readBattery returns nil for a vehicle that has none.
func readBattery(v yamlfile.Value) *vehicle.Battery {
	f, ok := v.Fields(keys["battery"]...)
	if !ok || !v.Given() {
		return nil
	}
	const longestRange = 1e9 // m
	b := &vehicle.Battery{
		Runtime:    seconds(f.Get("runtime"), 0, 1, tasklist.MaxSeconds),
		Range:      number(f.Get("range"), 0, 1, longestRange),
		ChargeTime: seconds(f.Need("charge_time"), 1, 1, tasklist.MaxSeconds),
		Level:      share(f.Get("level"), 1, 1),
		Reserve:    share(f.Get("reserve"), vehicle.DefaultReserve, maxReserve),
	}
	mentioned := func(key string) bool { return f.Get(key).Given() || f.Mistyped(key) }
	if !mentioned("runtime") && !mentioned("range") {
		v.Errorf("a battery needs a runtime, a range or both, or its level would never fall")
	}
	return b
}

// share reads a part of a full battery.
func share(v yamlfile.Value, fallback, most float64) float64 {
	x, ok := v.Number()
	switch {
	case ok && x > 1 && x <= 100:
		v.Errorf("%s is a share of a full battery, from 0 to %v: write %v%% as %.4g", v.Name(), most, x, x/100)
	case ok && inRange(v, x, 0, most):
		return x
	}
	return fallback
}

func batteryValue(b *vehicle.Battery) any {
	if b == nil {
		return nil
	}
	return object{
		{"runtime", when(b.Runtime > 0, b.Runtime)}, {"range", when(b.Range > 0, b.Range)},
		{"charge_time", b.ChargeTime}, {"level", b.Level}, {"reserve", b.Reserve},
	}
}

// readDrain returns by how much a drain lowers the level of a vehicle's battery.
func (r *reader) readDrain(f yamlfile.Fields) float64 {
	if f.Get("for").Given() {
		f.Get("for").Errorf(`a drain takes no time; drop "for"`)
	}
	id, _ := f.Get(Drain).Text()
	if slices.ContainsFunc(r.vehicles, func(v placedVehicle) bool { return v.ID == id && v.Battery == nil }) {
		f.Get(Drain).Errorf("%s has no battery to drain", problem.Quote(id))
	}
	return share(f.Need("by"), 0, 1)
}

// readCharger returns the id of a place that must be a charger.
func (r *reader) readCharger(v yamlfile.Value) string {
	id, ok := v.Text()
	if !ok || r.scenario.Site == nil {
		return id
	}
	if !slices.ContainsFunc(r.scenario.Site.Places, func(p site.Place) bool { return p.ID == id && p.Charger }) {
		v.Errorf("an outage hits a charger, and no place with charger: true has the id %s", problem.Quote(id))
	}
	return id
}

// checkChargers warns of batteries that nothing can fill.
func (r *reader) checkChargers() {
	i := slices.IndexFunc(r.vehicles, func(v placedVehicle) bool { return v.Battery != nil })
	allPlacesRead := len(r.places.sound) == len(r.places.byID) && !r.places.incomplete
	if i >= 0 && allPlacesRead && !slices.ContainsFunc(r.scenario.Site.Places, func(p site.Place) bool { return p.Charger }) {
		r.problems.Warnf(r.vehicles[i].at, "vehicle %s has a battery, but no place has charger: true, so it works only until that is down to its reserve",
			problem.Quote(r.vehicles[i].ID))
	}
}

// checkEnergy refuses a task that takes more than a full battery of each vehicle that may do
// it, even in straight lines at full speed. The planner judges by the real ways.
func (r *reader) checkEnergy(row *tasklist.Row) {
	var best *vehicle.Spec
	least := math.Inf(1)
	for i := range r.scenario.Vehicles {
		v := &r.scenario.Vehicles[i]
		if _, allowed := row.Task.WorkFor(v); !allowed {
			continue
		}
		if v.Battery == nil {
			return
		}
		stops, _ := row.Task.StopsFor(v)
		need := v.Battery.Reserve
		for n, stop := range stops {
			metres := site.Span(stops[max(n-1, 0)].At, stop.At).Len()
			need += v.Battery.Drain(stop.Work+metres/v.MaxSpeed.Most(), metres)
		}
		if need <= 1 {
			return
		}
		if need < least {
			best, least = v, need
		}
	}
	if best != nil {
		r.problems.Errorf(row.Place, "no vehicle could do %s on a full battery: %s would need %.0f%% at least, with its reserve", row.Name(), problem.Quote(best.ID), 100*least)
	}
}
