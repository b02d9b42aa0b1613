// Package scenario reads scenario files. What it returns can be run: every
// value is in range, every vehicle has a bay with room, and every task has a
// vehicle that can reach it. Otherwise the error is a *problem.List of all
// that is wrong, each with its file and line.
package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/flow"
	"github.com/takt-fleet/takt/launch/internal/files/kinds"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/launch/scenarios"
)

// Scenario is a site, a fleet and its work.
type Scenario struct {
	Name       string  // the file's, without folder and extension
	Tick       float64 // s
	Site       *site.Site
	Vehicles   []vehicle.Spec // groups expanded, bays filled in
	Tasks      []task.Task
	Flows      []flow.Flow    // demand, which Draw turns into tasks
	Shift      float64        // s for which the flows give orders
	Objective  task.Objective // empty for task.DefaultObjective
	Simulation Simulation
	Atlas      *roadmap.Atlas // of Site and Vehicles; costly to make, so use this one
	Warnings   []string       // what is allowed but probably not meant, each with its place
	Marks      []problem.Mark // where on the site the warnings and errors are

	mapPath string // absolute; empty if the site has no map on disk
	masks   maskFiles
	floors  []floorFiles // in place of those two, for each level
	leftOut []string     // the vehicles and groups of the file that a smaller fleet lacks
}

// The keys of each mapping of a file. A test holds the JSON Schema to them.
var keys = map[string][]string{
	"scenario":   {"version", "tick", "objective", "site", "base", "vehicles", "tasks", "flows", "shift", "simulation", "$schema"},
	"site":       {"size", "map", "cell", "obstacles", "places", "lanes", "zones", "doors", "keepout", "speed_mask", "levels", "lifts"},
	"lift":       {"id", "stops", "speed", "opens_in", "radius"},
	"lane":       {"id", "from", "to", "via", "two_way", "reverse", "max_speed", "corridor", "vehicles"},
	"zone":       {"id", "box", "circle", "radius", "polygon", "max_speed", "direction", "capacity", "vehicles"},
	"door":       {"id", "line", "opens_in"},
	"speed_mask": {"file", "base", "multiplier", "unit"},
	"place":      {"id", "at", "heading", "parking", "charger"},
	"obstacle":   {"box", "circle", "radius", "polygon"},
	"vehicle":    {"id", "count", "bay", "start", "heading", "radius", "max_speed", "max_accel", "drive", "max_turn_rate", "margin", "tracking", "lag", "tolerance", "weights", "capacity", "stroke", "guided", "footprint", "battery"},
	"battery":    {"runtime", "range", "charge_time", "level", "reserve"},
	"task":       {"id", "at", "heading", "work", "to", "unload", "release", "size", "stops", "vehicles", "priority", "due", "earliest", "after", "action", "params"},
	"flow":       {"id", "from", "to", "per_hour", "peaks", "arrivals", "within", "work", "unload", "size", "vehicles", "priority", "action", "params"},
	"peak":       {"at", "for", "per_hour"},
	"stop":       tasklist.StopKeys,
	"simulation": {"network", "noise", "overrun", "lag", "consumption", "follow_paths", "events"},
	"network":    {"loss", "delay", "duplicate"},
	"event":      {"at", "for", Stall, Breakdown, Silence, Restart, Forget, Fumble, Jam, Drain, Outage, "by"},
}

const defaultTick = 0.1

// Load reads a scenario file or, if there is no such file, the built-in
// scenario of that name. The empty name is the default built-in one.
func Load(nameOrPath string) (*Scenario, error) { return onlySound(Inspect(nameOrPath)) }

func onlySound(s *Scenario, err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Inspect is Load, but with an error it also returns what could be read, if that
// has a site. Such a scenario can be drawn, and cannot be run.
func Inspect(nameOrPath string) (*Scenario, error) { return inspect(nameOrPath, nil) }

func inspect(nameOrPath string, size *FleetSize) (*Scenario, error) {
	name := nameOrPath
	if name == "" {
		name = scenarios.Default
	}
	info, err := os.Stat(nameOrPath)
	if (err != nil || info.IsDir()) && slices.Contains(scenarios.Names(), name) {
		text, err := fs.ReadFile(scenarios.Files, name+".yaml")
		if err != nil {
			return nil, err
		}
		return (&reader{name: name, builtIn: true, size: size}).read(text)
	}
	var problems problem.List
	whole := problem.Place{File: name}
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		problems.Errorf(whole, "no such file or built-in scenario; %s", problem.Suggest(name, scenarios.Names()))
		return nil, problems.Err()
	}
	text, err := textfile.ReadBytes(name, textfile.MaxSize)
	if problems.Add(whole, err); err != nil {
		return nil, problems.Err()
	}
	return (&reader{name: name, size: size}).read(text)
}

// Parse reads a scenario from the bytes of a file. Paths in it are relative to
// name's folder.
func Parse(name string, text []byte) (*Scenario, error) {
	return onlySound((&reader{name: name}).read(text))
}

// reader holds what one reading has found so far. Parts with errors are left
// out of it, so that later checks run on the rest and blame nothing twice.
type reader struct {
	name     string
	builtIn  bool
	size     *FleetSize // nil for the fleet as it is written
	scenario Scenario

	fleetReader

	ground       ground
	laneLines    []problem.Place // of the site's lanes
	wholeNetwork bool            // no lane was left out
	devices      deviceLines
	base         *geom.Vec
	tasks        []tasklist.Row
	taskLines    map[string]int // by id, also of those left out
	brokenList   bool           // an error in a task list hides some ids
}

func (r *reader) read(data []byte) (*Scenario, error) {
	text, err := textfile.Decode(r.name, data, &r.problems)
	var top yamlfile.Value
	if r.problems.Add(problem.Place{File: r.name}, err); err == nil {
		top = yamlfile.Parse(r.name, text, &r.problems).Named("the scenario")
	}
	if err != nil || !top.Peek("site").Given() {
		if advice := kinds.Explain("a scenario", r.name, text); advice != "" {
			r.problems = problem.List{}
			r.problems.Errorf(problem.Place{File: r.name, Line: 1}, "%s", advice)
		}
	}
	if r.problems.Count() == 0 {
		r.readFields(top)
	}
	err = r.problems.Err()
	s := r.scenario
	if s.Site == nil {
		return nil, err
	}
	if s.Vehicles == nil {
		s.Vehicles = r.withBays()
	}
	s.Name = strings.TrimSuffix(filepath.Base(r.name), filepath.Ext(r.name))
	s.Warnings, s.Marks = r.problems.Warnings, r.problems.AllMarks()
	for _, row := range r.tasks {
		s.Tasks = append(s.Tasks, row.Task)
	}
	return &s, err
}

func (r *reader) readFields(top yamlfile.Value) {
	f, ok := top.Fields(keys["scenario"]...)
	if !ok {
		return
	}
	if version, ok := f.Get("version").Number(); ok && version != 1 {
		f.Get("version").Errorf("this takt reads version 1 of the scenario file, not %v", version)
	}
	r.scenario.Tick = seconds(f.Get("tick"), defaultTick, 0.001, 10)
	r.readObjective(f.Get("objective"))
	siteFields, _ := f.Need("site").Fields(keys["site"]...)
	floors := &building{reader: r}
	floors.readGround(f.Get("site"), siteFields)
	if base, ok := r.point(f.Get("base")); ok {
		r.base = &base
	}
	r.readVehicles(f.Need("vehicles"), f.Get("base").Given() || f.Mistyped("base"))
	floors.readSite(siteFields)
	resizer{r}.resize()
	r.readTasks(f.Get("tasks"))
	flowReader{r}.readFlows(f)
	defer flowReader{r}.dropSamples()
	resizer{r}.forgetLeftOut()
	r.checkOrders()
	r.readSimulation(f.Get("simulation"))
	if r.scenario.Site != nil {
		r.checkChargers()
		floorCheck{r}.checkFloor(f.Get("base").Place())
	}
}
