package problem

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/spelling"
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
func Closest(word string, known []string) string { return spelling.Closest(word, known) }

// SuggestKey is Suggest for the keys of a map.
func SuggestKey[V any](word string, known map[string]V) string {
	return Suggest(word, slices.Sorted(maps.Keys(known)))
}
