package tasklist

import (
	"regexp"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

const (
	origin      = `(from|pick|pickup|source|src|start|origin|load)`
	destination = `(to|drop|dropoff|dest|destination|target|goal|end|deliver|delivery|unload)`
	somewhere   = `(station|location|place|point|position|pos)`
)

// otherNames are what people call the columns, as bareTitle leaves them. They only
// word a warning: a list that once opened without such a column must open the same.
var otherNames = []struct {
	column string
	title  *regexp.Regexp
}{
	{"id", whole(`(task|order|job)?(id|no|nr|number|name)?`)},
	{"x", axis(origin+`|pos|position`, "x", "1")},
	{"y", axis(origin+`|pos|position`, "y", "1")},
	{"to_x", axis(destination, "x", "2")},
	{"to_y", axis(destination, "y", "2")},
	{"to_z", axis(destination, "z", "2")},
	{"at", whole(origin + somewhere + `|` + somewhere + `|from|pick|pickup|source|origin`)},
	{"to", whole(destination + somewhere + `|drop|dropoff|dest|destination|target|goal`)},
	{"vehicles", whole(`(vehicle|robot|agv|amr|assignee|assignedto)s?(id|name)?`)},
	{"work", whole(`duration|(work|service|load|loading|pick|pickup|dwell)?time|service`)},
	{"unload", whole(`(unload|unloading|drop|dropoff)(time|duration)|unloading`)},
	{"release", whole(`(release|arrival|order)(time|at)`)},
	{"due", whole(`deadline|due(time|date|at|by)`)},
	{"earliest", whole(`notbefore|earliest(start|time)`)},
	{"priority", whole(`prio|urgency`)},
	{"heading", whole(`theta|yaw|angle|orientation`)},
	{"after", whole(`dependson|predecessors?`)},
}

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(` + pattern + `)$`) }

func axis(words, letter, number string) *regexp.Regexp {
	return whole(`(` + words + `)` + letter + `|` + letter + `(` + words + `|` + number + `)`)
}

// likelyMeaning returns the column, of those that the list lacks, that a title probably stands for, or "".
func likelyMeaning(title string, missing []string) string {
	bare, _ := bareTitle(title)
	for _, other := range otherNames {
		if bare != "" && slices.Contains(missing, other.column) && other.title.MatchString(bare) {
			return other.column
		}
	}
	if meant := problem.Closest(title, missing); len(meant) > 2 {
		return meant
	}
	return ""
}

// warnOfIgnored names every column that is not read.
func (h *header) warnOfIgnored(problems *problem.List) {
	const shown = 12
	missing := slices.DeleteFunc(slices.Clone(columns), h.has)
	var others []string
	for _, title := range h.titles {
		if column, _ := columnOf(title); column != "" || title == "" {
			continue
		}
		if meant := likelyMeaning(title, missing); meant != "" {
			problems.Warnf(h.at, "the column %s is ignored; did you mean %q?", problem.Quote(title), meant)
		} else {
			others = append(others, problem.Quote(title))
		}
	}
	if len(others) > shown {
		others = append(others[:shown], "…")
	}
	if len(others) > 0 {
		problems.Warnf(h.at, "takt has no use for these columns, and ignores them: %s", strings.Join(others, ", "))
	}
}

var levelTitle = whole(`(` + origin + `|` + destination + `)?(level|floor|storey)(id|name)?`)

// levelColumns returns the positions of the ignored columns that seem to name a level.
func (h *header) levelColumns() (positions []int) {
	for i, title := range h.titles {
		if bare, _ := bareTitle(title); levelTitle.MatchString(bare) {
			positions = append(positions, i)
		}
	}
	return positions
}

// checkLevel refuses coordinates that are meant for an upper level, or the task would be done on the wrong one.
func (l *list) checkLevel(r record, positions []int) {
	if len(positions) == 0 || !l.anyFilled(r, "x", "to_x") || l.anyFilled(r, "z", "to_z") {
		return
	}
	for _, i := range positions {
		if i < len(r.cells) && slices.IndexFunc(l.fleet.Levels(), func(id string) bool { return strings.EqualFold(id, r.cells[i]) }) > 0 {
			l.problems.Errorf(r.at, "the column %s names the level %s, but x and y always mean the first level; name a place under at or to instead",
				problem.Quote(l.titles[i]), problem.Quote(r.cells[i]))
		}
	}
}

// explainMissing returns the end of a message about a column that the header lacks.
func (h *header) explainMissing(column string) string {
	for _, title := range h.titles {
		if own, _ := columnOf(title); own == "" && likelyMeaning(title, []string{column}) == column {
			return "if that is " + problem.Quote(title) + ", rename it"
		}
	}
	return "a task list needs " + neededColumns
}
