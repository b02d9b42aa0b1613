package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func openLog(t *testing.T, log Log) *Store {
	t.Helper()
	s, err := OpenLog(log, "hall", false)
	must(t, err)
	return s
}

func TestALogGivesBackWhatWasAppliedAndStaysSmall(t *testing.T) {
	log, random, held := &MemoryLog{Name: "log"}, rand.New(rand.NewPCG(1, 2)), map[string][]byte{}
	s, applied := openLog(t, log), 0
	for step := range 600 {
		var records []messages.Record
		for range 1 + random.IntN(4) {
			r := messages.Record{Key: fmt.Sprint("key", random.IntN(20))}
			if delete(held, r.Key); random.IntN(4) > 0 {
				r.Value = bytes.Repeat([]byte{byte(step)}, random.IntN(3)*4000) // some are empty
				held[r.Key] = r.Value
			}
			records, applied = append(records, r), applied+len(r.Value)
		}
		must(t, s.Apply(records))
		if step%37 == 0 {
			s = openLog(t, log)
			wantHeld(t, s, held)
		}
	}
	size := 0
	for _, e := range log.entries {
		size += len(e.Data)
	}
	if applied < 4*leastLog || size > 3*leastLog/2 || s.Copied() {
		t.Errorf("the log has %d bytes after %d were applied; it is a copy: %v", size, applied, s.Copied())
	}
}

// lapsingLog is held until it is told otherwise.
type lapsingLog struct {
	MemoryLog
	lapsed, lapsesInAppend error
}

func (l *lapsingLog) Held() error { return l.lapsed }

func (l *lapsingLog) Append(e Entry) error {
	l.lapsed = l.lapsesInAppend
	return l.MemoryLog.Append(e)
}

func TestNoStepEndsWellOnceTheLogIsNotHeld(t *testing.T) {
	log := &lapsingLog{lapsesInAppend: errors.New("deposed")}
	s := openLog(t, log)
	must(t, s.Apply(nil))
	if s.Apply([]messages.Record{{Key: "a", Value: []byte("1")}}) == nil || s.Apply(nil) == nil {
		t.Error("a node would send after its edge has ceased to lead")
	}
}

func TestALogThatCannotBeTrustedIsRefused(t *testing.T) {
	for complaint, spoil := range map[string]func(*MemoryLog){
		"entries are missing":     func(l *MemoryLog) { l.entries = append(l.entries[:1], l.entries[2:]...) },
		"its entries are missing": func(l *MemoryLog) { l.entries = l.entries[1:] },
		"entry 2 cannot be read":  func(l *MemoryLog) { l.entries[1].Data = []byte("text") },
		"a newer takt":            func(l *MemoryLog) { l.entries[2].Data = messages.Marshal(&change{Version: changeVersion + 1}) },
		"belongs to another site": func(l *MemoryLog) { must(t, openLog(t, l).SetSite("yard")) },
	} {
		log := new(MemoryLog)
		s := openLog(t, log)
		for range 3 {
			must(t, s.Apply([]messages.Record{{Key: "a", Value: []byte("1")}}))
		}
		spoil(log)
		if _, err := OpenLog(log, "hall", false); !Lasting(err) || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want a lasting error with %q", err, complaint)
		}
	}
}

func TestACopyStaysOneWhereverItIsMoved(t *testing.T) {
	records := []messages.Record{{Key: "a", Value: []byte("1")}}
	log := &MemoryLog{Name: "first cluster"}
	must(t, openLog(t, log).Apply(records))
	for _, isCopy := range []bool{false, true} {
		snapshot, err := openLog(t, log).Snapshot()
		must(t, err)
		dir, other := t.TempDir(), &MemoryLog{Name: "other cluster"}
		must(t, errors.Join(snapshot.WriteFile(dir, "planner"), snapshot.WriteLog(other)))
		for _, moved := range []*Store{open(t, dir), openLog(t, other)} {
			if wantHeld(t, moved, map[string][]byte{"a": []byte("1")}); moved.Copied() != isCopy {
				t.Errorf("it is a copy: %v, want %v", moved.Copied(), isCopy)
			}
		}
		log.Name = "restored cluster"
	}
	adopted, err := OpenLog(log, "yard", true)
	if must(t, err); !adopted.Copied() {
		t.Error("another site has made an original of a copy")
	}
	must(t, adopted.Apply(records))
	if again, err := OpenLog(log, "yard", false); err != nil || again.Copied() || adopted.Copied() {
		t.Errorf("it is still a copy after a write, or %v", err)
	}
}
