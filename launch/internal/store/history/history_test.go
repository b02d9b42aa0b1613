package history

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

// rig is a history with a clock that the test sets.
type rig struct {
	*History
	t        testing.TB
	recorder *Recorder
	now      time.Time
	log      bytes.Buffer
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB) *rig {
	r := &rig{t: t, now: time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC)}
	var err error
	r.History, err = OpenTemporary(Config{Now: func() time.Time { return r.now }, Log: slog.New(slog.NewTextHandler(&r.log, nil))})
	must(t, err)
	t.Cleanup(func() { r.Close() })
	r.recorder, err = NewRecorder(r.History, 2)
	must(t, err)
	return r
}

func state(id, state, vehicle string) *messages.TaskState {
	return &messages.TaskState{Task: messages.Task{ID: id}, State: state, Vehicle: vehicle}
}

// see writes a batch a minute after the last.
func (r *rig) see(states ...*messages.TaskState) *Batch {
	r.t.Helper()
	r.now = r.now.Add(time.Minute)
	for _, s := range states {
		r.recorder.Saw(s, 100)
	}
	batch := r.recorder.Take()
	must(r.t, r.Write(batch))
	return batch
}

// events reads all pages, two events at a time.
func (r *rig) events(q Query) string {
	r.t.Helper()
	var words []string
	for q.Limit = 2; ; {
		page, next, err := r.Events(q)
		must(r.t, err)
		for _, e := range page {
			words = append(words, e.Task+":"+e.What)
		}
		if q.After = next; next == 0 {
			return strings.Join(words, " ")
		}
	}
}

func TestOnlyProgressIsAnEventAndABatchCountsOnce(t *testing.T) {
	r := newRig(t)
	first := r.see(state("a", "pending", ""))
	r.see(state("a", "assigned", "v1"))
	r.see(state("a", "assigned", "v2"))
	must(t, r.Write(first))
	if got := r.events(Query{}); got != "a:pending a:assigned" {
		t.Error(got)
	}
	for vehicle, want := range map[string]int{"v1": 0, "v2": 1} {
		if page, _, _ := r.Tasks(Query{Vehicle: vehicle, Limit: 9}); len(page) != want {
			t.Errorf("%s has %+v", vehicle, page)
		}
	}
}

func TestATaskHasItsSenderAndItsTimesOfDay(t *testing.T) {
	r := newRig(t)
	order := messages.Task{ID: "a", Place: "store", Params: `{"x":1,"y":2}`}
	r.recorder.SentBy("r", "anna")
	r.recorder.SentBy("r", "bert")
	r.recorder.Asked("r", &messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{order}})
	r.recorder.Answered("r", &messages.Answer{Accepted: true})
	r.see(state("a", "pending", ""))
	done := state("a", "done", "v")
	done.Start = 80
	done.Finish = 90
	r.see(done)
	ended := r.now
	r.see(done)
	got, err := r.Task("a")
	must(t, err)
	// The job clock shows 100, and runs twice as fast as the time of day.
	if got.Origin.User != "anna" || got.StartedAt != InstantOf(ended.Add(-10*time.Second)) || got.FinishedAt != InstantOf(ended.Add(-5*time.Second)) {
		t.Errorf("%+v", got)
	}
	order.Params = `{"y":2,"x":1}`
	if !got.Is(&order) || got.Is(&messages.Task{ID: "a", Place: "press", Params: order.Params}) {
		t.Error("the order is not told from another")
	}
	if log := r.log.String(); !strings.Contains(log, `msg="task added" task=a user=anna`) || strings.Count(log, "task done") != 1 {
		t.Error(log)
	}
}

func TestQueriesSelectAndPageInBothDirections(t *testing.T) {
	r := newRig(t)
	r.see(state("a", "pending", ""), state("ab", "pending", ""))
	r.see(state("a", "done", "v"), state("c", "running", "w"))
	second := InstantOf(r.now)
	r.recorder.Note(Event{Kind: KindAct, What: "park", Vehicle: "v", User: "anna"})
	r.see()
	for _, c := range []struct {
		Query
		want string
	}{
		{Query{}, "a:pending ab:pending a:done c:running :park"},
		{Query{Task: "a"}, "a:pending a:done"},
		{Query{Vehicle: "v", Kind: KindAct}, ":park"},
		{Query{User: "anna"}, ":park"},
		{Query{Search: "pend"}, "a:pending ab:pending"},
		{Query{Search: "vehicle"}, ""},
		{Query{Since: second}, "a:done c:running :park"},
		{Query{Until: second}, "a:pending ab:pending"},
		{Query{Since: second, Until: second + 1, Kind: KindTask}, "a:done c:running"},
	} {
		forwards := r.events(c.Query)
		c.NewestFirst = true
		backwards := strings.Fields(r.events(c.Query))
		if slices.Reverse(backwards); forwards != c.want || strings.Join(backwards, " ") != c.want {
			t.Errorf("%+v: %q, and backwards %q", c.Query, forwards, backwards)
		}
	}
	if open, _, _ := r.Tasks(Query{State: StatesOpen, Limit: 9}); len(open) != 2 || open[0].Status.Task.ID != "ab" {
		t.Errorf("open: %+v", open)
	}
}

func TestIdsRiseWhenTheClockIsSetBack(t *testing.T) {
	r := newRig(t)
	r.see(state("a", "pending", ""))
	before, _ := r.Extent()
	r.now = r.now.Add(-time.Hour)
	r.see(state("a", "done", "v"))
	if got := r.events(Query{After: before.LastEvent}); got != "a:done" {
		t.Error(got)
	}
}

func TestAlarmsAreRaisedAndClearedOnce(t *testing.T) {
	r := newRig(t)
	stalled, broken := messages.Alarm{Vehicle: "v", Text: "stalled"}, messages.Alarm{Vehicle: "w", Text: "broken"}
	for _, alarms := range [][]messages.Alarm{{stalled, stalled}, {stalled, broken}, {broken}} {
		must(t, r.SetAlarms(alarms))
	}
	holding, err := r.Alarms()
	if got := r.events(Query{Vehicle: "v"}); err != nil || got != ":raised :cleared" || len(holding) != 1 || holding[0].Text != "broken" {
		t.Errorf("%v: %s, and %+v", err, got, holding)
	}
}

func TestWhatIsOldExpiresUnlessItIsOpen(t *testing.T) {
	r := newRig(t)
	r.see(state("old", "done", "v"), state("open", "blocked", ""), state("recent", "pending", ""))
	r.now = r.now.Add(defaultKeep)
	r.see(state("recent", "done", "v"))
	more, err := r.Expire()
	must(t, err)
	kept, _, _ := r.Tasks(Query{Limit: 9})
	old, _ := r.Task("old")
	extent, _ := r.Extent()
	if more || len(kept) != 2 || old != nil || r.events(Query{}) != "recent:done" || extent.Expired == 0 {
		t.Errorf("%+v is kept, with the events %s", kept, r.events(Query{}))
	}
}

func TestAFileThatCannotBeUsedIsRefusedAndLeftAlone(t *testing.T) {
	for want, spoil := range map[string]func(path string){
		"invalid": func(path string) { must(t, os.WriteFile(path, bytes.Repeat([]byte("junk"), 9000), 0o600)) },
		"a newer takt": func(path string) {
			db, err := bolt.Open(path, 0o600, nil)
			must(t, err)
			must(t, db.Update(func(tx *bolt.Tx) error { return tx.Bucket(aboutBucket).Put(versionKey, []byte("2")) }))
			must(t, db.Close())
		},
	} {
		folder := t.TempDir()
		h, err := Open(folder, Config{})
		must(t, err)
		must(t, h.Close())
		path := filepath.Join(folder, FileName)
		spoil(path)
		before, _ := os.ReadFile(path)
		_, err = Open(folder, Config{})
		after, _ := os.ReadFile(path)
		if !errors.Is(err, ErrUnusable) || !strings.Contains(fmt.Sprint(err), want) || !bytes.Equal(before, after) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
