package vda5050

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
)

// Profile says where a vehicle's software departs from the standard. The zero
// Profile is a vehicle that keeps to it.
type Profile struct {
	// Version is the version of the standard that is spoken, such as 2.0.0. If it
	// is empty, the bridge answers in the vehicle's.
	Version string
	// Prefix is what the topics begin with, unless the Config says so.
	Prefix string

	NoHorizon   bool // orders hold released nodes only
	NoUpdates   bool // an order is never updated; the next begins where it ends
	NoCancel    bool // cancelOrder is never sent; the vehicle drives to the end of its base
	NoFactsheet bool // the factsheet is neither asked for nor read
	NoPausedKey bool // the state's paused means nothing; only startPause and stopPause tell

	// RerunsCopies says that the vehicle runs an order again if a copy comes after
	// its end. An order is then only repeated once it is known to be lost.
	RerunsCopies bool
	// TextParameters sends the value of every action parameter as text.
	TextParameters bool
	// StateRequest is the instant action that asks for a state, if not stateRequest.
	StateRequest string
	// Rest is how many seconds the vehicle needs between the end of an order and the next.
	Rest float64

	// Omit lists OptionalFields that are never sent, and Require those that always
	// are. Both count for more than the factsheet.
	Omit, Require []string
	// Rename gives a field, such as instantActions.actions, another key.
	Rename map[string]string

	// Limits hold beside those of the factsheet.
	Limits Limits
}

// Limits bound what a vehicle is sent. A zero sets no limit.
type Limits struct {
	IDLength      int     // characters
	Nodes         int     // of one order, that the vehicle holds at once
	MessageLength int     // bytes
	OrderInterval float64 // s between two orders or updates
	StateInterval float64 // s between two states
}

// and returns the limits that keep to both l and other.
func (l Limits) and(other Limits) Limits {
	return Limits{
		IDLength:      tighter(l.IDLength, other.IDLength),
		Nodes:         tighter(l.Nodes, other.Nodes),
		MessageLength: tighter(l.MessageLength, other.MessageLength),
		OrderInterval: max(l.OrderInterval, other.OrderInterval),
		StateInterval: max(l.StateInterval, other.StateInterval),
	}
}

// tighter returns the lower of two limits, of which zero is none.
func tighter(a, b int) int {
	if a <= 0 || b <= 0 {
		return max(a, b, 0)
	}
	return min(a, b)
}

// spoken matches the versions of the standard that the bridge speaks.
var spoken = regexp.MustCompile(`^(2\.[01]|3\.0)\.\d{1,4}$`)

// Validate reports what is wrong with a profile.
func (p Profile) Validate() error {
	if p.Version != "" && !spoken.MatchString(p.Version) {
		return fmt.Errorf("%.20q is not a version that takt speaks: write 2.0.0, 2.1.0 or 3.0.0", p.Version)
	}
	if p.Prefix != "" {
		if err := checkPrefix(p.Prefix); err != nil {
			return err
		}
	}
	for _, field := range slices.Concat(p.Omit, p.Require) {
		if !slices.Contains(OptionalFields(), field) {
			return fmt.Errorf("%.80q is not an optional field that takt can send", field)
		}
		if slices.Contains(p.Omit, field) && slices.Contains(p.Require, field) {
			return fmt.Errorf("%s cannot be both omitted and required", field)
		}
	}
	for _, field := range slices.Sorted(maps.Keys(p.Rename)) {
		if !slices.Contains(Fields(), field) {
			return fmt.Errorf("%.80q is not a field that takt sends", field)
		}
		if err := checkNewKey(field, p.Rename); err != nil {
			return err
		}
	}
	if p.Limits.Nodes == 1 {
		return fmt.Errorf("a limit of 1 node leaves no room for an edge")
	}
	for _, seconds := range []float64{p.Rest, p.Limits.OrderInterval, p.Limits.StateInterval} {
		if seconds < 0 || seconds > longestInterval || math.IsNaN(seconds) {
			return fmt.Errorf("a time must be from 0 to %d s, not %g", longestInterval, seconds)
		}
	}
	return nil
}

// longestInterval is the most, in seconds, that a profile or a factsheet may make the bridge wait.
const longestInterval = 600

// checkNewKey refuses a new key that would take the place of another field.
func checkNewKey(field string, renamed map[string]string) error {
	key := renamed[field]
	if key == "" {
		return fmt.Errorf("%s needs a new key", field)
	}
	parent := field[:strings.LastIndex(field, ".")+1]
	for _, other := range Fields() {
		otherKey, below := strings.CutPrefix(other, parent)
		if !below || other == field || strings.Contains(otherKey, ".") {
			continue
		}
		if newKey, isRenamed := renamed[other]; isRenamed {
			otherKey = newKey
		}
		if otherKey == key {
			return fmt.Errorf("%s cannot be called %s, as %s is", field, key, other)
		}
	}
	return nil
}
