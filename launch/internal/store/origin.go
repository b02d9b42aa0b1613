package store

import (
	"bytes"
	"encoding/binary"
	"time"

	bolt "go.etcd.io/bbolt"
)

// originKey holds which file the last write went to, and by when that write was
// to be over: an inode number and Unix nanoseconds, 8 bytes each. The system
// sets a file's change time itself, so no copying tool can make a copy fit both.
// A store need not have this key, and a takt that does not know it ignores it.
var originKey = []byte("origin")

const originSize = 16

// writeSlack is how long a write is expected to take at most. The origin is part
// of the write, so the file changes for the last time after the clock was read.
var writeSlack = time.Second

// identity is what the system knows about a file, apart from its content.
type identity struct {
	inode   uint64
	changed time.Time
}

// isCopy reports whether the file is another than the one that was last written
// to, or has changed since. It errs on the safe side: a change of owner or mode
// counts, and so does a write that began after a pause and was never finished.
func (f *file) isCopy(about *bolt.Bucket) bool {
	origin := about.Get(originKey)
	if bytes.Equal(origin, backupOrigin) {
		return true
	}
	if origin == nil || !filesHaveIdentity {
		return false
	}
	now, err := identify(f.path)
	if err != nil || len(origin) != originSize {
		return true
	}
	inode := binary.BigEndian.Uint64(origin)
	writtenBy := time.Unix(0, int64(binary.BigEndian.Uint64(origin[8:])))
	return now.inode != inode || now.changed.After(writtenBy)
}

// updateAsOriginal makes a change, and notes in the same transaction that this
// file is the original.
func (f *file) updateAsOriginal(change func(*bolt.Tx) error) error {
	began := time.Now()
	err := f.db.Update(func(tx *bolt.Tx) error {
		if err := f.noteOrigin(tx, began.Add(writeSlack)); err != nil {
			return err
		}
		return change(tx)
	})
	if took := time.Since(began); err == nil && took > writeSlack {
		// A slow disk has outlasted the note. If this second note fails, the change
		// is still on disk, and the store merely passes for a copy.
		writtenBy := time.Now().Add(took + writeSlack)
		_ = f.db.Update(func(tx *bolt.Tx) error { return f.noteOrigin(tx, writtenBy) })
	}
	return err
}

func (f *file) noteOrigin(tx *bolt.Tx, writtenBy time.Time) error {
	if !filesHaveIdentity {
		return tx.Bucket(aboutBucket).Delete(originKey)
	}
	origin := binary.BigEndian.AppendUint64(nil, f.inode)
	origin = binary.BigEndian.AppendUint64(origin, uint64(writtenBy.UnixNano()))
	return tx.Bucket(aboutBucket).Put(originKey, origin)
}
