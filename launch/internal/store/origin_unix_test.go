//go:build unix

package store

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

var oneRecord = []messages.Record{{Key: "a", Value: []byte("1")}}

func wantCopied(t *testing.T, s *Store, want bool) {
	t.Helper()
	if got := s.Copied(); got != want {
		t.Fatalf("Copied is %v, want %v", got, want)
	}
}

// reopen opens the store in dir, checks whether it is a copy, and closes it.
func reopen(t *testing.T, dir string, copied bool) {
	t.Helper()
	s := open(t, dir)
	wantCopied(t, s, copied)
	must(t, s.Close())
}

// shortenSlack returns a wait that outlasts the slack. The system stamps files
// by its own clock, so these tests cannot simulate time.
func shortenSlack(t *testing.T) (outlast func()) {
	was := writeSlack
	t.Cleanup(func() { writeSlack = was })
	writeSlack = 100 * time.Millisecond
	return func() { time.Sleep(2 * writeSlack) }
}

func TestACopyInAnotherFileIsOneUntilItIsWrittenTo(t *testing.T) {
	original, path, held := filled(t)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "planner.db"), readFile(t, path), 0o600))
	reopen(t, original, false)
	reopen(t, dir, true)

	s := open(t, dir)
	wantHeld(t, s, held)
	must(t, s.Apply(nil))
	wantCopied(t, s, true)
	must(t, s.Apply(oneRecord))
	wantCopied(t, s, false)
	must(t, s.Close())
	reopen(t, dir, false)
}

func TestACopyWrittenOverTheOriginalIsOne(t *testing.T) {
	outlast := shortenSlack(t)
	dir, path, _ := filled(t)
	backup := readFile(t, path)
	before, err := os.Stat(path)
	must(t, err)
	outlast()
	reopen(t, dir, false)
	reopen(t, dir, false) // opening and closing changed nothing

	// This is what cp -p does.
	must(t, os.WriteFile(path, backup, 0o600))
	must(t, os.Chtimes(path, before.ModTime(), before.ModTime()))
	reopen(t, dir, true)
}

func TestAdoptionNeitherMakesNorClearsACopy(t *testing.T) {
	outlast := shortenSlack(t)
	original, path, _ := filled(t)
	restored := t.TempDir()
	must(t, os.WriteFile(filepath.Join(restored, "planner.db"), readFile(t, path), 0o600))
	outlast()
	for dir, copied := range map[string]bool{original: false, restored: true} {
		for range 2 {
			s, err := Adopt(dir, "planner", "larger hall")
			must(t, err)
			wantCopied(t, s, copied)
			must(t, s.Close())
		}
	}
}

func TestASlowWriteMakesNoCopy(t *testing.T) {
	outlast := shortenSlack(t)
	dir := t.TempDir()
	s := open(t, dir)
	must(t, s.file.updateAsOriginal(func(*bolt.Tx) error {
		outlast()
		return nil
	}))
	must(t, s.Close())
	reopen(t, dir, false)
}

func TestACopyInMemoryIsASnapshot(t *testing.T) {
	original := NewMemory()
	must(t, original.Apply(oneRecord))
	snapshot := original.Copy()
	must(t, original.Apply([]messages.Record{{Key: "a"}}))
	wantHeld(t, snapshot, map[string][]byte{"a": []byte("1")})
	wantCopied(t, original, false)
	wantCopied(t, snapshot, true)
	must(t, snapshot.Apply(oneRecord))
	wantCopied(t, snapshot, false)
	wantHeld(t, original, nil)
}
