// Package problem collects what is wrong with input files, so that all of it
// is reported together, each with its file and line.
package problem

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Place is a line of a file. Line 0 stands for the whole file.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line,omitempty"`
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Problem is one thing that is wrong, and where.
type Problem struct {
	Place
	Message string `json:"message"`
}

func (p Problem) Error() string { return p.Place.String() + ": " + p.Message }

// Errorf returns a Problem at this place.
func (p Place) Errorf(format string, args ...any) error {
	// Messages quote the input, which must not steer the terminal.
	return Problem{p, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf(format, args...))}
}

// most is how many errors a List keeps; it only counts the rest.
const most = 100

// List is the errors and warnings of one reading. The zero value is empty.
type List struct {
	Errors   []Problem
	Warnings []string
	Marks    []Mark // of those that are about a point of a site
	omitted  int    // beyond the most
	repeated int    // as when an alias brings one value up again
}

// Errorf adds an error.
func (l *List) Errorf(at Place, format string, args ...any) {
	if l.Full() {
		l.omitted++
		return
	}
	l.Add(at, at.Errorf(format, args...))
}

// Add adds err, if it is not nil: at its own place if it has one, else at the
// one given.
func (l *List) Add(at Place, err error) {
	var p Problem
	switch {
	case err == nil:
	case !errors.As(err, &p):
		l.Errorf(at, "%v", err)
	case l.Full():
		l.omitted++
	case slices.Contains(l.Errors, p):
		l.repeated++
	default:
		l.Errors = append(l.Errors, p)
	}
}

// Repeat counts an error that follows from one already in the list, and so needs no message.
func (l *List) Repeat() { l.repeated++ }

// Warnf adds a warning.
func (l *List) Warnf(at Place, format string, args ...any) {
	if len(l.Warnings) < most {
		l.Warnings = append(l.Warnings, at.Errorf(format, args...).Error())
	}
}

// Mark is an error or a warning at a point of a site, for a picture to show.
type Mark struct {
	At      geom.Vec
	Message string
	Nowhere bool // it is about no point, and is only listed
}

// AllMarks returns the marks, and after them each error that has none.
func (l *List) AllMarks() []Mark {
	all := slices.Clone(l.Marks)
	for _, p := range l.Errors {
		if !slices.ContainsFunc(l.Marks, func(m Mark) bool { return m.Message == p.Message }) {
			all = append(all, Mark{Message: p.Error(), Nowhere: true})
		}
	}
	return all
}

// ErrorAt is Errorf for what is wrong at a point of the site.
func (l *List) ErrorAt(point geom.Vec, at Place, format string, args ...any) {
	l.mark(point, format, args)
	l.Errorf(at, format, args...)
}

// WarnAt is Warnf for what is doubtful at a point of the site.
func (l *List) WarnAt(point geom.Vec, at Place, format string, args ...any) {
	l.mark(point, format, args)
	l.Warnf(at, format, args...)
}

func (l *List) mark(point geom.Vec, format string, args []any) {
	if m := (Mark{At: point, Message: fmt.Sprintf(format, args...)}); len(l.Marks) < most && !slices.Contains(l.Marks, m) {
		l.Marks = append(l.Marks, m)
	}
}

// Count returns how many errors have been added, so that a reader can tell
// whether one step added any.
func (l *List) Count() int { return len(l.Errors) + l.omitted + l.repeated }

// Full reports whether further errors are only counted, and so not worth a
// costly explanation.
func (l *List) Full() bool { return len(l.Errors) >= most }

// Err returns the list, ordered by file and line, if it has errors; else nil.
func (l *List) Err() error {
	if len(l.Errors) == 0 {
		return nil
	}
	slices.SortStableFunc(l.Errors, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return l
}

// Error returns the errors, one on each line.
func (l *List) Error() string {
	var lines []string
	if len(l.Errors) > 1 {
		lines = append(lines, fmt.Sprintf("%d problems:", len(l.Errors)))
	}
	for _, p := range l.Errors {
		lines = append(lines, p.Error())
	}
	if l.omitted > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", l.omitted))
	}
	return strings.Join(lines, "\n")
}

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(text string) string {
	if len(text) > 100 {
		text = strings.ToValidUTF8(text[:100], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}
