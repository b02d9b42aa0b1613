package vda5050

import (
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

	Driving  *bool  `json:"driving"`
	Paused   *bool  `json:"paused"`
	Mode     string `json:"operatingMode"`
	Position *struct {
		X, Y        *float64
		Theta       float64
		MapID       string `json:"mapId"`
		Initialized *bool  `json:"positionInitialized"`
	} `json:"agvPosition"`
	Velocity *struct{ VX, VY float64 } `json:"velocity"`

	Errors []vehicleError `json:"errors"`
	Safety struct {
		EStop          string `json:"eStop"`
		FieldViolation bool   `json:"fieldViolation"`
	} `json:"safetyState"`

	sent time.Time // on the vehicle's clock; zero if that cannot be read
}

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
}

const (
	finished = "FINISHED"
	failed   = "FAILED"
)

func (a actionState) ended() bool { return a.Status == finished || a.Status == failed }

type vehicleError struct {
	Type        string `json:"errorType"`
	Description string `json:"errorDescription"`
	Level       string `json:"errorLevel"`
	References  []struct {
		Key   string `json:"referenceKey"`
		Value any    `json:"referenceValue"`
	} `json:"errorReferences"`
}

// reference returns the value of a reference, or "".
func (e vehicleError) reference(key string) string {
	for _, r := range e.References {
		if r.Key == key {
			return fmt.Sprint(r.Value)
		}
	}
	return ""
}

func (e vehicleError) String() string {
	text := strings.TrimSuffix(e.Type+": "+e.Description, ": ")
	var references []string
	for _, r := range e.References[:min(len(e.References), 12)] {
		if !slices.Contains([]string{"headerId", "topic", "orderId", "orderUpdateId", "actionId"}, r.Key) {
			references = append(references, fmt.Sprintf("%s %v", r.Key, r.Value))
		}
	}
	if references != nil {
		text += " (" + strings.Join(references, ", ") + ")"
	}
	return plain(text)
}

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
	if major, _, _ := strings.Cut(strings.TrimPrefix(*version, "v"), "."); major != "2" && major != "" {
		return fmt.Errorf("it is of version %.20q, and not 2.0 or 2.1", *version)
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
	if p := s.Position; p != nil && !s.uninitialized() && (p.X == nil || p.Y == nil || math.Hypot(*p.X, *p.Y) > farthest) {
		return nil, errors.New("its agvPosition has no usable x and y")
	}
	s.sent, _ = time.Parse(time.RFC3339Nano, s.Timestamp)
	return s, nil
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
func (s *state) obeys() bool { return s.Mode == "AUTOMATIC" || s.Mode == "SEMIAUTOMATIC" }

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
		return !a.ended() && (a.Type == cancelOrder || strings.HasSuffix(a.ID, ":"+cancelOrder))
	})
}

// idle reports whether the vehicle stands, with nowhere to go.
func (s *state) idle() bool { return !*s.Driving && len(s.Nodes.value) == 0 && !s.cancelling() }

// newErrors returns the errors that an earlier state did not have.
func (s *state) newErrors(earlier *state) (added []vehicleError) {
	key := func(e vehicleError) string { return fmt.Sprint(e.Type, e.Description, e.References) }
	known := map[string]int{}
	for _, e := range earlier.Errors {
		known[key(e)]++
	}
	for _, e := range s.Errors {
		if known[key(e)]--; known[key(e)] < 0 {
			added = append(added, e)
		}
	}
	return added
}

// echo returns the number of a boot's latest instant action that the state tells of.
func (s *state) echo(boot int64) (latest int64) {
	see := func(id string) {
		if n, ok := parseName(id); ok && n.boot == boot {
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
