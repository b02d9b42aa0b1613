package store

import (
	"errors"
	"io/fs"
	"slices"
	"syscall"
)

// Why a store is refused.
var (
	errInUse     = errors.New("is in use by another process")
	errDamaged   = errors.New("is damaged")
	errNewer     = errors.New("was written by a newer takt")
	errOtherSite = errors.New("belongs to another site")
)

// lastingCauses lie in the file, or in the path that was given for it.
var lastingCauses = []error{
	errDamaged, errNewer, errOtherSite,
	fs.ErrPermission, syscall.EROFS, syscall.ENOTDIR, syscall.EISDIR, syscall.ELOOP, syscall.ENAMETOOLONG,
}

// Lasting reports whether an error of [Open] or [Adopt] will come again at every
// try. Any other may pass, as a full disk or a store in use does.
func Lasting(err error) bool {
	return slices.ContainsFunc(lastingCauses, func(cause error) bool { return errors.Is(err, cause) })
}
