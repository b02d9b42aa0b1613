package vda5050

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// What the bridge sends, and how each version of the standard writes it.

// object is a JSON object. Its keys depend on the version and the profile.
type object = map[string]any

// orderMessage is an order or an update. Node i has the sequence id 2(first+i).
type orderMessage struct {
	id       string
	update   int64
	mapID    string
	first    int
	nodes    []waypoint
	released int     // how many of the nodes are
	work     *action // at the last node; nil for none
	stroke   bool    // the vehicle may drive during that work
}

type action struct {
	kind, id    string
	description string
	blocking    string
	parameters  []parameter
}

type parameter struct {
	Key   string `json:"key"`
	Value any    `json:"value"`
}

// The actions of the standard that the bridge uses.
const (
	cancelOrder         = "cancelOrder"
	stateRequest        = "stateRequest"
	factsheetRequest    = "factsheetRequest"
	clearInstantActions = "clearInstantActions"
	startPause          = "startPause"
	stopPause           = "stopPause"
	startCharging       = "startCharging"
	stopCharging        = "stopCharging"
	waitForTrigger      = "waitForTrigger"
	trigger             = "trigger"
)

// header is what every message begins with, but for the version.
type header struct {
	id                   uint32
	date                 time.Time
	manufacturer, serial string
}

// encode returns a whole message of a topic.
func (d *dialect) encode(topic string, h header, body object) []byte {
	layout := "2006-01-02T15:04:05.00Z"
	if d.is3() {
		layout = "2006-01-02T15:04:05.000Z"
	}
	body["headerId"] = h.id
	body["timestamp"] = h.date.UTC().Format(layout)
	body["version"] = d.version
	body["manufacturer"] = h.manufacturer
	body["serialNumber"] = h.serial
	data, err := json.Marshal(d.adapt(topic, body))
	if err != nil {
		panic(err) // every number comes from a checked message
	}
	return data
}

func (d *dialect) instantBody(a action) object {
	if d.is3() {
		a.blocking = "NONE" // the only type that 3.0 allows here
	}
	written := d.actionObject(a)
	if d.is20() {
		written["actionName"] = a.kind // the schema of 2.0 has this key, and its text the other
	}
	return object{"actions": []object{written}}
}

func (d *dialect) orderBody(m *orderMessage) object {
	nodes, edges := []object{}, []object{}
	for i := range m.nodes {
		nodes = append(nodes, d.nodeObject(m, i))
		if i > 0 {
			edges = append(edges, d.edgeObject(m, i))
		}
	}
	return object{"orderId": m.id, "orderUpdateId": m.update, "nodes": nodes, "edges": edges}
}

func (d *dialect) nodeObject(m *orderMessage, i int) object {
	w := &m.nodes[i]
	actions := []object{}
	if m.work != nil && i == len(m.nodes)-1 {
		actions = append(actions, d.actionObject(*m.work))
	}
	node := object{"nodeId": w.id, "sequenceId": 2 * (m.first + i), "released": i < m.released, "actions": actions}
	if w.known && !d.sends(fieldPosition) {
		return node
	}
	position := object{"x": w.at.X, "y": w.at.Y, "mapId": m.mapID}
	if w.theta != nil {
		position["theta"] = *w.theta
	} else if d.needs(fieldTheta) {
		position["theta"] = w.heading
	}
	deviation := decimal(w.deviation)
	position["allowedDeviationXY"] = deviation
	if d.is3() {
		position["allowedDeviationXY"] = object{"a": deviation, "b": deviation, "theta": 0}
	} else if d.is20() {
		position["allowedDeviationXy"] = deviation // the schema of 2.0 spells it so, and its text the other way
	}
	node["nodePosition"] = position
	return node
}

// edgeObject returns the edge that leads to node i.
func (d *dialect) edgeObject(m *orderMessage, i int) object {
	from, to := &m.nodes[i-1], &m.nodes[i]
	edge := object{"edgeId": d.edgeID(m, i), "sequenceId": 2*(m.first+i) - 1, "released": i < m.released, "actions": []object{}}
	if d.is3() {
		edge["maximumSpeed"] = to.speed
	} else {
		edge["maxSpeed"] = to.speed
		edge["startNodeId"] = from.id
		edge["endNodeId"] = to.id
	}
	if to.orientation != nil {
		edge["orientation"] = *to.orientation // along the edge, which is the default type
	} else if d.needs(fieldOrientation) {
		edge["orientation"] = 0
	}
	if d.needs(fieldOrientation + "Type") {
		edge["orientationType"] = "TANGENTIAL"
	}
	if d.needs(fieldLength) {
		edge["length"] = to.length
	}
	return edge
}

// edgeID names the edge that leads to node i: as the vehicle knows it, or else
// by its ends, or by its sequence id where those are too long.
func (d *dialect) edgeID(m *orderMessage, i int) string {
	if lane := m.nodes[i].lane; lane != "" {
		return lane
	}
	id := m.nodes[i-1].id + ":" + m.nodes[i].id
	if !fits(id, d.limits().IDLength) {
		return "e" + strconv.Itoa(2*(m.first+i)-1)
	}
	return id
}

func (d *dialect) actionObject(a action) object {
	written := object{"actionType": a.kind, "actionId": a.id, "blockingType": a.blocking}
	switch {
	case a.description == "":
	case d.is3():
		written["actionDescriptor"] = a.description
	default:
		written["actionDescription"] = a.description
	}
	if len(a.parameters) > 0 {
		written["actionParameters"] = a.parameters
	}
	return written
}

// decimal writes a number with a point, since some vehicles take no 1 for 1.0.
func decimal(x float64) json.Number {
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return json.Number(text)
}

// fits reports whether an id keeps to a limit on its length, of which zero is none.
func fits(id string, limit int) bool { return limit == 0 || utf8.RuneCountInString(id) <= limit }

// misfit says which limit of the vehicle an order would break, or "".
func (d *dialect) misfit(m *orderMessage, h header) string {
	limits := d.limits()
	if d.sheet != nil && d.sheet.numericalIDs {
		return "its factsheet allows only digits in ids"
	}
	if limits.Nodes == 1 {
		return "its factsheet allows only one node"
	}
	ids := []string{m.id, m.mapID}
	for _, w := range m.nodes {
		if lacking := d.inexpressible(&w); lacking != "" {
			return lacking
		}
		ids = append(ids, w.id, w.lane)
	}
	if m.work != nil && m.stroke && !d.sends(fieldTheta) && !m.nodes[0].known {
		return "it takes no theta, so the direction of its stroke cannot be set"
	}
	if m.work != nil {
		ids = append(ids, m.work.id)
	}
	for _, id := range ids {
		if !fits(id, limits.IDLength) {
			return fmt.Sprintf("the id %.80q is above its limit of %d characters", id, limits.IDLength)
		}
	}
	if limits.MessageLength > 0 {
		if length := len(d.encode("order", h, d.orderBody(m))); length > limits.MessageLength {
			return fmt.Sprintf("it has %d bytes, above the vehicle's limit of %d", length, limits.MessageLength)
		}
	}
	return ""
}

// mostNodes returns how many nodes the vehicle may hold at once, or 0 for any number.
func (d *dialect) mostNodes() int {
	// Generous sizes, in bytes, of an order's header and of a node with its edge.
	const headerBytes, nodeBytes = 300, 500
	limits := d.limits()
	if limits.MessageLength == 0 {
		return limits.Nodes
	}
	return tighter(limits.Nodes, max(2, (limits.MessageLength-headerBytes)/nodeBytes))
}
