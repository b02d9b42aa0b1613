package layouts

import (
	"bytes"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// rmfFleet is the configuration of one of Open-RMF's fleet adapters.
type rmfFleet struct {
	file, name string
	robots     yamlfile.Value
	spec       vehicle.Spec
	used       bool
}

// rmfFleets describes the vehicles of a building.
type rmfFleets struct {
	all      []rmfFleet
	examples []string // the vehicles that no fleet describes
}

// FleetConfigsBeside returns the configurations of Open-RMF fleets that lie in the folder of a building file.
func FleetConfigsBeside(building string) (paths []string) {
	if !strings.HasSuffix(building, ".building.yaml") {
		return nil
	}
	folder := filepath.Dir(building)
	entries, _ := os.ReadDir(folder) // with none, the vehicles are examples
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), "config.yaml") {
			continue
		}
		name := filepath.Join(folder, entry.Name())
		if data, err := textfile.ReadBytes(name, textfile.MaxSize); err == nil && bytes.Contains(data, []byte("rmf_fleet:")) {
			paths = append(paths, name)
		}
	}
	return paths
}

func (l *layout) readFleetConfigs() *rmfFleets {
	fleets := new(rmfFleets)
	for _, name := range l.fleetConfigs {
		source, err := textfile.Read(name, &l.problems)
		if l.problems.Add(problem.Place{File: name}, err); err != nil {
			continue
		}
		f := yamlfile.Parse(name, source, &l.problems).Named("the fleet's configuration").AnyFields().Need("rmf_fleet").AnyFields()
		spec, limits := exampleVehicle(""), f.Need("limits").AnyFields()
		spec.Radius = positive(f.Need("profile").AnyFields().Need("footprint"))
		spec.MaxSpeed.Length, spec.MaxAccel.Length = speedAndAcceleration(limits.Need("linear"))
		spec.MaxTurnRate, _ = speedAndAcceleration(limits.Need("angular"))
		spec.Battery = readRMFBattery(f)
		fleets.all = append(fleets.all, rmfFleet{file: name, name: text(f.Get("name")), robots: f.Get("robots"), spec: spec})
	}
	return fleets
}

func positive(v yamlfile.Value) float64 {
	x, ok := v.Number()
	if ok && !(x > 0 && x < 1e6) {
		v.Errorf("%s must be above 0 and below a million, not %v", v.Name(), x)
	}
	return x
}

func speedAndAcceleration(v yamlfile.Value) (speed, acceleration float64) {
	pair := list(v)
	if len(pair) == 2 && pair[0].Given() && pair[1].Given() {
		return positive(pair[0]), positive(pair[1])
	}
	if v.IsList() {
		v.Errorf("%s must be [velocity, acceleration]", v.Name())
	}
	return 0, 0
}

// readRMFBattery turns the fleet's figures of energy into times and a distance. Driving
// costs the rolling friction; what it costs to gather speed is left out.
func readRMFBattery(fleet yamlfile.Fields) *vehicle.Battery {
	const hour, gravity = 3600, 9.81
	if !fleet.Get("battery_system").Given() || !fleet.Get("account_for_battery_drain").Bool() {
		return nil
	}
	cells := fleet.Get("battery_system").AnyFields()
	ampereSeconds := hour * positive(cells.Need("capacity"))
	joules := ampereSeconds * positive(cells.Need("voltage"))
	battery := &vehicle.Battery{Level: 1, Reserve: vehicle.DefaultReserve, ChargeTime: math.Round(ampereSeconds / positive(cells.Need("charging_current")))}
	if reserve, ok := fleet.Get("recharge_threshold").Number(); ok {
		battery.Reserve = reserve
	}
	const negligible = 1e-3
	if watts, _ := fleet.Get("ambient_system").Peek("power").Number(); watts > negligible {
		battery.Runtime = math.Round(joules / watts)
	}
	mass, _ := fleet.Get("mechanical_system").Peek("mass").Number()
	friction, _ := fleet.Get("mechanical_system").Peek("friction_coefficient").Number()
	if newtons := friction * mass * gravity; newtons > negligible {
		battery.Range = math.Round(joules / newtons)
	}
	if battery.Runtime+battery.Range == 0 {
		return nil
	}
	return battery
}

// vehicle returns the vehicle with a name, of the fleet that lists it or else of the one
// that is called as its model is. Only one that starts at a charger gets the fleet's battery.
func (fs *rmfFleets) vehicle(name, model string, atCharger bool) vehicle.Spec {
	i := slices.IndexFunc(fs.all, func(f rmfFleet) bool { return f.robots.Peek(name).Given() })
	if i < 0 && model != "" {
		i = slices.IndexFunc(fs.all, func(f rmfFleet) bool { return strings.EqualFold(f.name, path.Base(model)) })
	}
	if i < 0 {
		fs.examples = append(fs.examples, problem.Quote(name))
		return exampleVehicle(name)
	}
	spec := fs.all[i].spec
	if spec.ID, fs.all[i].used = name, true; !atCharger {
		spec.Battery = nil
	}
	return spec
}

// warn says where the vehicles' limits are from.
func (fs *rmfFleets) warn(l *layout) {
	const shown = 10
	var used []string
	for _, f := range fs.all {
		if f.used {
			used = append(used, problem.Quote(filepath.Base(f.file)))
		}
	}
	if used != nil {
		l.problems.Warnf(l.whole, "the vehicles' sizes, limits and batteries are from %s", strings.Join(used, ", "))
	}
	if len(fs.examples) > shown {
		fs.examples = append(fs.examples[:shown], "others")
	}
	if fs.examples != nil {
		l.problems.Warnf(l.whole, "the size and limits of %s are examples; give your own, or name the fleet's configuration with --fleet-config", strings.Join(fs.examples, ", "))
	}
}
