package history

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// Several edges share a history through a log, and each answers queries from a
// copy of its own. The leader appends the rows that a change writes before it
// commits them to its copy, so no copy is ever ahead of the log. The others follow
// the log as it grows, and so have little to read when they take over.

const excerptVersion = 1

// positionKey holds, in the first bucket, up to which entry of the log a copy goes.
var positionKey = []byte("position")

// excerpt is the data of an entry: rows as they are from then on.
type excerpt struct {
	Version int64   `json:"version"`
	Time    Instant `json:"time"`
	Offset  int64   `json:"offset"` // the weight of all entries before it, trimmed ones included
	Before  int64   `json:"before"` // the id of the last event before it
	Batch   int64   `json:"batch"`  // the number of the last batch

	Events []Event   `json:"events,omitempty"`
	Tasks  []taskRow `json:"tasks,omitempty"`
	Alarms []Event   `json:"alarms,omitempty"` // that still hold, although their events may be trimmed
}

// taskRow holds a Task in encoded form, since the codec bounds the lists of one value and a batch may have very many.
type taskRow struct {
	Key  int64  `json:"key"`
	Task []byte `json:"task"`
}

// position is the end of what a copy has of the log.
type position struct {
	Number int64  `json:"number"`
	Sum    []byte `json:"sum"` // of that entry, which tells whether the log is still the same one
	Offset int64  `json:"offset"`
}

func positionOf(tx *bolt.Tx) (p position, err error) {
	if data := tx.Bucket(aboutBucket).Get(positionKey); data != nil {
		err = messages.Unmarshal(data, &p)
	}
	return p, err
}

func (h *History) position() (p position, err error) {
	err = h.view(func(tx *bolt.Tx) (err error) {
		p, err = positionOf(tx)
		return err
	})
	return p, err
}

func positionAfter(e store.Entry, x *excerpt) position {
	const overhead = 128 // bytes that a log needs for an entry beside its data
	sum := sha256.Sum256(e.Data)
	return position{e.Number, sum[:], x.Offset + int64(len(e.Data)) + overhead}
}

// append adds an excerpt to a log that ends at the position, and moves that on.
func (p *position) append(log store.Log, x *excerpt) error {
	x.Version, x.Offset = excerptVersion, p.Offset
	e := store.Entry{Number: p.Number + 1, Data: messages.Marshal(x)}
	if err := log.Append(e); err != nil {
		return err
	}
	*p = positionAfter(e, x)
	return nil
}

func decodeExcerpt(log store.Log, e store.Entry) (*excerpt, error) {
	x := new(excerpt)
	err := messages.Unmarshal(e.Data, x)
	switch {
	case x.Version > excerptVersion:
		return nil, fmt.Errorf("the history %s %w: a newer takt wrote it in format %d, and this one reads %d", log, ErrUnusable, x.Version, excerptVersion)
	case err != nil || x.Version < 1:
		return nil, store.Damaged(log, fmt.Errorf("entry %d cannot be read", e.Number))
	}
	return x, nil
}

// Lead brings a copy up to the end of a log, and has every later change appended to that first.
func (h *History) Lead(log store.Log) error {
	if err := h.Follow(log); err != nil {
		return err
	}
	h.setShared(log)
	return nil
}

func (h *History) setShared(log store.Log) {
	h.writing.Lock()
	defer h.writing.Unlock()
	h.shared, h.appended = log, 0
}

// share appends what a transaction has written. before is the id of the last event before that.
func (h *History) share(w *writer, before int64) error {
	if h.shared == nil || len(w.written)+len(w.sighted) == 0 {
		return nil
	}
	return h.appendShared(w.tx, &excerpt{Before: before, Events: w.written, Tasks: w.sighted})
}

func (h *History) appendShared(tx *bolt.Tx, x *excerpt) error {
	p, err := positionOf(tx)
	if err != nil {
		return err
	}
	if p.Number < h.appended { // the next entry would replace one that others may have read
		return errors.New("an earlier write has reached the other edges, but not this file")
	}
	h.appended = p.Number + 1
	x.Time, x.Batch = h.Now(), extentOf(tx).LastBatch
	if err := p.append(h.shared, x); err != nil {
		return err
	}
	return tx.Bucket(aboutBucket).Put(positionKey, messages.Marshal(&p))
}

// Follow brings a copy up to the end of a log, and ends a Lead. If the log does
// not go on from the copy, as after a long absence or a restore, the copy is made anew.
// Only one goroutine may follow at a time.
func (h *History) Follow(log store.Log) error {
	h.setShared(nil)
	if log != h.followed {
		if err := h.emptyUnlessPartOf(log); err != nil {
			return err
		}
		h.followed = log
	}
	for {
		at, err := h.position()
		if err != nil {
			return err
		}
		entries, err := log.Read(at.Number + 1)
		switch {
		case err != nil || len(entries) == 0:
			return err
		case at.Number != 0 && entries[0].Number != at.Number+1:
			err = h.update((*writer).empty)
		default:
			err = h.take(log, at, entries)
		}
		if err != nil {
			return err
		}
	}
}

func (h *History) emptyUnlessPartOf(log store.Log) error {
	at, err := h.position()
	if err != nil || at.Number == 0 {
		return err
	}
	entries, err := log.Read(at.Number)
	if err != nil {
		return err
	}
	if len(entries) > 0 && entries[0].Number == at.Number && bytes.Equal(positionAfter(entries[0], new(excerpt)).Sum, at.Sum) {
		return nil
	}
	return h.update((*writer).empty)
}

// TakeFromLog makes the history of a data folder from a log. It goes on from the
// folder's copy, if there is one, since that may reach further back than the log.
func TakeFromLog(log store.Log, folder string) error {
	h, err := OpenCopy(folder, Config{})
	if err != nil {
		return err
	}
	if err := cmp.Or(h.Follow(log), h.Close()); err != nil {
		return err
	}
	return os.Rename(filepath.Join(folder, copyFileName), filepath.Join(folder, FileName))
}

func (w *writer) empty() error {
	for _, name := range buckets {
		if err := w.tx.DeleteBucket(name); err != nil {
			return err
		}
	}
	return layOut(w.tx)
}

// take writes the entries that follow a position to the copy.
func (h *History) take(log store.Log, at position, entries []store.Entry) error {
	var excerpts []*excerpt
	isFirst := at.Number == 0
	for _, e := range entries {
		x, err := decodeExcerpt(log, e)
		if err != nil {
			return err
		}
		if at.Number != 0 && e.Number != at.Number+1 {
			return store.Damaged(log, fmt.Errorf("entry %d is missing", at.Number+1))
		}
		excerpts, at = append(excerpts, x), positionAfter(e, x)
	}
	return h.update(func(w *writer) (err error) {
		about := w.tx.Bucket(aboutBucket)
		if before := encodeKey(excerpts[0].Before); isFirst {
			err = cmp.Or(about.Put(expiredKey, before), about.Put(lastEventKey, before))
		}
		for _, x := range excerpts {
			err = cmp.Or(err, w.take(x))
		}
		return cmp.Or(err, about.Put(positionKey, messages.Marshal(&at)))
	})
}

func (w *writer) take(x *excerpt) (err error) {
	about, alarms := w.tx.Bucket(aboutBucket), w.tx.Bucket(alarmsBucket)
	keyOf := func(e *Event) []byte { return alarmKey(messages.Alarm{Vehicle: e.Vehicle, Text: e.Text}) }
	for _, e := range x.Events {
		err = cmp.Or(err, events.put(w, e.ID, &e), about.Put(lastEventKey, encodeKey(e.ID)))
		switch {
		case e.Kind == KindAlarm && e.What == Raised:
			err = cmp.Or(err, alarms.Put(keyOf(&e), messages.Marshal(&e)))
		case e.Kind == KindAlarm:
			err = cmp.Or(err, alarms.Delete(keyOf(&e)))
		}
	}
	for _, e := range x.Alarms {
		err = cmp.Or(err, alarms.Put(keyOf(&e), messages.Marshal(&e)))
	}
	for _, row := range x.Tasks {
		err = cmp.Or(err, w.replaceTask(row))
	}
	return cmp.Or(err, about.Put(lastBatchKey, encodeKey(x.Batch)))
}

func (w *writer) replaceTask(row taskRow) error {
	t := new(Task)
	if err := messages.Unmarshal(row.Task, t); err != nil {
		return err
	}
	id := t.Status.Task.ID
	old, key, err := w.findTask(id)
	if err == nil && old != nil {
		err = tasks.delete(w, key, old)
	}
	w.putLater(idsBucket, []byte(id), encodeKey(row.Key))
	return cmp.Or(err, tasks.put(w, row.Key, t))
}
