// Package spelling finds the name that a mistyped one was meant to be.
package spelling

import "strings"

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
