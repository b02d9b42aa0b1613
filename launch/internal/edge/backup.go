package edge

import (
	"archive/tar"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

// Backup writes the edge's data folder as a tar archive, while the edge runs. The
// archive is what a crash at one moment would have left, but marked as a copy.
// The edge must have a Recorder.
func (e *Edge) Backup(w io.Writer) error {
	stores := map[string]store.Snapshot{}
	files := map[string][]byte{}
	e.changing.Lock()
	// While the history is not written, the planner's store is at most its pending batch ahead.
	past, err := e.Recorder.History().Snapshot(func() (err error) {
		for name, s := range e.stores {
			if stores[name], err = s.Snapshot(); err != nil {
				return err
			}
		}
		applied, err := e.appliedText()
		if applied != nil {
			files[appliedFile] = applied
		}
		return err
	})
	e.changing.Unlock()
	if err != nil {
		return err
	}
	defer past.Close()
	for name, snapshot := range stores {
		if files[store.FileName(name)], err = snapshot.Backup(e.data.Folder); err != nil {
			return err
		}
	}
	archive := tar.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := archiveFile(archive, name, int64(len(files[name])), bytes.NewReader(files[name])); err != nil {
			return err
		}
	}
	if err := archiveFile(archive, history.FileName, past.Size(), past); err != nil {
		return err
	}
	return archive.Close()
}

func archiveFile(archive *tar.Writer, name string, size int64, content io.WriterTo) error {
	if err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o600, ModTime: time.Now()}); err != nil {
		return err
	}
	_, err := content.WriteTo(archive)
	return err
}

// UnpackBackup makes a new data folder of an archive that Backup wrote. If the
// archive is not whole, it leaves nothing behind.
func UnpackBackup(r io.Reader, folder string) error {
	folder = filepath.Clean(folder)
	draft, err := os.MkdirTemp(filepath.Dir(folder), filepath.Base(folder)+".part-*")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	expected := []string{appliedFile, store.FileName(Coordinator), store.FileName(Planner), history.FileName}
	archive := tar.NewReader(r)
	for last := ""; last != history.FileName; {
		header, err := archive.Next()
		if err != nil {
			return fmt.Errorf("the backup is cut short: %w", err)
		}
		if last = header.Name; !slices.Contains(expected, last) {
			return fmt.Errorf("the backup holds %q, which this takt does not know", last)
		}
		file, err := os.OpenFile(filepath.Join(draft, last), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		_, err = io.Copy(file, archive)
		if err = cmp.Or(err, file.Sync(), file.Close()); err != nil {
			return fmt.Errorf("%s of the backup: %w", last, err)
		}
	}
	syncFolder(draft)
	defer syncFolder(filepath.Dir(folder))
	return os.Rename(draft, folder)
}
