// Package listing prints JSON objects as rows: for people, spreadsheets or programs.
package listing

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// Printer prints a page of objects. It may be called again for the next page.
type Printer func(page []json.RawMessage) error

// JSONLines prints each object on a line of its own.
func JSONLines(w io.Writer) Printer {
	return func(page []json.RawMessage) error {
		for _, object := range page {
			if _, err := fmt.Fprintf(w, "%s\n", object); err != nil {
				return err
			}
		}
		return nil
	}
}

// Text prints the values of some keys in columns, under a heading.
func Text(w io.Writer, keys []string) Printer {
	const gap = 2
	table := tabwriter.NewWriter(w, 0, 0, gap, ' ', 0)
	fmt.Fprintln(table, strings.ToUpper(strings.Join(keys, "\t")))
	return func(page []json.RawMessage) error {
		for _, object := range page {
			cells, err := cellsOf(object, keys, prose.Plain)
			if err != nil {
				return err
			}
			fmt.Fprintln(table, strings.Join(cells, "\t"))
		}
		return table.Flush()
	}
}

// CSV prints the values of some keys under a heading. No cell is a formula.
func CSV(w io.Writer, keys []string) Printer {
	table := csv.NewWriter(w)
	_ = table.Write(keys) // Error tells of it
	return func(page []json.RawMessage) error {
		for _, object := range page {
			cells, err := cellsOf(object, keys, inert)
			if err != nil {
				return err
			}
			_ = table.Write(cells)
		}
		table.Flush()
		return table.Error()
	}
}

// inert puts an apostrophe wherever a spreadsheet might begin a formula: at the
// start, and after whatever some of them split cells at.
func inert(text string) string {
	var safe strings.Builder
	atStart := true
	for _, r := range text {
		if atStart && strings.ContainsRune("=+-@", r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		isSkipped := unicode.IsSpace(r) || r == '"'
		atStart = strings.ContainsRune(";\t\r\n", r) || (atStart && isSkipped)
	}
	return safe.String()
}

// cellsOf returns an object's values, with clean applied to those that are text.
func cellsOf(object json.RawMessage, keys []string, clean func(string) string) ([]string, error) {
	var values map[string]any
	decoder := json.NewDecoder(bytes.NewReader(object))
	decoder.UseNumber()
	if err := decoder.Decode(&values); err != nil {
		return nil, err
	}
	cells := make([]string, len(keys))
	for i, key := range keys {
		switch value := values[key].(type) {
		case nil:
		case string:
			cells[i] = clean(value)
		default:
			cells[i] = fmt.Sprint(value)
		}
	}
	return cells, nil
}
