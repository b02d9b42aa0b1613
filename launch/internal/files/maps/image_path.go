package maps

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// ImagePath returns where the image is that a map's .yaml file names. Maps are copied between
// machines with the saver's absolute path still in them, or from Windows with letters in another
// case. So if there is no such file, one of that name beside the .yaml file is taken, and moved is true.
func ImagePath(yamlPath, name string) (path string, moved bool) {
	path = textfile.Beside(yamlPath, name)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return path, false
	}
	base := name[strings.LastIndexAny(name, `/\`)+1:]
	if beside := findBeside(yamlPath, func(other string) bool { return other == base }); beside != "" {
		return beside, true
	}
	if beside := findBeside(yamlPath, func(other string) bool { return strings.EqualFold(other, base) }); beside != "" {
		return beside, true
	}
	return path, false
}

// similarImage returns a picture beside the .yaml file that has its name, or the missing image's, but for the ending.
func similarImage(yamlPath, missing string) string {
	stem := func(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
	return findBeside(yamlPath, func(other string) bool {
		return isPicture(other) && (stem(other) == stem(missing) || stem(other) == stem(yamlPath))
	})
}

func findBeside(path string, matches func(name string) bool) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed has no match
	for _, entry := range entries {
		if !entry.IsDir() && matches(entry.Name()) {
			return filepath.Join(filepath.Dir(path), entry.Name())
		}
	}
	return ""
}
