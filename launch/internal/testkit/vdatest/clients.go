package vdatest

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
)

// The open clients that the vehicle can behave like, as their source shows them.
// Where the real one would crash, or drive where it may not, this one refuses.
const (
	InOrbit = "inorbit" // the ROS 2 connector of inorbit-ai/ros_amr_interop
	Isaac   = "isaac"   // the client of NVIDIA-ISAAC-ROS/isaac_ros_cloud_control
)

// statePeriod returns the seconds after which a state is sent though nothing has happened.
func (c *Config) statePeriod() float64 {
	switch c.Client {
	case InOrbit:
		return 5
	case Isaac:
		return 1
	}
	return 30
}

func readAsInOrbit(m object) error {
	for _, n := range items(m, "nodes") {
		position, _ := n["nodePosition"].(object)
		if position["theta"] == nil {
			return errors.New("the connector needs theta on every node")
		}
		if deviation, given := position["allowedDeviationXY"].(json.Number); given && !strings.ContainsAny(string(deviation), ".e") {
			return errors.New("the connector takes no whole number for allowedDeviationXY")
		}
	}
	return nil
}

func readAsIsaac(m object) error {
	if m["actions"] != nil {
		return errors.New("the client wants the key instantActions")
	}
	rename(m, "instantActions", "actions")
	for _, a := range actionsOf(m) {
		for _, p := range items(a, "actionParameters") {
			if _, isText := p["value"].(string); !isText {
				return errors.New("the client takes only text as a parameter")
			}
		}
	}
	return nil
}

// takeOrderAsIsaac knows no updates. Once it is idle it runs any order from its
// start, also the one that it has just finished.
func (v *Vehicle) takeOrderAsIsaac(o *order) {
	const period = 0.2 // s, of the timer that notices the end of an order
	busy := v.executing() || v.busyAt != 0 && v.now < v.busyAt+v.Tick+period
	unable := v.able(o, false)
	switch {
	case slices.ContainsFunc(o.Nodes, func(n node) bool { return !*n.Released }):
		v.refuse(&v.Malformed, "orderError", o, errors.New("the client would drive the horizon"))
	case *o.Update != 0:
		v.refuse(&v.Malformed, "orderError", o, errors.New("the client takes no update"))
	case busy && *o.ID == v.orderID:
	case busy:
		v.refuse(&v.Untimely, "orderUpdateError", o, errors.New("an order is running"))
	case *o.ID == v.orderID:
		v.refuse(&v.Malformed, "orderError", o, errors.New("the client would run this order a second time"))
	case unable != nil:
		v.refuse(&v.Malformed, "orderError", o, unable)
	default:
		v.accept(o, false)
		v.last, v.nodes, v.edges = v.nodes[0], v.nodes[1:], v.edges[1:] // it takes itself to be on the first node
		for _, a := range v.actions {
			a.triggered = a.node == *v.last.Sequence
		}
	}
}

// writeAsIsaac leaves out of a state what the client never fills in.
func writeAsIsaac(s object, date time.Time) {
	s["headerId"], s["version"], s["manufacturer"], s["serialNumber"] = 0, "", "", ""
	s["timestamp"] = date.Format(time.RFC3339) // in whole seconds
	s["paused"], s["newBaseRequested"] = false, false
	if position, given := s["agvPosition"].(object); given {
		position["mapId"] = ""
	}
}
