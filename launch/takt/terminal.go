package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/takt-fleet/takt/launch/internal/sim"
)

// columns returns the width of a terminal, or 0 for anything else.
func columns(w io.Writer) int {
	if file, ok := w.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			return width
		}
	}
	return 0
}

// coloured reports whether output may be in colour.
func coloured(w io.Writer) bool { return columns(w) > 0 && os.Getenv("NO_COLOR") == "" }

// progressLine is one line on a terminal that is written again and again.
// Anywhere else it is nothing.
type progressLine struct {
	out   io.Writer
	width int
	due   time.Time
}

func newProgressLine(c *console) *progressLine {
	return &progressLine{out: c.err, width: columns(c.err)}
}

// note replaces the line.
func (p *progressLine) note(format string, args ...any) {
	if p.width > 0 {
		fmt.Fprintf(p.out, "\r\x1b[K%.*s", p.width-1, fmt.Sprintf(format, args...))
	}
}

func (p *progressLine) clear() { p.note("") }

// show tells how far a run is, a few times a second.
func (p *progressLine) show(at sim.Progress) {
	if p.width == 0 || time.Now().Before(p.due) {
		return
	}
	p.due = time.Now().Add(200 * time.Millisecond)
	n := at.Counts
	p.note("%.0f s of about %.0f s: %d of %d tasks done", at.Time, max(at.Time, at.ExpectedEnd), n.Done, n.Done+n.Pending+n.Assigned+n.Running+n.Blocked+n.Failed)
}
