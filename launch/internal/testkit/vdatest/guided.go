package vdatest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// A guided vehicle knows its nodes and edges by their ids, and drives an edge as it was taught.

// lane returns the lane that leads from a place under an edge's id, with its line in that direction.
func (v *Vehicle) lane(from, id any) (lane site.Lane, found bool) {
	for _, lane := range v.Layout.Lanes {
		if lane.TwoWay && lane.To == from {
			lane.From, lane.To, lane.Line = lane.To, lane.From, slices.Clone(lane.Line)
			slices.Reverse(lane.Line)
		}
		if lane.From == from && cmp.Or(lane.ID, lane.From+":"+lane.To) == id {
			return lane, true
		}
	}
	return lane, false
}

// readAsGuided refuses a node or an edge that the vehicle does not know, or an
// edge that breaks its lane's rules. It fills in the positions of the nodes.
func (v *Vehicle) readAsGuided(m object) error {
	nodes := items(m, "nodes")
	for _, n := range nodes {
		i := slices.IndexFunc(v.Layout.Places, func(p site.Place) bool { return p.ID == n["nodeId"] })
		if i < 0 {
			return fmt.Errorf("it knows no node %v", n["nodeId"])
		}
		if n["nodePosition"] != nil {
			return errors.New("it takes no nodePosition")
		}
		place := v.Layout.Places[i]
		position := object{"x": place.At.X, "y": place.At.Y, "mapId": v.Map}
		if place.Heading != nil && len(nodes) == 1 {
			position["theta"] = *place.Heading // as it was taught to work there
		}
		n["nodePosition"] = position
	}
	for i, e := range items(m, "edges")[:max(0, min(len(nodes)-1, len(items(m, "edges"))))] {
		lane, found := v.lane(nodes[i]["nodeId"], e["edgeId"])
		if !found || lane.To != nodes[i+1]["nodeId"] {
			return fmt.Errorf("it knows no edge %v from %v to %v", e["edgeId"], nodes[i]["nodeId"], nodes[i+1]["nodeId"])
		}
		speed := cmp.Or(number(e["maxSpeed"]), number(e["maximumSpeed"]), math.Inf(1))
		backwards := math.Abs(number(e["orientation"])) > 3
		if backwards != lane.Reverse || lane.MaxSpeed > 0 && speed > lane.MaxSpeed {
			return fmt.Errorf("the edge %v is too fast, or the wrong way round", e["edgeId"])
		}
	}
	return nil
}

// number returns 0 for anything but a number.
func number(value any) float64 {
	text, _ := value.(json.Number)
	x, _ := text.Float64()
	return x
}

// bendsOf returns the points at which the edge from a node bends.
func (v *Vehicle) bendsOf(from node, e edge) []geom.Vec {
	if v.Layout == nil || from.ID == nil || e.ID == nil {
		return nil
	}
	lane, found := v.lane(*from.ID, *e.ID)
	if !found {
		return nil
	}
	return lane.Line[1 : len(lane.Line)-1]
}

// enterEdge looks up the bends of the edge that the vehicle has come to.
func (v *Vehicle) enterEdge() {
	if len(v.edges) == 0 {
		v.bends, v.entered = nil, nil
	} else if next := v.edges[0]; next.Sequence != v.entered {
		v.bends, v.entered = v.bendsOf(v.last, next), next.Sequence
	}
}
