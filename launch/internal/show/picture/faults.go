package picture

import (
	"fmt"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

const (
	listedAtMost = 20   // faults below the floor; each mark tells its own when the pointer rests on it
	lineHeight   = 16.0 // pixels
)

// drawMarks rings each fault, and numbers it as the list does. Faults at one point share a ring.
func (p *sheet) drawMarks(marks []problem.Mark) {
	const radius = 12.0
	type ring struct{ numbers, messages []string }
	rings := map[string]*ring{}
	for i, mark := range marks {
		if mark.Nowhere {
			continue
		}
		at := p.pixel(mark.At)
		if rings[at] == nil {
			rings[at] = &ring{}
		}
		rings[at].numbers = append(rings[at].numbers, fmt.Sprint(i+1))
		rings[at].messages = append(rings[at].messages, mark.Message)
	}
	for _, mark := range marks {
		at := p.pixel(mark.At)
		r := rings[at]
		if r == nil || mark.Nowhere {
			continue
		}
		delete(rings, at)
		x, y := p.at(mark.At)
		p.taken = append(p.taken, [4]float64{x - radius, y - 2*radius, x + 2*radius, y})
		p.put(`<g><title>%s</title><circle class="fault" cx="%.1f" cy="%.1f" r="%g"/><text class="number" x="%.1f" y="%.1f">%s</text></g>`,
			escape(strings.Join(r.messages, "\n")), x, y, radius, x+0.8*radius, y-0.8*radius, strings.Join(r.numbers[:min(len(r.numbers), 3)], ", "))
	}
}

// faultLines returns the list of faults, broken into lines of at most so many pixels.
func faultLines(marks []problem.Mark, width float64) (lines []string) {
	for i, mark := range marks[:min(len(marks), listedAtMost)] {
		lines = append(lines, fmt.Sprintf("%d.", i+1))
		for _, word := range strings.Fields(mark.Message) {
			if last := &lines[len(lines)-1]; textWidth(*last+" "+word) <= width {
				*last += " " + word
			} else {
				lines = append(lines, word)
			}
		}
	}
	if more := len(marks) - listedAtMost; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return lines
}
