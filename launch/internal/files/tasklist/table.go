package tasklist

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// plainColumns are those that are read besides the orderColumns.
var plainColumns = []string{"id", "x", "y", "work", "z", "to_x", "to_y", "to_z", "unload", "release", "heading", "vehicles"}

// columns are all that are read.
var columns = slices.Concat(plainColumns, orderColumnNames())

// forms are the sets of columns of which a list must have one.
var forms = [][]string{{"id", "x", "y", "work"}, {"id", "at", "work"}, {"id", "stops"}}

const neededColumns = "the columns id, x, y and work; or id, at and work; or id and stops"

const (
	titleLines = 100 // how far down the header is looked for
	maxWidth   = 20_000
)

// header says how a file's rows are to be read.
type header struct {
	at        problem.Place
	separator rune
	titles    []string
	form      []string       // the columns that it must have
	position  map[string]int // of each column that the file has
}

// record is a row that is not empty.
type record struct {
	at    problem.Place
	cells []string
}

var titleWithUnit = regexp.MustCompile(`^(.*?)\s*[(\[]\s*(.*?)\s*[)\]]$`)

// columnOf returns the column that a title such as "To X (m)" stands for, or "".
func columnOf(title string) (column, unit string) {
	title, unit = bareTitle(title)
	for _, c := range columns {
		if title == strings.ReplaceAll(c, "_", "") {
			return c, unit
		}
	}
	return "", ""
}

// bareTitle returns a title in lower case, without its unit and without what divides its words.
func bareTitle(title string) (bare, unit string) {
	title = strings.ToLower(title)
	if m := titleWithUnit.FindStringSubmatch(title); m != nil {
		title, unit = m[1], m[2]
	}
	return strings.NewReplacer(" ", "", "\u00a0", "", "_", "", "-", "", ".", "").Replace(title), unit
}

// findHeader takes the first line that has all the columns of a form under some
// separator, or failing that the one with the most. It returns the text below.
func findHeader(name, text string) (best header, body string) {
	most := 0
	for _, form := range forms {
		h, below, found := findForm(name, text, form)
		if found == len(form) {
			return h, below
		}
		if found > most {
			best, body, most = h, below, found
		}
	}
	return best, body
}

func findForm(name, text string, form []string) (best header, body string, most int) {
	line, offset := 0, 0
	for l := range strings.Lines(text) {
		if line, offset = line+1, offset+len(l); line > titleLines || most == len(form) {
			break
		}
		for _, separator := range ",;\t|" {
			if len(l) > 10*maxWidth {
				break
			}
			h := header{at: problem.Place{File: name, Line: line}, separator: separator, form: form, position: map[string]int{}}
			h.titles, _ = h.reader(h.tidy(l)).Read()
			found := 0
			for i := range h.titles {
				h.titles[i] = textfile.Trim(h.titles[i])
				column, _ := columnOf(h.titles[i])
				if _, twice := h.position[column]; column != "" && !twice {
					if h.position[column] = i; slices.Contains(form, column) {
						found++
					}
				}
			}
			if found > most {
				best, body, most = h, text[offset:], found
			}
		}
	}
	return best, body, most
}

// check reports what is wrong with the titles, and returns whether nothing is.
func (h *header) check(problems *problem.List) bool {
	before := problems.Count()
	h.warnOfIgnored(problems)
	for i, title := range h.titles {
		column, _ := columnOf(title)
		if !isOrderColumn(column) {
			problems.Add(h.at, h.checkTitle(i))
		}
	}
	for _, column := range h.form {
		if !h.has(column) {
			problems.Errorf(h.at, "the header has no column %q; %s", column, h.explainMissing(column))
		}
	}
	return problems.Count() == before
}

// checkOrderTitles is check for the order columns. If lenient, it drops those that are unfit, with a warning.
func (h *header) checkOrderTitles(lenient bool, problems *problem.List) bool {
	before := problems.Count()
	for i, title := range h.titles {
		column, _ := columnOf(title)
		if !isOrderColumn(column) || !h.has(column) {
			continue
		}
		if err := h.checkTitle(i); err != nil && lenient {
			problems.Warnf(h.at, "the column %q is ignored: %v", column, err)
			delete(h.position, column)
		} else {
			problems.Add(h.at, err)
		}
	}
	return problems.Count() == before
}

func (h *header) checkTitle(i int) error {
	switch column, unit := columnOf(h.titles[i]); {
	case column == "":
	case h.position[column] != i:
		return fmt.Errorf("columns %d and %d are both %q; rename one", h.position[column]+1, i+1, column)
	case unit != "" && unitsOf(column) != nil && !slices.Contains(unitsOf(column), unit):
		return fmt.Errorf("the column %s must be in %s", problem.Quote(h.titles[i]), unitsOf(column)[0])
	}
	return nil
}

func unitsOf(column string) []string {
	switch column {
	case "x", "y", "z", "to_x", "to_y", "to_z":
		return []string{"metres", "meters", "m"}
	case "work", "unload", "release", "due", "earliest":
		return []string{"seconds", "s", "sec", "secs", "h:mm:ss", "hh:mm:ss"}
	case "heading":
		return []string{"radians", "rad"}
	}
	return nil
}

func (h *header) has(column string) bool {
	_, has := h.position[column]
	return has
}

// cell returns "" for a column that the file or the row lacks.
func (h *header) cell(r record, column string) string {
	if i, has := h.position[column]; has && i < len(r.cells) {
		return r.cells[i]
	}
	return ""
}

func (h *header) anyFilled(r record, columns ...string) bool {
	return slices.ContainsFunc(columns, func(column string) bool { return h.cell(r, column) != "" })
}

var spaceAfterQuote = regexp.MustCompile(`([^"])" +([,;\t|\n]|$)`)

// tidy drops the spaces after closing quotes, which would keep a cell open.
func (h *header) tidy(text string) string {
	if !strings.Contains(text, `" `) {
		return text
	}
	return spaceAfterQuote.ReplaceAllString(text, `$1"$2`)
}

func (h *header) reader(text string) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = h.separator, -1, true, h.separator != '\t'
	return r
}

// records returns the rows below the header, without empty ones and without
// the header where a paged report repeats it.
func (h *header) records(body string, problems *problem.List) []record {
	body = h.tidy(body)
	line := h.at.Line
	for l := range strings.Lines(body) {
		if line++; strings.Count(l, string(h.separator)) > maxWidth {
			problems.Errorf(problem.Place{File: h.at.File, Line: line}, "the row has more than the limit of %d cells", maxWidth)
			return nil
		}
	}
	var records []record
	for reader := h.reader(body); ; {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				problems.Add(h.at, err)
			}
			return records
		}
		first, _ := reader.FieldPos(0)
		r := record{problem.Place{File: h.at.File, Line: h.at.Line + first}, cells}
		// A stray quote, as in 5" pipe, is harmless unless it swallows rows.
		if source := strings.Trim(body[start:reader.InputOffset()], "\n"); strings.Contains(source, "\n") {
			strict := h.reader(source)
			strict.LazyQuotes = false
			if _, err := strict.Read(); err != nil {
				problems.Errorf(r.at, "a quote opens in this row and is not closed")
				continue
			}
		}
		for i := range cells {
			cells[i] = textfile.Trim(cells[i])
		}
		if !filled(cells) || slices.Equal(cells, h.titles) || !h.fits(r, problems) {
			continue
		}
		if len(records) == MaxTasks {
			problems.Errorf(r.at, "there are more than the limit of %d tasks", MaxTasks)
			return nil
		}
		records = append(records, r)
	}
}

func filled(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

var splitNumber = regexp.MustCompile(`(^|,)-?\d+,\d+(,|$)`)

// fits reports whether a row's cells stand under their titles. Spare empty
// cells are harmless, unless a decimal comma can have pushed them out.
func (h *header) fits(r record, problems *problem.List) bool {
	width := len(h.titles)
	if len(r.cells) <= width {
		return true
	}
	last, _ := columnOf(h.titles[width-1])
	pushed := h.separator == ',' && !slices.Contains(forms[0], last) && splitNumber.MatchString(strings.Join(r.cells, ","))
	if !pushed && !filled(r.cells[width:]) {
		return true
	}
	problems.Errorf(r.at, "the row has %d cells and the header %d; put quotes around a cell that holds %q, as a decimal comma or a list of vehicles may",
		len(r.cells), width, h.separator)
	return false
}
