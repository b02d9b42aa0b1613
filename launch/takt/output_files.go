package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// checkExtension keeps a slip, such as --report site.yaml, from overwriting a file of another kind.
func checkExtension(flag, path string, allowed ...string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != "" && !slices.Contains(allowed, extension) {
		return badInput(fmt.Errorf("%s %s: the file's name should end in %s, as that is what it will hold", flag, path, allowed[0]))
	}
	return nil
}

// createTrace opens --trace, unless a slip has named a scenario or a map.
func createTrace(path string) (*os.File, error) {
	if slices.Contains([]string{".yaml", ".yml", ".json", ".map", ".pgm", ".png"}, strings.ToLower(filepath.Ext(path))) {
		return nil, badInput(fmt.Errorf("--trace %s: the trace is CSV, and would overwrite that file; name one that ends in .csv", path))
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, badInput(fmt.Errorf("--trace: %w", err))
	}
	return file, nil
}
