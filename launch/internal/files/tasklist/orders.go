package tasklist

import (
	"errors"
	"maps"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

// orderColumn is a column that takt has not always read. A list from before then may have
// one of the same name that means something else, such as a pipe's size, and must still
// open. So where every row has x, y and work, such a column counts whole or not at all.
type orderColumn struct {
	name string
	set  func(c cell, t *messages.Task) error
}

// orderColumns are read in this order, so that each can be judged with those before it.
var orderColumns = []orderColumn{
	{"at", setAt},
	{"to", setTo},
	{"stops", setStops},
	{"size", func(c cell, t *messages.Task) (err error) {
		if t.Size, err = parseNumeric(c, false, textfile.Number); err == nil && t.Size <= 0 {
			err = errors.New("it must be above 0")
		}
		return err
	}},
	{"priority", func(c cell, t *messages.Task) (err error) {
		t.Priority, err = parseNumeric(c, false, parsePriority)
		return err
	}},
	{"due", func(c cell, t *messages.Task) (err error) {
		t.Due, err = parseNumeric(c, true, ParseMoment)
		return err
	}},
	{"earliest", func(c cell, t *messages.Task) (err error) {
		t.Earliest, err = parseNumeric(c, true, ParseMoment)
		return err
	}},
	{"after", func(c cell, t *messages.Task) error {
		t.After = splitIDs(c.text, func(id string) bool { return c.list.lines[id] > 0 })
		return nil
	}},
	{"action", func(c cell, t *messages.Task) error {
		t.Action = c.text
		return nil
	}},
	{"params", func(c cell, t *messages.Task) (err error) {
		t.Params, err = ParseParams(c.text)
		return err
	}},
}

func orderColumnNames() (names []string) {
	for _, column := range orderColumns {
		names = append(names, column.name)
	}
	return names
}

func isOrderColumn(name string) bool { return name != "" && !slices.Contains(plainColumns, name) }

// cell is a text of an order column that is not empty, with what is needed to read it.
type cell struct {
	text     string
	list     *list
	record   record
	decimals *decimals
}

func parseNumeric[T any](c cell, duration bool, parse func(string) (T, error)) (value T, err error) {
	text := c.text
	if !startsWithDate.MatchString(text) {
		if text, err = c.decimals.plain(text, duration); err != nil {
			return value, err
		}
	}
	return parse(text)
}

func setAt(c cell, t *messages.Task) error {
	if c.list.anyFilled(c.record, "x", "y") {
		return errors.New("the row has both a place and x and y")
	}
	t.Place = c.text
	return nil
}

func setTo(c cell, t *messages.Task) error {
	if t.To != nil {
		return errors.New("the row has both a place and to_x and to_y")
	}
	t.ToPlace = c.text
	return nil
}

func setStops(c cell, t *messages.Task) (err error) {
	if c.list.anyFilled(c.record, "x", "y", "at", "work") {
		return errors.New("the row has both stops and a station or work of its own")
	}
	for _, w := range t.By {
		t.Vehicles = append(t.Vehicles, w.Vehicle)
	}
	t.By = nil
	t.Stops, err = ParseStops(c.text)
	return err
}

// addOrders reads the order columns into rows, each of which was read from the record at its index.
// It returns the rows that are still sound.
func (l *list) addOrders(rows []Row, records []record) []Row {
	tasks := make([]messages.Task, len(rows))
	for i := range rows {
		tasks[i] = messages.TaskOf(&rows[i].Task)
	}
	refused := map[int]bool{}
	for _, column := range orderColumns {
		if !l.has(column.name) {
			continue
		}
		changed := slices.Clone(tasks)
		faults := l.readColumn(column, changed, records)
		if !l.lenient {
			for _, f := range faults {
				l.problems.Errorf(rows[f.row].Place, "task %s: %s: %v", problem.Quote(tasks[f.row].ID), column.name, f.err)
				refused[f.row] = true
			}
		} else if f := l.firstFault(faults, tasks, changed); f.err != nil {
			l.problems.Warnf(rows[f.row].Place, "the column %q is ignored, as it cannot be read for task %s: %v", column.name, problem.Quote(tasks[f.row].ID), f.err)
			continue
		}
		tasks = changed
	}
	var sound []Row
	for i, row := range rows {
		if row.Request, row.Task = tasks[i], tasks[i].Task(); !refused[i] {
			sound = append(sound, row)
		}
	}
	return sound
}

// fault is what is wrong with one row's cell.
type fault struct {
	row int
	err error
}

func (l *list) readColumn(column orderColumn, tasks []messages.Task, records []record) (faults []fault) {
	// What this column shows of the decimal mark must not change how the others are read.
	own := decimals{maps.Clone(l.seen), l.header.separator}
	for _, r := range records {
		if text := l.cell(r, column.name); !startsWithDate.MatchString(text) {
			own.learn(text)
		}
	}
	for i, r := range records {
		if text := l.cell(r, column.name); text != "" {
			if err := column.set(cell{text, l, r, &own}, &tasks[i]); err != nil {
				faults = append(faults, fault{i, err})
			}
		}
	}
	return faults
}

// firstFault also finds a value that is well written, but for which the fleet would refuse the list.
func (l *list) firstFault(faults []fault, before, after []messages.Task) fault {
	if len(faults) > 0 {
		return faults[0]
	}
	row, err := l.fleet.Check(after)
	if err == nil {
		return fault{}
	}
	if _, otherCause := l.fleet.Check(before); otherCause != nil {
		return fault{}
	}
	return fault{row, err}
}
