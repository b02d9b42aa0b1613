package messages

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// manual returns the table rows of docs/topics.md under each heading, with links reduced to their text.
func manual(t *testing.T) map[string][]string {
	text, err := os.ReadFile("../docs/topics.md")
	if err != nil {
		t.Fatal(err)
	}
	plain := regexp.MustCompile(`\[(\w+)\]\([^)]*\)`).ReplaceAllString(string(text), "$1")
	rows, heading, inTable := map[string][]string{}, "", false
	for line := range strings.Lines(plain) {
		switch line = strings.TrimSpace(line); {
		case regexp.MustCompile(`^#+ `).MatchString(line):
			heading, inTable = strings.TrimLeft(line, "# "), false
		case strings.HasPrefix(line, "|---"):
			inTable = true
		case inTable && strings.HasPrefix(line, "|"):
			rows[heading] = append(rows[heading], line)
		}
	}
	return rows
}

func TestTheManualListsEveryTopic(t *testing.T) {
	var want []string
	for _, topic := range Topics {
		retained := map[bool]string{true: "yes", false: "no"}[topic.Retained]
		want = append(want, fmt.Sprintf("| %s | `%s` | %s | %d | %s | %s |", topic.Name, topic.Pattern, topic.Publisher, topic.QoS, retained, topic.Rate))
	}
	if got := manual(t)["Topics"]; !slices.Equal(got, want) {
		t.Errorf("docs/topics.md has\n%s\nand should have\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTheManualListsEveryField(t *testing.T) {
	tables := manual(t)
	delete(tables, "Topics")
	types := wireTypes{}
	for _, topic := range Topics {
		types[topic.Name] = types.fields(reflect.TypeOf(topic.empty()).Elem())
	}
	for name, want := range types {
		if !slices.EqualFunc(tables[name], want, strings.HasPrefix) {
			t.Errorf("docs/topics.md, under %q, has\n%s\nand its rows should begin\n%s", name, strings.Join(tables[name], "\n"), strings.Join(want, "\n"))
		}
		delete(tables, name)
	}
	for name := range tables {
		t.Errorf("docs/topics.md describes %q, which is in no message", name)
	}
}

// wireTypes has, for each type that was met, the beginnings of its rows.
type wireTypes map[string][]string

func (w wireTypes) fields(t reflect.Type) (rows []string) {
	for field := range t.Fields() {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "-" || !field.IsExported() {
			continue
		}
		if option == "inline" {
			rows = append(rows, w.fields(field.Type)...)
			continue
		}
		mark := map[string]string{"omitempty": "?"}[option]
		rows = append(rows, fmt.Sprintf("| `%s`%s | %s |", key, mark, w.describe(field.Type)))
	}
	return rows
}

func (w wireTypes) describe(t reflect.Type) string {
	switch {
	case t == reflect.TypeFor[Vec]():
		return "point"
	case t == reflect.TypeFor[Features]():
		return "list of text"
	case t == reflect.TypeFor[Params]():
		return "map"
	case t == reflect.TypeFor[Moment]():
		return "time"
	case t == reflect.TypeFor[Periods]():
		return w.describe(reflect.TypeFor[[]Period]())
	case t == reflect.TypeFor[[]byte]():
		return "bytes"
	case t.Kind() == reflect.Pointer:
		return w.describe(t.Elem())
	case t.Kind() == reflect.Slice:
		return "list of " + w.describe(t.Elem())
	case t.Kind() == reflect.Struct:
		w[t.Name()] = w.fields(t)
		return t.Name()
	}
	return map[reflect.Kind]string{reflect.Bool: "boolean", reflect.Int64: "integer", reflect.Float64: "number", reflect.String: "text"}[t.Kind()]
}
