package yamlfile

import (
	"math"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

type file struct {
	name     string
	problems *problem.List
}

// Value is one value of a file, or the lack of one. Its readers report a value
// of the wrong kind. For that, and silently for one that is not Given, they
// return zero and false.
type Value struct {
	file *file
	node *yaml.Node // nil if absent
	name string     // what messages call it
	line int
}

func (v Value) child(name string, n *yaml.Node) Value {
	line := n.Line
	if n.Alias != nil {
		n = n.Alias
	}
	return Value{v.file, n, name, line}
}

// Named returns the same value under the name that messages are to call it.
// At first that is its key.
func (v Value) Named(name string) Value {
	v.name = name
	return v
}

// Name returns what messages call the value.
func (v Value) Name() string { return v.name }

// Place returns where the value is; for an absent one, where its mapping is.
func (v Value) Place() problem.Place { return problem.Place{File: v.file.name, Line: v.line} }

// Errorf reports a problem at the value's line.
func (v Value) Errorf(format string, args ...any) {
	v.file.problems.Errorf(v.Place(), format, args...)
}

// Given reports whether the value is there and is not null.
func (v Value) Given() bool { return v.node != nil && v.node.Tag != "!!null" }

// IsList reports whether the value is a list.
func (v Value) IsList() bool { return v.node != nil && v.node.Kind == yaml.SequenceNode }

// IsMapping reports whether the value has keys.
func (v Value) IsMapping() bool { return v.node != nil && v.node.Kind == yaml.MappingNode }

// IsText reports whether the value is a single word or number.
func (v Value) IsText() bool { return v.Given() && v.node.Kind == yaml.ScalarNode }

// is reports whether the value is given and of a kind, and complains of another.
func (v Value) is(kind yaml.Kind, wanted string) bool {
	if !v.Given() || v.node.Kind == kind {
		return v.Given()
	}
	found := problem.Quote(v.node.Value)
	if v.IsList() {
		found = "a list"
	} else if v.IsMapping() {
		found = "keys with values"
	}
	v.Errorf("%s must be %s, not %s", v.name, wanted, found)
	return false
}

// Text returns a single value as it was typed, without the spaces around it.
func (v Value) Text() (string, bool) {
	if !v.is(yaml.ScalarNode, "text") {
		return "", false
	}
	return textfile.Trim(v.node.Value), true
}

// Number returns a finite number.
func (v Value) Number() (float64, bool) { return v.parse("a number", textfile.Number) }

// Seconds returns a duration, in any form that textfile.Seconds reads.
func (v Value) Seconds() (float64, bool) { return v.parse("a duration", textfile.Seconds) }

func (v Value) parse(wanted string, read func(string) (float64, error)) (float64, bool) {
	if !v.is(yaml.ScalarNode, wanted) {
		return 0, false
	}
	x, err := read(v.node.Value)
	if err != nil {
		v.Errorf("%s: %v", v.name, err)
	}
	return x, err == nil
}

// Bool returns whether the value is true. One that is not Given is false.
func (v Value) Bool() bool {
	if !v.is(yaml.ScalarNode, "true or false") {
		return false
	}
	isTrue := strings.EqualFold(v.node.Value, "true")
	if !isTrue && !strings.EqualFold(v.node.Value, "false") {
		v.Errorf("%s must be true or false, not %s", v.name, problem.Quote(v.node.Value))
	}
	return isTrue
}

// Int returns a whole number from least to most.
func (v Value) Int(least, most int) (int, bool) {
	x, ok := v.Number()
	if ok && (x != math.Trunc(x) || x < float64(least) || x > float64(most)) {
		v.Errorf("%s must be a whole number from %d to %d, not %s", v.name, least, most, v.node.Value)
		return 0, false
	}
	return int(x), ok
}

// List returns the items of a list, named as the list is. Null ones are kept.
func (v Value) List() ([]Value, bool) {
	if !v.is(yaml.SequenceNode, "a list") {
		return nil, false
	}
	items := make([]Value, len(v.node.Content))
	for i, n := range v.node.Content {
		items[i] = v.child(v.name, n)
	}
	return items, true
}

// Numbers returns a list of finite numbers.
func (v Value) Numbers() ([]float64, bool) {
	if !v.is(yaml.SequenceNode, "a list of numbers in brackets") {
		return nil, false
	}
	numbers := make([]float64, len(v.node.Content))
	for i, n := range v.node.Content {
		item, ok := v.child(v.name, n), false
		if !item.Given() {
			v.Errorf("%s lacks its number %d", v.name, i+1)
		}
		if numbers[i], ok = item.Number(); !ok {
			return nil, false
		}
	}
	return numbers, true
}
