package yamlfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// Entry is a key, as typed, and its value.
type Entry struct {
	Key   string
	Value Value
	line  int
}

// Entries returns a mapping's entries in the file's order, and then those that
// it merges in with <<. A key that is given twice is reported.
func (v Value) Entries() ([]Entry, bool) {
	if !v.is(yaml.MappingNode, "keys with values") {
		return nil, false
	}
	var entries []Entry
	var merged []Value
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := v.child("a key of "+v.name, pair[0])
		if key.node.Kind != yaml.ScalarNode {
			key.Text() // which reports it
			continue
		}
		name := textfile.Trim(key.node.Value)
		value := v.child(name, pair[1])
		switch {
		case key.node.Tag == "!!merge" && value.IsList():
			items, _ := value.List()
			merged = append(merged, items...)
		case key.node.Tag == "!!merge":
			merged = append(merged, value)
		case lines[name] > 0:
			key.Errorf("the key %s is given twice, first on line %d", problem.Quote(name), lines[name])
		default:
			lines[name] = key.line
			entries = append(entries, Entry{name, value, key.line})
		}
	}
	for _, source := range merged {
		inherited, _ := source.Entries()
		for _, e := range inherited {
			if lines[e.Key] == 0 {
				lines[e.Key] = e.line
				entries = append(entries, e)
			}
		}
	}
	return entries, true
}

// Peek returns the value of one key and reports nothing, whatever v is.
func (v Value) Peek(key string) Value {
	quiet := v
	quiet.file = &file{v.file.name, &problem.List{}}
	entries, _ := quiet.Entries()
	found := Fields{of: v, entries: entries}.Get(key)
	found.file = v.file
	return found
}

// Fields is a mapping with a fixed set of keys.
type Fields struct {
	of       Value
	entries  []Entry
	mistyped []string // keys that a suggestion has already named
}

// Fields reads a mapping that may have the known keys. Any other is reported,
// with the one that was probably meant.
func (v Value) Fields(known ...string) (Fields, bool) {
	entries, ok := v.Entries()
	f := Fields{of: v, entries: entries}
	for _, e := range entries {
		if slices.Contains(known, e.Key) {
			continue
		}
		hint := problem.Suggest(e.Key, known)
		if _, err := textfile.Number(e.Key); err == nil && !e.Value.Given() {
			hint = "write decimals with a point, not a comma"
		} else if before, _, joined := strings.Cut(e.Key, ":"); joined && slices.Contains(known, before) {
			hint = "put a space after the colon"
			f.mistyped = append(f.mistyped, before)
		} else {
			f.mistyped = append(f.mistyped, problem.Closest(e.Key, known))
		}
		v.file.problems.Errorf(problem.Place{File: v.file.name, Line: e.line}, "%s has an unknown key %s; %s", v.name, problem.Quote(e.Key), hint)
	}
	return f, ok
}

// AnyFields reads a mapping that may have any keys, as those of other people's formats may.
func (v Value) AnyFields() Fields {
	entries, _ := v.Entries()
	return Fields{of: v, entries: entries}
}

// Entries returns all the keys with their values.
func (f Fields) Entries() []Entry { return f.entries }

// Get returns the value of a key that may be absent.
func (f Fields) Get(key string) Value {
	for _, e := range f.entries {
		if e.Key == key {
			return e.Value
		}
	}
	return Value{file: f.of.file, name: key, line: f.of.line}
}

// Need returns the value of a key, and reports its lack.
func (f Fields) Need(key string) Value {
	v := f.Get(key)
	if !v.Given() && f.of.IsMapping() && !f.Mistyped(key) {
		v.Errorf("%s needs %q", f.of.name, key)
	}
	return v
}

// Mistyped reports whether a slip for the key has been reported, so that its
// lack needs no second message.
func (f Fields) Mistyped(key string) bool { return slices.Contains(f.mistyped, key) }
