package scenario

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// object is a JSON object that keeps its order. Nil values are left out.
type object []member

// blocks is a list of objects that are too large for one line each.
type blocks []object

type member struct {
	key   string
	value any
}

// when returns value if it applies, and else nil.
func when(applies bool, value any) any {
	if applies {
		return value
	}
	return nil
}

// WriteJSON writes the scenario as it was understood, with groups expanded and
// bays and defaults filled in. That is a scenario file again, from any folder.
func (s *Scenario) WriteJSON(w io.Writer) error {
	var vehicles, tasks []object
	for i := range s.Vehicles {
		vehicles = append(vehicles, s.vehicleObject(&s.Vehicles[i]))
	}
	for i := range s.Tasks {
		tasks = append(tasks, s.taskObject(&s.Tasks[i]))
	}
	var b bytes.Buffer
	top := object{{"version", 1}, {"tick", s.Tick}, {"objective", when(s.Objective != "", s.Objective)},
		{"site", s.siteObject()}, {"vehicles", vehicles}, {"tasks", tasks},
		{"flows", s.flowObjects()}, {"shift", when(len(s.Flows) > 0, s.Shift)}, {"simulation", s.Simulation.object()}}
	if err := encode(&b, top, "\n"); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s\n", b.Bytes())
	return err
}

// encode gives each item of a list one line, so that the output can be read,
// compared and searched. newline is "" within such a line.
func encode(b *bytes.Buffer, value any, newline string) (err error) {
	inner, first := "", true
	if newline != "" {
		inner = newline + "  "
	}
	next := func() {
		if !first {
			b.WriteString("," + cmp.Or(inner, " "))
		} else {
			b.WriteString(inner)
		}
		first = false
	}
	switch value := value.(type) {
	case object:
		b.WriteByte('{')
		for _, m := range value {
			if m.value != nil {
				next()
				err = cmp.Or(err, encode(b, m.key, ""))
				b.WriteString(": ")
				err = cmp.Or(err, encode(b, m.value, inner))
			}
		}
		b.WriteString(newline + "}")
	case blocks:
		b.WriteByte('[')
		for _, item := range value {
			next()
			err = cmp.Or(err, encode(b, item, inner))
		}
		b.WriteString(newline + "]")
	case []object:
		b.WriteByte('[')
		for _, item := range value {
			next()
			err = cmp.Or(err, encode(b, item, ""))
		}
		if !first {
			b.WriteString(newline)
		}
		b.WriteByte(']')
	default:
		text, failure := json.Marshal(value)
		b.Write(text)
		return failure
	}
	return err
}

func (s *Scenario) numbers(p geom.Vec) []float64 { return []float64{p.X, p.Y, p.Z}[:s.Site.Dimensions] }

func (s *Scenario) vehicleObject(v *vehicle.Spec) object {
	limit := func(l vehicle.Limit) any {
		if l.Length > 0 {
			return l.Length
		}
		return l.Numbers()
	}
	return object{
		{"id", v.ID}, {"bay", when(!v.SharesParking, s.bayValue(v))}, {"start", s.startValue(v)}, {"heading", headingValue(v)},
		{"radius", when(v.Footprint == nil, v.Radius)}, {"footprint", pairs(v.Footprint)}, {"guided", when(v.Guided, true)},
		{"max_speed", limit(v.MaxSpeed)}, {"max_accel", limit(v.MaxAccel)},
		{"drive", v.Drive}, {"max_turn_rate", when(v.MaxTurnRate > 0, v.MaxTurnRate)},
		{"margin", v.Margin}, {"tracking", v.Tracking}, {"lag", when(v.Lag > 0, v.Lag)},
		{"tolerance", v.Tolerance}, {"weights", when(len(v.Weights) > 0, v.Weights)},
		{"stroke", when(v.Stroke != 0, v.Stroke)},
		{"capacity", when(v.Capacity > 0 && v.Capacity != 1, v.Capacity)},
		{"battery", batteryValue(v.Battery)},
	}
}

func (s *Simulation) object() object {
	var events []object
	for _, e := range s.Events {
		timed := e.For > 0 || e.Kind == Stall || e.Kind == Silence || e.Kind == Restart || e.Kind == Jam
		events = append(events, object{{"at", e.At}, {e.Kind, e.Target}, {"for", when(timed, e.For)}, {"by", when(e.Kind == Drain, e.By)}})
	}
	n := s.Network
	return object{
		{"network", object{{"loss", n.Loss}, {"delay", []float64{n.DelayMin, n.DelayMax}}, {"duplicate", n.Duplicate}}},
		{"consumption", when(s.Consumption > 0 && s.Consumption != 1, s.Consumption)},
		{"noise", s.Noise}, {"overrun", s.Overrun}, {"lag", s.Lag}, {"follow_paths", when(len(s.PathFollowers) > 0, s.PathFollowers)}, {"events", events},
	}
}
