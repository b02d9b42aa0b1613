package scenario

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// WriteLayout writes only the site and the vehicles, as a scenario for a person
// to go on with. In YAML, title and the remarks on places, by id, become comments.
func (s *Scenario) WriteLayout(w io.Writer, asJSON bool, title string, remarks map[string]string) error {
	top := object{{"version", 1}, {"site", s.siteObject()}, {"vehicles", each(s.Vehicles, s.vehicleObject)}}
	y := yamlWriter{remarks: remarks}
	if asJSON {
		y.err = encode(&y.Buffer, top, "\n")
		y.WriteByte('\n')
	} else {
		fmt.Fprintf(&y, "# %s\n", title)
		y.block(top, "")
	}
	if y.err != nil {
		return y.err
	}
	_, err := y.WriteTo(w)
	return err
}

// yamlWriter gives each item of a list one line.
type yamlWriter struct {
	bytes.Buffer
	remarks map[string]string
	err     error // the first
}

func (y *yamlWriter) block(o object, indent string) {
	for _, m := range o {
		switch value := m.value.(type) {
		case nil:
		case object:
			fmt.Fprintf(y, "%s%s:\n", indent, m.key)
			y.block(value, indent+"  ")
		case blocks:
			fmt.Fprintf(y, "%s%s:\n", indent, m.key)
			for _, item := range value {
				y.block(item[:1], indent+"  - ")
				y.block(item[1:], indent+"    ")
			}
		case []object:
			y.list(m.key, value, indent)
		default:
			fmt.Fprintf(y, "%s%s: %s\n", indent, m.key, y.value(value))
		}
	}
}

func (y *yamlWriter) list(key string, items []object, indent string) {
	if len(items) > 0 {
		fmt.Fprintf(y, "%s%s:\n", indent, key)
	}
	for _, item := range items {
		fmt.Fprintf(y, "%s  - %s", indent, y.value(item))
		if id, _ := item[0].value.(string); key == "places" && y.remarks[id] != "" {
			y.WriteString("  # " + y.remarks[id])
		}
		y.WriteByte('\n')
	}
}

var (
	plainWord = regexp.MustCompile(`^[A-Za-z][\w.-]*$`)
	// Some reader of YAML takes each of these for something other than text.
	yamlWords = []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
)

// value writes JSON, which is YAML too, but without the quotes that a word does not need.
func (y *yamlWriter) value(value any) string {
	if o, isObject := value.(object); isObject {
		var pairs []string
		for _, m := range o {
			if m.value != nil {
				pairs = append(pairs, m.key+": "+y.value(m.value))
			}
		}
		return "{" + strings.Join(pairs, ", ") + "}"
	}
	word, isText := value.(string)
	if isText && plainWord.MatchString(word) && !slices.Contains(yamlWords, strings.ToLower(word)) {
		return word
	}
	text, err := json.Marshal(value)
	if y.err == nil {
		y.err = err
	}
	if bytes.ContainsRune(text, '"') {
		return string(text)
	}
	return strings.ReplaceAll(string(text), ",", ", ")
}
