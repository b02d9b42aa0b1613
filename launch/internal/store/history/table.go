package history

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/takt-fleet/takt/messages"
)

// table is rows in the order of their keys, and an index that lists the keys of
// the rows which have a term, such as "state=done". A key is the id of an event.
type table struct{ rows, index []byte }

var (
	tasks  = table{[]byte("tasks"), []byte("tasks by term")}
	events = table{[]byte("events"), []byte("events by term")}
)

// row is what a table holds.
type row interface {
	terms() []string
	time() Instant
	mentions(text string) bool
}

const keySize = 8

// appendFill suits buckets whose new keys come last: full pages halve the file.
const appendFill = 0.95

func encodeKey(key int64) []byte { return binary.BigEndian.AppendUint64(nil, uint64(key)) }

// decodeKey reads the key at the end of data, or returns 0 if there is none.
func decodeKey(data []byte) int64 {
	if len(data) < keySize {
		return 0
	}
	return int64(binary.BigEndian.Uint64(data[len(data)-keySize:]))
}

// termPrefix begins with the term's length, so that no term's entries mix with another's.
func termPrefix(term string) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(term))), term...)
}

// termsOf pairs each name with the value after it, and leaves out empty values.
func termsOf(pairs ...string) (terms []string) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			terms = append(terms, pair[0]+"="+pair[1])
		}
	}
	return terms
}

func (t table) put(w *writer, key int64, r row) error {
	for _, term := range r.terms() {
		w.putLater(t.index, append(termPrefix(term), encodeKey(key)...), []byte{})
	}
	rows := w.tx.Bucket(t.rows)
	rows.FillPercent = appendFill
	return rows.Put(encodeKey(key), messages.Marshal(r))
}

func (t table) delete(w *writer, key int64, r row) error {
	for _, term := range r.terms() {
		w.putLater(t.index, append(termPrefix(term), encodeKey(key)...), nil)
	}
	return w.tx.Bucket(t.rows).Delete(encodeKey(key))
}

// scan visits the rows that have a term, or all if it is empty, until visit
// returns false. It begins next to the key after, which is 0 for either end.
func (t table) scan(tx *bolt.Tx, term string, after int64, backwards bool, visit func(key int64, data []byte) bool) {
	rows := tx.Bucket(t.rows)
	cursor := rows.Cursor()
	var prefix []byte
	if term != "" {
		cursor = tx.Bucket(t.index).Cursor()
		prefix = termPrefix(term)
	}
	seek := func(key int64) ([]byte, []byte) { return cursor.Seek(slices.Concat(prefix, encodeKey(key))) }
	var entry, data []byte
	step := cursor.Next
	if backwards {
		step = cursor.Prev
		if after == 0 {
			after = math.MaxInt64
		}
		if entry, _ = seek(after); entry == nil {
			entry, data = cursor.Last()
		} else {
			entry, data = cursor.Prev()
		}
	} else {
		entry, data = seek(after + 1)
	}
	for ; entry != nil && bytes.HasPrefix(entry, prefix); entry, data = step() {
		if term != "" {
			data = rows.Get(entry[len(prefix):])
		}
		if !visit(decodeKey(entry), data) {
			return
		}
	}
}
