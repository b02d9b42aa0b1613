package textfile

import (
	"net/url"
	"path/filepath"
	"strings"
)

// PackedSuffix ends the name of a folder of files that have come over the
// network. Whatever path one of them names, [Beside] finds it in that folder, so
// they cannot have any other file of this machine read.
const PackedSuffix = ".takt-packed"

// InPackedFolder returns the path at which a packed folder holds the file that others know by name.
func InPackedFolder(folder, name string) string {
	return filepath.Join(folder, "_"+url.QueryEscape(name))
}

func isPacked(folder string) bool { return strings.HasSuffix(folder, PackedSuffix) }
