package store

import (
	"errors"
	"maps"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"
)

// backupOrigin stands in a backup in place of the file that it was written to.
// No file fits it, so a backup counts as a copy wherever and however it is put back.
var backupOrigin = []byte("backup")

// Snapshot is a store at one moment.
type Snapshot struct {
	site    string
	records map[string][]byte
	copied  bool
}

// Snapshot reads all of a store on disk or in a log. Apply waits only for that.
func (s *Store) Snapshot() (snapshot Snapshot, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.replica != nil {
		return Snapshot{s.replica.site, maps.Clone(s.memory), s.copied}, nil
	}
	snapshot.copied = s.file.copied
	if snapshot.records, err = s.file.load(); err != nil {
		return snapshot, err
	}
	err = s.file.db.View(func(tx *bolt.Tx) error {
		snapshot.site = string(tx.Bucket(aboutBucket).Get(siteKey))
		return nil
	})
	return snapshot, err
}

// Empty reports whether the snapshot holds no record.
func (s Snapshot) Empty() bool { return len(s.records) == 0 }

// Backup returns a store's file that holds the snapshot, and for which Copied is true.
// It drafts that file below the given folder.
func (s Snapshot) Backup(below string) ([]byte, error) {
	folder, err := os.MkdirTemp(below, "backup-draft-*")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	const name = "draft"
	s.copied = true
	if err := s.WriteFile(folder, name); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(folder, FileName(name)))
}

func (f *file) markAsCopy() error {
	return f.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(aboutBucket).Put(originKey, backupOrigin) })
}

// OpenAsItIs is [Open] for a store that exists, whichever site it was made for.
func OpenAsItIs(dir, name string) (*Store, error) {
	if _, err := os.Stat(filepath.Join(dir, FileName(name))); err != nil {
		return nil, err
	}
	s, err := Open(dir, name, "")
	if other, refused := errors.AsType[*otherSite](err); refused {
		return Open(dir, name, other.fingerprint)
	}
	return s, err
}

// FileName returns the name of a store's file in its folder.
func FileName(name string) string { return name + ".db" }

// SetSite says that a store on disk or in a log belongs to another site from now on.
func (s *Store) SetSite(fingerprint string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.replica != nil {
		return s.replicate(s.replica.origin, fingerprint, nil)
	}
	return s.file.setSite(fingerprint)
}
