// Package tasklist reads tasks from CSV as spreadsheets save it: columns in any
// order and letter case, any common separator, decimal commas, a title above
// the header. What can be read in two ways is refused, never guessed.
package tasklist

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// The limits of tasks, in a list or in a scenario.
const (
	MaxTasks      = 50_000
	MaxSeconds    = 1e7
	MaxCoordinate = 1e7 // m
	MaxLoad       = 1e9
	MaxPriority   = 1_000_000 // and as far below 0
	maxID         = 120       // bytes
)

// Row is a task and where it was read.
type Row struct {
	Task  task.Task
	Place problem.Place
	Flat  bool // a station has no z
}

// Parse returns the sound rows of a text, and reports the others. inFleet says
// whether an id is a vehicle's or a group's; it is asked only about a cell that
// may hold several.
func Parse(name, text string, inFleet func(id string) bool, problems *problem.List) []Row {
	h, body := findHeader(name, text)
	if h.titles == nil {
		problems.Errorf(problem.Place{File: name, Line: 1}, "no header is found; a task list needs the columns id, x, y and work")
		return nil
	}
	if !h.check(problems) {
		return nil
	}
	records := h.records(body, problems)
	l := list{header: h, decimals: decimals{map[string]bool{}, h.separator}, inFleet: inFleet, problems: problems}
	for _, r := range records {
		for _, column := range columns {
			if unitsOf(column) != nil {
				l.learn(h.cell(r, column))
			}
		}
	}
	var rows []Row
	lines := map[string]int{}
	work := 0.0
	for i, r := range records {
		before := problems.Count()
		row := l.row(r)
		own := row.Task.Work
		if len(row.Task.By) > 0 {
			own = row.Task.By[0].Seconds
		}
		if i > 1 && total.MatchString(row.Task.ID) && math.Abs(own-work) < 0.01 {
			problems.Errorf(r.at, "this is a row of totals, not a task; remove it")
		}
		work += own
		if first := lines[row.Task.ID]; first > 0 && row.Task.ID != "" {
			problems.Errorf(r.at, "the task id %s is already used on line %d", problem.Quote(row.Task.ID), first)
		} else {
			lines[row.Task.ID] = r.at.Line
		}
		if problems.Count() == before {
			rows = append(rows, row)
		}
	}
	return rows
}

var total = regexp.MustCompile(`(?i)^((grand )?totals?|sum(me|a)?|gesamt)\b`)

// CheckID says why a text cannot be the id of a task or a vehicle, if it cannot.
func CheckID(id string) error {
	switch {
	case id == "":
		return errors.New("the id is empty")
	case len(id) > maxID:
		return fmt.Errorf("the id %s is longer than the limit of %d bytes", problem.Quote(id), maxID)
	case strings.ContainsFunc(id, func(r rune) bool { return unicode.IsControl(r) || r == 0xfffe || r == 0xffff }):
		return fmt.Errorf("the id %s holds a line break or another control character", problem.Quote(id))
	}
	return nil
}

// list is what is known of a file when its rows are read.
type list struct {
	header
	decimals
	inFleet  func(id string) bool
	problems *problem.List
}

func (l *list) row(r record) Row {
	row := Row{Place: r.at, Flat: l.cell(r, "z") == ""}
	t := &row.Task
	t.ID = l.cell(r, "id")
	l.problems.Add(r.at, CheckID(t.ID))
	needed := columns[1:required]
	if l.cell(r, "to_x")+l.cell(r, "to_y") != "" {
		needed = append(slices.Clone(needed), "to_x", "to_y")
		t.To = &geom.Vec{X: l.number(r, "to_x"), Y: l.number(r, "to_y"), Z: l.number(r, "to_z")}
		row.Flat = row.Flat || l.cell(r, "to_z") == ""
	}
	if empty := slices.DeleteFunc(slices.Clone(needed), func(c string) bool { return l.cell(r, c) != "" }); len(empty) > 0 {
		l.problems.Errorf(r.at, "task %s has nothing under %s", problem.Quote(t.ID), strings.Join(empty, ", "))
	}
	t.At = geom.Vec{X: l.number(r, "x"), Y: l.number(r, "y"), Z: l.number(r, "z")}
	t.Work, t.Unload, t.Release = l.seconds(r, "work"), l.seconds(r, "unload"), l.seconds(r, "release")
	if t.To == nil && (t.Unload > 0 || l.number(r, "to_z") != 0) {
		l.problems.Errorf(r.at, "task %s has unload or to_z, but no to_x and to_y to carry its load to", problem.Quote(t.ID))
	}
	if l.cell(r, "heading") != "" {
		t.Heading = new(l.number(r, "heading"))
	}
	for _, id := range l.vehicles(l.cell(r, "vehicles")) {
		t.By = append(t.By, task.Work{Vehicle: id, Seconds: t.Work})
	}
	if t.By != nil {
		t.Work = 0
	}
	return row
}

func (l *list) number(r record, column string) float64 {
	x := l.read(r, column, false, textfile.Number)
	if math.Abs(x) > MaxCoordinate {
		l.problems.Errorf(r.at, "%s must be from %.0f to %.0f, not %v", column, -MaxCoordinate, MaxCoordinate, x)
	}
	return x
}

func (l *list) seconds(r record, column string) float64 {
	x := l.read(r, column, true, textfile.Seconds)
	if x < 0 || x > MaxSeconds {
		l.problems.Errorf(r.at, "%s must be from 0 to %.0f seconds, not %v", column, MaxSeconds, x)
	}
	return x
}

// read returns 0 for an empty cell.
func (l *list) read(r record, column string, duration bool, parse func(string) (float64, error)) (x float64) {
	cell := l.cell(r, column)
	if cell == "" {
		return 0
	}
	text, err := l.plain(cell, duration)
	if err == nil {
		x, err = parse(text)
	}
	if err != nil {
		l.problems.Errorf(r.at, "%s: %v", column, err)
	}
	return x
}

// vehicles splits a list of ids. An id may hold spaces, so they divide only
// where each word is known to be one.
func (l *list) vehicles(cell string) (ids []string) {
	unknown := func(id string) bool { return !l.inFleet(id) }
	divides := func(r rune) bool { return strings.ContainsRune(",;|\n", r) }
	switch {
	case cell == "":
		return nil
	case !strings.ContainsFunc(cell, divides) && !strings.ContainsFunc(cell, unicode.IsSpace), l.inFleet(cell):
		return []string{cell}
	}
	for part := range strings.FieldsFuncSeq(cell, divides) {
		if words := strings.Fields(part); unknown(textfile.Trim(part)) && !slices.ContainsFunc(words, unknown) {
			ids = append(ids, words...)
		} else {
			ids = append(ids, textfile.Trim(part))
		}
	}
	return ids
}
