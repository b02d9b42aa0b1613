package vdatest

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
)

// How version 3.0 differs on the wire. Inside, the vehicle keeps the form of 2.1.

const intervened = "INTERVENED"

func (c *Config) is3() bool { return c.Version[0] == '3' }

// readAs3 refuses the keys that 3.0 has dropped, and rewrites its new ones.
func readAs3(m object) error {
	nodes := items(m, "nodes")
	for _, n := range nodes {
		position, _ := n["nodePosition"].(object)
		if deviation, given := position["allowedDeviationXY"]; given {
			ellipse, _ := deviation.(object)
			a, isNumber := ellipse["a"].(json.Number)
			if !isNumber || a != ellipse["b"] || ellipse["theta"] == nil {
				return errors.New("allowedDeviationXY must be an ellipse, and this vehicle takes only a circle")
			}
			position["allowedDeviationXY"] = a
		}
	}
	for i, e := range items(m, "edges") {
		for _, key := range []string{"startNodeId", "endNodeId", "maxSpeed"} {
			if e[key] != nil {
				return fmt.Errorf("an edge of 3.0 has no %s", key)
			}
		}
		if rename(e, "maximumSpeed", "maxSpeed"); i+1 < len(nodes) {
			e["startNodeId"], e["endNodeId"] = nodes[i]["nodeId"], nodes[i+1]["nodeId"]
		}
	}
	for _, a := range items(m, "actions") {
		if a["blockingType"] != "NONE" {
			return errors.New("an instant action of 3.0 has the blockingType NONE")
		}
	}
	for _, a := range actionsOf(m) {
		if a["actionDescription"] != nil {
			return errors.New("an action of 3.0 has no actionDescription")
		}
		rename(a, "actionDescriptor", "actionDescription")
		for _, p := range items(a, "actionParameters") {
			if _, isList := p["value"].([]any); p["key"] == "triggerType" && !isList {
				return errors.New("a triggerType of 3.0 is a list")
			}
		}
	}
	return nil
}

var errorTypes3 = map[any]string{
	"validationError": "VALIDATION_FAILURE", "orderError": "INVALID_ORDER_ACTION", "orderUpdateError": "OUTDATED_ORDER_UPDATE",
	"noRouteError": "START_NODE_OUT_OF_RANGE", "noOrderToCancel": "NO_ORDER_TO_CANCEL",
}

// writeAs3 rewrites a message of the vehicle.
func writeAs3(topic string, m object) {
	if m["connectionState"] == "CONNECTIONBROKEN" {
		m["connectionState"] = "CONNECTION_BROKEN"
	}
	if topic != "state" {
		return
	}
	if position, given := m["agvPosition"].(object); given {
		rename(position, "positionInitialized", "localized")
	}
	rename(m, "agvPosition", "mobileRobotPosition")
	rename(m["batteryState"].(object), "batteryCharge", "stateOfCharge")
	rename(m, "batteryState", "powerSupply")
	rename(m["safetyState"].(object), "eStop", "activeEmergencyStop")
	for _, list := range []string{"actionStates", "instantActionStates"} {
		for _, a := range m[list].([]object) {
			rename(a, "resultDescription", "actionResult")
		}
	}
	listed := m["errors"].([]object)
	for i, e := range listed {
		if kind, changed := errorTypes3[e["errorType"]]; changed {
			listed[i] = maps.Clone(e)
			listed[i]["errorType"] = kind
		}
	}
}
