package store

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// Entry is one element of a [Log].
type Entry struct {
	Number int64 // from 1, with none left out
	Data   []byte
}

// Log is a list of entries that outlives a machine. Any edge may read it, and
// only the one that leads may change it. An entry may be of any size, and is
// there whole or not at all.
type Log interface {
	// Read returns some of the entries from a number on, in order, and none if there are no more.
	Read(from int64) ([]Entry, error)
	// Append adds the entry that follows the last. After an error the entry may
	// or may not be there, and this edge leads no more.
	Append(Entry) error
	// Trim deletes the entries before a number. If that is all of them, the next is number 1.
	Trim(before int64) error
	// Held returns nil only while this edge is sure that it leads.
	Held() error
	// Origin names what holds the log. A copy of the log has another origin.
	Origin() string
	// String names the log for people.
	String() string
}

// MemoryLog is a [Log] for simulated takeovers, which is always held.
type MemoryLog struct {
	Name string // also its origin

	mu      sync.Mutex
	entries []Entry
}

// Read implements [Log].
func (l *MemoryLog) Read(from int64) ([]Entry, error) {
	const pageSize = 16
	l.mu.Lock()
	defer l.mu.Unlock()
	rest := l.entries[l.indexOf(from):]
	return slices.Clone(rest[:min(len(rest), pageSize)]), nil
}

func (l *MemoryLog) indexOf(number int64) int {
	i, _ := slices.BinarySearchFunc(l.entries, number, func(e Entry, number int64) int { return cmp.Compare(e.Number, number) })
	return i
}

// Append implements [Log].
func (l *MemoryLog) Append(e Entry) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if n := len(l.entries); n > 0 && e.Number != l.entries[n-1].Number+1 {
		return fmt.Errorf("entry %d does not follow entry %d", e.Number, l.entries[n-1].Number)
	}
	l.entries = append(l.entries, Entry{e.Number, bytes.Clone(e.Data)})
	return nil
}

// Trim implements [Log].
func (l *MemoryLog) Trim(before int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = slices.Delete(l.entries, 0, l.indexOf(before))
	return nil
}

// Held implements [Log].
func (l *MemoryLog) Held() error { return nil }

// Origin implements [Log].
func (l *MemoryLog) Origin() string { return l.Name }

func (l *MemoryLog) String() string { return l.Name }
