//go:build !unix

package store

const filesHaveIdentity = false

func identify(string) (identity, error) { return identity{}, nil }
