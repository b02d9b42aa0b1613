package study

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// table writes one row of CSV for each run.
type table struct {
	out      *csv.Writer
	variants []Variant
}

// newTable writes the header.
func newTable(w io.Writer, variants []Variant) (*table, error) {
	t := &table{csv.NewWriter(w), variants}
	return t, t.out.WriteAll([][]string{{"scenario", "vehicles", "tasks", "overrun", "seed", "strategy", "status",
		"makespan", "planned_makespan", "waiting", "computing_time", "rounds", "replans", "problem"}})
}

// add writes a trial through at once, so that a study that is killed keeps it.
func (t *table) add(trial Trial, s *scenario.Scenario) error {
	number := func(x float64, decimals int) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
	var rows [][]string
	for i, r := range trial.Results {
		makespan := "" // a zero would pass into a spreadsheet's means
		if r.Done() {
			makespan = number(r.Makespan, 3)
		}
		rows = append(rows, []string{asText(s.Name), strconv.Itoa(trial.Vehicles), strconv.Itoa(trial.Tasks),
			number(s.Simulation.Overrun, -1), strconv.FormatUint(trial.Seed, 10), t.variants[i].Name, r.Status,
			makespan, number(r.Planned, 3), number(r.Waiting, 3), number(r.CPU, 6),
			strconv.Itoa(r.Rounds), strconv.FormatInt(r.Replans, 10), asText(r.Problem)})
	}
	return t.out.WriteAll(rows)
}

// converted matches what a spreadsheet may take for a formula, a number, a truth
// value or a date.
var converted = regexp.MustCompile(`(?i)^(\PL|(true|false)$|(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)[ ./-]*\d)`)

// splitFormula matches a formula that would get a cell of its own where a
// spreadsheet also splits at semicolons or tabs.
var splitFormula = regexp.MustCompile(`([;\t\r\n])([\s"]*[=+@-])`)

// asText marks a user's text with an apostrophe where it would not stay text.
func asText(text string) string {
	text = splitFormula.ReplaceAllString(strings.ToValidUTF8(text, "\uFFFD"), "$1'$2")
	if converted.MatchString(text) {
		return "'" + text
	}
	return text
}
