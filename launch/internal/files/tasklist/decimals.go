package tasklist

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

var (
	digits = regexp.MustCompile(`[.,]?\d+(?:[.,'’ \x{a0}\x{202f}]\d+)*`)
	// Either a fraction or a thousand.
	twoWays = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	// By the mark that is then the decimal one.
	grouped = map[string]*regexp.Regexp{
		".": regexp.MustCompile(`^(?:\d*|[1-9]\d{0,2}(?:[,'’ \x{a0}\x{202f}]\d{3})+)(?:\.\d+)?$`),
		",": regexp.MustCompile(`^(?:\d*|[1-9]\d{0,2}(?:[.'’ \x{a0}\x{202f}]\d{3})+)(?:,\d+)?$`),
	}
)

// decimals is the decimal marks that a file uses beyond doubt. They settle what
// 1,250 and 1.250 mean in it.
type decimals struct {
	seen      map[string]bool
	separator rune
}

func (d *decimals) learn(cell string) {
	for _, number := range digits.FindAllString(cell, 4) {
		if mark := decimalMark(number); mark != "" && strings.Contains(number, mark) && !twoWays.MatchString(number) {
			d.seen[mark] = true
		}
	}
}

// decimalMark returns a mark under which the number is well formed, or "".
func decimalMark(number string) string {
	for _, mark := range []string{".", ","} {
		if grouped[mark].MatchString(number) {
			return mark
		}
	}
	return ""
}

// plain rewrites the numbers in a cell with a decimal point and no grouping.
func (d *decimals) plain(cell string, duration bool) (text string, err error) {
	text = digits.ReplaceAllStringFunc(cell, func(number string) string {
		mark := decimalMark(number)
		if twoWays.MatchString(number) {
			if mark = number[len(number)-4:][:1]; !d.isDecimal(mark, duration) {
				err = fmt.Errorf("%s may have a decimal mark or a thousands separator; write %s, or for the fraction %s0",
					problem.Quote(cell), strings.Replace(number, mark, "", 1), number)
			}
		}
		if mark == "" {
			return number
		}
		return strings.Map(func(r rune) rune {
			switch {
			case string(r) == mark:
				return '.'
			case r < '0' || r > '9':
				return -1
			}
			return r
		}, number)
	})
	return text, err
}

// isDecimal reports whether a mark before three digits is surely a decimal one.
func (d *decimals) isDecimal(mark string, duration bool) bool {
	switch {
	case len(d.seen) > 0:
		return len(d.seen) == 1 && d.seen[mark]
	case d.separator == ';':
		// Semicolons go with decimal commas. Yet positions are given to the
		// millimetre, while 1.200 seconds may well be twenty minutes.
		return mark == "," || !duration
	}
	return mark == "."
}
