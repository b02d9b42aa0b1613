package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc64"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/takt-fleet/takt/messages"
)

const formatVersion = 1

// lockPatience is how long to wait for a process that is just ending.
var lockPatience = 2 * time.Second

// A file has two buckets: the records, and what is known about them.
var (
	recordsBucket = []byte("records")
	aboutBucket   = []byte("about")

	versionKey = []byte("version") // decimal text, in every format
	siteKey    = []byte("site")
	// bbolt has no checksums on data. This is the sum of one for each record, so
	// it shows a record that is changed or lost, and is cheap to keep up.
	sumKey = []byte("sum")
)

var crcTable = crc64.MakeTable(crc64.ECMA)

func checksum(key, value []byte) uint64 {
	return crc64.Update(crc64.Update(uint64(len(key)), crcTable, key), crcTable, value)
}

// file is a store on disk.
type file struct {
	path   string
	db     *bolt.DB
	inode  uint64
	copied bool  // it was a copy when it was opened, and nothing has been applied since
	broken error // set once bbolt has panicked, after which its state is unknown
}

func openFile(dir, name, site string) (*file, error) {
	f := &file{path: filepath.Join(dir, FileName(name))}
	info, err := os.Stat(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		if err = create(f.path, site); err != nil {
			return nil, fmt.Errorf("cannot make the store %s: %w", f.path, err)
		}
	} else if err == nil && info.Size() == 0 { // bbolt would start afresh
		return nil, f.damaged(errors.New("it is empty"))
	}
	// Only a file that has passed every check is opened for writing.
	if err := f.open(true); err != nil {
		return nil, err
	}
	if err := cmp.Or(f.verify(site), f.close()); err != nil {
		return nil, err
	}
	opened, err := identify(f.path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the store %s: %w", f.path, err)
	}
	f.inode = opened.inode
	return f, f.open(false)
}

// create makes the file under another name, so that a crash leaves no half-made store.
func create(path, site string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, filepath.Base(path)+".new-*")
	if err != nil {
		return err
	}
	draft.Close()
	defer os.Remove(draft.Name())
	db, err := bolt.Open(draft.Name(), 0o600, nil)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		about, err := tx.CreateBucket(aboutBucket)
		if err != nil {
			return err
		}
		_, err = tx.CreateBucket(recordsBucket)
		return cmp.Or(err, about.Put(versionKey, []byte(strconv.Itoa(formatVersion))),
			about.Put(siteKey, []byte(site)), about.Put(sumKey, make([]byte, 8)))
	})
	if err = cmp.Or(err, db.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link leaves alone a store that another process has just made.
	if err := os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
		if err := os.Rename(draft.Name(), path); err != nil { // a file system without links
			return err
		}
	}
	for _, folder := range []string{dir, filepath.Dir(dir)} {
		if d, err := os.Open(folder); err == nil {
			d.Sync() // not every system can
			d.Close()
		}
	}
	return nil
}

func (f *file) open(readOnly bool) error {
	return f.guard(func() (err error) {
		f.db, err = bolt.Open(f.path, 0o600, &bolt.Options{ReadOnly: readOnly, Timeout: lockPatience})
		// bbolt passes on a failure to lock or map the file as a bare number.
		system := errors.As(err, new(*fs.PathError)) || errors.As(err, new(syscall.Errno))
		switch {
		case err == nil:
			return nil
		case errors.Is(err, bolterrors.ErrTimeout):
			return fmt.Errorf("the store %s %w; stop that one, or give this one another --data", f.path, errInUse)
		case system || !readOnly:
			return fmt.Errorf("cannot open the store %s: %w", f.path, err)
		}
		return f.damaged(err)
	})
}

func (f *file) verify(site string) error {
	data, err := os.ReadFile(f.path)
	if err != nil {
		return fmt.Errorf("cannot read the store: %w", err)
	}
	if err := checkPages(data, f.db.Info().PageSize); err != nil {
		return f.damaged(err)
	}
	var madeFor string
	err = f.guard(func() error {
		return f.db.View(func(tx *bolt.Tx) error {
			about := tx.Bucket(aboutBucket)
			if about == nil {
				return f.damaged(errors.New("it has no format version"))
			}
			version, err := strconv.Atoi(string(about.Get(versionKey)))
			if err != nil || version < 1 {
				return f.damaged(errors.New("it has no format version"))
			}
			if version > formatVersion {
				return fmt.Errorf("the store %s %w (format %d; this one reads %d); use that takt, or another --data",
					f.path, errNewer, version, formatVersion)
			}
			madeFor = string(about.Get(siteKey))
			f.copied = f.isCopy(about)
			return nil
		})
	})
	if err != nil {
		return err
	}
	if _, err := f.load(); err != nil {
		return err
	}
	if madeFor != site {
		return &otherSite{f.path, madeFor, "--data"}
	}
	return nil
}

func (f *file) setSite(site string) error {
	update := f.updateAsOriginal
	if f.copied { // only Apply makes an original of a copy
		update = f.db.Update
	}
	return f.guard(func() error {
		return update(func(tx *bolt.Tx) error { return tx.Bucket(aboutBucket).Put(siteKey, []byte(site)) })
	})
}

func (f *file) load() (map[string][]byte, error) {
	all := map[string][]byte{}
	err := f.guard(func() error {
		return f.db.View(func(tx *bolt.Tx) error {
			records, stored := tx.Bucket(recordsBucket), tx.Bucket(aboutBucket).Get(sumKey)
			if records == nil || len(stored) != 8 {
				return f.damaged(errors.New("its records are missing"))
			}
			var sum uint64
			cursor := records.Cursor()
			for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
				// A damaged index can hide a key from Get that a scan still finds.
				if found := records.Get(key); found == nil || !bytes.Equal(found, value) {
					return f.damaged(errors.New("its index does not match its records"))
				}
				sum += checksum(key, value)
				all[string(key)] = append([]byte{}, value...)
			}
			if sum != binary.BigEndian.Uint64(stored) {
				return f.damaged(errors.New("its records do not match their checksum"))
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

func (f *file) apply(changes []messages.Record) error {
	return f.guard(func() error {
		err := f.updateAsOriginal(func(tx *bolt.Tx) error {
			records, about := tx.Bucket(recordsBucket), tx.Bucket(aboutBucket)
			sum := binary.BigEndian.Uint64(about.Get(sumKey))
			for _, change := range changes {
				key := []byte(change.Key)
				if old := records.Get(key); old != nil {
					sum -= checksum(key, old)
				}
				var err error
				if change.Value == nil {
					err = records.Delete(key)
				} else {
					sum += checksum(key, change.Value)
					err = records.Put(key, change.Value)
				}
				if err != nil {
					return err
				}
			}
			return about.Put(sumKey, binary.BigEndian.AppendUint64(nil, sum))
		})
		if err != nil {
			return fmt.Errorf("cannot write to the store %s: %w; what it held before is intact", f.path, err)
		}
		f.copied = false
		return nil
	})
}

func (f *file) close() error {
	if f.broken != nil {
		// bbolt may have panicked with a lock held, and its Close would then never return.
		go f.db.Close()
		return nil
	}
	return f.db.Close()
}

// guard runs do, and turns bbolt's panics and memory faults into an error. They
// come when the file changes or shrinks while it is open.
func (f *file) guard(do func() error) (err error) {
	if f.broken != nil {
		return f.broken
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			f.broken = f.damaged(fmt.Errorf("%v", cause))
			err = f.broken
		}
	}()
	return do()
}

func (f *file) damaged(cause error) error {
	return fmt.Errorf("the store %s %w (%v) and was left as it is; restore a copy, or move it away to start without what it held",
		f.path, errDamaged, cause)
}
