//go:build unix

package users

import (
	"os"
	"syscall"
)

// keepOwner lets a broker's own account still read a file that root has
// changed. For anyone but root it fails, and the file becomes theirs.
func keepOwner(next *os.File, old os.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		next.Chown(int(stat.Uid), int(stat.Gid))
	}
}
