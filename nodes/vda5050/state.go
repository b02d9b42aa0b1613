package vda5050

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
)

const (
	maxMessage = 1 << 20 // bytes
	farthest   = 1e6     // m from the origin
)

// state is what the bridge reads of a vehicle's state; all other fields may
// hold anything. Counts are floats, since some vehicles send 3.0 for 3.
type state struct {
	HeaderID  float64 `json:"headerId"`
	Timestamp string  `json:"timestamp"`
	Version   string  `json:"version"`

	OrderID      needed[string]        `json:"orderId"`
	UpdateID     float64               `json:"orderUpdateId"`
	LastNode     string                `json:"lastNodeId"`
	LastSequence float64               `json:"lastNodeSequenceId"`
	Nodes        needed[[]nodeState]   `json:"nodeStates"`
	Actions      needed[[]actionState] `json:"actionStates"`

	Driving  *bool                     `json:"driving"`
	Paused   *bool                     `json:"paused"`
	Mode     string                    `json:"operatingMode"`
	Position *position                 `json:"agvPosition"`
	Velocity *struct{ VX, VY float64 } `json:"velocity"`
	Battery  json.RawMessage           `json:"batteryState"` // a mistake in it must not cost the state

	Errors []vehicleError `json:"errors"`
	Safety struct {
		EStop          string `json:"eStop"`
		EStop3         string `json:"activeEmergencyStop"`
		FieldViolation bool   `json:"fieldViolation"`
	} `json:"safetyState"`

	// Fields whose names end in 3 have the keys of 3.0. Once the state is parsed,
	// their values are in the fields of 2.1, and Actions holds the instant actions too.
	Position3 *position       `json:"mobileRobotPosition"`
	Battery3  json.RawMessage `json:"powerSupply"`
	Instants3 []actionState   `json:"instantActionStates"`

	sent time.Time // on the vehicle's clock; zero if that cannot be read
}

type position struct {
	X, Y         *float64
	Theta        float64
	MapID        string `json:"mapId"`
	Initialized  *bool  `json:"positionInitialized"`
	Initialized3 *bool  `json:"localized"`
}

// The operating modes that the bridge tells apart. In any other, the vehicle
// has cleared its order and takes none.
const (
	automatic     = "AUTOMATIC"
	semiautomatic = "SEMIAUTOMATIC"
	intervened    = "INTERVENED" // someone steers it, and it keeps its order
	startup       = "STARTUP"    // its state is not valid yet
)

// needed is a field whose absence must not be read as "empty". It may be null,
// which is how some languages write an empty list.
type needed[T any] struct {
	value T
	given bool
}

func (n *needed[T]) UnmarshalJSON(data []byte) error {
	n.given = true
	return json.Unmarshal(data, &n.value)
}

type nodeState struct {
	Sequence float64 `json:"sequenceId"`
	Released bool    `json:"released"`
}

type actionState struct {
	ID          string `json:"actionId"`
	Type        string `json:"actionType"`
	Description string `json:"actionDescription"`
	Status      string `json:"actionStatus"`
	Result      string `json:"resultDescription"`

	Description3 string `json:"actionDescriptor"`
	Result3      string `json:"actionResult"`
}

const (
	finished  = "FINISHED"
	failed    = "FAILED"
	retriable = "RETRIABLE"
)

func (a actionState) ended() bool { return a.Status == finished || a.Status == failed }

// plain makes a vehicle's words fit for an alarm or a log: one short line.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf("%.300s", text))
}

// decode reads a message of the vehicle into a struct that has a version.
func decode(data []byte, into any, version *string) error {
	if len(data) > maxMessage {
		return fmt.Errorf("it has %d bytes, above the limit of %d", len(data), maxMessage)
	}
	var mistyped *json.UnmarshalTypeError
	if err := json.Unmarshal(data, into); errors.As(err, &mistyped) {
		return fmt.Errorf("%s has the wrong type", strings.TrimSpace("its field "+mistyped.Field))
	} else if err != nil {
		return fmt.Errorf("it is not JSON: %w", err)
	}
	if major, _, _ := strings.Cut(strings.TrimPrefix(*version, "v"), "."); major != "2" && major != "3" && major != "" {
		return fmt.Errorf("it is of version %.20q, and not 2.0, 2.1 or 3.0", *version)
	}
	return nil
}

func parseState(data []byte) (*state, error) {
	s := new(state)
	if err := decode(data, s, &s.Version); err != nil {
		return nil, err
	}
	// Without one of these, a vehicle on its way could be taken to stand.
	given := []bool{s.OrderID.given, s.Nodes.given, s.Actions.given, s.Driving != nil, s.Mode != ""}
	if i := slices.Index(given, false); i >= 0 {
		return nil, fmt.Errorf("it lacks %s", []string{"orderId", "nodeStates", "actionStates", "driving", "operatingMode"}[i])
	}
	s.mergeVersions()
	if p := s.Position; p != nil && s.Mode != startup && !s.uninitialized() && (p.X == nil || p.Y == nil || math.Hypot(*p.X, *p.Y) > farthest) {
		return nil, errors.New("its position has no usable x and y")
	}
	s.sent, _ = time.Parse(time.RFC3339Nano, s.Timestamp)
	return s, nil
}

// mergeVersions moves what has a key of 3.0 to where 2.1 has it.
func (s *state) mergeVersions() {
	s.Position = cmp.Or(s.Position, s.Position3)
	if p := s.Position; p != nil {
		p.Initialized = cmp.Or(p.Initialized, p.Initialized3)
	}
	if s.Battery == nil {
		s.Battery = s.Battery3
	}
	s.Safety.EStop = cmp.Or(s.Safety.EStop, s.Safety.EStop3)
	s.Actions.value = append(s.Actions.value, s.Instants3...)
	for i := range s.Actions.value {
		a := &s.Actions.value[i]
		a.Description = cmp.Or(a.Description, a.Description3)
		a.Result = cmp.Or(a.Result, a.Result3)
	}
}

// Battery is what a vehicle reports of its battery.
type Battery struct {
	Level    float64 `json:"level"` // from 0 to 1
	Charging bool    `json:"charging"`
}

// battery returns nil if the state has none that can be read.
func (s *state) battery() *Battery {
	var m struct {
		BatteryCharge, StateOfCharge *float64
		Charging                     bool
	}
	if json.Unmarshal(s.Battery, &m) != nil {
		return nil
	}
	percent := cmp.Or(m.BatteryCharge, m.StateOfCharge)
	if percent == nil || *percent < 0 || *percent > 100 {
		return nil
	}
	return &Battery{Level: *percent / 100, Charging: m.Charging}
}

func (s *state) uninitialized() bool {
	return s.Position != nil && s.Position.Initialized != nil && !*s.Position.Initialized
}

// before reports whether s was overtaken by another state. Either sign of being
// later will do: a reboot resets the header id, and a clock may be set back.
func (s *state) before(other *state) bool {
	return s.HeaderID <= other.HeaderID && !s.sent.After(other.sent) && (s.HeaderID < other.HeaderID || s.sent.Before(other.sent))
}

// obeys reports whether the vehicle is in a mode in which it takes orders.
func (s *state) obeys() bool { return s.Mode == automatic || s.Mode == semiautomatic }

// cleared reports whether the vehicle is in a mode in which it has no order.
func (s *state) cleared() bool { return !s.obeys() && s.Mode != intervened }

// underway reports whether the vehicle has a base left to drive.
func (s *state) underway() bool {
	return slices.ContainsFunc(s.Nodes.value, func(n nodeState) bool { return n.Released })
}

// awaits reports whether the vehicle has yet to pass a node.
func (s *state) awaits(sequence int) bool {
	return slices.ContainsFunc(s.Nodes.value, func(n nodeState) bool { return n.Sequence == float64(sequence) })
}

// cancelling reports whether a cancelOrder, of whichever sender, has yet to end.
func (s *state) cancelling() bool {
	return slices.ContainsFunc(s.Actions.value, func(a actionState) bool {
		if a.ended() {
			return false
		}
		n, _ := parseName(a.ID)
		return a.Type == cancelOrder || n.rest == cancelOrder
	})
}

// idle reports whether the vehicle stands, with nowhere to go.
func (s *state) idle() bool { return !*s.Driving && len(s.Nodes.value) == 0 && !s.cancelling() }

// echo returns the number of a bridge's latest instant action that the state tells of.
func (s *state) echo(tag int64) (latest int64) {
	see := func(id string) {
		if n, ok := parseName(id); ok && n.boot == tag {
			latest = max(latest, n.number)
		}
	}
	for _, a := range s.Actions.value {
		see(a.ID)
	}
	for _, e := range s.Errors {
		see(e.reference("actionId"))
	}
	return latest
}
