package vda5050

import "slices"

// A field is named as in a factsheet: by its topic and the keys that lead to it.
const (
	fieldPosition    = "order.nodes.nodePosition"
	fieldTheta       = fieldPosition + ".theta"
	fieldDeviation   = fieldPosition + ".allowedDeviationXY"
	fieldSpeed2      = "order.edges.maxSpeed"
	fieldSpeed3      = "order.edges.maximumSpeed"
	fieldOrientation = "order.edges.orientation"
	fieldLength      = "order.edges.length"
	fieldParameters  = "order.nodes.actions.actionParameters"
)

// OptionalFields lists the fields that the bridge can send or leave out, in any version.
func OptionalFields() []string {
	return []string{
		fieldPosition,
		fieldTheta,
		fieldDeviation,
		fieldPosition + ".allowedDeviationXy",
		fieldParameters,
		"order.nodes.actions.actionDescription",
		"order.nodes.actions.actionDescriptor",
		fieldSpeed2,
		fieldSpeed3,
		fieldOrientation,
		"order.edges.orientationType",
		fieldLength,
		"instantActions.actions.actionName",
	}
}

// Fields lists every field that the bridge can send, in any version.
func Fields() []string {
	header := []string{"headerId", "timestamp", "version", "manufacturer", "serialNumber"}
	action := []string{"actionType", "actionId", "blockingType"}
	below := func(parent string, keys ...string) (fields []string) {
		for _, key := range keys {
			fields = append(fields, parent+"."+key)
		}
		return fields
	}
	return slices.Concat(
		OptionalFields(),
		below("order", header...),
		below("order", "orderId", "orderUpdateId", "nodes", "edges"),
		below("order.nodes", "nodeId", "sequenceId", "released", "actions"),
		below(fieldPosition, "x", "y", "mapId"),
		below("order.nodes.actions", action...),
		below("order.edges", "edgeId", "sequenceId", "released", "startNodeId", "endNodeId", "actions"),
		below("instantActions", header...),
		below("instantActions", "actions"),
		below("instantActions.actions", action...),
	)
}
