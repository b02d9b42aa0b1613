package vdafile

import (
	"maps"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

// LoadVehicles reads a list of vehicles. What an entry leaves out is as in defaults.
func LoadVehicles(path string, defaults vda5050.Config) ([]vda5050.Config, error) {
	text, err := textfile.Read(path, new(problem.List))
	if err != nil {
		return nil, err
	}
	return parseVehicles(path, text, defaults)
}

// parseVehicles reads the text of such a list. The paths of profiles in it are relative to name's folder.
func parseVehicles(name, text string, defaults vda5050.Config) ([]vda5050.Config, error) {
	r := &vehicleReader{name: name, defaults: defaults, profiles: map[string]vda5050.Profile{}, owners: map[string]string{}}
	top := yamlfile.Parse(name, text, &r.problems).Named("the list of vehicles")
	if !hasOurVersion(top) {
		return nil, r.problems.Err()
	}
	f, _ := top.Fields("version", "vehicles")
	items, isList := f.Need("vehicles").List()
	if isList && len(items) == 0 {
		f.Get("vehicles").Errorf("vehicles is empty")
	}
	for _, item := range items {
		if !item.Given() {
			item.Errorf("an entry of vehicles is empty")
			continue
		}
		r.readVehicle(item.Named("this vehicle"))
	}
	if err := r.problems.Err(); err != nil {
		return nil, err
	}
	return r.configs, nil
}

type vehicleReader struct {
	name     string
	defaults vda5050.Config
	problems problem.List
	configs  []vda5050.Config
	profiles map[string]vda5050.Profile // by name or path
	owners   map[string]string          // by state topic, the vehicle that has it
}

func (r *vehicleReader) readVehicle(item yamlfile.Value) {
	before := r.problems.Count()
	f, isMapping := item.Fields("id", "manufacturer", "serial", "topic_prefix", "map_id", "level_maps", "profile", "work", "pick", "drop")
	if !isMapping {
		return
	}
	c := r.defaults
	setText(&c.Vehicle, f.Need("id"))
	setText(&c.Serial, f.Need("serial"))
	if c.Manufacturer == "" {
		f.Need("manufacturer")
	}
	setText(&c.Manufacturer, f.Get("manufacturer"))
	setText(&c.Prefix, f.Get("topic_prefix"))
	setText(&c.MapID, f.Get("map_id"))
	if levels, given := f.Get("level_maps").Entries(); given {
		c.LevelMaps = map[string]string{}
		for _, level := range levels {
			c.LevelMaps[level.Key], _ = level.Value.Text()
		}
	}
	if profile := f.Get("profile"); profile.Given() {
		c.Profile = r.profile(profile)
	}
	c.Work = action(f.Get("work"), c.Work)
	c.Pick = action(f.Get("pick"), c.Pick)
	c.Drop = action(f.Get("drop"), c.Drop)
	if r.problems.Count() == before {
		r.add(item, c)
	}
}

// add takes a vehicle that a bridge can serve beside the others.
func (r *vehicleReader) add(item yamlfile.Value, c vda5050.Config) {
	bridge, err := vda5050.New(c)
	if err != nil {
		item.Errorf("vehicle %s: %v", problem.Quote(c.Vehicle), err)
		return
	}
	topic := bridge.ForeignFilters()[0].Filter
	if slices.ContainsFunc(r.configs, func(other vda5050.Config) bool { return other.Vehicle == c.Vehicle }) {
		item.Errorf("vehicle %s is given twice", problem.Quote(c.Vehicle))
	} else if other, taken := r.owners[topic]; taken {
		item.Errorf("vehicle %s has the same topics as %s", problem.Quote(c.Vehicle), problem.Quote(other))
	}
	r.owners[topic] = c.Vehicle
	r.configs = append(r.configs, c)
}

func (r *vehicleReader) profile(v yamlfile.Value) vda5050.Profile {
	name, isText := v.Text()
	profile, known := r.profiles[name]
	if !isText || known {
		return profile
	}
	path := name
	if !slices.Contains(ProfileNames(), name) {
		path = textfile.Beside(r.name, name)
	}
	profile, err := LoadProfile(path)
	if err != nil {
		v.Errorf("profile: %v", err)
	}
	r.profiles[name] = profile
	return profile
}

func setText(into *string, v yamlfile.Value) {
	if text, given := v.Text(); given {
		*into = text
	}
}

// action lays an entry's action over the usual one. Another type does not inherit its parameters.
func action(v yamlfile.Value, usual vda5050.Action) vda5050.Action {
	f, isMapping := v.Fields("action", "params")
	if !isMapping {
		return usual
	}
	a := vda5050.Action{Type: usual.Type, Parameters: map[string]string{}}
	if setText(&a.Type, f.Get("action")); a.Type == usual.Type {
		maps.Copy(a.Parameters, usual.Parameters)
	}
	params, _ := f.Get("params").Entries()
	for _, param := range params {
		a.Parameters[param.Key] = "" // which removes a default
		if param.Value.Given() {
			a.Parameters[param.Key] = param.Value.JSON()
		}
	}
	return a
}
