package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir, "planner", "hall")
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func wantHeld(t *testing.T, s *Store, want map[string][]byte) {
	t.Helper()
	got, err := s.Load()
	must(t, err)
	if !maps.EqualFunc(got, want, bytes.Equal) {
		t.Fatalf("it holds %d records, %.200s; want %d", len(got), fmt.Sprintf("%q", got), len(want))
	}
}

// filled makes a closed store with branch, overflow and free pages.
func filled(t testing.TB) (dir, path string, held map[string][]byte) {
	dir, held = t.TempDir(), map[string][]byte{}
	s := open(t, dir)
	for round := range 3 {
		batch := []messages.Record{{Key: "site", Value: bytes.Repeat([]byte{byte(round)}, 9000)}}
		for i := range 120 {
			batch = append(batch, messages.Record{Key: fmt.Sprintf("task/%03d", i+30*round), Value: fmt.Appendf(nil, "%060d", round)})
		}
		must(t, s.Apply(batch))
		for _, r := range batch {
			held[r.Key] = r.Value
		}
	}
	must(t, s.Close())
	return dir, filepath.Join(dir, "planner.db"), held
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// wantRefused checks that Open names the file and the cause, and changes nothing.
func wantRefused(t *testing.T, path, site string, cause error) {
	t.Helper()
	before := readFile(t, path)
	_, err := Open(filepath.Dir(path), "planner", site)
	if !errors.Is(err, cause) || !strings.Contains(err.Error(), path) {
		t.Fatalf("got %v, want: %s %v", err, path, cause)
	}
	if want := cause != errInUse; Lasting(err) != want {
		t.Fatalf("Lasting is not %v for: %v", want, err)
	}
	if !bytes.Equal(before, readFile(t, path)) {
		t.Fatal("the file was changed")
	}
}

func TestChangesOutliveARestart(t *testing.T) {
	dir, memory := filepath.Join(t.TempDir(), "not", "yet"), NewMemory()
	for _, start := range []func() *Store{func() *Store { return open(t, dir) }, func() *Store { return memory }} {
		s, value := start(), []byte("open")
		must(t, s.Apply([]messages.Record{{Key: "a", Value: []byte("old")}, {Key: "a", Value: value}, {Key: "b", Value: value}, {Key: "empty", Value: []byte{}}, {Key: "empty", Value: []byte{}}}))
		must(t, s.Apply([]messages.Record{{Key: "b"}, {Key: "never there"}, {Key: "c", Value: value}, {Key: "c"}}))
		value[0] = '!'
		if s.Apply([]messages.Record{{Key: "a"}, {Key: "", Value: value}}) == nil {
			t.Error("an empty key was accepted")
		}
		must(t, s.Close())
		wantHeld(t, start(), map[string][]byte{"a": []byte("open"), "empty": {}})
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestASecondOpenerIsRefused(t *testing.T) {
	defer func(was time.Duration) { lockPatience = was }(lockPatience)
	lockPatience = time.Millisecond
	dir, path, held := filled(t)
	first := open(t, dir)
	wantRefused(t, path, "hall", errInUse)
	beside, err := Open(dir, "coordinator", "hall")
	must(t, err)
	must(t, beside.Close())
	wantHeld(t, first, held)
}

func TestAnotherSitesStoreIsRefused(t *testing.T) {
	dir, path, held := filled(t)
	wantRefused(t, path, "yard", errOtherSite)
	wantHeld(t, open(t, dir), held)
}

func TestNewerAndForeignFilesAreRefused(t *testing.T) {
	for cause, change := range map[error]func(*bolt.Tx) error{
		errNewer:   func(tx *bolt.Tx) error { return tx.Bucket(aboutBucket).Put(versionKey, []byte("2")) },
		errDamaged: func(tx *bolt.Tx) error { return tx.DeleteBucket(aboutBucket) },
	} {
		_, path, _ := filled(t)
		db, err := bolt.Open(path, 0o600, nil)
		must(t, err)
		must(t, db.Update(change))
		must(t, db.Close())
		wantRefused(t, path, "hall", cause)
		must(t, os.WriteFile(path, bytes.Repeat([]byte("someone's notes\n"), 2000), 0o600))
		wantRefused(t, path, "hall", errDamaged)
	}
}

func TestATruncatedStoreIsRefused(t *testing.T) {
	_, path, _ := filled(t)
	page := int64(os.Getpagesize())
	for _, size := range []int64{5*page + 1, 4 * page, 2 * page, page, 100, 0} {
		must(t, os.Truncate(path, size))
		wantRefused(t, path, "hall", errDamaged)
	}
}

// Damage to bytes that are not in use is harmless. Any other must be noticed.
func TestDamageNeverYieldsOtherRecords(t *testing.T) {
	dir, path, held := filled(t)
	sound, size := readFile(t, path), os.Getpagesize()
	random, refused := rand.New(rand.NewPCG(1, 1)), 0
	pages := len(bytes.TrimRight(sound, "\x00"))/size + 1
	const trials = 900
	for trial := range trials {
		data := bytes.Clone(sound)
		switch page := data[trial/3%pages*size:][:size]; {
		case trial < 3*pages && trial%3 == 0:
			clear(page)
		case trial%3 == 0:
			page[random.IntN(size)] ^= 1 << random.IntN(8)
		default: // headers and the first elements
			page[random.IntN(96)] ^= 1 << random.IntN(8)
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		must(t, err)
		_, err = file.Write(data)
		must(t, errors.Join(err, file.Close()))
		s, err := Open(dir, "planner", "hall")
		if err == nil {
			wantHeld(t, s, held)
			must(t, s.Close())
			continue
		}
		refused++
		if !strings.Contains(err.Error(), path) || errors.Is(err, errInUse) || !bytes.Equal(data, readFile(t, path)) {
			t.Fatalf("trial %d changed the file, or gave %v", trial, err)
		}
	}
	if refused < trials/10 {
		t.Errorf("only %d trials hit anything", refused)
	}
}

func BenchmarkApply(b *testing.B) {
	s := open(b, b.TempDir())
	for n := 0; b.Loop(); n++ {
		must(b, s.Apply([]messages.Record{{Key: fmt.Sprint("task/", n%3000), Value: make([]byte, 300)}}))
	}
}

// FuzzDamage writes bytes over a sound store, near the start of one of its pages.
func FuzzDamage(f *testing.F) {
	dir, path, held := filled(f)
	sound, size := readFile(f, path), os.Getpagesize()
	pages := len(bytes.TrimRight(sound, "\x00"))/size + 1
	for page := range pages {
		f.Add(uint8(page), uint8(10), []byte{0xff, 0xff})
	}
	f.Fuzz(func(t *testing.T, page, offset uint8, damage []byte) {
		data := bytes.Clone(sound)
		copy(data[int(page)%pages*size+int(offset):], damage)
		must(t, os.WriteFile(path, data, 0o600))
		if s, err := Open(dir, "planner", "hall"); err == nil {
			wantHeld(t, s, held)
			must(t, s.Close())
		} else if !bytes.Equal(data, readFile(t, path)) {
			t.Errorf("the file was changed, with %v", err)
		}
	})
}
