package edge

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// A store is moved and not copied, because an edge that was started on the one
// left behind would do its open orders again. The source is given up only when the
// destination is whole, and a note in its place keeps edges from taking it for a new store.

// movedFile is that note in a data folder.
const movedFile = "moved.txt"

var embeddedFiles = []string{store.FileName(Planner), store.FileName(Coordinator), history.FileName, appliedFile}

// embeddedFile returns the path of one file of an embedded store in a folder, or "" if there is none.
func embeddedFile(folder string) string {
	for _, name := range embeddedFiles {
		if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
			return filepath.Join(folder, name)
		}
	}
	return ""
}

func checkNotMoved(folder string) error {
	path := filepath.Join(folder, movedFile)
	note, err := os.ReadFile(path)
	if err != nil { // whatever is wrong with the folder, opening the stores says it better
		return nil
	}
	return StateError{fmt.Errorf("the store in %s is not in use: %.500s. Start with --store, move it back with takt store move, or delete %s to start without it",
		folder, strings.TrimSpace(string(note)), path)}
}

// Moved says how a move to logs has gone.
type Moved struct {
	Kept    string // the folder in which the old files lie
	LeftOut int    // the oldest events, for which the log has no room
}

// MoveToLogs moves the embedded store of a folder to logs that hold none, and that
// this process holds. where names them for people.
func MoveToLogs(folder string, logs Logs, where string, past history.Config) (moved Moved, err error) {
	if err := checkNotMoved(folder); err != nil {
		return moved, err
	}
	source, err := openEmbedded(folder, past)
	if err != nil {
		return moved, err
	}
	defer source.close()
	site, err := emptyLogs(logs, where)
	if err != nil {
		return moved, err
	}
	for name, log := range map[string]store.Log{Planner: logs.Planner, Coordinator: logs.Coordinator} {
		snapshot, err := source.stores[name].Snapshot()
		if err == nil {
			err = snapshot.WriteLog(log)
		}
		if err != nil {
			return moved, err
		}
	}
	if moved.LeftOut, err = source.history.WriteLog(logs.History); err != nil {
		return moved, err
	}
	if err := site.Apply([]messages.Record{{Key: appliedKey, Value: source.applied}, {Key: unusedKey}}); err != nil {
		return moved, err
	}
	if moved.Kept, err = setAside(folder, where); err != nil {
		return moved, fmt.Errorf("the store is in %s now, but its old files in %s could not be set aside, and must not be used again: %w", where, folder, err)
	}
	return moved, nil
}

// embedded is the open files of a data folder.
type embedded struct {
	stores  map[string]*store.Store
	history *history.History
	applied []byte
}

func openEmbedded(folder string, past history.Config) (_ *embedded, err error) {
	e := &embedded{stores: map[string]*store.Store{}}
	defer func() {
		if err != nil {
			e.close()
		}
	}()
	for _, name := range []string{Planner, Coordinator} {
		opened, err := store.OpenAsItIs(folder, name)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s is not the data folder of an edge: it has no %s", folder, store.FileName(name))
		}
		if err != nil {
			return nil, err
		}
		e.stores[name] = opened
	}
	applied, err := readApplied(folder)
	if applied != nil {
		e.applied, err = applied.encode(true)
	}
	if err != nil {
		return nil, err
	}
	e.history, err = history.Open(folder, past)
	return e, err
}

func (e *embedded) close() {
	for _, s := range e.stores {
		s.Close()
	}
	if e.history != nil {
		e.history.Close()
	}
}

// emptyLogs makes ready for a store, unless there is one. Until the note in the
// returned store is deleted, no edge will use the logs.
func emptyLogs(logs Logs, where string) (*store.Store, error) {
	site, records, err := replaySite(logs.Site)
	if err != nil {
		return nil, err
	}
	present, err := logs.Planner.Read(1)
	if err != nil {
		return nil, err
	}
	if len(present) > 0 && records[unusedKey] == nil {
		return nil, fmt.Errorf("%s holds a store of this fleet already, and a move replaces nothing; move that one to a folder first", where)
	}
	return site, giveUp(logs, site, "a move into it has not been finished")
}

// giveUp notes why logs are not to be used, and then empties them.
func giveUp(logs Logs, site *store.Store, why string) error {
	if err := site.Apply([]messages.Record{{Key: unusedKey, Value: []byte(why)}, {Key: appliedKey}}); err != nil {
		return err
	}
	return cmp.Or(logs.Planner.Trim(math.MaxInt64), logs.Coordinator.Trim(math.MaxInt64), logs.History.Trim(math.MaxInt64))
}

func setAside(folder, where string) (kept string, err error) {
	if err := replaceFile(folder, movedFile, []byte(movedTo(where)+"\n")); err != nil {
		return "", err
	}
	if kept, err = os.MkdirTemp(folder, "before-move-"+time.Now().Format(time.DateOnly)+"-*"); err != nil {
		return "", err
	}
	defer syncFolder(folder)
	for _, name := range embeddedFiles {
		if err := os.Rename(filepath.Join(folder, name), filepath.Join(kept, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	return kept, nil
}

func movedTo(where string) string {
	return "it was moved to " + where + " at " + time.Now().UTC().Format(time.RFC3339)
}

// MoveToFolder moves the store in logs that this process holds to a folder that
// has no embedded store. where names the logs for people.
func MoveToFolder(logs Logs, where, folder string) error {
	if file := embeddedFile(folder); file != "" {
		return fmt.Errorf("%s exists already, and a move replaces nothing", file)
	}
	site, records, err := replaySite(logs.Site)
	if err != nil {
		return err
	}
	if why := records[unusedKey]; why != nil {
		return fmt.Errorf("%s holds no store of this fleet: %s", where, why)
	}
	snapshots := map[string]store.Snapshot{}
	for name, log := range map[string]store.Log{Planner: logs.Planner, Coordinator: logs.Coordinator} {
		replayed, err := store.Replay(log)
		if err == nil {
			snapshots[name], err = replayed.Snapshot()
		}
		if err != nil {
			return err
		}
	}
	if snapshots[Planner].Empty() {
		return fmt.Errorf("%s holds no store of this fleet; is --fleet right?", where)
	}
	if err := fill(folder, snapshots, logs.History, records[appliedKey]); err != nil {
		for _, name := range embeddedFiles {
			os.Remove(filepath.Join(folder, name))
		}
		return err
	}
	absolute, _ := filepath.Abs(folder) // without it, the name as given must do
	if err := giveUp(logs, site, movedTo("the folder "+cmp.Or(absolute, folder))); err != nil {
		return fmt.Errorf("the store is in %s now, but the fleet's keys in %s could not be deleted, and must not be used again: %w", folder, where, err)
	}
	return nil
}

// fill writes an embedded store. Until it is whole, a note keeps edges from using it.
func fill(folder string, snapshots map[string]store.Snapshot, past store.Log, applied []byte) error {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	if err := replaceFile(folder, movedFile, []byte("a move into it has not been finished\n")); err != nil {
		return err
	}
	if err := history.TakeFromLog(past, folder); err != nil {
		return err
	}
	for name, snapshot := range snapshots {
		if snapshot.Empty() { // it names no site yet
			continue
		}
		if err := snapshot.WriteFile(folder, name); err != nil {
			return err
		}
	}
	if applied != nil {
		if err := replaceFile(folder, appliedFile, applied); err != nil {
			return err
		}
	}
	defer syncFolder(folder)
	return os.Remove(filepath.Join(folder, movedFile))
}
