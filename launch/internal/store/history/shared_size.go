package history

import (
	"cmp"
	"errors"
	"sort"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

const (
	// defaultSharedBytes is an eighth of the 2 GiB to which etcd lets its data grow, unless told otherwise.
	defaultSharedBytes = 256 << 20

	// trimShare says that a log is trimmed by an eighth of its bounds at a time,
	// since each trim writes the tasks that have long been open again.
	trimShare = 8
	// rowsAnEntry bounds the entries that restate rows.
	rowsAnEntry = 500
)

// trimShared keeps the log of a history that leads within its age and its size.
func (h *History) trimShared() error {
	h.writing.Lock()
	log := h.shared
	h.writing.Unlock()
	if log == nil {
		return nil
	}
	end, err := h.position()
	if err != nil || end.Number == 0 {
		return err
	}
	oldest, size := h.oldestKept(), h.config.SharedBytes
	isKept := func(x *excerpt) bool { return x.Time >= oldest && end.Offset-x.Offset <= size-size/trimShare }
	first, x, err := excerptFrom(log, 1)
	if err != nil {
		return err
	}
	tooOld := x.Time < oldest-Instant(h.config.Keep.Microseconds()/trimShare)
	if !tooOld && end.Offset-x.Offset <= size {
		return nil
	}
	// The last entry always stays, since the next goes on from it.
	cut := first + int64(sort.Search(int(end.Number-first), func(i int) bool {
		_, x, failure := excerptFrom(log, first+int64(i))
		err = cmp.Or(err, failure)
		return err != nil || isKept(x)
	}))
	if err != nil || cut == first {
		return err
	}
	if _, x, err = excerptFrom(log, cut); err != nil {
		return err
	}
	if err := h.restate(x.Before); err != nil {
		return err
	}
	return log.Trim(cut)
}

// excerptFrom returns the first entry from a number on.
func excerptFrom(log store.Log, from int64) (int64, *excerpt, error) {
	entries, err := log.Read(from)
	if err != nil {
		return 0, nil, err
	}
	if len(entries) == 0 {
		return 0, nil, store.Damaged(log, errors.New("its last entries are missing"))
	}
	x, err := decodeExcerpt(log, entries[0])
	return entries[0].Number, x, err
}

// restate appends what must outlast the events up to an id: the alarms that hold,
// and the open tasks that have had no later event. The planner may write in between.
func (h *History) restate(lastTrimmed int64) error {
	for after, more := int64(0), true; more; {
		err := h.update(func(w *writer) (err error) {
			x := &excerpt{Before: extentOf(w.tx).LastEvent}
			if after == 0 {
				x.Alarms, err = readAlarms(w.tx)
			}
			tasks.scan(w.tx, termsOf("state", StatesOpen)[0], after, false, func(key int64, data []byte) bool {
				if key > lastTrimmed {
					return false
				}
				x.Tasks, after = append(x.Tasks, taskRow{key, data}), key
				return len(x.Tasks) < rowsAnEntry
			})
			more = len(x.Tasks) == rowsAnEntry
			if err != nil || len(x.Tasks)+len(x.Alarms) == 0 {
				return err
			}
			return h.appendShared(w.tx, x)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// WriteLog puts a history in a log that is empty. The oldest part is left out as
// far as the log would be too large, and WriteLog returns how many events that is.
func (h *History) WriteLog(log store.Log) (leftOut int, err error) {
	err = h.view(func(tx *bolt.Tx) (err error) {
		extent := extentOf(tx)
		cut := oldestThatFits(tx, h.config.SharedBytes-h.config.SharedBytes/trimShare)
		var end position
		x := &excerpt{Before: extent.Expired}
		flush := func() {
			x.Batch, x.Time = extent.LastBatch, cmp.Or(x.Time, h.Now())
			err = cmp.Or(err, end.append(log, x))
			before := x.Before
			if n := len(x.Events); n > 0 {
				before = x.Events[n-1].ID
			}
			x = &excerpt{Before: before}
		}
		goOn := func() bool {
			if err == nil && len(x.Events)+len(x.Tasks) >= rowsAnEntry {
				flush()
			}
			return err == nil
		}
		events.scan(tx, "", 0, false, func(key int64, data []byte) bool {
			if key < cut {
				leftOut, x.Before = leftOut+1, key
				return true
			}
			var e Event
			err = messages.Unmarshal(data, &e)
			x.Events, x.Time = append(x.Events, e), e.Time
			if task := tx.Bucket(tasks.rows).Get(encodeKey(key)); task != nil {
				x.Tasks = append(x.Tasks, taskRow{key, task})
			}
			return goOn()
		})
		tasks.scan(tx, termsOf("state", StatesOpen)[0], 0, false, func(key int64, data []byte) bool {
			if hasNoEvent := key < cut || key <= extent.Expired; hasNoEvent {
				x.Tasks = append(x.Tasks, taskRow{key, data})
			}
			return goOn()
		})
		if err == nil {
			x.Alarms, err = readAlarms(tx)
		}
		if err == nil {
			flush()
		}
		return err
	})
	return leftOut, err
}

// oldestThatFits returns the id from which on the events and their tasks have at most a size, or 0 if all do.
func oldestThatFits(tx *bolt.Tx, size int64) (id int64) {
	events.scan(tx, "", 0, true, func(key int64, data []byte) bool {
		if size -= int64(len(data) + len(tx.Bucket(tasks.rows).Get(encodeKey(key)))); size < 0 {
			id = key + 1
		}
		return size >= 0
	})
	return id
}
