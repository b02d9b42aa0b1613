// Package store keeps a node's records where they outlive its process.
//
// What Apply has accepted is on disk: in a file, or in a [Log] that several edges
// share. A store that cannot be trusted to hold all of that is refused and left as
// it is, never mended or replaced.
package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/takt-fleet/takt/messages"
)

const maxKey = 1024 // bytes

// Store is a set of values by key. It may be used from several goroutines.
type Store struct {
	mu      sync.Mutex
	file    *file             // nil in a store that is in memory
	memory  map[string][]byte // nil in a store on disk
	copied  bool              // of a store in memory; a file knows for itself
	replica *replica          // nil unless what is in memory is also in a log
}

// NewMemory returns a store for simulated restarts. Its Close does nothing, so
// a node's next life can load what the last one applied.
func NewMemory() *Store { return &Store{memory: map[string][]byte{}} }

// Open opens the store called name in dir, and makes both if need be. The
// fingerprint stands for the site; a store that was made with another is refused.
func Open(dir, name, siteFingerprint string) (*Store, error) {
	f, err := openFile(dir, name, siteFingerprint)
	if err != nil {
		return nil, err
	}
	return &Store{file: f}, nil
}

// Adopt is Open for a site that has been changed: it takes the store over from
// whichever site it was made for.
func Adopt(dir, name, siteFingerprint string) (*Store, error) {
	s, err := Open(dir, name, siteFingerprint)
	other, refused := errors.AsType[*otherSite](err)
	if !refused {
		return s, err
	}
	if s, err = Open(dir, name, other.fingerprint); err != nil {
		return nil, err
	}
	if err := s.file.setSite(siteFingerprint); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// otherSite is errOtherSite, with the fingerprint that the store holds.
type otherSite struct {
	path, fingerprint string
	flag              string // the one that chooses another store
}

func (e *otherSite) Unwrap() error { return errOtherSite }

func (e *otherSite) Error() string {
	return fmt.Sprintf("the store %s %v; start with the scenario that it was made for, or give another %s. "+
		"If you have changed that site's size, map or obstacles, start once with --site-changed", e.path, errOtherSite, e.flag)
}

// Load returns a copy of all that the store holds.
func (s *Store) Load() (map[string][]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil {
		return s.file.load()
	}
	all := make(map[string][]byte, len(s.memory))
	for key, value := range s.memory {
		all[key] = bytes.Clone(value)
	}
	return all, nil
}

// Apply makes all the changes, in order, or none. It returns once they are on disk.
// A store in a log fails unless this edge leads, even with no changes. So a node
// that may have been replaced sends nothing.
func (s *Store) Apply(records []messages.Record) error {
	if len(records) == 0 && s.replica != nil {
		return s.replica.log.Held()
	}
	if len(records) == 0 {
		return nil
	}
	for _, r := range records {
		if r.Key == "" || len(r.Key) > maxKey {
			return fmt.Errorf("cannot store under the key %.80q: a key has 1 to %d bytes", r.Key, maxKey)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil {
		return s.file.apply(records)
	}
	if r := s.replica; r != nil {
		err := s.replicate(r.log.Origin(), r.site, records)
		s.copied = s.copied && err != nil
		return err
	}
	for _, r := range records {
		if r.Value == nil {
			delete(s.memory, r.Key)
		} else {
			s.memory[r.Key] = bytes.Clone(r.Value)
		}
	}
	s.copied = false
	return nil
}

// Copied reports whether the store is a copy, such as a restored backup, whose
// original may have gone on without it. A copy stays one, also when it is opened
// again, until Apply has stored a record in it.
//
// False is no proof that the store is up to date: an original may have lain
// unused, and a snapshot of a whole disk keeps all that a file is known by.
func (s *Store) Copied() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil {
		return s.file.copied
	}
	return s.copied
}

// Copy returns a snapshot of a store in memory, for a simulated restore. It
// panics for a store on disk, which is copied as a file.
func (s *Store) Copy() *Store {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file != nil {
		panic("store: Copy of a store on disk")
	}
	// The two can share values, since Apply replaces a value and never changes one.
	return &Store{memory: maps.Clone(s.memory), copied: true}
}

// Close lets another process open the store.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		return nil
	}
	return s.file.close()
}
