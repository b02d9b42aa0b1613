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

// nodeActions are those that the vehicle can do, with the parameters that they need.
var nodeActions = map[string][]string{
	"pick": {"stationType", "loadType"}, "drop": {"stationType", "loadType"}, "waitForTrigger": {"triggerType"}, "work": {"duration"}, "scan": {"shelf"},
}

func (v *Vehicle) deviation(n node) float64 {
	if v.misspells() {
		return max(n.Position.Deviation20, normalTolerance)
	}
	return max(n.Position.Deviation, normalTolerance)
}

// takeOrder is figure 8.
func (v *Vehicle) takeOrder(data []byte) {
	var o order
	v.prompted = v.prompted || v.Client == ""
	err := v.read(data, &o, &o.header)
	if err == nil {
		err = o.check()
	}
	if err != nil {
		v.refuse(&v.Malformed, "validationError", &o, err)
		return
	}
	tooSoon := v.orderedAt != 0 && v.now < v.orderedAt+v.Limits.OrderInterval-1e-9
	v.orderedAt = v.now
	if v.Client == Isaac {
		v.takeOrderAsIsaac(&o)
		return
	}
	first, update, executing := o.Nodes[0], *o.ID == v.orderID, v.executing()
	joint := v.last
	if executing {
		joint = v.stitch
	}
	if v.Client == InOrbit {
		update = update && !v.cancelled // it forgets a cancelled order
		if len(v.nodes) > 0 {
			joint = v.nodes[len(v.nodes)-1] // the end of the horizon
		}
	}
	switch {
	case tooSoon:
		v.refuse(&v.Untimely, "orderError", &o, errors.New("it comes before the least interval has passed"))
	case !update && executing:
		v.refuse(&v.Untimely, "orderError", &o, errors.New("another order is being executed"))
	case !update && v.Client != InOrbit && first.at().Dist(v.Position) > v.deviation(first):
		v.refuse(&v.Untimely, "noRouteError", &o, errors.New("the first node is too far"))
	case !update && *first.Sequence != 0:
		v.refuse(&v.Untimely, "orderError", &o, errors.New("a new order must begin with sequenceId 0"))
	case update && *o.Update < v.updateID:
		v.refuse(&v.Untimely, "orderUpdateError", &o, errors.New("the update is deprecated"))
	case update && *o.Update == v.updateID:
	case update && v.cancelled && v.is3():
		v.refuse(&v.Untimely, "orderUpdateError", &o, errors.New("the order was cancelled"))
	case update && (v.cancel != nil || joint.ID == nil || *first.ID != *joint.ID || *first.Sequence != *joint.Sequence):
		v.refuse(&v.Untimely, "orderUpdateError", &o, errors.New("the update does not begin at the end of the base"))
	case *first.Position.MapID != v.Map:
		v.refuse(&v.Untimely, "noRouteError", &o, fmt.Errorf("the vehicle is not on the map %q", *first.Position.MapID))
	case update && !reflect.DeepEqual(first, joint):
		v.refuse(&v.Malformed, "orderUpdateError", &o, errors.New("the stitching node has changed"))
	case update && !v.Lenient && v.renumbers(&o):
		v.refuse(&v.Malformed, "orderUpdateError", &o, errors.New("the horizon is the same, and has other sequenceIds"))
	case update && v.Limits.Nodes > 0 && len(v.Base())+len(o.Nodes)-1 > v.Limits.Nodes:
		v.refuse(&v.Malformed, "orderUpdateError", &o, errors.New("there is no room for so many nodes"))
	default:
		if err := v.able(&o, update); err != nil {
			v.refuse(&v.Malformed, "orderError", &o, err)
		} else {
			v.accept(&o, update)
		}
	}
}

// executing reports whether the vehicle has anything left to do.
func (v *Vehicle) executing() bool {
	return len(v.nodes) > 0 || v.cancel != nil || slices.ContainsFunc(v.actions, func(a *running) bool { return !a.ended() })
}

// renumbers reports whether an update keeps every node of the horizon, and gives
// one of them another sequenceId, which 6.6.2 forbids.
func (v *Vehicle) renumbers(o *order) (changed bool) {
	rest := o.Nodes[1:]
	for _, old := range v.nodes[len(v.Base()):] {
		i := slices.IndexFunc(rest, func(n node) bool { return *n.ID == *old.ID })
		if i < 0 {
			return false
		}
		changed = changed || *rest[i].Sequence != *old.Sequence
		rest = rest[i+1:]
	}
	return changed
}

// able is 6.6.4.2.
func (v *Vehicle) able(o *order, update bool) error {
	if slices.ContainsFunc(o.Edges, func(e edge) bool { return len(e.Actions) > 0 }) {
		return errors.New("the vehicle has no actions on edges")
	}
	var ids []string
	for i, n := range o.Nodes {
		if *n.Position.MapID != v.Map {
			return fmt.Errorf("the vehicle is not on the map %q", *n.Position.MapID)
		}
		for _, a := range n.Actions {
			keys, known := nodeActions[*a.Type]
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
	v.prompted = true
	references := []object{}
	switch {
	case v.Terse:
		v.errors = nil
	case o.ID == nil || o.Update == nil:
	case v.Client == InOrbit:
		references = []object{reference("order_id", *o.ID), reference("order_update_id", strconv.Itoa(int(*o.Update)))}
	default:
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
		// Version 3.0 lists instant actions until it is told to clear them.
		v.actions = slices.DeleteFunc(v.actions, func(a *running) bool { return !a.instant || !v.is3() })
		v.rolling, v.cancelled, v.Critical = false, false, ""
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
