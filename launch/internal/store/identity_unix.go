//go:build unix

package store

import (
	"time"

	"golang.org/x/sys/unix"
)

const filesHaveIdentity = true

// identify leaves out the device number, which can differ from one boot to the next.
func identify(path string) (identity, error) {
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		return identity{}, err
	}
	return identity{inode: stat.Ino, changed: time.Unix(stat.Ctim.Unix())}, nil
}
