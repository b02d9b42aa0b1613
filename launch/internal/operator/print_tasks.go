package operator

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// printAttention names the tasks that an operator should see to, wherever they are in the table.
func (s *Status) printAttention(w io.Writer) {
	var endedLate, late, expectedLate []string
	for _, t := range s.Tasks {
		if t.Late {
			endedLate = append(endedLate, t.ID)
		}
	}
	for _, t := range s.Open {
		if t.Late {
			late = append(late, t.ID)
		} else if t.ExpectedLate {
			expectedLate = append(expectedLate, t.ID)
		}
		if t.AwaitsConfirmation {
			fmt.Fprintln(w, prose.Plain(fmt.Sprintf("Task %s waits at %s to be confirmed, with takt task confirm.", t.ID, t.nextStation())))
		}
	}
	list := func(title string, ids []string) {
		if len(ids) > 0 {
			fmt.Fprintf(w, "%s: %s.\n", title, prose.Plain(someOf(ids)))
		}
	}
	list("Late", late)
	list("Expected to be late", expectedLate)
	list("Ended late", endedLate)
}

// taskColumn is a column of the table of tasks. An optional one shows only if a task has something in it.
type taskColumn struct {
	title    string
	optional bool
	cell     func(*OpenTask) string
}

var taskColumns = []taskColumn{
	{"TASK", false, func(t *OpenTask) string { return t.ID }},
	{"STATE", false, func(t *OpenTask) string { return t.State }},
	{"VEHICLE", false, func(t *OpenTask) string { return t.Vehicle }},
	{"STOPS", true, func(t *OpenTask) string { return someOf(t.stationsLeft()) }},
	{"PRIORITY", true, (*OpenTask).priority},
	{"DUE", true, (*OpenTask).due},
	{"OUTLOOK", false, (*OpenTask).outlook},
}

func (s *Status) printTasks(w io.Writer) {
	var tasks []OpenTask
	for _, t := range s.Unfinished {
		if !slices.ContainsFunc(s.Open, func(open OpenTask) bool { return open.ID == t.ID }) {
			tasks = append(tasks, OpenTask{ID: t.ID, State: "unfinished", Reason: t.Reason})
		}
	}
	if tasks = append(tasks, s.Open...); len(tasks) == 0 {
		return
	}
	shown := tasks[:min(len(tasks), shownTasks)]
	rows := make([][]string, 1+len(shown))
	for _, column := range taskColumns {
		if column.optional && !slices.ContainsFunc(shown, func(t OpenTask) bool { return column.cell(&t) != "" }) {
			continue
		}
		rows[0] = append(rows[0], column.title)
		for i := range shown {
			rows[1+i] = append(rows[1+i], prose.Plain(cmp.Or(column.cell(&shown[i]), "-")))
		}
	}
	fmt.Fprintln(w)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	if more := len(tasks) - len(shown); more > 0 {
		fmt.Fprintf(w, "and %d more; --json lists all\n", more)
	}
}

func (t *OpenTask) stationsLeft() []string { return t.Stations[min(t.StopsMade, len(t.Stations)):] }

func (t *OpenTask) nextStation() string {
	if left := t.stationsLeft(); len(left) > 0 {
		return left[0]
	}
	return "its last stop"
}

func (t *OpenTask) priority() string {
	if t.Priority == 0 {
		return ""
	}
	return fmt.Sprint(t.Priority)
}

func (t *OpenTask) due() string {
	if t.Due == nil {
		return ""
	}
	return fmt.Sprintf("%.1f s", *t.Due)
}

func (t *OpenTask) outlook() string {
	var parts []string
	if t.Late {
		parts = append(parts, "late")
	} else if t.ExpectedLate {
		parts = append(parts, "expected to be late")
	}
	switch {
	case t.Reason != "":
		return strings.Join(append(parts, t.Reason), "; ")
	case t.AwaitsConfirmation:
		parts = append(parts, "waits to be confirmed")
	case t.Finish > 0:
		parts = append(parts, fmt.Sprintf("ends at %.1f s", t.Finish))
	}
	if t.Wait != "" {
		parts = append(parts, t.Wait)
	}
	return strings.Join(parts, "; ")
}
