// Package history keeps what has happened to a fleet, by the time of day: its
// tasks, its alarms and its operators' acts.
//
// Every event has an id above all earlier ones, and no reader sees an event
// before it is on disk. A reader that asks for what follows its last id
// therefore misses none and sees none twice.
package history

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"sync"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/takt-fleet/takt/launch/internal/store"
)

const (
	// FileName is the history's file in a data folder.
	FileName = "history.db"
	// defaultKeep is how long events and ended tasks are kept, unless told otherwise.
	defaultKeep = 90 * 24 * time.Hour

	copyFileName  = "history-copy.db"
	formatVersion = 1
	lockPatience  = 2 * time.Second // for a process that is just ending
	growthStep    = 1 << 20         // bytes
)

// The buckets beside those of the two tables, and the keys of the first.
var (
	aboutBucket  = []byte("about")
	idsBucket    = []byte("task ids") // each task's key in the table of tasks
	alarmsBucket = []byte("alarms")   // the events that raised the alarms which still hold

	versionKey   = []byte("version") // decimal text, in every format
	lastEventKey = []byte("last event")
	lastBatchKey = []byte("last batch")
	expiredKey   = []byte("expired") // the id of the latest event that has been deleted
)

var buckets = [][]byte{aboutBucket, idsBucket, alarmsBucket, tasks.rows, tasks.index, events.rows, events.index}

// ErrUnusable marks a file that will be refused at every try.
var ErrUnusable = errors.New("cannot be used")

// Config sets up a history. Every field may be left out.
type Config struct {
	Keep time.Duration    // 0 means defaultKeep
	Log  *slog.Logger     // is told of each event that an operator would ask about
	Now  func() time.Time // nil means time.Now
	// SharedBytes bounds a log in which the history is shared; 0 means defaultSharedBytes.
	SharedBytes int64
}

// History is an open history. It may be used from several goroutines.
type History struct {
	config    Config
	db        *bolt.DB
	temporary bool
	isCopy    bool // although its file is temporary, it holds all that a planner has written

	writing  sync.Mutex
	shared   store.Log // takes each change before the file does; nil for none
	appended int64     // the last entry that this process has tried to add to that

	followed store.Log // of which the file is known to be a copy

	mu      sync.Mutex
	changed chan struct{}
}

// Open opens the history in a data folder, and makes it if need be.
func Open(folder string, config Config) (*History, error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	return open(filepath.Join(folder, FileName), config, false)
}

// OpenTemporary returns an empty history that lasts until it is closed.
func OpenTemporary(config Config) (*History, error) {
	const name = "takt-history-*"
	file, err := os.CreateTemp("", name)
	if err != nil { // a container may have no other place to write
		file, err = os.CreateTemp("/dev/shm", name)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary history: %w", err)
	}
	file.Close()
	defer os.Remove(file.Name()) // where an open file may be deleted, not even a crash leaves it behind
	return open(file.Name(), config, true)
}

// OpenCopy opens an edge's own copy of a history that is shared in a log. It lies
// in a data folder beside any history of that folder's own or, with no folder, lasts until it is closed.
func OpenCopy(folder string, config Config) (*History, error) {
	if folder == "" {
		h, err := OpenTemporary(config)
		if err == nil {
			h.isCopy = true
		}
		return h, err
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, err
	}
	return open(filepath.Join(folder, copyFileName), config, false)
}

func open(path string, config Config, temporary bool) (*History, error) {
	if config.Keep == 0 {
		config.Keep = defaultKeep
	}
	if config.SharedBytes == 0 {
		config.SharedBytes = defaultSharedBytes
	}
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	if config.Now == nil {
		config.Now = time.Now
	}
	h := &History{config: config, temporary: temporary, changed: make(chan struct{})}
	options := &bolt.Options{Timeout: lockPatience, NoSync: temporary, FreelistType: bolt.FreelistMapType}
	if !temporary {
		options.InitialMmapSize = reservedAddresses()
	}
	err := guard(func() (err error) {
		if h.db, err = bolt.Open(path, 0o600, options); err != nil {
			return err
		}
		h.db.AllocSize = growthStep
		if err = h.prepare(); err != nil {
			h.db.Close()
		}
		return err
	})
	mayPass := errors.As(err, new(*fs.PathError)) || errors.As(err, new(syscall.Errno))
	switch {
	case err == nil:
		return h, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("the history %s is in use by another process", path)
	case mayPass:
		return nil, fmt.Errorf("cannot open the history %s: %w", path, err)
	}
	return nil, fmt.Errorf("the history %s %w (%v) and was left as it is; restore a backup, or move it away to start without it", path, ErrUnusable, err)
}

// reservedAddresses is how much of the address space the file is given from the
// start. To grow beyond that, a write must wait for every reader, also a slow backup.
func reservedAddresses() int {
	const ample = min(16<<30, math.MaxInt)
	if strconv.IntSize < 64 || runtime.GOOS == "windows" { // there the file itself would be that large
		return 0
	}
	return ample
}

// prepare checks the format's version, or lays out an empty file.
func (h *History) prepare() error {
	empty := false
	err := h.db.View(func(tx *bolt.Tx) error {
		first, _ := tx.Cursor().First()
		if empty = first == nil; empty {
			return nil
		}
		version := 0
		if about := tx.Bucket(aboutBucket); about != nil {
			version, _ = strconv.Atoi(string(about.Get(versionKey)))
		}
		if version > formatVersion {
			return fmt.Errorf("a newer takt wrote it in format %d, and this one reads %d", version, formatVersion)
		}
		for _, name := range buckets {
			if version < 1 || tx.Bucket(name) == nil {
				return errors.New("it is damaged, or no history")
			}
		}
		return nil
	})
	if !empty {
		return err
	}
	return h.db.Update(layOut)
}

func layOut(tx *bolt.Tx) error {
	for _, name := range buckets {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	return tx.Bucket(aboutBucket).Put(versionKey, []byte(strconv.Itoa(formatVersion)))
}

// Temporary reports whether the history began with this process, and is fed by
// listening. It may then lag behind the planner, and lack what that knows.
func (h *History) Temporary() bool { return h.temporary && !h.isCopy }

// Now returns the time of day.
func (h *History) Now() Instant { return InstantOf(h.config.Now()) }

// Changed returns a channel that is closed by the next write.
func (h *History) Changed() <-chan struct{} {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.changed
}

// Close waits for the readers, and lets another process open the history.
func (h *History) Close() error {
	path := h.db.Path()
	err := h.db.Close()
	if h.temporary {
		os.Remove(path) // on most systems it is gone already
	}
	return err
}

func (h *History) view(read func(*bolt.Tx) error) error {
	if err := guard(func() error { return h.db.View(read) }); err != nil {
		return fmt.Errorf("cannot read the history: %w", err)
	}
	return nil
}

// update makes all of a change or none, and then tells the log and the readers.
func (h *History) update(change func(*writer) error) error {
	h.writing.Lock()
	defer h.writing.Unlock()
	w := &writer{oldestKept: h.oldestKept(), isShared: h.shared != nil, later: map[string]map[string][]byte{}}
	err := guard(func() error {
		return h.db.Update(func(tx *bolt.Tx) error {
			w.tx = tx
			before := extentOf(tx).LastEvent
			if err := change(w); err != nil {
				return err
			}
			if err := h.share(w, before); err != nil {
				return err
			}
			return w.flush()
		})
	})
	if err != nil {
		return fmt.Errorf("cannot write to the history %s: %w", h.db.Path(), err)
	}
	for i := range w.written {
		w.written[i].log(h.config.Log)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	close(h.changed)
	h.changed = make(chan struct{})
	return nil
}

func (h *History) oldestKept() Instant { return h.Now() - Instant(h.config.Keep.Microseconds()) }

// guard turns the panics and memory faults of bbolt on a damaged file into an error.
func guard(do func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	return do()
}
