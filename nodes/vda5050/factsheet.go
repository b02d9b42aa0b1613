package vda5050

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// factsheet is what a vehicle declares about itself, in any version.
type factsheet struct {
	version string
	limits  Limits

	numericalIDs bool
	instants     int             // how many instant actions its state can list; 0 for any number
	optional     []optionalField // empty if it does not say
	actions      []declaredAction

	kinematics    string
	navigation    []string
	speed         float64 // m/s
	turnRate      float64 // rad/s
	acceleration  float64 // m/s², the lower of speeding up and braking
	width, length float64 // m
	outline       []corner
}

type optionalField struct{ Parameter, Support string }

type declaredAction struct {
	Type       string                 `json:"actionType"`
	Parameters []struct{ Key string } `json:"actionParameters"`
}

type corner struct{ X, Y float64 }

// factsheetMessage has the keys of both 2.x and 3.0; one of each pair is given.
// Counts are floats, since some vehicles send 3.0 for 3.
type factsheetMessage struct {
	Version           string
	TypeSpecification struct {
		AGVKinematic, MobileRobotKinematics string
		NavigationTypes                     []string
	}
	PhysicalParameters struct {
		SpeedMax, MaximumSpeed               float64
		AngularSpeedMax, MaximumAngularSpeed float64
		AccelerationMax, MaximumAcceleration float64
		DecelerationMax, MaximumDeceleration float64
		Width, Length                        float64
	}
	ProtocolLimits struct {
		MaxStringLens struct {
			MsgLen, IDLen   float64
			IDNumericalOnly bool
		}
		MaximumStringLengths struct {
			MaximumMessageLength, MaximumIDLength float64
			IDNumericalOnly                       bool
		}
		MaxArrayLens, MaximumArrayLengths map[string]float64
		Timing                            struct {
			MinOrderInterval, MinimumOrderInterval float64
			MinStateInterval, MinimumStateInterval float64
		}
	}
	ProtocolFeatures struct {
		OptionalParameters             []optionalField
		AGVActions, MobileRobotActions []declaredAction
	}
	AGVGeometry, MobileRobotGeometry struct {
		Envelopes2D []struct{ PolygonPoints, Vertices []corner }
	}
}

func parseFactsheet(data []byte) (*factsheet, error) {
	var m factsheetMessage
	if err := decode(data, &m, &m.Version); err != nil {
		return nil, err
	}
	kind, body, features := &m.TypeSpecification, &m.PhysicalParameters, &m.ProtocolFeatures
	text2, text3, timing := &m.ProtocolLimits.MaxStringLens, &m.ProtocolLimits.MaximumStringLengths, &m.ProtocolLimits.Timing
	f := &factsheet{
		version: m.Version,
		limits: Limits{
			IDLength:      count(cmp.Or(text2.IDLen, text3.MaximumIDLength)),
			Nodes:         m.mostNodes(),
			MessageLength: count(cmp.Or(text2.MsgLen, text3.MaximumMessageLength)),
			OrderInterval: cmp.Or(timing.MinOrderInterval, timing.MinimumOrderInterval),
			StateInterval: cmp.Or(timing.MinStateInterval, timing.MinimumStateInterval),
		},
		numericalIDs: text2.IDNumericalOnly || text3.IDNumericalOnly,
		instants:     m.arrayLimit("state.instantActionStates"),
		optional:     features.OptionalParameters,
		actions:      slices.Concat(features.AGVActions, features.MobileRobotActions),
		kinematics:   cmp.Or(kind.AGVKinematic, kind.MobileRobotKinematics),
		navigation:   kind.NavigationTypes,
		speed:        cmp.Or(body.SpeedMax, body.MaximumSpeed),
		turnRate:     cmp.Or(body.AngularSpeedMax, body.MaximumAngularSpeed),
		acceleration: cmp.Or(body.AccelerationMax, body.MaximumAcceleration),
		width:        body.Width,
		length:       body.Length,
	}
	braking := cmp.Or(body.DecelerationMax, body.MaximumDeceleration)
	if braking = max(braking, -braking); braking > 0 { // some write it with a sign
		f.acceleration = min(cmp.Or(f.acceleration, braking), braking)
	}
	for _, envelope := range slices.Concat(m.AGVGeometry.Envelopes2D, m.MobileRobotGeometry.Envelopes2D) {
		f.outline = slices.Concat(f.outline, envelope.PolygonPoints, envelope.Vertices)
	}
	if max(f.limits.OrderInterval, f.limits.StateInterval) > longestInterval {
		return nil, errors.New("its timing is above ten minutes, and cannot be in seconds")
	}
	return f, nil
}

// count reads a limit, of which zero is none.
func count(number float64) int { return int(max(0, min(number, 1e9))) }

// arrayLimit returns the limit on the length of an array, or 0.
func (m *factsheetMessage) arrayLimit(array string) (limit int) {
	for _, limits := range []map[string]float64{m.ProtocolLimits.MaxArrayLens, m.ProtocolLimits.MaximumArrayLengths} {
		for key, number := range limits {
			if bare(key) == bare(array) {
				limit = tighter(limit, count(number))
			}
		}
	}
	return limit
}

// mostNodes joins the four limits that bound the nodes of an order.
func (m *factsheetMessage) mostNodes() int {
	nodes := tighter(m.arrayLimit("order.nodes"), m.arrayLimit("state.nodeStates"))
	if edges := tighter(m.arrayLimit("order.edges"), m.arrayLimit("state.edgeStates")); edges > 0 {
		return tighter(nodes, edges+1)
	}
	return nodes
}

var separators = strings.NewReplacer(".", "", "_", "")

// bare makes order.nodes, orderNodes and order_nodes the same key.
func bare(key string) string { return strings.ToLower(separators.Replace(key)) }

// fieldKey makes a field's name comparable. The standard itself writes both
// order.nodes.nodePosition and order.node.nodePosition.
func fieldKey(field string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(field))+".", "s.", ".")
}

// supports reports whether the vehicle can use an optional field. A factsheet
// that lists none at all has not been filled in, and rules nothing out.
func (f *factsheet) supports(field string) bool {
	if f == nil || len(f.optional) == 0 {
		return true
	}
	key := fieldKey(field)
	return slices.ContainsFunc(f.optional, func(o optionalField) bool { return strings.HasPrefix(fieldKey(o.Parameter), key) })
}

// requires reports whether the vehicle cannot do without an optional field.
func (f *factsheet) requires(field string) bool {
	return f != nil && slices.ContainsFunc(f.optional, func(o optionalField) bool {
		return o.Support == "REQUIRED" && fieldKey(o.Parameter) == fieldKey(field)
	})
}

// action returns what the vehicle declares of an action, or nil.
func (f *factsheet) action(kind string) *declaredAction {
	if f == nil {
		return nil
	}
	for i := range f.actions {
		if f.actions[i].Type == kind {
			return &f.actions[i]
		}
	}
	return nil
}

// lacksParameter reports whether the vehicle declares an action without a parameter.
func (f *factsheet) lacksParameter(kind, key string) bool {
	declared := f.action(kind)
	return declared != nil && !slices.ContainsFunc(declared.Parameters, func(p struct{ Key string }) bool { return p.Key == key })
}
