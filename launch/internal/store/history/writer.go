package history

import (
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// writer is one transaction.
type writer struct {
	tx         *bolt.Tx
	oldestKept Instant
	written    []Event
	isShared   bool
	sighted    []taskRow                    // only if it is shared
	later      map[string]map[string][]byte // values by bucket and key
}

// putLater has a value put when the transaction ends; nil deletes the key. Keys
// are then put in order, since in any other bbolt takes quadratic time for many.
func (w *writer) putLater(bucket, key, value []byte) {
	if w.later[string(bucket)] == nil {
		w.later[string(bucket)] = map[string][]byte{}
	}
	w.later[string(bucket)][string(key)] = value
}

func (w *writer) flush() (err error) {
	for name, values := range w.later {
		bucket := w.tx.Bucket([]byte(name))
		for _, key := range slices.Sorted(maps.Keys(values)) {
			if values[key] == nil {
				err = bucket.Delete([]byte(key))
			} else {
				err = bucket.Put([]byte(key), values[key])
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// findTask returns a task as this transaction has left it, or nil.
func (w *writer) findTask(id string) (t *Task, key int64, err error) {
	if found, changed := w.later[string(idsBucket)][id]; changed {
		return readTask(w.tx, found)
	}
	return readTask(w.tx, w.tx.Bucket(idsBucket).Get([]byte(id)))
}
