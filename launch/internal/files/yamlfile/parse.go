// Package yamlfile reads YAML and JSON value by value. Text stays as it was
// typed (007 is "007"), every value knows its line, and what is wrong goes on
// a problem.List while reading carries on, so that a user sees it all at once.
package yamlfile

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// The limits of a file, with its aliases written out.
const (
	maxValues = 3_000_000
	maxDepth  = 32
)

// Parse returns the top value of a text; name is for messages. If the text is
// empty or not YAML, problems says so and the value is not Given.
func Parse(name, text string, problems *problem.List) Value {
	top := Value{file: &file{name, problems}, name: "the file"}
	whole := problem.Place{File: name}
	// Each value costs far more memory than its text, so count before parsing.
	marks := 0
	for _, mark := range []string{",", ":", "- ", "-\n", "? ", "?\n", "[", "{"} {
		marks += strings.Count(text, mark)
	}
	if marks > maxValues {
		problems.Errorf(whole, "the file has more than the limit of %d values", maxValues)
		return top
	}
	text = plainEscapes(plainSpaces(text))
	documents, err := decode(text)
	switch {
	case err != nil:
		problems.Add(whole, explain(name, text, err))
	case len(documents) == 0:
		problems.Errorf(whole, "the file is empty")
	case len(documents) > 1:
		problems.Errorf(problem.Place{File: name, Line: documents[1].Line}, "a second document begins here; remove the --- above it")
	default:
		if left := maxValues; top.within(documents[0], 0, &left) {
			return top.child(top.name, documents[0])
		}
	}
	return top
}

// plainSpaces drops the spaces that end lines, and turns the no-break spaces
// that text pasted from a page is laid out with into plain ones.
func plainSpaces(text string) string {
	var b strings.Builder
	b.Grow(len(text) + 1)
	for line := range strings.Lines(text) {
		if body := textfile.Trim(line); body != "" {
			b.WriteString(strings.ReplaceAll(line[:strings.Index(line, body)], "\u00a0", " "))
			b.WriteString(afterMark.Replace(body))
		}
		b.WriteByte('\n')
	}
	return b.String()
}

var afterMark = strings.NewReplacer(":\u00a0", ": ", "-\u00a0", "- ", ",\u00a0", ", ")

var escape = regexp.MustCompile(`\\[\\/]|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}`)

// plainEscapes spells out the JSON escapes that the YAML library lacks: the
// slash, and a character in two halves.
func plainEscapes(text string) string {
	if !strings.Contains(text, `\`) || !json.Valid([]byte(text)) {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(escaped string) (plain string) {
		if escaped == `\\` || json.Unmarshal([]byte(`"`+escaped+`"`), &plain) != nil {
			return escaped
		}
		return plain
	})
}

// decode returns the first two documents that are not empty.
func decode(text string) (documents []*yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for len(documents) < 2 {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) > 0 && document.Content[0].Tag != "!!null" {
			documents = append(documents, document.Content[0])
		}
	}
	return documents, nil
}

// within reports whether a value keeps the limits, and says so if it does not.
func (v Value) within(n *yaml.Node, depth int, left *int) bool {
	if *left--; *left < 0 || depth > maxDepth {
		at := problem.Place{File: v.file.name, Line: n.Line}
		if depth > maxDepth {
			v.file.problems.Errorf(at, "values are nested deeper than the limit of %d", maxDepth)
		} else {
			v.file.problems.Errorf(at, "with its aliases written out, the file has more than the limit of %d values", maxValues)
		}
		return false
	}
	if n.Alias != nil {
		n = n.Alias
	}
	for _, child := range n.Content {
		if !v.within(child, depth+1, left) {
			return false
		}
	}
	return true
}

var libraryError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// explain gives a syntax error its true line and, where it can, a mend.
func explain(name, text string, err error) error {
	m := libraryError.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(m[1])
	cause := m[2]
	ends := []int{0}
	for l := range strings.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(l))
	}
	switch {
	case strings.Contains(cause, "max depth"):
		return problem.Place{File: name, Line: max(line, 1)}.Errorf("values are nested deeper than the limit of %d", maxDepth)
	case strings.Contains(cause, "expected ','"):
		line++ // the library counts these from 0
		cause = "a comma or a closing bracket is missing in what opens here"
	case line == 0 || strings.Contains(cause, "did not find expected") || strings.Contains(cause, "tab character"):
		// The library names the start of the enclosing block, or no line. The
		// fault is in the last line of the shortest text that fails alike.
		line = sort.Search(len(ends)-1, func(lines int) bool {
			_, shorter := decode(text[:ends[lines]])
			return shorter != nil && shorter.Error() == err.Error()
		})
		if strings.Contains(cause, "expected key") || strings.Contains(cause, "expected '-'") {
			cause = "this does not fit the lines above; check its indentation and its brackets"
		}
	case strings.Contains(cause, "mapping values are not allowed"):
		cause = "a key cannot begin here; check the indentation and the colon of the line above, and quote text that holds a colon"
	}
	line = min(max(line, 1), len(ends)-1)
	excerpt := text[ends[line-1]:ends[line]]
	if indent := len(excerpt) - len(strings.TrimLeft(excerpt, " \t")); strings.Contains(excerpt[:indent], "\t") {
		cause = "YAML is indented with spaces, not tabs"
	}
	language := "YAML"
	if strings.HasPrefix(strings.Join(strings.Fields(text[:min(len(text), 100)]), ""), `{"`) {
		language = "JSON"
	}
	return problem.Place{File: name, Line: line}.Errorf("not valid %s at %s: %s", language, problem.Quote(textfile.Trim(excerpt)), cause)
}
