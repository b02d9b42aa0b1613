package problem

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Suggest returns the end of a message about a word that is not one of the
// known ones: the word that was probably meant, or else a list of them.
func Suggest(word string, known []string) string {
	if meant := Closest(word, known); meant != "" {
		return fmt.Sprintf("did you mean %q?", meant)
	}
	const shown = 16
	if len(known) > shown {
		return "expected one of " + strings.Join(known[:shown], ", ") + ", …"
	}
	return "expected one of " + strings.Join(known, ", ")
}

// Closest returns the known word that word is a likely slip for, or "".
func Closest(word string, known []string) string {
	if len(word) > 100 {
		return ""
	}
	word = strings.ToLower(word)
	best, least := "", 2+len(word)/5
	for _, k := range known {
		lower := strings.ToLower(k)
		d := edits([]rune(word), []rune(lower))
		if min(len(word), len(k)) >= 3 && (strings.Contains(lower, word) || strings.Contains(word, lower)) {
			d = min(d, 1+len(word)/5)
		}
		if d < least && d < max(len(word), len(k)) {
			best, least = k, d
		}
	}
	return best
}

// edits counts the letters to add, drop, change or swap to turn a into b.
func edits(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// SuggestKey is Suggest for the keys of a map.
func SuggestKey[V any](word string, known map[string]V) string {
	return Suggest(word, slices.Sorted(maps.Keys(known)))
}
