// Package vdatest is a strict VDA 5050 vehicle for tests, written from the text
// of version 2.1.0; section numbers refer to that. It also speaks 2.0 and 3.0, and
// can behave like two open clients. It shares no code with the bridge, and is a
// messages.Gateway, so it runs in lock-step or on a real broker.
//
// Its invariant: it takes no order that breaks a rule of the standard. Where the
// standard leaves a choice, it makes the one that is hardest on a master
// control: it reports a node as early as it may, and cuts the corner.
package vdatest

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// Manufacturer and MapID are those of every test vehicle.
const (
	Manufacturer = "strict"
	MapID        = "hall"
)

// Config describes a vehicle, which starts in its bay. Its id is its serial number.
type Config struct {
	Spec       *vehicle.Spec
	Tick       float64
	Prefix     string       // empty for the usual one of its version or client
	Version    string       // empty for 2.1.0
	Client     string       // InOrbit or Isaac; empty for the standard
	Layout     *site.Site   // if not nil, it knows no nodes and edges but these places and lanes
	Places     []site.Place // the chargers among them are where it can charge
	Maps       []string     // in a building, its map of each level; it starts on the first
	Stroke     float64      // m that it drives ahead and back during a pick or a drop
	Unattended bool         // nobody presses its button
	Limits     Limits       // which its factsheet declares

	NoPosition    bool // its state has neither position nor velocity
	StopsOnNodes  bool // after a cancelOrder it drives on to the next node
	StopsShort    bool // it comes to rest as soon as it is within a node's deviation
	HidesRequests bool // it answers a stateRequest, but does not list it
	DropsEnded    bool // it lists an instant action that has ended only once
	NoFactsheet   bool // it fails a factsheetRequest
	Lenient       bool // it lets a horizon be numbered anew, as the first release did
	Terse         bool // it lists a refusal once, and does not say of which order

	Observe func(simulator.Sample) // is told the truth about each tick, if not nil
}

// Vehicle is a messages.Node. Tests may change its exported fields between steps.
type Vehicle struct {
	Config
	vehicle.State

	Mode           string // operatingMode
	EStop          string
	FieldViolation bool
	Fatal          string // the type of a fatal error, or ""
	Paused         bool
	Lost           bool   // positionInitialized is false
	Map            string // the one that it is on
	Disconnected   bool
	Deaf, Mute     bool    // its orders are lost; its states are
	Unable         string  // an action type that it lacks
	Failing        int     // how many of the next node actions fail
	Critical       string  // the type of a critical error, which lasts until the next order
	Level          float64 // of its battery, from 0 to 1
	Charging       bool
	Clings         bool // it does not stop charging
	Jammed         bool // it does not move, and does not say why

	// Malformed says what was wrong with each message that no vehicle may take at
	// any time, and Untimely with those that came at the wrong time.
	Malformed, Untimely []string
	// Begun and Done list node actions as "type description".
	Begun, Done []string

	memory
	origin    float64
	now       float64
	ticks     int64
	connected bool
	wasManual bool
	carries   string
}

// memory is all that a reboot loses.
type memory struct {
	orderID  string
	updateID uint32
	last     node   // the last one traversed
	stitch   node   // the end of the base
	nodes    []node // still to traverse; edges[i] leads to nodes[i]
	edges    []edge
	rolling  bool // on from where it reported the last node to the node itself
	actions  []*running
	errors   []object

	cancel   *running
	headers  map[string]int
	told     string // the latest state without its motion
	toldAt   float64
	prompted bool // a state is due even if nothing has changed
	sheetDue bool

	orderedAt float64    // when the last order came; 0 before the first
	busyAt    float64    // when it last had something to do
	stroking  bool       // it drives as part of an action
	bends     []geom.Vec // of the edge that it is on, which it has yet to pass
	entered   *uint32    // the sequence id of that edge
	cancelled bool       // the order was
}

type object = map[string]any

// New returns a vehicle.
func New(c Config) *Vehicle {
	if c.Client != "" {
		c.Version = "2.0.0"
	}
	c.Version = cmp.Or(c.Version, "2.1.0")
	switch {
	case c.Prefix != "":
	case c.Client == InOrbit:
		c.Prefix = "uagv/v1"
	case c.Version[0] == '3':
		c.Prefix = "vda5050/v3"
	default:
		c.Prefix = "uagv/v2"
	}
	start, level := c.Spec.StartPose(), steadyLevel
	if c.Spec.Battery != nil {
		level = c.Spec.Battery.Level
	}
	return &Vehicle{Config: c, State: vehicle.State{Position: start.At, Heading: start.Heading}, Level: level,
		Mode: "AUTOMATIC", EStop: "NONE", Map: append(slices.Clone(c.Maps), MapID)[0], origin: math.NaN()}
}

// Topic returns the whole name of one of the vehicle's topics.
func (v *Vehicle) Topic(name string) string {
	return v.Prefix + "/" + Manufacturer + "/" + v.Spec.ID + "/" + name
}

// Subscriptions is empty: the vehicle knows nothing of takt.
func (v *Vehicle) Subscriptions() []messages.Subscription { return nil }

// ForeignFilters says what the vehicle reads.
func (v *Vehicle) ForeignFilters() []messages.ForeignFilter {
	return []messages.ForeignFilter{{Filter: v.Topic("order")}, {Filter: v.Topic("instantActions")}}
}

// Reboot stops the vehicle dead, and makes it forget its order and its counters.
func (v *Vehicle) Reboot() { v.memory, v.Velocity, v.connected = memory{}, geom.Vec{}, false }

// Base returns the released nodes that the vehicle has yet to pass.
func (v *Vehicle) Base() (points []geom.Vec) {
	for _, n := range v.nodes {
		if *n.Released {
			points = append(points, n.at())
		}
	}
	return points
}

// Working reports whether a node's action is running.
func (v *Vehicle) Working() bool {
	return slices.ContainsFunc(v.actions, func(a *running) bool { return !a.instant && a.status == "RUNNING" })
}

func (v *Vehicle) manual() bool {
	return v.Mode != "AUTOMATIC" && v.Mode != "SEMIAUTOMATIC" && v.Mode != intervened
}

// Step takes in orders, drives and works up to now, and publishes what is due.
func (v *Vehicle) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if math.IsNaN(v.origin) {
		v.origin = now
	}
	v.now = now
	if v.manual() != v.wasManual { // table 1: it clears its orders on entering and on leaving
		v.wasManual = v.manual()
		v.failActions()
		v.nodes, v.edges, v.rolling, v.Velocity = nil, nil, false, geom.Vec{}
	}
	for _, e := range inbox {
		data := e.Body.(*messages.Foreign).Data
		switch {
		case v.Disconnected, v.Deaf && e.ID == v.Topic("order"):
		case v.manual():
			v.Untimely = append(v.Untimely, "a message in the mode "+v.Mode)
		case e.ID == v.Topic("order"):
			v.takeOrder(data)
		default:
			v.takeActions(data)
		}
	}
	for ; now >= v.origin+(float64(v.ticks)+0.999)*v.Tick; v.ticks++ {
		if v.Observe != nil {
			state := v.State
			state.Position = v.InSite(state.Position)
			v.Observe(simulator.Sample{State: state, Task: v.inHand(), Working: v.Working()})
		}
		from := v.Position
		v.drive()
		v.useBattery(from.Dist(v.Position))
		v.work()
		if v.executing() {
			v.busyAt = now
		}
	}
	v.publish(now, out)
	out.Wake = v.origin + float64(v.ticks+1)*v.Tick
}

// publish sends the state on each event of 6.10, and else only every 30 s.
func (v *Vehicle) publish(now float64, out *messages.Output) {
	if v.connected == v.Disconnected {
		v.connected, v.prompted, v.sheetDue = !v.Disconnected, true, true
		state := map[bool]string{true: "ONLINE", false: "CONNECTIONBROKEN"}[v.connected] // the second is its will
		v.send(now, "connection", object{"connectionState": state}, out)
	}
	if v.sheetDue && !v.Disconnected && !v.NoFactsheet && v.Client == "" {
		v.sheetDue = false
		v.send(now, "factsheet", v.factsheet(), out)
	}
	s := v.state()
	told, _ := json.Marshal(s)
	changed := string(told) != v.told && v.Client != InOrbit
	due := changed || v.prompted || now >= v.toldAt+v.statePeriod()
	if v.Disconnected || v.Mute || !due {
		return
	}
	v.told, v.toldAt, v.prompted = string(told), now, false
	if !v.NoPosition {
		s["agvPosition"] = object{"x": v.Position.X, "y": v.Position.Y, "theta": v.Heading, "mapId": v.Map, "positionInitialized": !v.Lost}
		s["velocity"] = object{"vx": v.Velocity.Len(), "vy": 0}
	}
	v.send(now, "state", s, out)
	if v.DropsEnded {
		v.actions = slices.DeleteFunc(v.actions, func(a *running) bool { return a.instant && a.ended() })
		told, _ = json.Marshal(v.state())
		v.told = string(told)
	}
}

func (v *Vehicle) state() object {
	nodes, edges, actions, errors := []object{}, []object{}, []object{}, append([]object{}, v.errors...)
	for i, n := range v.nodes {
		nodes = append(nodes, object{"nodeId": n.ID, "sequenceId": n.Sequence, "released": n.Released})
		if e := v.edges[i]; e.ID != nil {
			edges = append(edges, object{"edgeId": e.ID, "sequenceId": e.Sequence, "released": e.Released})
		}
	}
	instants := []object{}
	for _, a := range v.actions {
		listed := object{"actionId": a.ID, "actionStatus": a.status, "resultDescription": a.result}
		if a.instant && v.is3() {
			instants = append(instants, listed)
		} else {
			actions = append(actions, listed)
		}
	}
	if v.Critical != "" {
		errors = append(errors, object{"errorType": v.Critical, "errorLevel": "CRITICAL"})
	}
	if v.Fatal != "" {
		errors = append(errors, object{"errorType": v.Fatal, "errorLevel": "FATAL"})
	}
	last, sequence := "", uint32(0)
	if v.last.ID != nil {
		last, sequence = *v.last.ID, *v.last.Sequence
	}
	s := object{
		"orderId": v.orderID, "orderUpdateId": v.updateID, "lastNodeId": last, "lastNodeSequenceId": sequence,
		"nodeStates": nodes, "edgeStates": edges, "actionStates": actions, "errors": errors,
		"driving": v.Velocity != geom.Vec{} || v.stroking, "paused": v.Paused, "operatingMode": v.Mode,
		"batteryState": v.batteryState(),
		"safetyState":  object{"eStop": v.EStop, "fieldViolation": v.FieldViolation},
	}
	if v.is3() {
		s["instantActionStates"] = instants
	}
	if v.Client != "" {
		s["informations"] = []object{} // as both spell it
	}
	return s
}

func (v *Vehicle) send(now float64, topic string, body object, out *messages.Output) {
	if v.headers == nil {
		v.headers = map[string]int{}
	}
	v.headers[topic]++
	body["headerId"], body["version"], body["manufacturer"], body["serialNumber"] = v.headers[topic], v.Version, Manufacturer, v.Spec.ID
	date := time.UnixMilli(int64(math.Round((now - v.origin) * 1000))).UTC()
	body["timestamp"] = date.Format(v.timestampLayout())
	if v.is3() {
		writeAs3(topic, body)
	} else if v.Client == Isaac && topic == "state" {
		writeAsIsaac(body, date)
	}
	data, _ := json.Marshal(body)
	message := &messages.Foreign{Data: data}
	if topic == "connection" {
		message.QoS = 1
	}
	message.Retain = topic != "state"
	out.Send(messages.ForeignTopic, v.Topic(topic), message)
}
