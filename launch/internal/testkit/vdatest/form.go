package vdatest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
)

func (c *Config) timestampLayout() string {
	if c.is3() {
		return "2006-01-02T15:04:05.000Z"
	}
	return "2006-01-02T15:04:05.00Z"
}

// The messages of 6.4, 6.6.6 and 6.9. A pointer or a list that is not tagged
// omitempty is mandatory. The vehicle supports no other optional field, and so
// must refuse it (6.1.1).

type header struct {
	HeaderID     *uint32 `json:"headerId"`
	Timestamp    *string `json:"timestamp"`
	Version      *string `json:"version"`
	Manufacturer *string `json:"manufacturer"`
	Serial       *string `json:"serialNumber"`
}

type order struct {
	header
	ID     *string `json:"orderId"`
	Update *uint32 `json:"orderUpdateId"`
	Nodes  []node  `json:"nodes"`
	Edges  []edge  `json:"edges"`
}

type node struct {
	ID       *string `json:"nodeId"`
	Sequence *uint32 `json:"sequenceId"`
	Released *bool   `json:"released"`
	Position *struct {
		X           *float64 `json:"x"`
		Y           *float64 `json:"y"`
		Theta       *float64 `json:"theta,omitempty"`
		Deviation   float64  `json:"allowedDeviationXY"`
		Deviation20 float64  `json:"allowedDeviationXy"` // as the schema of 2.0 spells it
		MapID       *string  `json:"mapId"`
	} `json:"nodePosition"`
	Actions []action `json:"actions"`
}

func (n node) at() geom.Vec { return geom.Vec{X: *n.Position.X, Y: *n.Position.Y} }

type edge struct {
	ID          *string  `json:"edgeId"`
	Sequence    *uint32  `json:"sequenceId"`
	Released    *bool    `json:"released"`
	Start       *string  `json:"startNodeId"`
	End         *string  `json:"endNodeId"`
	MaxSpeed    *float64 `json:"maxSpeed,omitempty"`
	Orientation *float64 `json:"orientation,omitempty"`
	Actions     []action `json:"actions"`
}

type instantActions struct {
	header
	Actions []action `json:"actions"`
}

type action struct {
	Type        *string `json:"actionType"`
	Type20      string  `json:"actionName"` // as the schema of 2.0 names it
	ID          *string `json:"actionId"`
	Description string  `json:"actionDescription"`
	Blocking    *string `json:"blockingType"`
	Parameters  []struct {
		Key   *string `json:"key"`
		Value any     `json:"value"`
	} `json:"actionParameters,omitempty"`
}

func (a action) parameter(key string) any {
	for _, p := range a.Parameters {
		if *p.Key == key {
			return p.Value
		}
	}
	return nil
}

// task returns the task that the action is for.
func (a action) task() string {
	named, _ := a.parameter("task").(string)
	return cmp.Or(a.Description, named)
}

// read decodes a message, and checks its fields and its header.
func (v *Vehicle) read(data []byte, into any, h *header) error {
	data, err := v.translate(data)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if key := lacking(reflect.ValueOf(into)); key != "" {
		return fmt.Errorf("%s is missing", key)
	}
	if !v.misspells() && (bytes.Contains(data, []byte(`"allowedDeviationXy"`)) || bytes.Contains(data, []byte(`"actionName"`))) {
		return errors.New("a field of version 2.0")
	}
	if _, err := time.Parse(v.timestampLayout(), *h.Timestamp); err != nil {
		return fmt.Errorf("timestamp: %w", err)
	}
	if *h.Manufacturer != Manufacturer || *h.Serial != v.Spec.ID {
		return errors.New("it is for another vehicle")
	}
	if !versionForm.MatchString(*h.Version) || (*h.Version)[0] != v.Version[0] {
		return fmt.Errorf("version %q", *h.Version)
	}
	return nil
}

// misspells reports whether the vehicle goes by the keys of the schema of 2.0.
func (c *Config) misspells() bool { return strings.HasPrefix(c.Version, "2.0") && c.Client == "" }

// translate checks what is peculiar to the vehicle's version, client and
// factsheet, and returns the message in the form of 2.1.
func (v *Vehicle) translate(data []byte) ([]byte, error) {
	var m object
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&m); err != nil {
		return nil, err
	}
	err := v.Limits.check(m)
	if err == nil && v.Layout != nil {
		err = v.readAsGuided(m)
	}
	switch {
	case err != nil:
	case v.is3():
		err = readAs3(m)
	case v.Client == InOrbit:
		err = readAsInOrbit(m)
	case v.Client == Isaac:
		err = readAsIsaac(m)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(m)
}

// items returns the objects in the list under a key.
func items(m object, key string) (all []object) {
	list, _ := m[key].([]any)
	for _, item := range list {
		if o, ok := item.(object); ok {
			all = append(all, o)
		}
	}
	return all
}

// actionsOf returns the actions of an order's nodes, or the instant actions.
func actionsOf(m object) []object {
	all := items(m, "actions")
	for _, n := range items(m, "nodes") {
		all = append(all, items(n, "actions")...)
	}
	return all
}

// rename moves a value to another key, if it is there.
func rename(m object, old, new string) {
	if value, given := m[old]; given {
		m[new] = value
		delete(m, old)
	}
}

// lacking returns the key of a mandatory field that is not there, or "".
func lacking(value reflect.Value) (key string) {
	switch value = reflect.Indirect(value); value.Kind() {
	case reflect.Slice:
		for i := 0; i < value.Len() && key == ""; i++ {
			key = lacking(value.Index(i))
		}
	case reflect.Struct:
		for i := 0; i < value.NumField() && key == ""; i++ {
			field, tag := value.Field(i), value.Type().Field(i).Tag.Get("json")
			nillable := slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Interface}, field.Kind())
			if nillable && field.IsNil() && !strings.HasSuffix(tag, "omitempty") {
				return tag
			}
			key = lacking(field)
		}
	}
	return key
}

var (
	idForm      = regexp.MustCompile(`^[A-Za-z0-9_.:-]+$`) // 6.1.2
	versionForm = regexp.MustCompile(`^\d\.\d+\.\d+$`)
)

// check applies the rules of 6.6.1 and 6.6.2 that need no vehicle.
func (o *order) check() error {
	if len(o.Nodes) == 0 || len(o.Edges) != len(o.Nodes)-1 {
		return errors.New("there must be a node, and one edge fewer than nodes")
	}
	first, ids := *o.Nodes[0].Sequence, []string{*o.ID}
	if first%2 != 0 || !*o.Nodes[0].Released {
		return errors.New("the first node must be released, with an even sequenceId")
	}
	for i, n := range o.Nodes {
		if ids = append(ids, *n.ID); *n.Sequence != first+2*uint32(i) {
			return fmt.Errorf("node %d has the wrong sequenceId", i)
		}
		if p := n.Position; p.Deviation < 0 || p.Theta != nil && math.Abs(*p.Theta) > math.Pi {
			return fmt.Errorf("node %d has a deviation or a theta out of range", i)
		}
	}
	for i, e := range o.Edges {
		from, to := o.Nodes[i], o.Nodes[i+1]
		switch ids = append(ids, *e.ID); {
		case *e.Sequence != *from.Sequence+1:
			return fmt.Errorf("edge %d has the wrong sequenceId", i)
		case *e.Start != *from.ID || *e.End != *to.ID:
			return fmt.Errorf("edge %d does not join its nodes", i)
		case *e.Released != *to.Released || *e.Released && !*from.Released:
			return fmt.Errorf("base and horizon are mixed at edge %d", i)
		case e.MaxSpeed != nil && *e.MaxSpeed <= 0:
			return fmt.Errorf("edge %d cannot be driven", i)
		}
	}
	if i := slices.IndexFunc(ids, func(id string) bool { return !idForm.MatchString(id) }); i >= 0 {
		return fmt.Errorf("the id %q", ids[i])
	}
	return nil
}

func (a action) check() error {
	if !idForm.MatchString(*a.ID) || !slices.Contains([]string{"NONE", "SOFT", "HARD"}, *a.Blocking) {
		return fmt.Errorf("action %q has a bad id or blockingType", *a.ID)
	}
	return nil
}
