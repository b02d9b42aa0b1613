// Package prose words things for people to read. Users' text stays text: nothing
// in it can steer a terminal.
package prose

import (
	"strconv"
	"strings"
	"unicode"
)

// Plain returns text as it is, or quoted if it holds a control character.
func Plain(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// Count writes "1 task" and "2 tasks".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
