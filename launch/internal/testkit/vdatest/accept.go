package vdatest

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
)

// normalTolerance is the vehicle's own deviation, in metres, where an order allows none.
const normalTolerance = 0.005

func (v *Vehicle) deviation(n node) float64 {
	if v.old() {
		return max(n.Position.Deviation20, normalTolerance)
	}
	return max(n.Position.Deviation, normalTolerance)
}

// takeOrder is figure 8.
func (v *Vehicle) takeOrder(data []byte) {
	var o order
	v.prompted = true
	err := v.read(data, &o, &o.header)
	if err == nil {
		err = o.check()
	}
	if err != nil {
		v.refuse(&v.Malformed, "validationError", &o, err)
		return
	}
	first, update := o.Nodes[0], *o.ID == v.orderID
	executing := len(v.nodes) > 0 || v.cancel != nil || slices.ContainsFunc(v.actions, func(a *running) bool { return !a.ended() })
	joint := v.last
	if executing {
		joint = v.stitch
	}
	switch {
	case !update && executing:
		v.refuse(&v.Untimely, "orderError", &o, errors.New("another order is being executed"))
	case !update && first.at().Dist(v.Position) > v.deviation(first):
		v.refuse(&v.Untimely, "noRouteError", &o, errors.New("the first node is too far"))
	case !update && *first.Sequence != 0:
		v.refuse(&v.Untimely, "orderError", &o, errors.New("a new order must begin with sequenceId 0"))
	case update && *o.Update < v.updateID:
		v.refuse(&v.Untimely, "orderUpdateError", &o, errors.New("the update is deprecated"))
	case update && *o.Update == v.updateID:
	case update && (v.cancel != nil || joint.ID == nil || *first.ID != *joint.ID || *first.Sequence != *joint.Sequence):
		v.refuse(&v.Untimely, "orderUpdateError", &o, errors.New("the update does not begin at the end of the base"))
	case *first.Position.MapID != v.Map:
		v.refuse(&v.Untimely, "noRouteError", &o, fmt.Errorf("the vehicle is not on the map %q", *first.Position.MapID))
	case update && !reflect.DeepEqual(first, joint):
		v.refuse(&v.Malformed, "orderUpdateError", &o, errors.New("the stitching node has changed"))
	default:
		if err := v.able(&o, update); err != nil {
			v.refuse(&v.Malformed, "orderError", &o, err)
		} else {
			v.accept(&o, update)
		}
	}
}

// able is 6.6.4.2.
func (v *Vehicle) able(o *order, update bool) error {
	needs := map[string][]string{"pick": {"stationType", "loadType"}, "drop": {"stationType", "loadType"}, "waitForTrigger": {"triggerType"}, "work": {"duration"}}
	if slices.ContainsFunc(o.Edges, func(e edge) bool { return len(e.Actions) > 0 }) {
		return errors.New("the vehicle has no actions on edges")
	}
	var ids []string
	for i, n := range o.Nodes {
		if *n.Position.MapID != v.Map {
			return fmt.Errorf("the vehicle is not on the map %q", *n.Position.MapID)
		}
		for _, a := range n.Actions {
			keys, known := needs[*a.Type]
			repeated := update && i > 0 && slices.ContainsFunc(v.actions, func(r *running) bool { return *r.ID == *a.ID && r.status != "WAITING" })
			switch {
			case a.check() != nil:
				return a.check()
			case !known || *a.Type == v.Unable:
				return fmt.Errorf("the vehicle cannot %s", *a.Type)
			case slices.ContainsFunc(keys, func(key string) bool { return a.parameter(key) == nil }):
				return fmt.Errorf("%s needs the parameters %v", *a.Type, keys)
			case repeated || slices.Contains(ids, *a.ID):
				return fmt.Errorf("the actionId %s is not unique", *a.ID)
			}
			ids = append(ids, *a.ID)
		}
	}
	return nil
}

// refuse keeps a warning until the next order is accepted.
func (v *Vehicle) refuse(list *[]string, kind string, o *order, cause error) {
	*list = append(*list, cause.Error())
	references := []object{}
	if o.ID != nil && o.Update != nil {
		references = []object{reference("orderId", *o.ID), reference("orderUpdateId", strconv.Itoa(int(*o.Update)))}
	}
	v.errors = append(v.errors, object{"errorType": kind, "errorLevel": "WARNING", "errorDescription": cause.Error(), "errorReferences": references})
}

func reference(key, value string) object { return object{"referenceKey": key, "referenceValue": value} }

func (v *Vehicle) accept(o *order, update bool) {
	nodes, edges := o.Nodes, append([]edge{{}}, o.Edges...)
	if base := len(v.Base()); update {
		v.nodes, v.edges, nodes, edges = v.nodes[:base], v.edges[:base], nodes[1:], edges[1:]
		v.actions = slices.DeleteFunc(v.actions, func(a *running) bool { return !a.instant && a.node > *v.stitch.Sequence })
	} else {
		v.actions, v.rolling = nil, false
	}
	v.orderID, v.updateID, v.errors = *o.ID, *o.Update, nil
	v.nodes, v.edges = append(v.nodes, nodes...), append(v.edges, edges...)
	for _, n := range nodes {
		if *n.Released {
			v.stitch = n
		}
		for _, a := range n.Actions {
			v.actions = append(v.actions, &running{action: a, status: "WAITING", node: *n.Sequence})
		}
	}
}
