package yamlfile

import (
	"encoding/json"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// JSON returns a value of any shape as compact JSON, with its keys in order.
// What only looks like a number, such as the id 007, stays text.
func (v Value) JSON() string {
	text, err := json.Marshal(v.tree())
	if err != nil {
		v.Errorf("%s: %v", v.name, err)
	}
	return string(text)
}

var (
	jsonNumber  = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`)
	leadingZero = regexp.MustCompile(`^[-+]?0[^.]`)
)

func (v Value) tree() any {
	switch {
	case !v.Given():
		return nil
	case v.IsList():
		items, _ := v.List()
		list := make([]any, len(items))
		for i, item := range items {
			list[i] = item.tree()
		}
		return list
	case v.IsMapping():
		entries, _ := v.Entries()
		object := map[string]any{}
		for _, e := range entries {
			object[e.Key] = e.Value.tree()
		}
		return object
	}
	return scalar(v.node)
}

func scalar(n *yaml.Node) any {
	numeric := n.Tag == "!!int" || n.Tag == "!!float"
	switch {
	case n.Tag == "!!bool":
		return strings.EqualFold(n.Value, "true")
	case numeric && jsonNumber.MatchString(n.Value):
		return json.Number(n.Value)
	case numeric && !leadingZero.MatchString(n.Value):
		if x, err := textfile.Number(n.Value); err == nil {
			return x
		}
	}
	return n.Value
}
