// Package scenarios holds the built-in scenarios, which are compiled into the
// program. Each is also an ordinary scenario file.
package scenarios

import (
	"embed"
	"strings"
)

// Default is the scenario that runs when none is named.
const Default = "workshop"

// Files holds NAME.yaml for each scenario, and the maps that they name.
//
//go:embed *.yaml *.map
var Files embed.FS

// Names returns the names of the scenarios, in alphabetical order.
func Names() (names []string) {
	entries, _ := Files.ReadDir(".") // the root of an embedded tree is always there
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".yaml"); ok {
			names = append(names, name)
		}
	}
	return names
}
