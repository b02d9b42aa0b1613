package store

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

// backupOrigin stands in a backup in place of the file that it was written to.
// No file fits it, so a backup counts as a copy wherever and however it is put back.
var backupOrigin = []byte("backup")

// Snapshot is a store on disk at one moment.
type Snapshot struct {
	site    string
	records map[string][]byte
}

// Snapshot reads all of a store on disk. Apply waits only for that.
func (s *Store) Snapshot() (snapshot Snapshot, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if snapshot.records, err = s.file.load(); err != nil {
		return snapshot, err
	}
	err = s.file.db.View(func(tx *bolt.Tx) error {
		snapshot.site = string(tx.Bucket(aboutBucket).Get(siteKey))
		return nil
	})
	return snapshot, err
}

// Backup returns a store's file that holds the snapshot, and for which Copied is true.
// It drafts that file below the given folder.
func (s Snapshot) Backup(below string) ([]byte, error) {
	folder, err := os.MkdirTemp(below, "backup-draft-*")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	const name = "draft"
	f, err := openFile(folder, name, s.site)
	if err != nil {
		return nil, err
	}
	var records []messages.Record
	for _, key := range slices.Sorted(maps.Keys(s.records)) { // bbolt is slow to take many keys in any other order
		records = append(records, messages.Record{Key: key, Value: s.records[key]})
	}
	if err = f.apply(records); err == nil {
		err = f.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(aboutBucket).Put(originKey, backupOrigin) })
	}
	if err = cmp.Or(err, f.close()); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(folder, FileName(name)))
}

// FileName returns the name of a store's file in its folder.
func FileName(name string) string { return name + ".db" }

// SetSite says that a store on disk belongs to another site from now on.
func (s *Store) SetSite(fingerprint string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.file.setSite(fingerprint)
}
