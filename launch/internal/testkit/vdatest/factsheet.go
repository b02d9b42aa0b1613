package vdatest

import (
	"fmt"
	"maps"
	"slices"
)

// Limits are what a vehicle declares in its factsheet, and refuses to go beyond. A zero sets no limit.
type Limits struct {
	IDLength      int
	Nodes         int
	OrderInterval float64 // s
	PositionsOnly bool    // nodePosition is the only optional field of an order that it takes
}

// check refuses an order or instant actions that break the limits.
func (l Limits) check(m object) error {
	nodes, edges, actions := items(m, "nodes"), items(m, "edges"), actionsOf(m)
	if l.Nodes > 0 && len(nodes) > l.Nodes {
		return fmt.Errorf("it has %d nodes, and may have %d", len(nodes), l.Nodes)
	}
	parts := slices.Concat([]object{m}, nodes, edges, actions)
	for _, n := range nodes {
		position, _ := n["nodePosition"].(object)
		parts = append(parts, position)
	}
	for _, part := range parts {
		for _, key := range []string{"orderId", "nodeId", "edgeId", "actionId", "mapId"} {
			if id, _ := part[key].(string); l.IDLength > 0 && len(id) > l.IDLength {
				return fmt.Errorf("the %s %s is too long", key, id)
			}
		}
		for _, key := range []string{"theta", "allowedDeviationXY", "maxSpeed", "maximumSpeed", "orientation", "actionDescription", "actionDescriptor"} {
			if l.PositionsOnly && part[key] != nil {
				return fmt.Errorf("it takes no %s", key)
			}
		}
	}
	return nil
}

// factsheet is 6.15.
func (v *Vehicle) factsheet() object {
	key := func(in2, in3 string) string {
		if v.is3() {
			return in3
		}
		return in2
	}
	fields := []string{"order.nodes.nodePosition"}
	if v.Layout != nil {
		fields = []string{"order.edges.orientation", "order.edges." + key("maxSpeed", "maximumSpeed"), "order.nodes.actions." + key("actionDescription", "actionDescriptor")}
	} else if !v.Limits.PositionsOnly {
		fields = append(fields, "order.nodes.nodePosition.theta", "order.nodes.nodePosition.allowedDeviationXY", "order.edges.orientation",
			"order.edges."+key("maxSpeed", "maximumSpeed"), "order.nodes.actions."+key("actionDescription", "actionDescriptor"))
	}
	var optional []object
	for _, field := range fields {
		optional = append(optional, object{"parameter": field, "support": "SUPPORTED"})
	}
	navigation := key("AUTONOMOUS", "FREELY_NAVIGATING")
	if v.Layout != nil {
		navigation = "PHYSICAL_LINE_GUIDED"
	}
	accel, side := v.Spec.MaxAccel.Least(), 1.4*v.Spec.Radius // a square within its radius
	return object{
		"typeSpecification": object{
			"seriesName": "strict", "localizationTypes": []string{"NATURAL"}, "navigationTypes": []string{navigation},
			key("agvKinematic", "mobileRobotKinematics"): key("DIFF", "DIFFERENTIAL"),
			key("agvClass", "mobileRobotClass"):          "CARRIER",
			key("maxLoadMass", "maximumLoadMass"):        100,
		},
		"physicalParameters": object{
			key("speedMin", "minimumSpeed"): 0, key("speedMax", "maximumSpeed"): v.Spec.MaxSpeed.Least(),
			key("accelerationMax", "maximumAcceleration"): accel, key("decelerationMax", "maximumDeceleration"): accel,
			key("heightMin", "minimumHeight"): 0.3, key("heightMax", "maximumHeight"): 0.3, "width": side, "length": side,
		},
		"protocolLimits": object{
			key("maxStringLens", "maximumStringLengths"): object{key("idLen", "maximumIdLength"): v.Limits.IDLength},
			key("maxArrayLens", "maximumArrayLengths"):   object{"order.nodes": v.Limits.Nodes},
			"timing": object{
				key("minOrderInterval", "minimumOrderInterval"): v.Limits.OrderInterval,
				key("minStateInterval", "minimumStateInterval"): 0,
			},
		},
		"protocolFeatures":                        object{"optionalParameters": optional, key("agvActions", "mobileRobotActions"): v.declaredActions()},
		key("agvGeometry", "mobileRobotGeometry"): object{},
		"loadSpecification":                       object{},
	}
}

func (v *Vehicle) declaredActions() (all []object) {
	declare := func(kind, scope string, keys []string) {
		parameters := []object{}
		for _, key := range keys {
			parameters = append(parameters, object{"key": key, "valueDataType": "STRING"})
		}
		declared := object{"actionType": kind, "actionScopes": []string{scope}, "actionParameters": parameters}
		if v.is3() {
			declared["pauseAllowed"], declared["cancelAllowed"] = true, true
		}
		all = append(all, declared)
	}
	for _, kind := range slices.Sorted(maps.Keys(nodeActions)) {
		declare(kind, "NODE", nodeActions[kind])
	}
	for _, kind := range v.instantActions() {
		declare(kind, "INSTANT", nil)
	}
	return all
}
