package vda5050

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// vehicleError is one entry of the errors in a state.
type vehicleError struct {
	Type        string `json:"errorType"`
	Description string `json:"errorDescription"`
	Hint        string `json:"errorHint"`
	Level       string `json:"errorLevel"`
	References  []struct {
		Key   string `json:"referenceKey"`
		Value any    `json:"referenceValue"`
	} `json:"errorReferences"`
}

// The levels of errors above a warning. Only 3.0 has the first two.
const (
	urgent   = "URGENT"   // it goes on, but needs attention
	critical = "CRITICAL" // it cannot go on with its order, but takes another
	fatal    = "FATAL"    // it needs a person
)

// refusalTypes are the standard's errors for an order that was not taken.
var refusalTypes = []string{
	"validationError", "orderError", "orderUpdateError", "noRouteError",
	"VALIDATION_FAILURE", "UNSUPPORTED_PARAMETER", "INVALID_ORDER_ACTION", "OUTDATED_ORDER_UPDATE", "ORDER_UPDATE_FOLLOWING_CANCEL",
	"INSUFFICIENT_MEMORY", "NO_ROUTE_TO_TARGET", "OTHER_ORDER_ACTIVE", "START_NODE_OUT_OF_RANGE", "MOBILE_ROBOT_NOT_AVAILABLE", "UNKNOWN_MAP_ID",
}

// harmlessTypes may name an order, and yet refuse none.
var harmlessTypes = []string{"noOrderToCancel", "orderActionError", "NO_ORDER_TO_CANCEL", "SAME_ORDER_UPDATE_ID"}

// reference returns the value of a reference, or "". Some vehicles write order_id for orderId.
func (e vehicleError) reference(key string) string {
	for _, r := range e.References {
		if bare(r.Key) == bare(key) {
			return fmt.Sprint(r.Value)
		}
	}
	return ""
}

func (e vehicleError) String() string {
	text := strings.TrimSuffix(e.Type+": "+e.Description, ": ")
	var references []string
	for _, r := range e.References[:min(len(e.References), 12)] {
		if !slices.Contains([]string{"headerid", "topic", "orderid", "orderupdateid", "actionid"}, bare(r.Key)) {
			references = append(references, fmt.Sprintf("%s %v", r.Key, r.Value))
		}
	}
	if references != nil {
		text += " (" + strings.Join(references, ", ") + ")"
	}
	if e.Hint != "" {
		text += "; " + e.Hint
	}
	return plain(text)
}

// refusedBy reports whether an error can be the vehicle's answer to the latest message.
func (o *order) refusedBy(e vehicleError) bool {
	id, update := e.reference("orderId"), e.reference("orderUpdateId")
	if id != "" {
		sameMessage := id == o.id && (update == "" || update == strconv.FormatInt(o.update, 10))
		return sameMessage && !slices.Contains(harmlessTypes, e.Type)
	}
	_, aboutInstantAction := parseName(e.reference("actionId"))
	return !aboutInstantAction && slices.Contains(refusalTypes, e.Type)
}

// refusal returns the last error of a list that refuses the latest message, or "".
func (o *order) refusal(errors []vehicleError) string {
	for _, e := range slices.Backward(errors) {
		if o.refusedBy(e) {
			return e.String()
		}
	}
	return ""
}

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

// firstOfLevel returns the first error of a level, or "".
func firstOfLevel(errors []vehicleError, level string) string {
	for _, e := range errors {
		if e.Level == level {
			return e.String()
		}
	}
	return ""
}

// complaint returns the vehicle's latest error as the end of a sentence, or "".
// It may be the reason for what the vehicle does, in words that the standard does not have.
func (s *state) complaint() string {
	for _, e := range slices.Backward(s.Errors) {
		if !slices.Contains(harmlessTypes, e.Type) {
			return "; it reports " + e.String()
		}
	}
	return ""
}

// reason returns what the vehicle says about an action that has failed.
func (s *state) reason(a actionState) string {
	for _, e := range slices.Backward(s.Errors) {
		if e.reference("actionId") == a.ID {
			return e.String()
		}
	}
	if a.Result == "" {
		return "it gave no reason" + s.complaint()
	}
	return plain(a.Result)
}

// concern returns what needs a person's attention although the vehicle obeys, or "".
func (s *state) concern() string {
	if text := firstOfLevel(s.Errors, critical); text != "" {
		return "reports a critical error: " + text
	}
	if text := firstOfLevel(s.Errors, urgent); text != "" {
		return "reports an urgent error: " + text
	}
	for _, a := range s.Actions.value {
		if a.Status == retriable {
			return "waits for someone to retry its action on the vehicle: " + s.reason(a)
		}
	}
	return ""
}
