package history

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

// The most rows that one page looks at, and decodes. A query that few rows
// match gets short pages, so that every page is quick.
const (
	maxLookedAt = 5_000
	maxDecoded  = 2_000
)

// Query selects tasks or events. A field that is left out selects all. Tasks are
// ordered, and selected by time, as their latest events are.
type Query struct {
	State   string // tasks only: one of States
	Kind    string // events only, as are the next two
	Task    string
	User    string
	Vehicle string
	Search  string // text within a task's id, or anywhere in an event

	Since, Until Instant // from Since, and up to but without Until
	NewestFirst  bool
	After        int64 // the cursor of the page before, or an event's id
	Limit        int
}

// Tasks returns a page of tasks, and the cursor of the next or 0. Even an empty page may have a next.
func (h *History) Tasks(q Query) ([]Task, int64, error) {
	terms := termsOf("state", q.State, "vehicle", q.Vehicle)
	if q.State == messages.TaskDone || q.State == StatesEnded { // nearly all are, so the vehicle narrows more
		slices.Reverse(terms)
	}
	return readPage[Task](h, tasks, terms, q)
}

// Events returns a page of events, and the cursor of the next or 0. Even an empty page may have a next.
func (h *History) Events(q Query) ([]Event, int64, error) {
	terms := termsOf("task", q.Task, "user", q.User, "vehicle", q.Vehicle, "kind", q.Kind)
	if q.Task == "" && q.Kind != "" && q.Kind != KindTask { // the other kinds are rare
		slices.Reverse(terms)
	}
	return readPage[Event](h, events, terms, q)
}

// readPage follows the index of the first term, and holds each row to the rest of the query.
func readPage[R any, P interface {
	*R
	row
}](h *History, t table, terms []string, q Query) (page []R, next int64, err error) {
	indexed := ""
	if len(terms) > 0 {
		indexed = terms[0]
	}
	page = []R{}
	err = h.view(func(tx *bolt.Tx) (err error) {
		var previous int64
		lookedAt, decoded := 0, 0
		search := []byte(q.Search)
		t.scan(tx, indexed, q.start(), q.NewestFirst, func(key int64, data []byte) bool {
			if q.endsBefore(key) {
				return false
			}
			if len(page) == q.Limit || lookedAt == maxLookedAt || decoded == maxDecoded {
				next = previous
				return false
			}
			previous = key
			lookedAt++
			if !bytes.Contains(data, search) {
				return true
			}
			decoded++
			r := P(new(R))
			if err = messages.Unmarshal(data, r); err == nil && q.selects(r, terms) {
				page = append(page, *r)
			}
			return err == nil
		})
		return err
	})
	return page, next, err
}

// keyLead is by how much a key may lie ahead of its row's time, in microseconds.
// The events of one batch share a time, and each takes a key of its own.
const keyLead = 1_000_000

// start returns the key next to which a scan begins.
func (q Query) start() int64 {
	switch {
	case !q.NewestFirst:
		return max(q.After, int64(q.Since)-1)
	case q.After == 0 && q.Until != 0:
		return int64(q.Until) + keyLead
	}
	return q.After
}

func (q Query) endsBefore(key int64) bool {
	if q.NewestFirst {
		return key < int64(q.Since)
	}
	return q.Until != 0 && key >= int64(q.Until)+keyLead
}

func (q Query) selects(r row, terms []string) bool {
	inPeriod := r.time() >= q.Since && (q.Until == 0 || r.time() < q.Until)
	has := r.terms()
	lacksTerm := slices.ContainsFunc(terms, func(term string) bool { return !slices.Contains(has, term) })
	return inPeriod && !lacksTerm && r.mentions(q.Search)
}

// Task returns the task with an id, or nil.
func (h *History) Task(id string) (t *Task, err error) {
	err = h.view(func(tx *bolt.Tx) (err error) {
		t, _, err = readTask(tx, tx.Bucket(idsBucket).Get([]byte(id)))
		return err
	})
	return t, err
}

// readTask returns the task whose key has been found, or nil if none has.
func readTask(tx *bolt.Tx, found []byte) (t *Task, key int64, err error) {
	if found == nil {
		return nil, 0, nil
	}
	t = new(Task)
	return t, decodeKey(found), messages.Unmarshal(tx.Bucket(tasks.rows).Get(found), t)
}

// Alarms returns the events that raised the alarms which hold, oldest first.
func (h *History) Alarms() (alarms []Event, err error) {
	err = h.view(func(tx *bolt.Tx) (err error) {
		alarms, err = readAlarms(tx)
		return err
	})
	return alarms, err
}

func readAlarms(tx *bolt.Tx) (alarms []Event, err error) {
	err = tx.Bucket(alarmsBucket).ForEach(func(_, data []byte) error {
		alarms = append(alarms, Event{})
		return messages.Unmarshal(data, &alarms[len(alarms)-1])
	})
	slices.SortFunc(alarms, func(a, b Event) int { return cmp.Compare(a.ID, b.ID) })
	return alarms, err
}

// Extent is how far a history reaches. Each is 0 if there is none.
type Extent struct {
	Expired   int64 // the id of the latest event that has been deleted
	LastEvent int64
	LastBatch int64
}

// Extent returns how far the history reaches now.
func (h *History) Extent() (e Extent, err error) {
	err = h.view(func(tx *bolt.Tx) error {
		e = extentOf(tx)
		return nil
	})
	return e, err
}

func extentOf(tx *bolt.Tx) Extent {
	about := tx.Bucket(aboutBucket)
	return Extent{decodeKey(about.Get(expiredKey)), decodeKey(about.Get(lastEventKey)), decodeKey(about.Get(lastBatchKey))}
}

// Snapshot is a history at one moment. Writes go on while it is read.
type Snapshot struct{ tx *bolt.Tx }

// Snapshot calls meanwhile at a moment when nothing can be written, and returns
// the history as of that moment. The snapshot must be closed.
func (h *History) Snapshot(meanwhile func() error) (Snapshot, error) {
	h.writing.Lock()
	defer h.writing.Unlock()
	if err := meanwhile(); err != nil {
		return Snapshot{}, err
	}
	tx, err := h.db.Begin(false)
	return Snapshot{tx}, err
}

// Size returns the bytes that WriteTo writes.
func (s Snapshot) Size() int64 { return s.tx.Size() }

// WriteTo writes a file that Open can read.
func (s Snapshot) WriteTo(w io.Writer) (int64, error) { return s.tx.WriteTo(w) }

// Close lets the history use the snapshot's pages again.
func (s Snapshot) Close() error { return s.tx.Rollback() }
