//go:build !unix

package users

import "os"

// keepOwner has nothing to do where a new file takes its folder's permissions.
func keepOwner(*os.File, os.FileInfo) {}
