package scenario

import (
	"encoding/json"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

func (s *Scenario) taskObject(t *task.Task) object {
	o := object{{"id", t.ID}}
	if len(t.Stops) == 0 {
		o = append(o, s.shortForm(t)...)
	} else {
		var stops []object
		for i := range t.Stops {
			stops = append(stops, s.stopObject(&t.Stops[i]))
		}
		o = append(o, member{"stops", stops})
	}
	return append(o, object{
		{"release", when(t.Release > 0, t.Release)},
		{"vehicles", s.members(t.Vehicles)},
		{"priority", when(t.Priority != 0, t.Priority)},
		{"due", when(t.Due != nil, t.Due)},
		{"earliest", when(t.Earliest > 0, t.Earliest)},
		{"after", when(len(t.After) > 0, t.After)},
		{"action", when(t.Action != "", t.Action)},
		{"params", when(t.Params != "", json.RawMessage(t.Params))},
	}...)
}

func (s *Scenario) shortForm(t *task.Task) object {
	var work any = t.Work
	if len(t.By) > 0 {
		var by object
		for i := range s.Vehicles {
			if seconds, allowed := t.WorkFor(&s.Vehicles[i]); allowed {
				by = append(by, member{s.Vehicles[i].ID, seconds})
			}
		}
		work = by
	}
	return object{
		{"at", s.station(t.Place, t.At)},
		{"heading", when(t.Heading != nil, t.Heading)},
		{"work", work},
		{"to", when(t.To != nil, s.station(t.ToPlace, t.End()))},
		{"unload", when(t.To != nil, t.Unload)},
		{"size", when(t.To != nil && t.Size > 0, t.Size)},
	}
}

func (s *Scenario) stopObject(stop *task.Stop) object {
	return object{
		{"at", s.station(stop.Place, stop.At)},
		{"heading", when(stop.Heading != nil, stop.Heading)},
		{"work", stop.Work},
		{"load", when(stop.Load != 0, stop.Load)},
		{"earliest", when(stop.Earliest > 0, stop.Earliest)},
		{"latest", when(stop.Latest != nil, stop.Latest)},
		{"action", when(stop.Action != "", stop.Action)},
		{"params", when(stop.Params != "", json.RawMessage(stop.Params))},
		{"confirm", when(stop.Confirm, true)},
	}
}

// station writes a place's id if there is one, and else coordinates.
func (s *Scenario) station(place string, at geom.Vec) any {
	if place != "" {
		return place
	}
	return s.numbers(at)
}

// members writes a list of vehicles and groups with its groups expanded, or nothing for an empty one.
func (s *Scenario) members(names []string) any {
	if len(names) == 0 {
		return nil
	}
	ids := []string{}
	for i := range s.Vehicles {
		v := &s.Vehicles[i]
		if slices.Contains(names, v.ID) || slices.Contains(names, v.Group) {
			ids = append(ids, v.ID)
		}
	}
	return ids
}
