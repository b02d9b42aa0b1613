// Package tasklist reads tasks from CSV and .xlsx as spreadsheets save them: columns in any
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
	"github.com/takt-fleet/takt/messages"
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
	Task    task.Task     // its places are not looked up
	Request messages.Task // the same for a planner, which can also be given times of day
	Place   problem.Place
	Flat    bool // a station has no z
	OfFlow  bool // it only stands for the orders of the flow with its id
}

// Name returns what a message calls the row.
func (r *Row) Name() string {
	if r.OfFlow {
		return "flow " + problem.Quote(r.Task.ID)
	}
	return "task " + problem.Quote(r.Task.ID)
}

// Fleet is what a list is read for. It is asked only where the text alone does not settle a meaning.
type Fleet interface {
	// HasVehicle reports whether an id is a vehicle's or a group's.
	HasVehicle(id string) bool
	// Levels returns the ids of the site's levels, if it has any.
	Levels() []string
	// Check returns the index of the first task that the fleet would refuse, and why.
	Check(tasks []messages.Task) (index int, err error)
}

// Parse returns the sound rows of a text, and reports the others.
func Parse(name, text string, fleet Fleet, problems *problem.List) []Row {
	h, body := findHeader(name, text)
	if h.titles == nil {
		problems.Errorf(problem.Place{File: name, Line: 1}, "no header is found; a task list needs %s", neededColumns)
		return nil
	}
	if !h.check(problems) {
		return nil
	}
	records := h.records(body, problems)
	l := list{header: h, decimals: decimals{map[string]bool{}, h.separator}, fleet: fleet, problems: problems, lines: map[string]int{}}
	l.lenient = !slices.ContainsFunc(records, func(r record) bool { return !l.hasCoordinateForm(r) })
	if !l.checkOrderTitles(l.lenient, problems) {
		return nil
	}
	for _, r := range records {
		for _, column := range plainColumns {
			if unitsOf(column) != nil {
				l.learn(h.cell(r, column))
			}
		}
	}
	var rows []Row
	var sound []record
	work, levelColumns := 0.0, h.levelColumns()
	for i, r := range records {
		before := problems.Count()
		row := l.row(r)
		l.checkLevel(r, levelColumns)
		own := row.Task.Work
		if len(row.Task.By) > 0 {
			own = row.Task.By[0].Seconds
		}
		if i > 1 && total.MatchString(row.Task.ID) && math.Abs(own-work) < 0.01 {
			problems.Errorf(r.at, "this is a row of totals, not a task; remove it")
		}
		work += own
		if first := l.lines[row.Task.ID]; first > 0 && row.Task.ID != "" {
			problems.Errorf(r.at, "the task id %s is already used on line %d", problem.Quote(row.Task.ID), first)
		} else {
			l.lines[row.Task.ID] = r.at.Line
		}
		if problems.Count() == before {
			rows, sound = append(rows, row), append(sound, r)
		}
	}
	return l.addOrders(rows, sound)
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
	fleet    Fleet
	problems *problem.List
	lines    map[string]int // of each task, by its id
	lenient  bool           // an order column that cannot be read is ignored
}

// hasCoordinateForm reports whether a row is a whole task without any order column.
func (l *list) hasCoordinateForm(r record) bool {
	hasEmptyCell := slices.ContainsFunc(forms[0], func(column string) bool { return l.cell(r, column) == "" })
	unloads := strings.ContainsAny(l.cell(r, "unload"), "123456789") // the decimal mark is not known yet
	return !hasEmptyCell && (!unloads || l.anyFilled(r, "to_x", "to_y"))
}

// neededFor returns the columns that a row must fill.
func (l *list) neededFor(r record) []string {
	switch hasPoint := l.anyFilled(r, "x", "y"); {
	case !hasPoint && (l.anyFilled(r, "stops") || !l.has("x") && !l.has("at")):
		return []string{"stops"}
	case !hasPoint && (l.anyFilled(r, "at") || !l.has("x")):
		return []string{"at", "work"}
	}
	return []string{"x", "y", "work"}
}

func (l *list) row(r record) Row {
	row := Row{Place: r.at, Flat: l.anyFilled(r, "x") && !l.anyFilled(r, "z")}
	t := &row.Task
	t.ID = l.cell(r, "id")
	l.problems.Add(r.at, CheckID(t.ID))
	needed := l.neededFor(r)
	if l.cell(r, "to_x")+l.cell(r, "to_y") != "" {
		needed = append(needed, "to_x", "to_y")
		t.To = &geom.Vec{X: l.number(r, "to_x"), Y: l.number(r, "to_y"), Z: l.number(r, "to_z")}
		row.Flat = row.Flat || l.cell(r, "to_z") == ""
	}
	if empty := slices.DeleteFunc(slices.Clone(needed), func(c string) bool { return l.cell(r, c) != "" }); len(empty) > 0 {
		l.problems.Errorf(r.at, "task %s has nothing under %s", problem.Quote(t.ID), strings.Join(empty, ", "))
	}
	t.At = geom.Vec{X: l.number(r, "x"), Y: l.number(r, "y"), Z: l.number(r, "z")}
	t.Work, t.Unload, t.Release = l.seconds(r, "work"), l.seconds(r, "unload"), l.seconds(r, "release")
	unloadsNowhere := t.Unload > 0 && !l.anyFilled(r, "to")
	if t.To == nil && (unloadsNowhere || l.number(r, "to_z") != 0) {
		l.problems.Errorf(r.at, "task %s has unload or to_z, but no to_x and to_y to carry its load to", problem.Quote(t.ID))
	}
	if l.cell(r, "heading") != "" {
		t.Heading = new(l.number(r, "heading"))
	}
	for _, id := range splitIDs(l.cell(r, "vehicles"), l.fleet.HasVehicle) {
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

// splitIDs splits a list of ids. An id may hold spaces, so they divide only
// where each word is known to be one.
func splitIDs(cell string, known func(id string) bool) (ids []string) {
	unknown := func(id string) bool { return !known(id) }
	divides := func(r rune) bool { return strings.ContainsRune(",;|\n", r) }
	switch {
	case cell == "":
		return nil
	case !strings.ContainsFunc(cell, divides) && !strings.ContainsFunc(cell, unicode.IsSpace), known(cell):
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
